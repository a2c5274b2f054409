//! Steps one component through a bag.

use std::path::Path;
use std::sync::Arc;

use astrobed_components::Dynamics;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::ros::LoggedStep;
use astrobed_messages::{JointStates, Odometry, Payload, Request, Topic};
use astrobed_results::RecordedRun;
use astrobed_runtime::{Component, ComponentId, Graph, Pacing, Simulation, Stop, Tick, TopicIndex};
use astrobed_scenario::Draft;

use crate::changes::changed;
use crate::comparison::Comparison;
use crate::log::Log;
use crate::prediction::{HORIZON, Prediction};
use crate::window::Window;

const UNTHINNED: &str = "A run in real time must be recorded without components.recorder.period";

/// It is shown each message that the component publishes: its topic, stamp and CDR.
pub type Outputs<'a> = &'a mut dyn FnMut(TopicIndex, Nanos, &[u8]) -> Result<(), Stop>;

/// Why the steps did not go on.
enum Halt {
    /// The recording stopped before the run did.
    BagEnds,
    Stop(Stop),
}

impl<T: Into<Stop>> From<T> for Halt {
    fn from(stop: T) -> Self {
        Self::Stop(stop.into())
    }
}

struct Rerun<'a> {
    component: ComponentId,
    changes: &'a [String],
    /// The graph as the node had it, without `changes`.
    recorded: Arc<Graph>,
    simulation: Simulation,
    window: Window<'a>,
    comparison: Comparison,
    outputs: Outputs<'a>,
    cdr: Vec<u8>,
}

/// Each of `changes` is `KEY=VALUE`, with a parameter of the component or a path from the scenario's root as its key.
pub fn run(
    bag: &Path,
    run: &RecordedRun,
    component: ComponentId,
    changes: &[String],
    outputs: Outputs,
) -> Result<Comparison, Stop> {
    let recorded = &run.graph;
    let mut rerun = Rerun {
        component,
        changes,
        recorded: recorded.clone(),
        simulation: hosting(component, recorded, changes)?,
        window: Window::open(bag, run)?,
        comparison: Comparison::new(recorded, component),
        outputs,
        cdr: Vec::new(),
    };
    let mut log = Log::open(bag, run, component)?;
    let mut phases = recorded.scenario.missions.iter().flat_map(|mission| mission.phases.iter());
    let is_plant = recorded.is_plant(component);
    let armed_until = if is_plant { run.armed_until(bag, recorded[component].vehicle)? } else { None };
    let ending = match (armed_until, log.is_real_time, phases.any(|phase| phase.record_period.is_some())) {
        (Some(_), _, true) => Err(Stop::fault(format!("the bag is thinned. {UNTHINNED}")).into()),
        (Some(until), ..) => rerun.follow_table(until),
        (None, true, _) => rerun.follow_log(&mut log),
        (None, false, false) => rerun.follow_schedule(&mut log, None),
        (None, false, true) => rerun.follow_schedule(&mut log, Some(Simulation::of(recorded).map_err(Stop::fault)?)),
    };
    match ending {
        Ok(()) | Err(Halt::BagEnds) if rerun.comparison.topics.iter().any(|tally| tally.compared > 0) => {
            Ok(rerun.comparison)
        }
        Ok(()) | Err(Halt::BagEnds) => {
            Err(Stop::Fault(format!("{} holds no step of our {}", bag.display(), recorded[component].name)))
        }
        Err(Halt::Stop(_)) if rerun.comparison.failure.is_some() => Ok(rerun.comparison),
        Err(Halt::Stop(stop)) => Err(stop),
    }
}

/// A simulation with that one component.
fn hosting(component: ComponentId, recorded: &Arc<Graph>, changes: &[String]) -> Result<Simulation, Stop> {
    let mut simulation = Simulation::empty(&changed(component, recorded, changes)?);
    simulation.host(component).map_err(Stop::fault)?;
    Ok(simulation)
}

impl Rerun<'_> {
    /// In real time, the log says what each step was given.
    fn follow_log(&mut self, log: &mut Log) -> Result<(), Halt> {
        let mut has_started = false;
        while let Some(step) = log.take(Nanos::MAX)? {
            if !step.started_with.is_empty() {
                let draft = Draft::parse(&step.started_with, "the node's scenario");
                self.recorded = draft.and_then(|draft| self.recorded.replaced_as_logged(draft)).map_err(Stop::fault)?;
                self.simulation = hosting(self.component, &self.recorded, self.changes)?;
                self.simulation.set_pacing(Pacing::RealTime);
                has_started = true;
            }
            if !has_started {
                continue;
            }
            let (now, phase, phase_start) = (step.stamp.nanos(), step.phase as usize, step.phase_start.nanos());
            let tick = Tick { now, phase, phase_start, announces: step.announces, is_last: false };
            if !self.simulation.repeat_tick(self.component, tick) {
                return Err(Stop::fault("a logged step is in no phase of the scenario").into());
            }
            for (&topic, &stamp) in log.inputs.iter().zip(&step.input_stamps) {
                match stamp {
                    LoggedStep::ABSENT => self.simulation.bus_mut().clear(topic),
                    _ if self.simulation.bus().stamp(topic) == Some(stamp) => {}
                    _ => take_recorded(&mut self.window, &mut self.simulation, topic, stamp)?,
                }
            }
            self.apply(&step)?;
            if step.plan_arrived {
                self.simulation.collect_plan(self.component, true);
            }
            self.step()?;
        }
        Ok(())
    }

    /// In lock-step, the schedule says it. A thinned bag lacks most inputs, so the `whole` run is made again for them.
    fn follow_schedule(&mut self, log: &mut Log, mut whole: Option<Simulation>) -> Result<(), Halt> {
        let inputs = self.recorded.inputs_of(self.component);
        loop {
            let window = &mut self.window;
            let has_turn = self.simulation.walk_to_turn(self.component, &inputs, |simulation, topic| {
                match (topic, &mut whole) {
                    _ if window.is_past_end(simulation.time()) => Err(Halt::BagEnds),
                    (Some(topic), Some(whole)) => take_simulated(window, simulation, topic, whole),
                    (Some(topic), None) => take_recorded(window, simulation, topic, simulation.time()),
                    (None, _) => Ok(()),
                }
            })?;
            if !has_turn {
                return Ok(());
            }
            while let Some(step) = log.take(self.simulation.time())? {
                self.apply(&step)?;
            }
            self.step()?;
        }
    }

    /// A table logs no steps. Our plant takes its commands as the schedule would give them, while it was armed.
    fn follow_table(&mut self, armed_until: Nanos) -> Result<(), Halt> {
        let (inputs, mission) =
            (self.recorded.inputs_of(self.component), self.simulation.graph().mission(self.component).clone());
        let (mut ends, mut started, mut restart) = (Vec::new(), None, None);
        while self.walk_with_gaps(&inputs)? && self.simulation.time() <= armed_until {
            let now = self.simulation.time();
            let measured = self
                .recorded_value::<Odometry>(Topic::Odometry)?
                .zip(self.recorded_value::<JointStates>(Topic::JointStates)?);
            let other_type =
                || Stop::fault("components.dynamics has a type of its own, which cannot start from a table's motion");
            let (dynamics, ports, mut step) =
                self.simulation.begin_typed_step::<Dynamics>(self.component).ok_or_else(other_type)?;
            if started.is_none() {
                // The first measurement takes the place of the scenario's start.
                (restart, step.elapsed) = (measured.clone(), 0.0);
            }
            restart.take().iter().for_each(|(motion, joints)| dynamics.restart(&mission, motion, joints));
            let stepped = dynamics.step(ports, &mut step);
            self.conclude_step(stepped.map_err(|cause| self.simulation.fault(self.component, &cause)))?;
            if let Some(measured) = measured.filter(|_| started.is_none_or(|started| now - started >= HORIZON)) {
                let model = self.simulation.bus().vehicle(self.recorded[self.component].vehicle).odometry();
                ends.extend(started.replace(now).and(model).map(|model| [*model, measured.0]));
                restart = Some(measured);
            }
        }
        self.comparison.prediction = Prediction::of(&ends);
        Ok(())
    }

    /// Goes to the component's next turn, unless the bag ends first. An input that never came leaves the last in place.
    fn walk_with_gaps(&mut self, inputs: &[TopicIndex]) -> Result<bool, Halt> {
        let window = &mut self.window;
        let has_turn = self.simulation.walk_to_turn(self.component, inputs, |simulation, topic| match topic {
            Some(topic) if window.find(topic, simulation.time())?.is_some() => {
                take_recorded(window, simulation, topic, simulation.time())
            }
            _ => Ok(()),
        })?;
        Ok(has_turn && !self.window.is_past_end(self.simulation.time()))
    }

    /// What the bag has on one of the vehicle's topics at the present stamp.
    fn recorded_value<T: Payload + Clone>(&mut self, topic: Topic) -> Result<Option<T>, Stop> {
        let Some(topic) = self.recorded.standard(self.recorded[self.component].vehicle, topic) else { return Ok(None) };
        let Some(cdr) = self.window.find(topic, self.simulation.time())? else { return Ok(None) };
        let value = self.recorded[topic].kind.decode(self.recorded.layout(topic), cdr).map_err(Stop::Fault)?;
        Ok(T::inside(&value).cloned())
    }

    /// The user's changes hold over those made in the run.
    fn apply(&mut self, step: &LoggedStep) -> Result<(), Stop> {
        for request in &step.requests {
            let request = Request::from_message(request.clone(), &self.recorded.mission(self.component).layout);
            request.and_then(|request| self.simulation.request(self.component, request)).map_err(Stop::fault)?;
        }
        let changes = self.simulation.bus_mut().take_logged(&step.changes).map_err(Stop::fault)?;
        if !changes.is_empty() {
            self.recorded = self.recorded.changed_as_logged(&changes).map_err(Stop::fault)?;
            self.simulation.retune(self.component, changed(self.component, &self.recorded, self.changes)?);
        }
        Ok(())
    }

    fn step(&mut self) -> Result<(), Halt> {
        let stepped = self.simulation.step_component(self.component);
        self.conclude_step(stepped)
    }

    /// Compares what a step has published with the bag.
    fn conclude_step(&mut self, stepped: Result<(), Stop>) -> Result<(), Halt> {
        self.comparison.steps += 1;
        stepped.inspect_err(|stop| self.comparison.fail(stop.to_string()))?;
        let (schedule, bus, now) = (self.simulation.schedule(), self.simulation.bus(), self.simulation.time());
        for index in 0..self.comparison.topics.len() {
            let topic = self.comparison.topics[index].index;
            let is_published = schedule.carries(topic) && bus.stamp(topic) == Some(now);
            if is_published {
                bus.encode(topic, &mut self.cdr);
                (self.outputs)(topic, now, &self.cdr)?;
            }
            let recorded = if schedule.carries(topic) { self.window.find(topic, now)? } else { None };
            self.comparison.compare(index, now, recorded, is_published.then_some(&self.cdr));
        }
        Ok(())
    }
}

fn take_recorded(
    window: &mut Window,
    simulation: &mut Simulation,
    topic: TopicIndex,
    stamp: Nanos,
) -> Result<(), Halt> {
    let taken = window.find(topic, stamp)?.map(|cdr| simulation.bus_mut().decode(topic, cdr));
    let (name, time) = (&simulation.graph()[topic].name, seconds(stamp));
    match taken {
        Some(taken) => Ok(taken.map_err(|cause| Stop::Fault(format!("{name} at {time} s: {cause}")))?),
        None if window.has_no_more(topic) => Err(Halt::BagEnds),
        None => {
            Err(Stop::Fault(format!("the bag lacks {name} at {time} s, which the component used. {UNTHINNED}")).into())
        }
    }
}

/// Takes an input from the whole run, and holds it to the bag's message if the bag kept one.
fn take_simulated(
    window: &mut Window,
    simulation: &mut Simulation,
    topic: TopicIndex,
    whole: &mut Simulation,
) -> Result<(), Halt> {
    let (now, mut cdr) = (simulation.time(), Vec::new());
    whole.run_until(now)?;
    whole.bus().encode(topic, &mut cdr);
    if window.find(topic, now)?.is_some_and(|kept| *kept != cdr) {
        let (name, time) = (&whole.graph()[topic].name, seconds(now));
        let advice = "record the run with components.recorder.period=null";
        return Err(Stop::Fault(format!(
            "the bag is thinned, and its {name} at {time} s cannot be simulated: {advice}"
        ))
        .into());
    }
    Ok(simulation.bus_mut().decode(topic, &cdr).map_err(Stop::fault)?)
}
