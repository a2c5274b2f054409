//! Thrusting flight in closed loop, and what it does when something is wrong.

use astrobed_gnc::momentum::Reach;
use astrobed_results::Viewer;
use astrobed_runtime::{Bus, Graph, Simulation};
use astrobed_scenario::Metric;
use std::sync::Arc;

use crate::support::*;

/// The bus at the last step of the sequencer.
fn ending(scenario: &Arc<Graph>) -> Bus {
    let mut last = Bus::new(scenario);
    watch_run(scenario, |simulation| {
        if simulation.schedule().is_due(scenario.sequencer(0))
            && simulation.time() + 10_000_000_000 > scenario.scenario.duration
        {
            last = simulation.bus().clone();
        }
    });
    last
}

fn value(metric: Metric, scenario: &Graph, bus: &Bus) -> f64 {
    Viewer::new(mission(scenario)).view(mission(scenario), 0, bus.vehicle(0)).value(metric).unwrap()
}

#[test]
fn the_short_cases_of_the_thesis_pass_their_checks() {
    for name in ["cruise_aligned", "cruise_no_sunlight", "cruise", "cruise_balance"] {
        let summary = summary(&scenario(name, &[]));
        assert!(summary.passed, "{summary}");
    }
}

#[test]
fn under_noise_only_the_momentum_balance_learns_anything() {
    let errors = ["steady_state", "momentum_balance"].map(|mode| {
        let scenario = scenario("cruise_noisy", &["duration=5 h", &format!("components.cm_estimator.mode={mode}")]);
        let bus = ending(&scenario);
        (bus.vehicle(0).center_of_mass().unwrap().updates, value(Metric::CenterOfMassCrossError, &scenario, &bus))
    });
    assert!(errors[0].0 == 0 && errors[0].1 > 0.01 && errors[1].1 < 2e-4, "{errors:?}");
}

#[test]
fn an_estimator_started_before_its_inputs_keeps_its_covariance() {
    for mode in ["steady_state", "momentum_balance"] {
        let scenario = scenario("cruise", &[&format!("components.cm_estimator.mode={mode}")]);
        let mut alone = Simulation::empty(&scenario);
        alone.host(scenario.component("cm_estimator").unwrap()).unwrap();
        (0..1000).for_each(|_| assert!(alone.step().unwrap()));
        let found = alone.bus().vehicle(0).center_of_mass().unwrap();
        assert_eq!(found.estimate.covariance, nalgebra::Matrix3::identity() * (0.05 * 0.05));
        assert_eq!((found.updates, found.unseen_directions.len()), (0, 3));
    }
}

#[test]
fn a_turned_mount_gives_the_same_thrust_and_wheels() {
    let flights = [&[][..], &["vehicle.gimbal.mount=[0, 0, 0.6, 0.8]"]].map(|change| {
        let scenario = scenario("cruise_dumping", &[&["duration=4 h"], change].concat());
        let bus = ending(&scenario);
        let viewer = Viewer::new(mission(&scenario));
        let view = viewer.view(mission(&scenario), 0, bus.vehicle(0));
        (view.thrust_direction().unwrap(), view.wheel_momentum().unwrap(), bus.vehicle(0).platform().unwrap().aim.tip)
    });
    assert!((flights[0].0 - flights[1].0).norm() < 1e-6 && (flights[0].1 - flights[1].1).norm() < 1e-2, "{flights:?}");
    assert!((flights[0].2 - flights[1].2).abs() > 1e-3);
}

#[test]
fn with_no_thrust_the_gimbal_aims_at_the_guess_and_the_estimate_stands() {
    let scenario = scenario("cruise", &["duration=3 h", "components.platform_reference.throttle=0"]);
    let bus = ending(&scenario);
    let guess = mission(&scenario).believed.center_of_mass;
    assert!((*bus.vehicle(0).platform().unwrap().thrust_direction - guess.normalize()).norm() < 1e-12);
    assert_eq!(bus.vehicle(0).center_of_mass().unwrap().estimate.position, guess);
}

#[test]
fn a_centre_out_of_reach_is_reported_and_saturates_the_wheels_finitely() {
    let far = ["duration=3 h", "vehicle.hub.center_of_mass=[0.5, 0, 1.2]", "believed_center_of_mass=null"];
    let scenario = scenario("cruise", &far);
    let bus = ending(&scenario);
    let aim = bus.vehicle(0).platform().unwrap().aim;
    assert_eq!((aim.reach, aim.tilt), (Reach::BeyondLimits, 15_f64.to_radians()));
    let limit = mission(&scenario).vehicle.wheels[0].max_speed.0;
    assert!((0.97 * limit..1.01 * limit).contains(&value(Metric::WheelSpeed, &scenario, &bus)));
    assert!(bus.vehicle(0).control_status().unwrap().saturated);
    assert!(value(Metric::CenterOfMassError, &scenario, &bus) < 0.05);
}

#[test]
fn the_thruster_is_off_while_platform_reference_sleeps() {
    let timeline =
        "timeline=[{name: burn, duration: 100}, {name: coast, components: {platform_reference: {awake: false}}}]";
    let bus = ending(&scenario("cruise_noisy", &["duration=200", timeline]));
    let propulsion = bus.vehicle(0).propulsion().unwrap();
    let used = 0.27 * 100.0 / (1600.0 * 9.80665);
    assert!(propulsion.thrusts[0] < 1e-12 && (300.0 - propulsion.propellant - used).abs() < 1e-3 * used);
}

#[test]
fn limited_power_holds_the_arrays_off_the_sun() {
    let arrays = "components.attitude_reference.arrays={mode: limited_power, min_incidence: 40 deg}";
    let scenario = scenario("cruise_aligned", &["duration=2 h", arrays]);
    assert!((value(Metric::ArrayIncidence, &scenario, &ending(&scenario)).to_degrees() - 40.0).abs() < 0.01);
}

#[test]
fn mirrors_unload_the_wheels_without_thrust() {
    let mirror = "{specular: 1, diffuse: 0}";
    let faces = ["0.front", "0.back", "1.front", "1.back"].map(|face| format!("vehicle.arrays.{face}={mirror}"));
    let coast = ["duration=4 h", "components.platform_reference.throttle=0", "start.wheel_speeds=[150, 150, 150, 150]"];
    let momentum = ["maximum_power", "reflective_dumping"].map(|mode| {
        let mode = format!("components.attitude_reference.arrays.mode={mode}");
        let changes = [&coast[..], &faces.each_ref().map(String::as_str), &[&mode]].concat();
        let scenario = scenario("cruise_aligned", &changes);
        value(Metric::WheelMomentum, &scenario, &ending(&scenario))
    });
    assert!(momentum[1] < 0.8 * momentum[0], "{momentum:?}");
}

#[test]
fn a_vehicle_that_cannot_be_is_refused_by_field() {
    for (change, words) in [
        ("vehicle.arrays.1.normal=[1, 1, 0]", ["vehicle.arrays.1.normal", "square"]),
        ("vehicle.hub.surface.diffuse=0.9", ["vehicle.hub.surface", "more than all"]),
        ("components.controller.array_drive=null", ["array_drive", "missing"]),
        ("start.hinge_angles=[0]", ["start.hinge_angles", "4 hinges"]),
    ] {
        assert_mentions(try_scenario("cruise", &[change]).unwrap_err(), &words);
    }
}
