//! The target's port: bouncing off it, being caught, and moving on as one body.

use astrobed_messages::{Odometry, VehicleBus};
use nalgebra::{Matrix3, Vector3};

use crate::support::*;

pub const LATCH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/latch.yaml");
/// Of the chaser and of the target. Each has its centre of mass at its origin.
const MASSES: [f64; 2] = [100.0, 300.0];
const MOMENTS: [[f64; 3]; 2] = [[10.0; 3], [100.0, 150.0, 200.0]];
const HEAD_ON: [&str; 2] = [
    "start={attitude: [1, 0, 0, 0], rate: [0, 0, 0]}",
    "target={rate: [0, 0, 0], position: [0, 0, -1.65], velocity: [0, 0, 0.03]}",
];

fn bodies(bus: VehicleBus) -> [Odometry; 2] {
    [*bus.odometry().unwrap(), bus.target_odometry().unwrap().0]
}

/// Both bodies' momentum, and their angular momentum and their inertia about the common centre of mass.
fn totals(bus: VehicleBus) -> (Vector3<f64>, Vector3<f64>, Matrix3<f64>) {
    let bodies = bodies(bus);
    let center = (bodies[0].position * MASSES[0] + bodies[1].position * MASSES[1]) / (MASSES[0] + MASSES[1]);
    let (mut linear, mut angular, mut inertia) = Default::default();
    for ((body, mass), moments) in bodies.iter().zip(MASSES).zip(MOMENTS) {
        let (turn, lever) = (body.attitude.to_rotation_matrix(), body.position - center);
        let own = turn * Matrix3::from_diagonal(&moments.into()) * turn.inverse();
        linear += body.velocity() * mass;
        angular += own * (turn * body.rate) + lever.cross(&body.velocity()) * mass;
        inertia += own - lever.cross_matrix() * lever.cross_matrix() * mass;
    }
    (linear, angular, inertia)
}

/// Whether it ends drawn in, and how often it has bounced.
fn last_latch(steps: &[Step]) -> Vec<f64> {
    steps.last().unwrap().1.vehicle(0).true_latch().unwrap().0[1..].to_vec()
}

#[test]
fn a_catch_keeps_the_momentum_and_leaves_one_rigid_body() {
    let graph = scenario(LATCH, &[]);
    let (steps, summary) = (trace(&graph), summary(&graph));
    assert!(summary.passed && last_latch(&steps) == [1.0, 0.0], "{summary}");
    let (linear, angular, _) = totals(steps[0].1.vehicle(0));
    for (_, bus) in &steps {
        let now = totals(bus.vehicle(0));
        assert!(
            (now.0 - linear).norm() < 1e-5 * linear.norm() && (now.1 - angular).norm() < 1e-4 * angular.norm(),
            "{now:?}"
        );
    }
    let last = steps.last().unwrap().1.vehicle(0);
    let rigid = totals(last).2.try_inverse().unwrap() * angular;
    for body in bodies(last) {
        assert!((body.attitude * body.rate - rigid).norm() < 1e-4 * rigid.norm());
    }
}

#[test]
fn a_fast_head_on_contact_bounces_as_newton_says() {
    let steps = trace(&scenario(LATCH, &[HEAD_ON[0], HEAD_ON[1], "target.velocity=[0, 0, 0.4]"]));
    // A restitution of a half, between 100 kg at rest and 300 kg at 0.4 m/s.
    let [own, target] = bodies(steps.last().unwrap().1.vehicle(0)).map(|body| body.velocity().z);
    assert!((own - 0.45).abs() < 1e-9 && (target - 0.25).abs() < 1e-9, "{own} {target}");
    assert_eq!(last_latch(&steps), [0.0, 1.0]);
}

#[test]
fn each_bound_of_the_envelope_makes_a_miss() {
    for (change, expected) in [
        ("target.position=[0.04, 0, -1.65]", [1.0, 0.0]),
        ("target.position=[0.06, 0, -1.65]", [0.0, 1.0]),
        ("target.velocity=[0, 0, 0.06]", [0.0, 1.0]),
        ("start.attitude=[0.99863, 0, 0.052336, 0]", [0.0, 1.0]),
        ("start.rate=[0, 0, 1.2 deg/s]", [0.0, 1.0]),
        ("target.position=[0.4, 0, -1.65]", [0.0, 0.0]),
    ] {
        assert_eq!(last_latch(&trace(&scenario(LATCH, &[HEAD_ON[0], HEAD_ON[1], change]))), expected, "{change}");
    }
}

#[test]
fn a_latch_that_cannot_be_is_refused() {
    for (change, words) in [
        ("target.mass=null", "target.latch: needs the target's `mass`"),
        ("target.latch.stroke=2", "target.latch.stroke: must be shorter"),
        ("target.latch.offset=0.5", "target.latch.offset: must be within"),
    ] {
        assert_mentions(try_scenario(LATCH, &[change]).unwrap_err(), &[words]);
    }
    assert_mentions(try_scenario("table_docking", &["target={mass: 9, latch: {}}"]).unwrap_err(), &["target.latch"]);
}

#[test]
fn a_docking_that_the_latch_refuses_is_never_taken_for_done() {
    let fussy = ["target={mass: 7800, latch: {offset: 1 um}}", "components.docking_guidance.attempts=1"];
    assert_mentions(summary(&scenario("envisat", &fussy)).error.unwrap(), &["did not settle"]);
}

#[test]
fn a_docking_with_a_latch_is_done_only_once_it_is_drawn_in() {
    let summary = summary(&scenario("envisat", &["target={mass: 7800, latch: {}}", "checks.docked.below=1 mm"]));
    assert!(summary.passed, "{summary}");
}
