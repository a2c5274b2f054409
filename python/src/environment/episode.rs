//! One environment: a simulation that waits, within a tick, for the action that is to replace its controller's commands.

use astrobed_results::{BoundsWatch, Viewer};
use astrobed_runtime::{Graph, Simulation, Stop};
use astrobed_sim::random::Stream;

use super::rules::Rules;
use super::task::Standing;
use crate::setup::whole_number;

/// What the last step or reset came to.
#[derive(Debug, Clone, Default)]
pub struct Outcome {
    pub observation: Vec<f64>,
    pub reward: f64,
    pub standing: Standing,
    /// Why the episode was terminated.
    pub cause: Option<String>,
    pub is_truncated: bool,
}

impl Outcome {
    pub fn is_over(&self) -> bool {
        self.cause.is_some() || self.is_truncated
    }
}

pub struct Episode {
    simulation: Simulation,
    viewer: Viewer,
    bounds: BoundsWatch,
    /// Its number in the scenario's campaign.
    pub run: u64,
    pub outcome: Outcome,
}

impl Episode {
    /// Draws a run of the scenario's campaign, and flies it up to the first action.
    pub fn begin(rules: &Rules, draws: &mut Stream) -> Result<Self, String> {
        let run = whole_number(draws.uniform());
        let graph = rules.nominal.dispersed(run).and_then(|(draft, _)| Graph::of_draft(draft, &rules.nominal.registry));
        let simulation =
            graph.and_then(|graph| Simulation::of(&graph)).map_err(|error| format!("run {run}: {error}"))?;
        let viewer = Viewer::new(&simulation.scenario().missions[0]);
        let mut episode = Self { simulation, viewer, bounds: BoundsWatch::default(), run, outcome: Outcome::default() };
        episode.fly_to_turn(rules).map_err(|stop| stop.to_string())?;
        episode.look(rules);
        episode.outcome.cause.take().map_or(Ok(episode), |cause| Err(format!("run {run} cannot begin: {cause}")))
    }

    /// An error is a Python component's. A fault of the flight itself, such as a wild spin, terminates the episode.
    pub fn step(&mut self, rules: &Rules, action: &[f64], calls_python: bool) -> Result<(), String> {
        let ending = self.act(rules, action).and_then(|()| self.fly_to_turn(rules));
        self.look(rules);
        let outcome = &mut self.outcome;
        if let Err(stop) = ending {
            outcome.cause = Some(stop.to_string());
            if calls_python {
                return Err(stop.to_string());
            }
        }
        let task = rules.task().filter(|_| outcome.cause.is_none());
        outcome.reward = task.map_or(0.0, |task| task.reward(&outcome.standing, rules.actuators.effort(action)));
        Ok(())
    }

    fn act(&mut self, rules: &Rules, action: &[f64]) -> Result<(), Stop> {
        self.simulation.step_component(rules.controller)?;
        rules.actuators.command(action, self.simulation.bus_mut());
        self.simulation.step_after(rules.controller)
    }

    fn fly_to_turn(&mut self, rules: &Rules) -> Result<(), Stop> {
        let simulation = &mut self.simulation;
        while simulation.advance() {
            simulation.step_before(rules.controller)?;
            if simulation.schedule().is_due(rules.controller) {
                self.outcome.is_truncated = simulation.time() >= rules.end;
                return Ok(());
            }
            simulation.step_after(rules.controller)?;
        }
        self.outcome.is_truncated = true;
        Ok(())
    }

    fn look(&mut self, rules: &Rules) {
        let Self { simulation, viewer, bounds, outcome, .. } = self;
        let (mission, bus) = (&simulation.scenario().missions[0], simulation.bus());
        outcome.observation.clear();
        rules.observe(bus, &mut outcome.observation);
        let view = viewer.view(mission, simulation.schedule().tick(0).phase, bus.vehicle(0));
        outcome.standing = rules.task().and_then(|task| task.standing(&view)).unwrap_or(outcome.standing);
        bounds.observe(mission, simulation.time(), bus.vehicle(0));
        let collision =
            || outcome.standing.has_collided.then(|| "the vehicle entered the target's keep-out".to_owned());
        outcome.cause = bounds.breaches().pop().or_else(collision);
        outcome.standing.is_success &= outcome.cause.is_none();
    }
}
