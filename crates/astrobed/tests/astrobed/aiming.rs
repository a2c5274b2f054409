//! Pointing an axis at nadir, the Sun and the ground, and the true error of that.

use std::sync::Arc;

use astrobed_gnc::attitude::{angle_between, rotation_angle};
use astrobed_runtime::Graph;
use astrobed_sim::ground_site::GroundSite;
use nalgebra::{Vector3, vector};

use crate::sensors::{SENSORS, assert_near};
use crate::support::*;

/// One phase with exact navigation.
fn exact(changes: &[&str]) -> Arc<Graph> {
    let plain = [
        "components={gyro: null, star_tracker: null, sun_sensors: null, magnetometer: null, tachometers: null}",
        "components.attitude_filter=null",
        "timeline=[{name: only}]",
        "checks=null",
    ];
    scenario(SENSORS, &[&plain[..], changes].concat())
}

/// The largest `attitude_error` and `pointing_error` after the first turn, in degrees.
fn errors(changes: &[&str]) -> [f64; 2] {
    let checks = "checks={own: {metric: attitude_error, below: 1 deg, last: 12 min}, \
                  truly: {metric: pointing_error, below: 1 deg, from: 5 min}}";
    let results = summary(&exact(&[changes, &[checks]].concat())).checks;
    [0, 1].map(|index| results[index].value.unwrap().to_degrees())
}

#[test]
fn pointing_error_shows_a_nadir_error_that_attitude_error_hides() {
    // A position that is 30 km off, seen from 6878 km, is 0.25 deg.
    let misled = "components.navigation.position.bias=[0, 30 km, 0]";
    for mode in ["{mode: hill, axis: null, attitude: [0.5, 0.5, 0.5, 0.5]}", "{mode: nadir}"] {
        let [own, truly] = errors(&[&format!("components.attitude_reference={mode}"), misled]);
        assert!(own < 0.007, "{own}");
        assert_near(truly, 0.25, 0.02);
    }
}

#[test]
fn with_exact_navigation_each_mode_puts_its_axis_on_its_target() {
    for mode in ["inertial", "hill", "nadir", "sun", "ground_target"] {
        let error = errors(&[&format!("components.attitude_reference.mode={mode}")])[1];
        println!("{mode}: {error:e} deg");
        assert!(error < 0.005, "{mode}: {error}");
    }
}

#[test]
fn the_rate_and_acceleration_fed_forward_are_those_of_the_attitude() {
    let off_track = "components.attitude_reference={lead: 180 deg, ground_target: {longitude: 20 deg}}";
    for second_axis in ["[1, 1, 0.5]", "null"] {
        let second_axis = format!("components.attitude_reference.second_axis={second_axis}");
        let steps = trace(&exact(&[off_track, &second_axis]));
        let references: Vec<_> = steps.iter().map(|(_, bus)| *bus.vehicle(0).pointing().unwrap()).collect();
        let mut fastest: f64 = 0.0;
        for around in references[..references.len() - 1].windows(3) {
            let turn = around[2].attitude * around[0].attitude.inverse();
            let (rate, acceleration) = (turn.imag() * turn.w.signum() / 0.2, (around[2].rate - around[0].rate) / 0.4);
            // A central difference over 0.4 s of a pass errs by some parts in 100,000.
            assert!((rate - around[1].rate).norm() < 1e-7, "{rate} against {}", around[1].rate);
            assert!((acceleration - around[1].acceleration).norm() < 1e-8, "{acceleration}");
            fastest = fastest.max(rate.norm());
        }
        assert!(fastest > 0.005);
    }
}

#[test]
fn between_passes_it_points_at_nadir_or_the_sun_and_no_error_is_judged() {
    for between in ["nadir", "sun"] {
        let graph = exact(&[&format!("components.attitude_reference.between_passes={between}"), "duration=5 min"]);
        fly_with(&graph, &[], |_, view| {
            let (truth, reference) = (view.bus.odometry().unwrap(), view.bus.pointing().unwrap().attitude);
            let wanted = if between == "sun" { -*view.inertial_sun().unwrap() } else { -truth.position };
            assert!(angle_between(&(reference * Vector3::z()), &wanted) < 3e-4);
            assert_eq!(view.value(astrobed_scenario::Metric::PointingError), None);
        });
    }
}

#[test]
fn the_sun_is_acquired_by_the_shortest_turn() {
    let graph = exact(&["components.attitude_reference={mode: sun, second_axis: null}", "duration=0.2"]);
    let bus = &trace(&graph)[0].1;
    let (state, reference) = (bus.vehicle(0).navigation().unwrap(), bus.vehicle(0).pointing().unwrap());
    let off_the_sun = angle_between(&state.sun_direction, &-Vector3::z());
    assert_near(rotation_angle(&state.attitude, &reference.attitude), off_the_sun, 1e-12);
}

#[test]
fn a_site_is_on_the_ellipsoid_and_its_horizon_is_the_tangent_plane() {
    let (equatorial, polar) = (6_378_137.0, 6_356_752.314_245);
    let [site, above] = [0.0, 1000.0].map(|altitude| GroundSite::new(0.8, -2.0, altitude));
    let scaled = site.position.component_div(&vector![equatorial, equatorial, polar]);
    assert_near(scaled.norm(), 1.0, 1e-12);
    let normal = scaled.component_div(&vector![equatorial, equatorial, polar]).normalize();
    assert!((above.position - site.position - 1000.0 * normal).norm() < 1e-6);
    assert_near(libm::asin(normal.z), 0.8, 1e-12);
    assert_near(libm::atan2(normal.y, normal.x), -2.0, 1e-12);
    assert!(site.elevation(&(site.position + 1e6 * normal.cross(&Vector3::x()))).abs() < 1e-12);
}

#[test]
fn an_aim_that_cannot_work_is_refused() {
    for (change, words) in [
        ("{axis: null}", ["attitude_reference.axis", "is missing"]),
        ("{ground_target: null}", ["attitude_reference.ground_target", "is missing"]),
        ("{ground_target: {latitude: 48}}", ["ground_target.latitude", "`48 deg`"]),
        ("{ground_target: {latitude: 91 deg}}", ["ground_target.latitude", "from -90 to 90 deg"]),
        ("{second_axis: [0, 0, 2]}", ["attitude_reference.second_axis", "is along `axis`"]),
    ] {
        assert_mentions(
            try_scenario(SENSORS, &[&format!("components.attitude_reference={change}")]).unwrap_err(),
            &words,
        );
    }
    let undated = ["components.attitude_reference.mode=ground_target"];
    assert_mentions(try_scenario("pointing", &undated).unwrap_err(), &["mode", "needs an `epoch`"]);
    let unaimed = ["checks.aim={metric: pointing_error, below: 1 deg}"];
    assert_mentions(try_scenario("wheels_only", &unaimed).unwrap_err(), &["checks.aim.metric", "with an axis"]);
}
