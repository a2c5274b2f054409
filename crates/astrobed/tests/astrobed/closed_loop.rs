use astrobed_results::Viewer;
use astrobed_scenario::Kind;
use astrobed_scenario::Metric;
use nalgebra::Vector3;

use crate::support::*;

/// The metrics, in degrees, after two hours of `wheels_only`.
fn settled<const N: usize>(changes: &[&str], metrics: [Metric; N]) -> [f64; N] {
    let scenario = short(&[&["duration=2 h"], changes].concat());
    let (_, bus) = trace(&scenario).pop().unwrap();
    let viewer = Viewer::new(mission(&scenario));
    let view = viewer.view(mission(&scenario), 0, bus.vehicle(0));
    metrics.map(|metric| view.value(metric).unwrap().to_degrees())
}

#[test]
fn every_shipped_scenario_passes_its_checks_with_no_warning() {
    for name in Kind::Scenario.shelf().names() {
        let summary = summary(&scenario(name, &[]));
        assert!(summary.passed && !summary.checks.is_empty() && summary.warnings.is_empty(), "{summary}");
    }
}

#[test]
fn hill_pointing_turns_with_the_orbit() {
    let (_, bus) = trace(&short(&[
        "duration=2 h",
        "environment.central_body=earth",
        "start.orbit={semi_major_axis: 8000 km, eccentricity: 0.1, inclination: 50 deg}",
        "components.attitude_reference={mode: hill, attitude: [0, 0, 1, 0]}",
    ]))
    .pop()
    .unwrap();
    let truth = bus.vehicle(0).odometry().unwrap();
    let normal = truth.position.cross(&(truth.attitude * truth.body_velocity));
    assert!((truth.attitude * Vector3::x()).angle(&-truth.position) < 1e-3);
    assert!((truth.attitude * Vector3::z()).angle(&normal) < 1e-3);
}

#[test]
fn each_thrust_mode_settles_where_its_priorities_say() {
    // With the Sun 60° from the thrust, the cold face gets at most 150° from it.
    let settle = |mode: &str, changes: &[&str]| {
        let mode = format!("components.attitude_reference={{thrust_direction: [1, 1.7320508, 0], mode: {mode}}}");
        settled(&[&[&*mode], changes].concat(), [Metric::ThrustError, Metric::SunIncidence, Metric::ShadeAngle])
    };
    let near = |value: f64, expected: f64| (value - expected).abs() < 0.05;
    let [thrust, incidence, shade] = settle("maximum_power", &[]);
    assert!(near(thrust, 0.0) && near(incidence, 0.0) && near(shade, 150.0), "{thrust} {incidence} {shade}");
    let [thrust, incidence, _] = settle("triad", &[]);
    assert!(near(thrust, 0.0) && near(incidence, 0.0), "{thrust} {incidence}");

    // A cold face along the array axis is 90° from the Sun, plus the incidence.
    let mode = "bounded_power, max_incidence: 20 deg, keep_out: 120 deg";
    let [thrust, incidence, shade] = settle(mode, &["vehicle.axes.shaded=[1, 0, 0]"]);
    assert!(near(thrust, 0.0) && near(incidence, 20.0) && near(shade, 110.0), "{thrust} {incidence} {shade}");

    // An array axis 10° from the thrust is at most 70° from the Sun.
    let [thrust, incidence, _] = settle("power_first", &["vehicle.axes.array=[0.17364818, 0, 0.98480775]"]);
    assert!(near(thrust, 20.0) && near(incidence, 0.0), "{thrust} {incidence}");
}

#[test]
fn the_integral_or_a_known_torque_removes_a_disturbances_offset() {
    let error = |controller: &str| {
        let controller = format!("components.controller={controller}");
        settled(&["environment.disturbance.torque=[0.005, 0, 0]", &controller], [Metric::AttitudeError])[0]
    };
    let offset = (4.0 * libm::atan(0.005 / 9.0)).to_degrees();
    assert!((error("{integral_gain: 0}") / offset - 1.0).abs() < 0.01);
    assert!(error("{integral_gain: 1e-5}") < 0.01 * offset);
    assert!(error("{integral_gain: 0, known_torque: [0.005, 0, 0]}") < 0.01 * offset);
}

#[test]
fn the_integral_works_for_wheels_that_do_not_span_space() {
    let steps = trace(&short(&[
        "duration=2 h",
        "vehicle.hub.inertia=[2000, 2000, 2000]",
        "vehicle.wheels=[{axis: [1, 0, 0], inertia: 0.16, max_torque: 0.2, max_speed: 600}]",
        "environment.disturbance.torque=[0.005, 0, 0]",
        // The turn about y is out of the wheel's reach, so part of the torque always is.
        "components.attitude_reference.attitude=[0, 0.01, 0, 1]",
    ]));
    // Without the integral, it is 2e-3 rad.
    let turn = steps.last().unwrap().1.vehicle(0).odometry().unwrap().attitude.angle();
    assert!(turn < 2e-5, "{turn}");
}

#[test]
fn guidance_uses_the_believed_vehicle_and_checks_the_true_one() {
    let mode = "components.attitude_reference={mode: maximum_power, thrust_direction: [0, 1, 0]}";
    let belief = "believed_vehicle.axes.thrust=[0, 0.08715574, 0.9961947]";
    let [thrust, attitude] = settled(&[mode, belief], [Metric::ThrustError, Metric::AttitudeError]);
    assert!((thrust - 5.0).abs() < 0.01 && attitude < 0.01, "{thrust} {attitude}");
}

#[test]
fn the_controller_keeps_to_the_limits_of_the_believed_wheels() {
    let wheel = |axis| format!("{{axis: {axis}, inertia: 0.16, max_torque: 0.05, max_speed: 600}}");
    let wheels = ["[1, 0, 0]", "[0, 1, 0]", "[0, 0, 1]", "[1, 1, 1]"].map(wheel).join(", ");
    let steps = trace(&short(&[&format!("believed_vehicle.wheels=[{wheels}]")]));
    let largest =
        steps[0].1.vehicle(0).joint_torques().unwrap().0.iter().fold(0.0, |most, torque| torque.abs().max(most));
    assert!((largest - 0.05).abs() < 1e-12, "{largest}");
}
