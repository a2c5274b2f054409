use astrobed_gnc::attitude::rotation_angle;
use astrobed_gnc::pointing::LineOfSight;
use astrobed_sim::ground_site::GroundSite;
use astrobed_sim::sensors::{SunSensors, turn_between};
use nalgebra::Vector3;
use serde::Deserialize;

use crate::cases::{check_if_present, direction, quaternion};

#[derive(Deserialize)]
struct Motion {
    before: [f64; 4],
    after: [f64; 4],
    sun_direction: [f64; 3],
    normals: Vec<[f64; 3]>,
    field_of_view: f64,
}

#[derive(Deserialize)]
struct Readings {
    turn: [f64; 3],
    sees_sun: Vec<bool>,
}

#[test]
fn a_gyros_turn_and_a_sun_sensors_view_match_basilisk() {
    check_if_present("sensors", 1e-9, |input: Motion, expected: Readings| {
        let (before, after) = (quaternion(input.before), quaternion(input.after));
        let sun = after.inverse_transform_unit_vector(&direction(input.sun_direction));
        let sees = |&normal| SunSensors::new(vec![direction(normal)], input.field_of_view, 0.0).see(&sun);
        [
            ("turn", (turn_between(&before, &after) - Vector3::from(expected.turn)).norm()),
            ("sees_sun", input.normals.iter().map(sees).ne(expected.sees_sun).into()),
        ]
    });
}

#[derive(Deserialize)]
struct Pass {
    latitude: f64,
    longitude: f64,
    altitude: f64,
    earth_attitude: [f64; 4],
    position: [f64; 3],
    velocity: [f64; 3],
    attitude: [f64; 4],
    axis: [f64; 3],
}

#[derive(Deserialize)]
struct Aimed {
    attitude: [f64; 4],
    /// How the aimed axis moves, in inertial axes.
    axis_rate: [f64; 3],
}

#[test]
fn pointing_at_the_ground_matches_basilisk() {
    check_if_present("ground_target", 1e-9, |input: Pass, expected: Aimed| {
        let site = GroundSite::new(input.latitude, input.longitude, input.altitude);
        let (site, axis) = (site.turned(&quaternion(input.earth_attitude)), direction(input.axis));
        let (offset, closing) =
            (site.position - Vector3::from(input.position), site.velocity() - Vector3::from(input.velocity));
        let line = LineOfSight::to(&offset, &closing, &site.acceleration()).unwrap();
        let reference = line.followed(&axis, &quaternion(input.attitude));
        let axis_rate = reference.rate.cross(&(reference.attitude * axis));
        [
            ("attitude", rotation_angle(&reference.attitude, &quaternion(expected.attitude))),
            ("axis_rate", (axis_rate - Vector3::from(expected.axis_rate)).norm()),
        ]
    });
}
