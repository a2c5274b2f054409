//! An IMU fused with the cameras, against the emulator's true motion. Both ends are our own models.

use astrobed_bag::msg::{Imu, PoseStamped, Quaternion};
use astrobed_gnc::attitude::rotation_angle;
use astrobed_messages::Topic;
use astrobed_table::safety::{Request, State};

use crate::rig::{BURN, Build, Rig};
use crate::safety::SPHERICAL;

const IMU: &str = "table.imu={mounting: {position: [0.1, -0.05, 0.08], attitude: [0.5, 0.5, 0.5, 0.5]}, latency: 2 ms}";
const TURNING: &str = "components.controller.open_loop.throttles=[0.6, 0, 0.55, 0, 0, 0, 0, 0]";

/// Spoils a message, given the seconds since arming.
type Fault<M> = fn(f64, &mut M);

fn armed(scenario: &str, changes: &[&str], build: &Build) -> Rig {
    let mut rig = Rig::built(scenario, &[&[IMU, "table.mocap.latency=10 ms"], changes].concat(), build);
    rig.run(1.5);
    rig.request(Request::Arm).unwrap();
    rig
}

/// Of the bridge's next step: in mm and in degrees.
fn errors(rig: &mut Rig) -> [f64; 2] {
    let stamp = |rig: &Rig| rig.simulation.bus().vehicle(0).stamp(Topic::Odometry);
    let before = stamp(rig);
    while stamp(rig) == before {
        assert!(rig.step() && rig.rules().is_empty(), "{}", rig.causes());
    }
    let (found, truth) = (rig.simulation.bus().vehicle(0).odometry().unwrap(), rig.truth().motion);
    [1e3 * (found.position - truth.position).norm(), rotation_angle(&found.attitude, &truth.attitude).to_degrees()]
}

fn warnings(rig: &Rig) -> String {
    rig.bridge.warnings().collect::<Vec<_>>().join("; ")
}

#[test]
fn a_docking_rides_out_a_second_without_cameras_at_any_stage() {
    let build = Build::with(&["vehicle.hub.mass=20", "vehicle.thrusters.0.thrust=1.25"]);
    let mut ends = Vec::new();
    for seed in 0..32 {
        let cut = 0.1 + f64::from(seed);
        let changes = [format!("seed={seed}"), format!("table.emulator={{cut_after: {cut}, cut_for: 1 s}}")];
        let mut rig = armed("table_docking", &changes.each_ref().map(String::as_str), &build);
        rig.run(cut + 0.99);
        ends.push(errors(&mut rig));
        rig.run(0.5);
        assert_eq!(warnings(&rig), "the cameras dropped out once, and the IMU stood in");
        let summary = rig.finish();
        assert!(summary.passed, "{summary}");
    }
    // The limits are those that the docking is held to.
    for (index, (unit, limit)) in [("mm", 10.0), ("deg", 2.0)].into_iter().enumerate() {
        ends.sort_by(|a, b| a[index].total_cmp(&b[index]));
        let (median, worst) = (ends[ends.len() / 2][index], ends[ends.len() - 1][index]);
        println!("at the dropout's end: {median:.3} {unit} in the median, {worst:.3} at worst");
        assert!(worst < limit);
    }
}

#[test]
fn a_slew_on_a_spherical_bearing_rides_it_out_too() {
    let mut rig = armed("table_slew", &["table.emulator={cut_after: 8 s, cut_for: 1 s}"], &Build::default());
    rig.run(8.99);
    assert!(errors(&mut rig)[1] < 0.3 && rig.finish().passed);
}

#[test]
fn the_biases_are_learnt_and_the_estimate_beats_a_frame() {
    let biases =
        "table.emulator.imu={rate_bias: [2 deg/s, 0, -1 deg/s], acceleration_bias: [0.2, 0, -0.3], scale_error: 0}";
    let mut rig = armed(BURN, &[TURNING, biases], &Build::default());
    let squares: Vec<_> = (0..1000).map(|_| errors(&mut rig).map(|error| error * error)).collect();
    let [position, attitude] = [0, 1].map(|index| (squares.iter().map(|it| it[index]).sum::<f64>() / 1e3).sqrt());
    let bias = rig.bridge.imu_biases(rig.now).unwrap();
    println!("{position:.2} mm and {attitude:.3} deg RMS, with {bias:?}");
    assert!(position < 1.0 && attitude < 0.05);
    assert!((bias.rate.map(f64::to_degrees) - nalgebra::vector![2.0, 0.0, -1.0]).norm() < 0.05);
    // This mounting has the IMU's y axis upright, where a bias cannot be told from gravity.
    assert!((bias.specific_force.xz() - nalgebra::vector![0.2, -0.3]).norm() < 0.01);
}

#[test]
fn a_longer_dropout_or_one_without_a_live_imu_shuts_the_valves_for_good() {
    for vehicle in [&[][..], &SPHERICAL] {
        for (emulator, rule, words, shut_by) in [
            ("{cut_after: 0.5, cut_for: 1.3}", "mocap_stale", "longest_dropout", 1.75),
            ("{freeze_after: 0.5}", "mocap_frozen", "longest_dropout", 1.75),
            ("{cut_after: 0.5, cut_for: 1, imu: {cut_after: 0.2}}", "mocap_stale", "no fresh reading", 0.75),
            ("{cut_after: 0.5, cut_for: 1, imu: {cut_after: 1}}", "mocap_stale", "no fresh reading", 1.25),
        ] {
            let mut rig = armed(BURN, &[vehicle, &[&format!("table.emulator={emulator}")]].concat(), &Build::default());
            rig.run(5.0);
            assert!(rig.rules() == rule && rig.causes().contains(words), "{emulator}: {}", rig.causes());
            assert!((shut_by - 0.2..shut_by).contains(&rig.last_action()), "{emulator}: {} s", rig.last_action());
            assert!(!rig.truth().armed);
        }
    }
}

#[test]
fn the_limits_hold_during_a_dropout() {
    let mut rig =
        armed(BURN, &["table.max_speed=0.2", "table.emulator={cut_after: 0.7, cut_for: 1}"], &Build::default());
    rig.run_while_live();
    assert_eq!(rig.rules(), "speed");
    assert!(rig.extremes().0 < 0.205 && rig.truth().motion.velocity.norm() < 0.02, "{:?}", rig.extremes());
}

#[test]
fn cameras_that_turn_to_a_wrong_solution_are_never_followed() {
    fn flip_if(is_flipped: bool, seen: &mut PoseStamped) {
        if is_flipped {
            let Quaternion { x, y, z, w } = seen.pose.orientation;
            seen.pose.orientation = Quaternion { x: y, y: -x, z: w, w: -z };
        }
    }
    let for_good: Fault<PoseStamped> = |time, seen| flip_if(time > 1.0, seen);
    let briefly: Fault<PoseStamped> = |time, seen| flip_if((1.0..1.6).contains(&time), seen);
    for (cameras, imu_cut, rule) in
        [(for_good, 9.0, "mocap_jumping"), (for_good, 1.7, "mocap_jumping"), (briefly, 9.0, "")]
    {
        let mut rig = armed(BURN, &[&format!("table.emulator.imu.cut_after={imu_cut}")], &Build::default());
        rig.cameras = cameras;
        while rig.time() < 4.0 && rig.step() && rig.bridge.state() == State::Armed {
            let heading = rig.simulation.bus().vehicle(0).odometry().unwrap().attitude;
            assert!(heading.angle() < 0.02, "at {} s", rig.time());
        }
        assert_eq!(rig.rules(), rule);
    }
}

#[test]
fn an_imu_that_is_not_as_stated_cannot_be_armed_and_the_refusal_says_why() {
    fn scale(vector: &mut astrobed_bag::msg::Vector3, factor: f64) {
        (vector.x, vector.y, vector.z) = (factor * vector.x, factor * vector.y, factor * vector.z);
    }
    let faults: [(&str, Fault<Imu>); 6] = [
        ("m/s² with gravity", |_, reading| scale(&mut reading.linear_acceleration, 1.0 / 9.81)),
        ("imu.mounting", |_, reading| scale(&mut reading.linear_acceleration, -1.0)),
        ("rad/s", |_, reading| scale(&mut reading.angular_velocity, 1_f64.to_degrees())),
        ("angular_velocity", |_, reading| reading.angular_velocity.x = f64::NAN),
        ("marked as absent", |_, reading| reading.linear_acceleration_covariance[0] = -1.0),
        ("no fresh reading", |_, reading| *reading = Imu { header: reading.header.clone(), ..Imu::default() }),
    ];
    for (words, spoil) in faults {
        let mut rig = Rig::new(BURN, &[IMU]);
        assert!(rig.request(Request::Arm).unwrap_err().contains("still being learnt"));
        rig.imu = spoil;
        rig.run(5.0);
        let refusal = rig.request(Request::Arm).unwrap_err();
        assert!(refusal.starts_with("imu: ") && refusal.contains(words), "{words}: {refusal}");
    }
}

#[test]
fn an_imu_that_fails_in_flight_is_set_aside_with_a_warning_and_the_docking_goes_on() {
    // Turned about the vertical, which cannot be seen at rest.
    let turned = Build::with(&["table.imu.mounting.attitude=[0, 0.7071, 0.7071, 0]"]);
    let dead = Build::with(&["table.emulator.imu.cut_after=3 s"]);
    let healthy: Fault<Imu> = |_, _| {};
    let faults = [
        (&turned, healthy, "disagrees"),
        (&dead, healthy, "no fresh reading"),
        (&Build::default(), |time, reading| reading.angular_velocity.y += 0.2 * f64::from(time > 3.0), "disagrees"),
        (&Build::default(), |time, reading| reading.linear_acceleration.x += 1e300 * f64::from(time > 3.0), "IMU"),
    ];
    for (build, spoil, words) in faults {
        let mut rig = armed("table_docking", &[], build);
        rig.imu = spoil;
        rig.run(25.0);
        let warning = warnings(&rig);
        assert!(warning.starts_with("it flew on the cameras alone") && warning.contains(words), "`{warning}`");
        assert!(rig.finish().passed);
    }
}

#[test]
fn a_sound_imu_is_kept_with_other_rates_late_cameras_and_a_leaning_floor() {
    for truly in [
        &["table.emulator={period: 40 ms, imu: {period: 2 ms}}"][..],
        &["table.emulator={delay: 30 ms, dropout: 0.2, imu: {period: 20 ms, scale_error: 0.03}}"],
        &["environment.bearing.floor_tilt=[3.0e-4, -2.0e-4]", "table.imu.mounting.attitude=[0.51, 0.5, 0.49, 0.5]"],
    ] {
        let mut rig = armed("table_docking", &["table.emulator={cut_after: 12 s, cut_for: 1 s}"], &Build::with(truly));
        rig.run(30.0);
        assert_eq!((&*rig.causes(), &*warnings(&rig)), ("", "the cameras dropped out once, and the IMU stood in"));
    }
}
