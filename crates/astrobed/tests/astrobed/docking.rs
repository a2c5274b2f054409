//! Docking in closed loop, and the retreat from every moment of it.

use std::sync::Arc;

use astrobed_gnc::time::seconds;
use astrobed_messages::Request;
use astrobed_messages::{DockingStage, GuidanceStatus, Progress, Task};
use astrobed_runtime::Graph;
use astrobed_scenario::Metric;

use crate::support::*;

const INSTANTS: u32 = 50;

struct Flown {
    status: GuidanceStatus,
    least_clearance: f64,
    distance: f64,
    stages: Vec<String>,
    docked_at: Option<f64>,
}

/// With the goal from outside, so that a failure does not end the run.
fn fly(name: &str, changes: &[&str], cancel_at: Option<f64>) -> Flown {
    let waiting = ["timeline=[{name: dock, guidance: hold}]", "duration=400"];
    fly_scenario(&scenario(name, &[&waiting, changes].concat()), cancel_at)
}

fn fly_scenario(scenario: &Arc<Graph>, cancel_at: Option<f64>) -> Flown {
    let mut flown = Flown {
        status: GuidanceStatus::default(),
        least_clearance: f64::INFINITY,
        distance: 0.0,
        stages: Vec::new(),
        docked_at: None,
    };
    let requests: Vec<_> =
        [(0.0, Request::Begin(Task::Dock))].into_iter().chain(cancel_at.map(|at| (at, Request::Cancel))).collect();
    fly_with(scenario, &requests, |tick, view| {
        flown.least_clearance = flown.least_clearance.min(view.value(Metric::KeepOutClearance).unwrap());
        flown.distance = view.seen_from_target().unwrap().0.norm();
        flown.status.copy_from(view.bus.docking_status().unwrap());
        let stage = flown.status.stage.as_ref().map_or("", |stage| stage.name()).to_owned();
        if flown.stages.last() != Some(&stage) {
            flown.stages.push(stage);
        }
        if flown.status.progress == Progress::Done {
            flown.docked_at.get_or_insert(seconds(tick.now));
        }
    });
    flown
}

/// The cylinder of the scenario, and the reference problems' sphere with its long corridor at half the rate.
const TARGETS: [&[&str]; 2] = [
    &[],
    &[
        "target.keep_out={radius: 7, semi_axes: null, half_length: null}",
        "target.hover_point=[0, 0, 7.5]",
        "target.rate=[1 deg/s, 2 deg/s, 2 deg/s]",
    ],
];

/// Even times up to docking, crowded towards its end, where the target is near.
fn instants(changes: &[&str], count: u32) -> impl Iterator<Item = f64> {
    let docked_at = fly("envisat", changes, None).docked_at.unwrap();
    (0..count).map(move |index| (10.0 * docked_at * (f64::from(index + 1) / f64::from(count)).sqrt()).round() / 10.0)
}

#[track_caller]
fn assert_safe(flown: &Flown, progress: Progress, at: f64) {
    let Flown { status, least_clearance, distance, stages, .. } = flown;
    assert!(
        status.progress == progress && *least_clearance > 0.0 && *distance > 10.0,
        "at {at} s: {status:?}, {least_clearance} m clear, {distance} m off, {stages:?}"
    );
}

#[test]
fn the_shipped_dockings_pass_their_checks() {
    for name in ["envisat", "servicer"] {
        let summary = summary(&scenario(name, &[]));
        assert!(summary.passed, "{summary}");
    }
}

#[test]
fn the_stages_come_in_order() {
    assert_eq!(fly("envisat", &[], None).stages, ["", "approach", "hover", "descent", "docked"]);
}

#[test]
fn an_abort_at_any_instant_never_ends_in_contact() {
    for (changes, count) in TARGETS.into_iter().zip([INSTANTS, INSTANTS / 5]) {
        for at in instants(changes, count) {
            assert_safe(&fly("envisat", changes, Some(at)), Progress::Cancelled, at);
        }
    }
}

#[test]
fn losing_the_target_at_any_instant_never_ends_in_contact() {
    for (changes, count) in TARGETS.into_iter().zip([INSTANTS, INSTANTS / 5]) {
        for at in instants(changes, count) {
            let lost = format!("components.navigation.target.lost_from={at}");
            let flown = fly("envisat", &[changes, &[&lost]].concat(), None);
            assert_safe(&flown, Progress::Failed, at);
            assert_mentions(&flown.status.reason, &["lost"]);
        }
    }
}

#[test]
fn being_pushed_off_the_corridor_ends_in_a_retreat() {
    let weak = [
        "components.controller.translation={position_gain: 0.02, velocity_gain: 0.3}",
        "environment.disturbance.force=[0.5, 0, 0]",
    ];
    let flown = fly("envisat", &weak, None);
    assert!(
        flown.docked_at.is_none() && flown.least_clearance > 0.0 && flown.stages.contains(&"retreat".to_owned()),
        "{:?}",
        flown.stages
    );
}

#[test]
fn a_tumble_that_the_thrust_cannot_follow_is_refused_with_the_reason() {
    let error = summary(&scenario("envisat", &["target.rate=[0, 25 deg/s, 0]"])).error.unwrap();
    assert_mentions(error, &["the goal of dock failed", "thrust"]);
}

#[test]
fn next_to_no_thrust_is_refused_with_the_reason() {
    let error = summary(&scenario("envisat", &["components.docking_guidance.max_thrust=1e-12"])).error.unwrap();
    assert_mentions(error, &["the goal of dock failed", "thrust"]);
}

#[test]
fn the_target_keeps_its_momentum_and_falls_round_the_earth_as_hill_says() {
    let drifting = [
        "timeline=[{name: drift, guidance: hold, components: {controller: {awake: false}}}]",
        "target.position=[50, 0, 0]",
        "duration=600",
    ];
    let scenario = scenario("envisat", &drifting);
    let steps = trace(&scenario);
    let [first, last] = [&steps[0].1, &steps[steps.len() - 1].1];
    let inertia = mission(&scenario).target.as_ref().unwrap().inertia.0;
    let [before, after] = [first, last]
        .map(|bus| bus.vehicle(0).target_odometry().unwrap().0)
        .map(|target| target.attitude * (inertia * target.rate));
    assert!((after - before).norm() < 1e-8 * before.norm());

    // Released 50 m above with the same inertial velocity, it rises as x = 50 (2 − cos nt).
    let (own, target) =
        (last.vehicle(0).odometry().unwrap().position, last.vehicle(0).target_odometry().unwrap().0.position);
    let turned = 600.0 * (3.986_004_418e14_f64 / (7.178e6 * 7.178e6 * 7.178e6)).sqrt();
    assert!(((target - own).dot(&own.normalize()) - 50.0 * (2.0 - libm::cos(turned))).abs() < 0.01);
}

#[test]
fn it_docks_on_a_cameras_poses_with_mass_thrust_and_inertia_known_badly() {
    let rough = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/rough_docking.yaml");
    let campaign = scenario(rough, &["believed_vehicle.hub.mass=90", "vehicle.hub.mass=100"]);
    for run in 0..12 {
        let summary = summary(&checked(campaign.dispersed(run).unwrap().0).unwrap());
        assert!(summary.passed, "run {run}: {summary}");
    }
}

#[test]
fn knocked_out_of_the_corridor_it_backs_off_and_docks_at_the_next_attempt() {
    let at = fly("envisat", &[], None).docked_at.unwrap() - 12.0;
    let knock = format!("faults=[{{at: {at}, duration: 4, topic: command/throttles, kind: dropped}}]");
    let [once, again] = [1, 3].map(|attempts| {
        fly("envisat", &[&knock, "duration=700", &format!("components.docking_guidance.attempts={attempts}")], None)
    });
    assert_safe(&once, Progress::Failed, at);
    assert_eq!(again.stages[3..], ["descent", "retreat", "", "approach", "hover", "descent", "docked"]);
    assert!(again.least_clearance > 0.0 && again.status.reason.is_empty());
}

#[test]
fn a_descent_that_spares_the_target_from_plumes_brakes_less_at_its_end() {
    let braking = |spares: bool| {
        let setting = format!("components.docking_guidance={{descent_duration: 20 s, spare_from_plume: {spares}}}");
        let mut last = 0.0;
        fly_with(&scenario("envisat", &["target.rate=[0, 0, 1 deg/s]", &setting]), &[], |_, view| {
            let (status, path) = (view.bus.docking_status().unwrap(), view.bus.docking_path().unwrap());
            if status.stage == Some(DockingStage::Descent) && status.remaining > 0.15 {
                last = path.acceleration.dot(&path.position.normalize());
            }
        });
        last
    };
    // A cubic over 1.5 m ends on 6 d / T².
    assert!((braking(false) / 0.0225 - 1.0).abs() < 0.1 && braking(true) < 0.002);
}

#[test]
fn a_single_thruster_flies_the_approach_by_being_turned() {
    let single = "components.docking_guidance.single_thruster={direction: [0, 0, 1], max_torque: 0.05}";
    let graph = scenario("envisat", &[single]);
    let (mut impulse, mut stages) = (nalgebra::Vector3::zeros(), Vec::new());
    let last = fly_with(&graph, &[], |_, view| {
        let stage = view.bus.docking_status().unwrap().stage.clone();
        if stage == Some(DockingStage::Approach) {
            let push = view.bus.docking_path().unwrap().acceleration;
            impulse += view.bus.odometry().unwrap().attitude.inverse_transform_vector(&push).abs();
        }
        if stages.last() != Some(&stage) {
            stages.push(stage);
        }
    });
    assert!(impulse.xy().norm() < 0.01 * impulse.z, "{impulse}");
    assert_eq!((stages.len(), last.vehicle(0).docking_status().unwrap().progress), (5, Progress::Done), "{stages:?}");
    assert!(summary(&graph).passed);
}
