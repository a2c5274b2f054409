//! Runs with what a real table adds: a late and noisy state, and valves that lag.

use std::collections::VecDeque;
use std::sync::Arc;

use astrobed_messages::Odometry;
use astrobed_results::{Judge, Summary, View, Viewer};
use astrobed_runtime::Graph;

use crate::support::*;

/// Of the plant's steps of 10 ms.
const DELAY: usize = 2;
const NOISE: &str =
    "position: {sigma: 0.5 mm}, velocity: {sigma: 0.002}, attitude: {sigma: 0.1 deg}, rate: {sigma: 0.2 deg/s}";

/// A shipped scenario with the noise and the lag.
pub fn roughened(name: &str, changes: &[String]) -> Arc<Graph> {
    let lags = (0..mission(&scenario(name, &[])).vehicle.thrusters.len())
        .map(|index| format!("vehicle.thrusters.{index}.start_lag=10 ms"));
    let all: Vec<_> = lags.chain([format!("components.navigation={{{NOISE}, target: {{{NOISE}}}}}")]).collect();
    scenario(name, &all.iter().chain(changes).map(String::as_str).collect::<Vec<_>>())
}

/// The flight software sees the vehicle's motion late. The judge and `watch` see the truth.
pub fn fly_late(scenario: &Arc<Graph>, mut watch: impl FnMut(&View)) -> Summary {
    let (mut simulation, viewer, plant) = (simulation(scenario), Viewer::new(mission(scenario)), scenario.plant(0));
    let (mut judge, mut history, mut ending) = (Judge::new(&simulation), VecDeque::new(), Ok(()));
    while ending.is_ok() && simulation.advance() {
        simulation.step_component(plant).unwrap();
        history.push_front(*simulation.bus().vehicle(0).odometry().unwrap());
        history.truncate(DELAY + 1);
        simulation.write::<Odometry>("truth/odometry", history.back().unwrap()).unwrap();
        ending = simulation.step_after(plant);
        simulation.write("truth/odometry", &history[0]).unwrap();
        judge.observe(&simulation);
        watch(&viewer.view(mission(scenario), simulation.schedule().tick(0).phase, simulation.bus().vehicle(0)));
    }
    judge.summary(&ending, None)
}

/// The worst value of a check.
pub fn value(summary: &Summary, check: &str) -> f64 {
    summary.checks.iter().find(|result| result.name == check).unwrap().value.unwrap()
}
