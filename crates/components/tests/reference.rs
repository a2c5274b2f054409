//! Whole scenarios in orbit against independent reference data. `tests/reference/README.md` describes the sets.

#[path = "../../sim/tests/reference/cases.rs"]
#[expect(dead_code, reason = "the other crate's sets use the rest")]
mod cases;

use std::sync::Arc;

use astrobed_gnc::attitude::angle_between;
use astrobed_gnc::time::seconds;
use astrobed_messages::Odometry;
use astrobed_runtime::{Graph, Simulation};
use astrobed_scenario::{Draft, Environment};
use nalgebra::Vector3;
use serde::Deserialize;
use serde_json::{Value, json};

use cases::{check_if_present, matrix, quaternion};

const ARCSECONDS_IN_A_DEGREE: f64 = 3600.0;

/// A vehicle that coasts round the Earth, with these keys in place of its own.
fn coasting(keys: &Value) -> Arc<Graph> {
    let mut all = json!({
        "version": 1,
        "duration": 1,
        "vehicle": "hub",
        "environment": {"central_body": "earth"},
        "start": {"position": [7e6, 0, 0]},
        "components": {"period": 1},
        "timeline": [{"name": "coast", "guidance": "hold"}],
    });
    keys.as_object().unwrap().iter().for_each(|(key, value)| all[key] = value.clone());
    let draft = Draft::parse(&all.to_string(), "the case").unwrap();
    Graph::of_draft(draft, &astrobed_components::registry()).unwrap_or_else(|error| panic!("{error}"))
}

/// Shows `watch` each step's time and state, and gives the last state.
fn fly(keys: &Value, mut watch: impl FnMut(&Environment, f64, &Odometry)) -> Odometry {
    let graph = coasting(keys);
    let (mut simulation, environment) = (Simulation::of(&graph).unwrap(), &graph.scenario.missions[0].environment);
    while simulation.step().unwrap() {
        let time = seconds(simulation.schedule().tick(0).now);
        watch(environment, time, simulation.bus().vehicle(0).odometry().unwrap());
    }
    *simulation.bus().vehicle(0).odometry().unwrap()
}

#[derive(Deserialize)]
struct Pose {
    position: [f64; 3],
    attitude: [f64; 4],
}

impl Pose {
    fn distance(&self, position: Vector3<f64>) -> f64 {
        (position - Vector3::from(self.position)).norm()
    }
}

#[test]
fn a_day_with_j2_ends_within_ten_metres_of_basilisk() {
    check_if_present("oblateness", 10.0, |keys: Value, end: Pose| {
        [("position (m)", end.distance(fly(&keys, |_, _, _| {}).position))]
    });
}

#[derive(Deserialize)]
struct Effect {
    with: Pose,
    without: Pose,
}

#[test]
fn each_disturbance_has_the_effect_that_it_has_in_basilisk() {
    // A pure torque moves nothing, and the Earth's pole alone accounts for some centimetres.
    const LEAST_SHIFT: f64 = 10.0;
    check_if_present("disturbances", 0.01, |keys: Value, Effect { with, without }| {
        let (end, attitude) = (fly(&keys, |_, _, _| {}), quaternion(with.attitude));
        [
            ("share of the turn", end.attitude.angle_to(&attitude) / quaternion(without.attitude).angle_to(&attitude)),
            (
                "share of the shift",
                with.distance(end.position) / with.distance(without.position.into()).max(LEAST_SHIFT),
            ),
        ]
    });
}

#[derive(Deserialize)]
struct Eclipses {
    crossings: [Crossings; 3],
}

#[derive(Deserialize)]
struct Crossings {
    illumination: f64,
    times: Vec<f64>,
}

#[test]
fn eclipses_begin_and_end_within_a_second_of_basilisks() {
    check_if_present("eclipses", 1.0, |keys: Value, Eclipses { crossings }| {
        assert!(!crossings[0].times.is_empty(), "the case has no eclipse");
        let mut light = Vec::new();
        fly(&keys, |environment, time, truth| light.push((time, environment.illumination(&truth.position, time))));
        crossings.map(|Crossings { illumination, times }| {
            let crossing = |&[(time, before), (next, after)]: &[(f64, f64); 2]| {
                ((before > illumination) != (after > illumination))
                    .then(|| time + (next - time) * (illumination - before) / (after - before))
            };
            ("time (s)", cases::difference(&light.array_windows().filter_map(crossing).collect::<Vec<_>>(), &times))
        })
    });
}

#[derive(Deserialize)]
struct Moment {
    epoch: String,
    time: f64,
}

impl Moment {
    fn environment(&self) -> Environment {
        coasting(&json!({"epoch": self.epoch})).scenario.missions[0].environment.clone()
    }
}

#[derive(Deserialize)]
struct Sky {
    sun: [f64; 3],
    earth_axes: [[f64; 3]; 3],
}

#[test]
fn the_sun_is_within_a_fiftieth_of_a_degree_of_erfas() {
    check_if_present("sun_and_earth", 0.02, |moment: Moment, sky: Sky| {
        let (sun, expected) = (moment.environment().sunlight(&Vector3::zeros(), moment.time), Vector3::from(sky.sun));
        // As an angle, this bounds the error in the distance too.
        [("Sun (deg)", ((sun.sun_position - expected).norm() / expected.norm()).to_degrees())]
    });
}

#[test]
fn the_earth_is_turned_within_half_an_arcsecond_of_erfas() {
    check_if_present("sun_and_earth", 0.5, |moment: Moment, sky: Sky| {
        let (ours, axes) = (moment.environment().earth_attitude(moment.time).unwrap(), matrix(sky.earth_axes));
        let apart = |axis| angle_between(&(ours * Vector3::ith(axis, 1.0)), &axes.row(axis).transpose());
        [0, 1, 2].map(|axis| ("axis (arcsec)", apart(axis).to_degrees() * ARCSECONDS_IN_A_DEGREE))
    });
}

#[derive(Deserialize)]
struct State {
    position: [f64; 3],
    velocity: [f64; 3],
}

/// Our position and velocity at the start, each beside the expected one.
fn starts(keys: &Value, expected: &State) -> [[Vector3<f64>; 2]; 2] {
    let mission = coasting(keys).scenario.missions[0].clone();
    let start = mission.start.motion(mission.environment.central_body);
    [[start.position, expected.position.into()], [start.velocity, expected.velocity.into()]]
}

#[test]
fn a_tle_gives_the_published_radius_and_speed() {
    check_if_present("sgp4", 0.01, |keys: Value, expected: State| {
        let [radius, speed] = starts(&keys, &expected).map(|[ours, theirs]| (ours.norm() - theirs.norm()).abs());
        [("radius (m)", radius), ("speed (m/s)", speed)]
    });
}

#[test]
fn a_tle_gives_the_published_directions_in_the_inertial_frame() {
    check_if_present("sgp4", 0.5, |keys: Value, expected: State| {
        let arcseconds = |[ours, theirs]: [_; 2]| angle_between(&ours, &theirs).to_degrees() * ARCSECONDS_IN_A_DEGREE;
        starts(&keys, &expected).map(|pair| ("direction (arcsec)", arcseconds(pair)))
    });
}
