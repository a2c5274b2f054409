//! The model-predictive law, and the gains that are worked out from a vehicle.

use std::sync::Arc;

use astrobed_messages::{Propulsion, Throttles, TranslationReference};
use astrobed_runtime::Graph;
use nalgebra::{Vector2, Vector3};

use crate::goto::{NOISE, REACH, on_table, truth};
use crate::support::*;

const MPC: &str = "components.controller.law=mpc";

/// In N s, from the plant's thrusts.
fn impulse(scenario: &Arc<Graph>) -> f64 {
    let mut sum = 0.0;
    watch_run(scenario, |simulation| {
        sum += 0.01 * simulation.read::<Propulsion>("truth/propulsion").unwrap().unwrap().thrusts.iter().sum::<f64>();
    });
    sum
}

#[test]
fn with_one_thruster_dead_it_flies_the_square_and_never_asks_for_that_one() {
    for dead in [0, 5] {
        let scenario = scenario("table_square", &[MPC, NOISE, &format!("vehicle.thrusters.{dead}.thrust=0")]);
        let mut judge = astrobed_results::Judge::new(&simulation(&scenario));
        watch_run(&scenario, |simulation| {
            judge.observe(simulation);
            let throttles: Option<&Throttles> = simulation.read("command/throttles").unwrap();
            assert!(
                throttles.is_none_or(|it| it.0[dead] == 0.0 && it.0.iter().all(|share| (0.0..=1.0).contains(share)))
            );
        });
        let result = judge.summary(&Ok(()), None);
        assert!(result.passed, "{dead}: {:?}", result.checks);
    }
}

#[test]
fn it_uses_less_gas_than_the_default_law_on_the_same_path() {
    for changes in [&[][..], &[NOISE], &[NOISE, "vehicle.thrusters.0.thrust=0"]] {
        let [usual, predictive] =
            [&[][..], &[MPC]].map(|law| impulse(&scenario("table_square", &[changes, law].concat())));
        assert!(predictive < usual, "{changes:?}: {predictive} against {usual}");
    }
}

#[test]
fn a_reference_that_runs_through_an_obstacle_and_the_fence_too_fast_is_not_followed_there() {
    // With no guidance, a script gives the path. The default law follows it, which shows that the path is a bad one.
    let worst = |law: &str| {
        let changes = [
            "timeline=[{name: own, guidance: hold, duration: 30}]",
            "components.controller.translation={position_gain: 1, velocity_gain: 2}",
            "obstacles=[{centre: [0.8, 0.1, 0], radius: 0.1}]",
            law,
        ];
        let (mut simulation, mut worst) = (simulation(&on_table("", &changes).unwrap()), [f64::MIN; 3]);
        while simulation.step().unwrap() {
            let (state, time) = (truth(&simulation), astrobed_gnc::time::seconds(simulation.time()));
            let path = TranslationReference {
                active: true,
                position: Vector3::x() * (0.35 * time).min(2.5),
                velocity: Vector3::x() * if 0.35 * time < 2.5 { 0.35 } else { 0.0 },
                estimated_position: state.position,
                estimated_velocity: state.velocity(),
                ..TranslationReference::default()
            };
            simulation.write("reference/translation", &path).unwrap();
            let depth = 0.1 + REACH - (state.position.xy() - Vector2::new(0.8, 0.1)).norm();
            let excesses = [depth, state.position.x - 2.0, state.velocity().norm() - 0.3];
            worst = [0, 1, 2].map(|index| worst[index].max(excesses[index]));
        }
        worst
    };
    let [usual, predictive] = ["components.controller.law=mrp", MPC].map(worst);
    assert!(usual.iter().all(|excess| *excess > 0.0), "{usual:?}");
    assert!(predictive.iter().all(|excess| (-0.1..0.0).contains(excess)), "{predictive:?}");
}

#[test]
fn it_docks_on_the_table_and_in_orbit() {
    for name in ["table_docking", "envisat"] {
        let result = summary(&scenario(name, &[MPC]));
        assert!(result.passed, "{name}: {:?} {:?}", result.error, result.checks);
    }
}

#[test]
fn shipped_scenarios_pass_with_their_gains_taken_away() {
    let untuned = "components.controller={attitude_gain: null, rate_gain: null, translation: null}";
    for name in [
        "table_docking",
        "table_docking_stanford",
        "table_docking_reacsa",
        "envisat",
        "table_slew",
        "wheels_only",
        "slew",
    ] {
        let result = summary(&scenario(name, &[untuned]));
        assert!(result.passed, "{name}: {:?} {:?}", result.error, result.checks);
    }
}

#[test]
fn a_law_that_the_vehicle_cannot_serve_is_refused() {
    assert_mentions(try_scenario("wheels_only", &[MPC]).unwrap_err(), &["torque_from", "no thrusters"]);
    let on_wheels = ["vehicle=reacsa", "components.controller={law: mpc, torque_from: wheels}"];
    assert_mentions(on_table("", &on_wheels).unwrap_err(), &["torque_from", "must be `thrusters`"]);
}
