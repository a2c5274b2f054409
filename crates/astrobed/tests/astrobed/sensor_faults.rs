//! The attitude filter and navigation, when a sensor lies, repeats itself, is late or falls silent.

use astrobed_gnc::time::seconds;
use astrobed_messages::VehicleBus;

use crate::attitude_filter::attitude_error;
use crate::sensors::SENSORS;
use crate::support::*;

/// Five minutes of looking down, in sunlight and with the stars in view.
const STEADY: [&str; 5] = [
    "checks=null",
    "duration=300",
    "timeline=[{name: only}]",
    "start={attitude: [0, 0, 0, 1], rate: [0, 0, 0]}",
    "components.attitude_reference.mode=nadir",
];

/// The largest value of something from a time on, in a run with these faults.
fn worst(faults: &str, changes: &[&str], from: f64, value: impl Fn(VehicleBus) -> f64) -> f64 {
    let (faults, mut worst) = (format!("faults=[{faults}]"), 0.0_f64);
    watch_run(&scenario(SENSORS, &[&STEADY[..], &[&faults], changes].concat()), |simulation| {
        if seconds(simulation.time()) >= from && !simulation.schedule().tick(0).is_last {
            worst = worst.max(value(simulation.bus().vehicle(0)));
        }
    });
    println!("{faults} {changes:?}, from {from} s: {worst:.4}");
    worst
}

fn degrees_off(bus: VehicleBus) -> f64 {
    attitude_error(bus).0.norm().to_degrees()
}

/// The error, as a multiple of the root mean square that the filter expects.
fn sigmas_off(bus: VehicleBus) -> f64 {
    let (error, covariance) = attitude_error(bus);
    error.norm() / covariance.trace().sqrt()
}

#[test]
fn an_outlier_is_left_out() {
    let outlier = "{sensor: star_tracker, kind: biased, bias: [1 deg, 0, 0], at: 150, duration: 2}";
    assert!(worst(outlier, &[], 150.0, degrees_off) < 0.05);
    assert!(worst(outlier, &["components.attitude_filter.gate=1e6"], 150.0, degrees_off) > 0.5);
}

#[test]
fn a_sensor_that_the_others_deny_stays_left_out() {
    for lie in [
        "star_tracker, bias: [10 deg, 0, 0]",
        "magnetometer, bias: [5 uT, 0, 5 uT]",
        "sun_sensors, bias: [0.2, 0, 0.2]",
    ] {
        assert!(worst(&format!("{{sensor: {lie}, kind: biased, at: 150}}"), &[], 150.0, degrees_off) < 0.2, "{lie}");
    }
}

#[test]
fn it_starts_again_when_it_is_the_estimate_that_is_wrong() {
    let glitch = "{sensor: gyro, kind: biased, bias: [30 deg/s, 0, 0], at: 150, duration: 1}";
    let new_bias = "{sensor: gyro, kind: biased, bias: [0, 0.5 deg/s, 0.5 deg/s], at: 150}";
    for fault in [glitch, new_bias] {
        for (sensors, limit) in [("components.attitude_filter={}", 0.1), ("components.star_tracker=null", 0.5)] {
            assert!(worst(fault, &[sensors], 240.0, degrees_off) < limit, "{fault} {sensors}");
        }
        assert!(worst(fault, &["components.attitude_filter.restart_after=1 h"], 240.0, degrees_off) > 10.0);
    }
}

#[test]
fn the_covariance_stays_honest_while_a_sensor_is_frozen_silent_late_or_dropping() {
    let sensors =
        [("gyro", "gyro"), ("star_tracker", "star_tracker"), ("sun_sensors", "sun"), ("magnetometer", "magnetometer")];
    for (sensor, topic) in sensors {
        for fault in [
            format!("sensor: {sensor}, kind: frozen"),
            format!("sensor: {sensor}, kind: silent"),
            format!("topic: sensors/{topic}, kind: late, delay: 1"),
            format!("topic: sensors/{topic}, kind: dropped, share: 0.5"),
        ] {
            let fault = format!("{{{fault}, at: 150, duration: 100}}");
            assert!(worst(&fault, &[], 150.0, sigmas_off) < 4.0, "{fault}");
            assert!(worst(&fault, &[], 150.0, degrees_off) < 0.5, "{fault}");
        }
    }
}

#[test]
fn no_reading_is_used_twice() {
    // With nothing new after the fault, the covariance can only grow.
    let alone = "components={sun_sensors: null, magnetometer: null, star_tracker: {period: 0.2}}";
    for kind in ["frozen", "silent"] {
        let fault = format!("{{sensor: star_tracker, kind: {kind}, at: 150}}");
        let last = std::cell::Cell::new(0.0);
        let shrinkage = |bus: VehicleBus| last.replace(attitude_error(bus).1.trace()) / last.get();
        assert!(worst(&fault, &[alone], 151.0, shrinkage) < 1.0, "{kind}");
    }
}

#[test]
fn navigation_never_falls_back_on_the_truth() {
    let silent = |sensor: &str| format!("{{sensor: {sensor}, kind: silent, at: 5}}");
    let stale_speed =
        |bus: VehicleBus| (bus.navigation().unwrap().wheel_speeds[0] - bus.joint_states().unwrap().rates[0]).abs();
    assert!(worst(&silent("tachometers"), &[], 200.0, stale_speed) > 10.0);
    // The model's field, turned by the estimate, stands in for the magnetometer's.
    let nanotesla_off = |bus: VehicleBus| (bus.measured_field().unwrap().0 - bus.true_field().unwrap().0).norm() * 1e9;
    assert!((1.0..100.0).contains(&worst(&silent("magnetometer"), &[], 200.0, nanotesla_off)));
}
