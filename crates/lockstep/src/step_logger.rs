//! Notes whatever a node's step is given that the bag would not otherwise show, so that the step can be run again.

use std::mem;

use astrobed_bag::msg::{Header, Time};
use astrobed_gnc::time::Nanos;
use astrobed_messages::ros::{LoggedStep, StepLog};
use astrobed_messages::{Request, Value};
use astrobed_runtime::{ComponentId, Graph, Pacing, Simulation, Stop, Tick, TopicIndex, Tuned};

pub struct StepLogger {
    component: ComponentId,
    is_real_time: bool,
    inputs: Vec<TopicIndex>,
    /// What the next step has been given so far.
    next: LoggedStep,
    steps: Vec<LoggedStep>,
}

impl StepLogger {
    pub fn new(component: ComponentId, graph: &Graph, pacing: Pacing) -> Self {
        let is_real_time = pacing == Pacing::RealTime;
        let next = LoggedStep {
            started_with: if is_real_time { graph.text() } else { String::new() },
            ..LoggedStep::default()
        };
        Self { component, is_real_time, inputs: graph.inputs_of(component), next, steps: Vec::new() }
    }

    pub fn retune(&mut self, simulation: &mut Simulation, Tuned { graph, changes }: Tuned) {
        simulation.retune(self.component, graph);
        self.next.changes.extend(changes);
    }

    /// Passes on a request from outside, and gives the id of the goal that it concerns.
    pub fn request(&mut self, simulation: &mut Simulation, request: Request) -> Result<u64, String> {
        let id = simulation.request(self.component, request)?;
        self.next.requests.push(request.to_message(&simulation.graph().mission(self.component).layout));
        Ok(id)
    }

    /// Puts a message from outside on the bus, or says what is wrong with it.
    pub fn give(
        &mut self,
        simulation: &mut Simulation,
        topic: TopicIndex,
        value: Value,
        now: Nanos,
    ) -> Result<(), String> {
        simulation.bus_mut().put(topic, value, now)?;
        self.next.changes.push(simulation.bus().as_logged(topic));
        Ok(())
    }

    pub fn step(&mut self, simulation: &mut Simulation, tick: &Tick) -> Result<(), Stop> {
        if self.is_real_time || !self.next.changes.is_empty() || !self.next.requests.is_empty() {
            self.steps.push(LoggedStep {
                stamp: Time::from_nanos(tick.now),
                phase: tick.phase as u32,
                phase_start: Time::from_nanos(tick.phase_start),
                announces: tick.announces,
                input_stamps: self
                    .inputs
                    .iter()
                    .map(|&topic| simulation.bus().stamp(topic).unwrap_or(LoggedStep::ABSENT))
                    .collect(),
                plan_arrived: simulation.collect_plan(self.component, false),
                ..mem::take(&mut self.next)
            });
        }
        simulation.step_component(self.component)
    }

    /// The steps noted since the last call, if any.
    pub fn take_log(&mut self, graph: &Graph) -> Option<StepLog> {
        Some(StepLog {
            header: Header { stamp: self.steps.last()?.stamp, frame_id: String::new() },
            node: graph[self.component].name.clone(),
            lockstep: !self.is_real_time,
            inputs: self.inputs.iter().map(|&topic| graph[topic].name.clone()).collect(),
            steps: mem::take(&mut self.steps),
        })
    }
}
