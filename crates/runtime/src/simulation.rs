//! A run: the schedule, the bus and the components, with no locks, no allocation and no ROS in a step.

mod hosting;

use std::fmt::{self, Debug};
use std::ops::Range;
use std::sync::Arc;

use astrobed_document::InputError;
use astrobed_gnc::time::Nanos;
use astrobed_messages::Payload;
use astrobed_scenario::Scenario;

use crate::bus::Bus;
use crate::graph::Graph;
use crate::registry::Registry;
use crate::schedule::Schedule;
use crate::stepper::Stepper;
use crate::stop::Stop;
use crate::wiring::TopicIndex;

/// One run of a scenario. Every command and every node drives one of these.
#[derive(Clone)]
pub struct Simulation {
    graph: Arc<Graph>,
    schedule: Schedule,
    bus: Bus,
    /// There is one for each component but the recorder.
    steppers: Vec<Stepper>,
}

/// A simulation's whole state between two steps.
#[derive(Debug, Clone)]
pub struct Snapshot(Simulation);

impl Debug for Simulation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Simulation")
            .field("scenario", &self.scenario().name)
            .field("time", &self.time())
            .finish_non_exhaustive()
    }
}

impl Simulation {
    /// Checks and wires the scenario's components, and makes each of them.
    pub fn new(scenario: Scenario, registry: &Registry) -> Result<Self, InputError> {
        Self::of(&Graph::new(scenario, registry)?)
    }

    /// Runs the next tick: the plant's step, and then every component that is due. Gives `false` once the run is over.
    ///
    /// The first tick has the stamp 0, and publishes the starting state.
    #[inline(always)]
    pub fn step(&mut self) -> Result<bool, Stop> {
        if !self.advance() {
            return Ok(false);
        }
        self.step_range(0..self.steppers.len()).map(|()| true)
    }

    /// Runs every tick up to a time in nanoseconds, and one at that time too, unless the run ends first.
    pub fn run_until(&mut self, time: Nanos) -> Result<(), Stop> {
        while self.schedule.upcoming() <= time && self.step()? {}
        Ok(())
    }

    /// Runs to the end, and shows `observe` the simulation after each tick. An error from it ends the run.
    #[inline(always)]
    pub fn run(&mut self, mut observe: impl FnMut(&Self) -> Result<(), Stop>) -> Result<(), Stop> {
        while self.step()? {
            observe(self)?;
        }
        Ok(())
    }

    /// The stamp of the last tick, in nanoseconds.
    #[inline]
    pub fn time(&self) -> Nanos {
        self.schedule.now()
    }

    pub fn scenario(&self) -> &Scenario {
        &self.graph.scenario
    }

    /// A topic's latest value, which is `None` before its first and while it sleeps.
    pub fn read<T: Payload>(&self, topic: &str) -> Result<Option<&T>, InputError> {
        Ok(self.bus.slot(self.find::<T>(topic)?).get())
    }

    /// Gives a topic a value with the present stamp. It holds until it is written again, or until the topic's publisher
    /// steps, so a script can stand in for a component that the scenario leaves out.
    pub fn write<T: Payload>(&mut self, topic: &str, value: &T) -> Result<(), InputError> {
        let (index, now) = (self.find::<T>(topic)?, self.time());
        self.bus.put(index, value.clone().into_value(), now).map_err(|cause| InputError::about(topic, cause))
    }

    /// Goes back to before the first tick, with another seed.
    pub fn reset(&mut self, seed: u64) -> Result<(), InputError> {
        *self = Self::of(&self.graph.changed(&[format!("seed={seed}")], "the seed")?)?;
        Ok(())
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.clone())
    }

    /// Goes back, or ahead, to a snapshot. The run then goes on with the same bytes as it did from there.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.clone_from(&snapshot.0);
    }

    fn find<T: Payload>(&self, name: &str) -> Result<TopicIndex, InputError> {
        let refuse = |cause| InputError::about(&self.scenario().name, cause);
        let topic =
            self.graph.slot(name.trim_start_matches('/')).ok_or_else(|| refuse(self.graph.unknown_topic(name)))?;
        match self.graph[topic].kind {
            kind if kind == T::KIND => Ok(topic),
            kind => Err(refuse(format!("{name} carries {kind:?}, and not {:?}", T::KIND))),
        }
    }

    /// Steps those of these components that are due.
    #[inline(always)]
    fn step_range(&mut self, range: Range<usize>) -> Result<(), Stop> {
        let Self { graph, schedule, bus, steppers } = self;
        for stepper in steppers[range].iter_mut().filter(|stepper| schedule.is_due(stepper.state.id)) {
            stepper.step(graph, schedule.tick(stepper.state.vehicle), &mut bus.slots)?;
        }
        Ok(())
    }
}
