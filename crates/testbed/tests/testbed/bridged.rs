//! Runs with what a real table adds: a late and noisy state, and valves that lag.

use std::collections::VecDeque;
use std::sync::Arc;

use astrobed_testbed::components::{Role, Stepper};
use astrobed_testbed::results::{Judge, Summary, View, Viewer};
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::schedule::Schedule;
use astrobed_testbed::topics::Bus;

use crate::support::scenario;

/// Of the plant's steps of 10 ms.
const DELAY: usize = 2;
const NOISE: &str =
    "position: {sigma: 0.5 mm}, velocity: {sigma: 0.002}, attitude: {sigma: 0.1 deg}, rate: {sigma: 0.2 deg/s}";

/// A shipped scenario with the noise and the lag.
pub fn roughened(name: &str, changes: &[String]) -> Arc<Scenario> {
    let lags = (0..scenario(name, &[]).vehicle.thrusters.len())
        .map(|index| format!("vehicle.thrusters.{index}.start_lag=10 ms"));
    let all: Vec<_> = lags.chain([format!("components.navigation={{{NOISE}, target: {{{NOISE}}}}}")]).collect();
    scenario(name, &all.iter().chain(changes).map(String::as_str).collect::<Vec<_>>())
}

/// The flight software sees the vehicle's motion late. The judge and `watch` see the truth.
pub fn fly_late(scenario: &Arc<Scenario>, mut watch: impl FnMut(&View)) -> Summary {
    let mut steppers: Vec<_> = Role::ALL.into_iter().filter_map(|role| Stepper::new(role, scenario)).collect();
    let (mut schedule, mut bus, viewer) = (Schedule::new(scenario), Bus::default(), Viewer::new(scenario));
    let (mut judge, mut history, mut ending) = (Judge::new(scenario), VecDeque::new(), Ok(()));
    while let Some(tick) = schedule.advance(&mut bus).filter(|_| ending.is_ok()) {
        for stepper in steppers.iter_mut().filter(|stepper| tick.is_due(stepper.role)) {
            ending = ending.and(stepper.step(&tick, &mut bus));
            if stepper.role == Role::Dynamics {
                history.push_front(*bus.odometry.get().unwrap());
                history.truncate(DELAY + 1);
                *bus.odometry.publish(tick.now) = *history.back().unwrap();
            }
        }
        *bus.odometry.publish(tick.now) = history[0];
        judge.observe(&tick, &bus);
        watch(&viewer.view(scenario, tick.phase, &bus));
    }
    judge.summary(&ending, None)
}

/// The worst value of a check.
pub fn value(summary: &Summary, check: &str) -> f64 {
    summary.checks.iter().find(|result| result.name == check).unwrap().value.unwrap()
}
