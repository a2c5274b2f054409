//! Tables in open loop.

use astrobed_document::InputError;
use astrobed_runtime::Graph;
use astrobed_scenario::{Draft, load_vehicle};
use nalgebra::{Vector3, vector};

use crate::support::*;

const FLOOR: &str = "version: 1\nduration: 1 s\nvehicle: atmos\nenvironment: {bearing: {kind: flat}}\n\
    components: {period: 0.1 s, dynamics: {period: 10 ms}, controller: {open_loop: {}}}\n\
    timeline: [{name: run, guidance: hold}]\n";
const BALL: [&str; 2] = ["vehicle=spherical_table", "environment.bearing={kind: spherical, max_tilt: 30 deg}"];

fn table(changes: &[&str]) -> Result<std::sync::Arc<Graph>, InputError> {
    let mut draft = Draft::parse(FLOOR, "table.yaml")?;
    changes.iter().try_for_each(|change| draft.set(change, "--set"))?;
    checked(draft)
}

/// The velocity and the rate at the end.
fn outcome(changes: &[&str]) -> (Vector3<f64>, Vector3<f64>) {
    let (_, bus) = trace(&table(changes).unwrap()).pop().unwrap();
    let state = bus.vehicle(0).odometry().unwrap();
    (state.velocity(), state.rate)
}

#[test]
fn open_loop_commands_change_with_the_phase() {
    let push = "{open_loop: {throttles: [0.35, 0, 0.35, 0, 0, 0, 0, 0]}}";
    let timeline = format!(
        "timeline=[{{name: push, guidance: hold, duration: 0.5, components: {{controller: {push}}}}}, \
         {{name: coast, guidance: hold}}]"
    );
    let (velocity, rate) = outcome(&[&timeline]);
    assert!((velocity - vector![2.0 * 1.4 * 0.35 * 0.5 / 17.8, 0.0, 0.0]).norm() + rate.norm() < 1e-12, "{velocity}");
}

#[test]
fn coarse_valves_rest_between_their_longest_pulses() {
    let (velocity, _) =
        outcome(&["vehicle=reacsa", "components.controller.open_loop.throttles=[1, 0, 0, 0, 0, 1, 0, 0]"]);
    assert!((velocity.y - 2.0 * 10.36 * 0.6 / 202.81).abs() < 1e-12, "{velocity}");
}

#[test]
fn a_moved_balance_mass_tips_the_table_and_a_wheel_turns_it() {
    let changes = ["duration=0.1", "vehicle.balance_masses.0.position=5 mm"];
    let (_, rate) = outcome(&[&BALL[..], &changes].concat());
    assert!((rate.y / (0.2 * 9.80665 * 0.005 * 0.1 / 0.28) - 1.0).abs() < 1e-5, "{rate}");
    let (_, rate) = outcome(&[&BALL[..], &["components.controller.open_loop.joint_torques=[0, 0, 0.04]"]].concat());
    assert!((rate - vector![0.0, 0.0, -0.1]).norm() < 1e-12, "{rate}");
}

#[test]
fn each_platforms_thrusters_turn_it_the_published_way() {
    // PX4's z axis points down, so its signs are the opposite of these.
    for (name, lever, senses) in [
        ("atmos", 0.12, [-1, 1, 1, -1, -1, 1, 1, -1]),
        ("stanford_free_flyer", 0.11461, [-1, 1, -1, 1, -1, 1, -1, 1]),
        ("reacsa", 0.35, [1, -1, 1, -1, 1, -1, 1, -1]),
    ] {
        let thrusters = load_vehicle(name).unwrap().thrusters;
        let levers: Vec<_> = thrusters.iter().map(|jet| jet.position.get().cross(&jet.direction.0).z).collect();
        assert_eq!(levers, senses.map(|sense| f64::from(sense) * lever), "{name}");
    }
}

#[test]
fn what_a_table_cannot_do_is_refused() {
    for (change, expected) in [
        ("environment.central_body=earth", "environment.central_body: cannot go with a bearing"),
        ("environment.bearing.floor_tilt=[0.5, 0]", "floor_tilt: must be within 0.02 rad"),
        ("environment.bearing.max_tilt=1", "is flat, and so has no `max_tilt`"),
        ("environment.bearing.kind=spherical", "needs `max_tilt`"),
        ("start.position=[0, 0, 1]", "start.position: must have z = 0"),
        ("start.velocity=[0, 0, 1]", "start.velocity: must have z = 0"),
        ("start.attitude=[1, 0, 0, 0]", "start.attitude: must be a turn about z"),
        ("start.rate=[0, 1, 0]", "start.rate: must be about z"),
        ("vehicle=chaser", "needs a rigid vehicle"),
        ("vehicle.thrusters.2.max_pulse=1", "thrusters.2.max_pulse: needs `min_gap`"),
        ("components.controller.open_loop.throttles=[1]", "open_loop.throttles: has 1 throttles for 8 thrusters"),
        ("components.controller.open_loop.joint_torques=[1]", "has 1 torques for 0 joints"),
    ] {
        assert_mentions(table(&[change]).unwrap_err(), &[expected]);
    }
    for (change, expected) in [
        ("start.velocity=[1, 0, 0]", "start.velocity: must be zero"),
        ("start.attitude=[0.6, 0, 0, 0.8]", "start.attitude: leans 73.74 deg"),
        ("vehicle.balance_masses.1.position=6 cm", "balance_masses.1.position: is 0.06 m, beyond its travel"),
        ("components.controller.open_loop.joint_torques=[0, .nan, 0]", "joint_torques.1: expected a number"),
    ] {
        assert_mentions(table(&[&BALL[..], &[change]].concat()).unwrap_err(), &[expected]);
    }
}
