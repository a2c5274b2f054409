//! Flying by hand and from outside, as a script does it. Nodes put their messages on the bus in the same way.

use astrobed_gnc::time::{SECOND, seconds};
use astrobed_messages::{CommandFrame, GoalPose, GuidanceStatus, Odometry, Payload, Progress, Twist, Wrench};
use astrobed_runtime::Simulation;
use nalgebra::{UnitQuaternion, Vector2, Vector3};

use crate::goto::{REACH, on_table, truth};
use crate::support::*;

/// Facing along y, on a level floor.
fn waiting(phase: &str, changes: &[&str]) -> Simulation {
    let level = ["environment.bearing.floor_tilt=[0, 0]", "start.attitude=[0, 0, 0.70710678, 0.70710678]"];
    let mut simulation = simulation(&on_table(phase, &[&level, changes].concat()).unwrap());
    simulation.run_until(SECOND).unwrap();
    simulation
}

/// Sends the command, if there is one, ten times a second. Gives the truth after each.
fn fly<T: Payload>(simulation: &mut Simulation, command: Option<(&str, T)>, seconds: i64) -> Vec<Odometry> {
    let tenth = |_| {
        command.iter().for_each(|(topic, value)| simulation.write(topic, value).unwrap());
        simulation.run_until(simulation.time() + SECOND / 10).unwrap();
        truth(simulation)
    };
    (0..10 * seconds).map(tenth).collect()
}

fn assert_comes_to_rest(simulation: &mut Simulation, within: f64) {
    let (from, flown) = (truth(simulation), fly::<Twist>(simulation, None, 15));
    let end = flown[flown.len() - 1];
    assert!(end.velocity().norm() < 2e-3 && end.rate.norm() < 0.01, "at {} s: {end:?}", seconds(simulation.time()));
    assert!(flown.iter().all(|state| (state.position - from.position).norm() < within), "{from:?} {end:?}");
}

fn forwards(speed: f64) -> Option<(&'static str, Twist)> {
    Some(("cmd_vel", Twist { linear: Vector3::x() * speed, ..Twist::default() }))
}

fn goal(frame: CommandFrame, x: f64, y: f64) -> GoalPose {
    GoalPose { frame, position: Vector3::new(x, y, 0.3), attitude: UnitQuaternion::identity() }
}

#[test]
fn a_velocity_is_in_body_axes_and_silence_stops_it() {
    for law in ["components.controller.law=mrp", "components.controller.law=mpc"] {
        let mut simulation = waiting("", &[law]);
        let state = fly(&mut simulation, forwards(0.1), 5)[49];
        assert!((state.velocity() - Vector3::y() * 0.1).norm() < 3e-3, "{law}: {state:?}");
        assert_comes_to_rest(&mut simulation, 0.13);
        let turning = Twist { angular: Vector3::z() * 0.2, ..Twist::default() };
        assert!((fly(&mut simulation, Some(("cmd_vel", turning)), 5)[49].rate.z - 0.2).abs() < 0.01, "{law}");
        assert_comes_to_rest(&mut simulation, 0.01);
    }
}

#[test]
fn no_hand_can_drive_it_too_fast_over_the_fence_or_into_an_obstacle() {
    let mut simulation = waiting("", &["obstacles=[{centre: [0.1, 0.8, 0], radius: 0.2}]"]);
    let flown = fly(&mut simulation, forwards(50.0), 60);
    for state in &flown {
        let gap = (state.position.xy() - Vector2::new(0.1, 0.8)).norm() - 0.2 - REACH;
        assert!(gap > 0.02 && state.position.amax() < 1.98 && state.velocity().norm() < 0.2, "{state:?}");
    }
    assert!(flown[599].position.y > 1.9, "it did not slide round the obstacle and on to the fence");
}

#[test]
fn a_wrench_is_made_as_it_is_given_and_silence_stops_the_vehicle_where_it_then_is() {
    let mut simulation = waiting("", &[]);
    let wrench = Wrench { force: Vector3::new(0.5, 0.0, 3.0), ..Wrench::default() };
    let flown = fly(&mut simulation, Some(("command/wrench", wrench)), 5);
    assert!(((flown[49].velocity() - flown[9].velocity()) - Vector3::y() * (4.0 * 0.5 / 17.8)).norm() < 1e-3);
    assert_comes_to_rest(&mut simulation, 0.16);
    let torque = Wrench { torque: Vector3::z() * 0.03, ..Wrench::default() };
    let flown = fly(&mut simulation, Some(("command/wrench", torque)), 3);
    assert!((flown[29].rate.z - flown[9].rate.z - 2.0 * 0.03 / 0.315).abs() < 0.01);
    assert_comes_to_rest(&mut simulation, 0.01);
}

#[test]
fn a_goal_is_taken_in_its_frame_and_replaces_the_timelines() {
    for (frame, expected) in
        [(CommandFrame::World, [1.0, 0.0]), (CommandFrame::Centered, [1.5, 0.5]), (CommandFrame::Body, [0.5, 1.5])]
    {
        let mut simulation = waiting("goal: {position: [0.5, 0.5, 0]}", &["start.position=[0.5, 0.5, 0]"]);
        simulation.write("goal_pose", &goal(frame, 1.0, 0.0)).unwrap();
        let end = fly::<Twist>(&mut simulation, None, 20)[199];
        assert!((end.position.xy() - Vector2::from(expected)).norm() < 5e-3, "{frame:?}: {end:?}");
    }
}

#[test]
fn a_goal_survives_being_repeated_and_a_joystick_at_rest() {
    let mut simulation = waiting("", &[]);
    fly(&mut simulation, Some(("goal_pose", goal(CommandFrame::World, 1.0, 0.0))), 5);
    assert!((fly(&mut simulation, forwards(0.0), 8)[79].position.x - 1.0).abs() < 0.01);
}

#[test]
fn a_goal_that_cannot_be_reached_says_why_and_the_run_goes_on() {
    let mut simulation = waiting("", &[]);
    for (x, words) in [(3.0, "fence"), (1e20, "limit")] {
        simulation.write("goal_pose", &goal(CommandFrame::World, x, 0.0)).unwrap();
        assert_comes_to_rest(&mut simulation, 0.005);
        let status: &GuidanceStatus = simulation.read("position_guidance/status").unwrap().unwrap();
        assert_eq!(status.progress, Progress::Failed);
        assert_mentions(&status.reason, &[words]);
    }
}

#[test]
fn a_vehicle_that_is_shoved_away_comes_back_round_the_obstacle() {
    let timeline = "timeline=[{name: shoved, guidance: goto, duration: 12, goal: {position: [0, 0, 0]}, \
                    components: {controller: {awake: false}}}, {name: back, guidance: goto, goal: {position: [0, 0, 0]}}]";
    let changes = [
        timeline,
        "start={position: [0.7, 0, 0], velocity: [0, 0.1, 0]}",
        "obstacles=[{centre: [0.25, 0.6, 0], radius: 0.1}]",
    ];
    let flown = fly::<Twist>(&mut waiting("", &changes), None, 50);
    assert!(flown.iter().all(|state| (state.position.xy() - Vector2::new(0.25, 0.6)).norm() > 0.1 + REACH));
    assert!(flown[499].position.norm() < 0.01);
}
