//! Slews in closed loop, with goals from the timeline and from outside.

use astrobed_gnc::attitude::{Reference, rotation_angle};
use astrobed_gnc::slew::State;
use astrobed_messages::Request;
use astrobed_messages::{GuidanceStatus, Progress, Task};
use astrobed_runtime::Bus;
use astrobed_scenario::Metric;
use nalgebra::{UnitQuaternion, Vector3};

use crate::support::*;

#[test]
fn the_shipped_slews_pass_their_checks() {
    let twisting = &["components.controller.law=super_twisting"][..];
    for (name, changes) in [("slew", &[][..]), ("slew_flexible", &[]), ("slew_field", &[]), ("slew_field", twisting)] {
        let summary = summary(&scenario(name, changes));
        assert!(summary.passed, "{summary}");
    }
}

#[test]
fn a_slew_is_flown_with_one_wheel_of_any_strength() {
    for torque in ["1e-12", "0.005", "20", "1e300"] {
        let summary = summary(&scenario("slew", &[&format!("vehicle.wheels.0.max_torque={torque}")]));
        assert!(summary.passed, "{torque} N m: {summary}");
    }
}

#[test]
fn without_its_cones_the_same_slew_would_look_at_the_sun() {
    let blind = summary(&scenario("slew", &["components.slew_planner.method=polynomial-3", "checks.arrived=null"]));
    assert!(!blind.passed, "{blind}");
}

#[test]
fn a_timelines_goal_inside_a_cone_ends_the_run_with_the_reason() {
    let summary = summary(&scenario("slew", &["timeline.0.goal.attitude=[0, 0.707, 0, 0.707]"]));
    assert_mentions(summary.error.unwrap(), &["the goal of slew failed", "inside", "keep_out.0"]);
}

#[test]
fn a_field_with_a_cone_square_in_its_way_says_that_it_is_stuck() {
    let wall = "cones.keep_out=[{body_axis: [0, 0, 1], direction: [0.707, 0, 0.707], half_angle: 20 deg}]";
    let changes = [wall, "start.attitude=[0, 0.7071068, 0, 0.7071068]", "vehicle.hub.inertia=[30, 30, 30]"];
    assert_mentions(summary(&scenario("slew_field", &changes)).error.unwrap(), &["stuck in a local minimum"]);
}

struct Flown {
    status: GuidanceStatus,
    bus: Bus,
    least_clearance: f64,
    worst_tracking: f64,
    /// The largest change of the reference's rate in one step.
    worst_jump: f64,
}

fn to(rotation: [f64; 3]) -> Request {
    Request::Begin(Task::Slew {
        goal: State::at_rest(UnitQuaternion::from_scaled_axis(Vector3::from(rotation))),
        duration: None,
    })
}

/// The scenario `slew` with no goal of its own, and these requests at these seconds.
fn fly(requests: &[(u32, Request)]) -> Flown {
    let scenario = scenario("slew", &["timeline=[{name: wait, guidance: hold}]", "duration=1500"]);
    let (mut least_clearance, mut worst_tracking, mut worst_jump) = (f64::INFINITY, 0.0_f64, 0.0_f64);
    let mut last = Reference::default();
    let requests: Vec<_> = requests.iter().map(|&(at, request)| (f64::from(at), request)).collect();
    let bus = fly_with(&scenario, &requests, |_, view| {
        let reference = *view.bus.reference().unwrap();
        least_clearance = least_clearance.min(view.value(Metric::ConeClearance).unwrap());
        worst_tracking = worst_tracking.max(view.value(Metric::AttitudeError).unwrap());
        worst_jump = worst_jump.max((reference.rate - std::mem::replace(&mut last, reference).rate).norm());
    });
    Flown { status: bus.vehicle(0).slew_status().unwrap().clone(), bus, least_clearance, worst_tracking, worst_jump }
}

impl Flown {
    #[track_caller]
    fn assert_safe_and_smooth(&self, progress: Progress) {
        let Self { status, least_clearance, worst_tracking, worst_jump, .. } = self;
        assert_eq!(status.progress, progress, "{status:?}");
        assert!(
            least_clearance.to_degrees() > 0.5 && worst_tracking.to_degrees() < 0.2,
            "{least_clearance} {worst_tracking}"
        );
        // Half a second of the wheels' whole torque on the lightest axis.
        assert!(*worst_jump < 0.5 * 0.55 / 1725.0, "{worst_jump}");
        assert!(self.bus.vehicle(0).odometry().unwrap().rate.norm() < 1e-5);
    }
}

const FAR: [f64; 3] = [0.0, 2.6, 0.0];

#[test]
fn a_new_goal_in_mid_slew_is_taken_smoothly() {
    for at in [30, 120, 200] {
        let flown = fly(&[(5, to(FAR)), (at, to([-1.0, -0.5, 0.3]))]);
        flown.assert_safe_and_smooth(Progress::Done);
        let goal = UnitQuaternion::from_scaled_axis(Vector3::new(-1.0, -0.5, 0.3));
        assert!(rotation_angle(&flown.bus.vehicle(0).odometry().unwrap().attitude, &goal) < 1e-3);
    }
}

#[test]
fn a_cancel_at_any_time_stops_clear_of_the_cones() {
    for at in [6, 7, 40, 100, 160, 220] {
        fly(&[(5, to(FAR)), (at, Request::Cancel)]).assert_safe_and_smooth(Progress::Cancelled);
    }
}

#[test]
fn an_impossible_goal_in_mid_slew_stops_the_vehicle_and_says_why() {
    let flown = fly(&[(5, to(FAR)), (80, to([0.0, 1.4, 0.0]))]);
    flown.assert_safe_and_smooth(Progress::Failed);
    assert_mentions(&flown.status.reason, &["goal", "keep_out.0"]);
}
