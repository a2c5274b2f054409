//! Magnetic detumbling in closed loop.

use std::sync::Arc;

use astrobed_gnc::time::seconds;
use astrobed_runtime::Graph;
use astrobed_sim::earth::Epoch;
use astrobed_sim::geomagnetism::GeomagneticField;

use crate::support::*;

const TWO_RODS: &str = "vehicle.magnetorquers.max_dipole=[400, 400, 0]";

fn brief(changes: &[&str]) -> Arc<Graph> {
    scenario("detumble", &[&["duration=10 min", "checks=null", "environment.gravity_gradient=false"], changes].concat())
}

/// The share of the kinetic energy that each step takes out.
fn losses(scenario: &Arc<Graph>) -> Vec<f64> {
    let rates = trace(scenario).into_iter().map(|(_, bus)| bus.vehicle(0).odometry().unwrap().rate);
    let energies: Vec<_> = rates.map(|rate| rate.dot(&(mission(scenario).vehicle.hub.inertia.0 * rate))).collect();
    energies.windows(2).map(|pair| 1.0 - pair[1] / pair[0]).collect()
}

#[test]
fn every_law_drains_the_tumble() {
    let three_rods = "vehicle.magnetorquers.max_dipole=[400, 400, 400]";
    for (law, rods) in [
        ("b_dot, gain: 2.0e+8", three_rods),
        ("on_off", three_rods),
        ("modified", three_rods),
        ("aligned_torque", TWO_RODS),
        ("square_dipole", TWO_RODS),
    ] {
        let loss: f64 =
            losses(&brief(&[&format!("components.controller.detumbling={{law: {law}}}"), rods])).iter().sum();
        // A steady 0.01 N m against 10,400 N m s would take out 1.2e-3.
        assert!((3e-4..3e-3).contains(&loss), "{law}: {loss}");
    }
}

#[test]
fn the_true_rods_bound_the_dipole() {
    let weak = ["vehicle.magnetorquers.max_dipole=[4, 4, 4]", "components.controller.detumbling.law=on_off"];
    let overrated = [&weak[..], &["believed_vehicle.magnetorquers.max_dipole=[400, 400, 400]"]].concat();
    assert_eq!(losses(&brief(&overrated)), losses(&brief(&weak)));
}

#[test]
fn the_gravity_gradient_swings_a_body_at_rest() {
    let changes = ["environment.gravity_gradient=true", "components.controller=null", "start.rate=[0, 0, 0]"];
    let steps = trace(&brief(&[&changes[..], &["timeline.0.until=null", "duration=60"]].concat()));
    // The long axis starts upright and falls behind at the orbit's rate n, so its rate grows as 3 n³ t² ΔI / 2I.
    let expected = 1.5 * libm::pow(3.986e14 / 7378e3 / 7378e3 / 7378e3, 1.5) * 3600.0 * (129112.0 - 17023.0) / 124825.0;
    let rate = steps.last().unwrap().1.vehicle(0).odometry().unwrap().rate;
    assert!((rate.y / (-expected * libm::sin(98_f64.to_radians())) - 1.0).abs() < 0.01, "{rate} {expected}");
}

#[test]
fn the_magnetometer_reads_the_epochs_field_in_body_axes_with_its_bias() {
    let errors = "components.navigation.magnetic_field={sigma: 0, bias: [1.0e-6, 0, 0]}";
    let (tick, bus) = trace(&brief(&["environment.geomagnetic_field.epoch=2000-01-02T18:00", errors])).swap_remove(500);
    let truth = bus.vehicle(0).odometry().unwrap();
    let field = GeomagneticField::new(Epoch { days: 1.25 }).inertial(&truth.position, seconds(tick.now));
    let error = bus.vehicle(0).measured_field().unwrap().0 - truth.attitude.inverse() * field;
    assert!((error - nalgebra::Vector3::x() * 1e-6).norm() < 1e-15, "{error}");
}

#[test]
fn what_detumbling_lacks_is_named() {
    for (change, cause) in [
        (TWO_RODS, "detumbling.law: is for 3 rods, and the vehicle has 2"),
        ("vehicle.magnetorquers=null", "detumbling: needs a vehicle with magnetorquers"),
        ("environment.geomagnetic_field=null", "detumbling: needs environment.geomagnetic_field"),
        ("components.controller.detumbling.law=b_dot", "detumbling.gain: is missing"),
        ("environment.geomagnetic_field.epoch=2031-01-01", "epoch: must be from 1900"),
        ("environment.geomagnetic_field.epoch=2014-02-30", "epoch: must be a date"),
        ("environment.central_body=sun", "geomagnetic_field: needs `central_body: earth`"),
    ] {
        assert_mentions(try_scenario("detumble", &[change]).unwrap_err(), &[cause]);
    }
}
