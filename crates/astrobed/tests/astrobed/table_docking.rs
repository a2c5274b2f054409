//! Docking on a flat floor.

use std::f64::consts::{PI, TAU};

use astrobed_gnc::time::seconds;
use astrobed_messages::Request;
use astrobed_messages::{Progress, Task};
use astrobed_results::View;
use astrobed_scenario::Metric;
use astrobed_sim::random::Stream;

use crate::bridged::*;
use crate::support::*;

const RUNS: u64 = 40;

fn turned(key: &str, yaw: f64) -> String {
    format!("{key}.attitude=[0, 0, {}, {}]", libm::sin(0.5 * yaw), libm::cos(0.5 * yaw))
}

#[track_caller]
fn assert_guidance_is_level(view: &View) {
    let (path, reference) = (view.bus.docking_path().unwrap(), view.bus.docking_attitude().unwrap());
    let out = [path.position.z, path.velocity.z, path.acceleration.z, reference.attitude.i, reference.attitude.j];
    assert!(!path.active || out.iter().all(|part| part.abs() < 1e-9), "{out:?}");
}

/// The even runs are the shipped case. The odd ones have any headings, and any spin up to the shipped one.
fn docks_on_a_rough_table(name: &str, spin: f64, [reach, speed, longest]: [f64; 3]) {
    let mut worst = [0.0; 6];
    for seed in 0..RUNS {
        let mut draws = Stream::new(seed, name);
        let mut changes = vec![format!("seed={seed}")];
        if seed % 2 == 1 {
            changes.extend(["start", "target"].map(|key| turned(key, TAU * draws.uniform())));
            changes.push(format!("target.rate=[0, 0, {} deg/s]", spin * (2.0 * draws.uniform() - 1.0)));
        }
        let (mut farthest, mut fastest) = (0.0_f64, 0.0_f64);
        let summary = fly_late(&roughened(name, &changes), |view| {
            assert_guidance_is_level(view);
            let truth = view.bus.odometry().unwrap();
            (farthest, fastest) = (farthest.max(truth.position.amax()), fastest.max(truth.velocity().norm()));
        });
        assert!(summary.passed && summary.simulated_seconds <= longest, "{changes:?}\n{summary}");
        assert!(farthest < reach && fastest < speed, "{changes:?}: {farthest} m, {fastest} m/s");
        let [angle, rate] = ["lined_up", "turns_slowly"].map(|check| value(&summary, check).to_degrees());
        let figures = [1e3 * value(&summary, "docked"), angle, farthest, fastest, rate, summary.simulated_seconds];
        worst = std::array::from_fn(|index| figures[index].max(worst[index]));
    }
    println!("{name} at worst, in mm, deg, m from the origin, m/s, deg/s and s: {worst:.3?}");
}

#[test]
fn atmos_docks_on_a_rough_table() {
    docks_on_a_rough_table("table_docking", 5.0, [1.2, 0.25, 40.0]);
}

#[test]
fn the_stanford_free_flyer_docks_on_a_rough_table() {
    docks_on_a_rough_table("table_docking_stanford", 3.0, [1.2, 0.25, 60.0]);
}

#[test]
fn reacsa_docks_on_a_rough_table() {
    docks_on_a_rough_table("table_docking_reacsa", 3.0, [1.5, 0.25, 70.0]);
}

#[test]
fn a_port_that_is_dead_behind_a_still_target_is_reached_round_its_side() {
    for (yaw, method) in [(0.0, "optimal"), (0.5 * PI, "optimal"), (0.6, "optimal"), (0.5 * PI, "polynomial-5")] {
        let (sine, cosine) = libm::sincos(yaw);
        let offset = [cosine, sine].map(|part| (part * 1e12).round() * 1e-12);
        let changes = [
            turned("start", yaw),
            turned("target", yaw),
            format!("target.position=[{}, {}, 0]", offset[0], offset[1]),
            format!("components.docking_guidance.method={method}"),
        ];
        let still = ["target.rate=[0, 0, 0]", "environment.bearing.floor_tilt=[0, 0]"];
        let changes: Vec<_> = changes.iter().map(String::as_str).chain(still).collect();
        let summary = fly_late(&scenario("table_docking", &changes), assert_guidance_is_level);
        assert!(summary.passed, "{changes:?}\n{summary}");
    }
}

#[test]
fn an_abort_at_any_instant_retreats_in_the_plane_without_contact() {
    for (name, docked_at) in [("table_docking", 34), ("table_docking_stanford", 54), ("table_docking_reacsa", 54)] {
        let scenario =
            roughened(name, &["timeline=[{name: dock, guidance: hold}]".to_owned(), "duration=120".to_owned()]);
        for at in (1..=docked_at).step_by(3).map(f64::from) {
            let bus = fly_with(&scenario, &[(0.0, Request::Begin(Task::Dock)), (at, Request::Cancel)], |_, view| {
                assert_guidance_is_level(view);
                assert!(view.value(Metric::KeepOutClearance).unwrap() > 0.0, "{name} at {at} s");
            });
            assert_eq!(bus.vehicle(0).docking_status().unwrap().progress, Progress::Cancelled, "{name} at {at} s");
        }
    }
}

#[test]
fn the_integral_takes_up_a_steep_floor_and_a_wrong_mass() {
    for (name, mass) in [("table_docking", 17.8), ("table_docking_stanford", 16.0), ("table_docking_reacsa", 202.81)] {
        let changes = [
            "environment.bearing.floor_tilt=[3e-4, 3e-4]".to_owned(),
            format!("vehicle.hub.mass={}", 1.1 * mass),
            format!("believed_vehicle.hub.mass={mass}"),
        ];
        let scenario = roughened(name, &changes);
        let summary = fly_late(&scenario, |_| ());
        assert!(summary.passed && summary.simulated_seconds < seconds(scenario.scenario.duration), "{summary}");
        println!("{name} on a steep floor: {:.1} mm, {} s", 1e3 * value(&summary, "docked"), summary.simulated_seconds);
    }
}

#[test]
fn thrusters_below_the_centre_of_mass_still_dock() {
    let summary = summary(&scenario("table_docking", &["vehicle.hub.center_of_mass=[0.01, -0.01, 0.2]"]));
    assert!(summary.passed, "{summary}");
}

#[test]
fn coarse_valves_deliver_every_pulse_that_the_controller_commands() {
    let (mut commanded, mut delivered) = (0.0, 0.0);
    for (_, bus) in trace(&scenario("table_docking_reacsa", &[])) {
        delivered += bus.vehicle(0).propulsion().unwrap().thrusts.iter().sum::<f64>() / 10.36;
        commanded += bus.vehicle(0).throttles().unwrap().0.iter().sum::<f64>();
    }
    // The last step's command is never flown.
    assert!(commanded > 1000.0 && (commanded - delivered).abs() <= 8.0, "{commanded} against {delivered}");
}

#[test]
fn a_target_or_a_task_out_of_the_plane_is_refused() {
    for (change, expected) in [
        ("target.position=[1, 0, 0.1]", "target.position: must have z = 0"),
        ("target.rate=[0.1, 0, 0]", "target.rate: must be about z"),
        ("believed_target.hover_point=[0.6, 0, 0.1]", "believed_target.hover_point: must have z = 0"),
        ("target.inertia=[[2, 0, 0.1], [0, 2, 0], [0.1, 0, 2]]", "target.inertia: must have z as a principal axis"),
        ("vehicle.axes.docking=[0, 0, 1]", "vehicle.axes.docking: must have z = 0"),
        ("environment.bearing={kind: spherical, max_tilt: 1, floor_tilt: null}", "target: cannot be reached"),
        ("components.slew_planner.torque_limit=1", "slew_planner: plans about all three axes"),
        ("components.cm_estimator.initial_sigma=1", "cm_estimator: needs a vehicle with a gimbal, or a spherical"),
    ] {
        assert_mentions(try_scenario("table_docking", &[change]).unwrap_err(), &[expected]);
    }
}

#[test]
fn docking_passes_with_valves_at_five_hertz() {
    for name in ["table_docking", "table_docking_stanford", "table_pair"] {
        let summary = summary(&scenario(name, &["components.period=5 Hz"]));
        assert!(summary.passed, "{summary}");
    }
}

#[test]
fn one_vehicle_docks_with_another_and_fails_if_it_comes_near_in_any_other_way() {
    assert!(summary(&scenario("table_pair", &[])).passed);
    for (change, words) in [
        ("table.max_docking_speed=0.02", "over table.max_docking_speed"),
        ("table.min_separation=0.9", "under table.min_separation"),
    ] {
        let summary = summary(&scenario("table_pair", &[change]));
        assert!(!summary.passed && summary.checks.iter().all(|check| check.passed), "{summary}");
        assert_mentions(summary.error.unwrap(), &["client and chaser", words]);
    }
}
