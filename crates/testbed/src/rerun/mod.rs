//! One component, fed its recorded inputs and held to its recorded outputs.

mod comparison;
mod log;
mod tape;
mod window;

use std::path::Path;
use std::sync::Arc;

pub use comparison::{Comparison, Difference, TopicComparison};
use log::Log;
pub use tape::Tape;
use window::Window;

use crate::components::{Request, Role, Stepper};
use crate::participant::Pacing;
use crate::results::Preamble;
use crate::scenario::{Draft, Scenario};
use crate::schedule::{Schedule, Tick};
use crate::time::{Nanos, seconds};
use crate::topics::messages::LoggedStep;
use crate::topics::{Bus, Layout, Topic};
use crate::{Stop, in_process};

/// Is shown each message that the component publishes: its topic, stamp and CDR.
pub type Outputs<'a> = &'a mut dyn FnMut(Topic, Nanos, &[u8]) -> Result<(), Stop>;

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

fn fault(cause: impl ToString) -> Stop {
    Stop::Fault(cause.to_string())
}

struct Rerun<'a> {
    role: Role,
    changes: &'a [String],
    /// As the node had it, without `changes`.
    recorded: Arc<Scenario>,
    stepper: Stepper,
    schedule: Schedule,
    layout: Layout,
    inputs: Vec<Topic>,
    bus: Bus,
    window: Window<'a>,
    comparison: Comparison,
    outputs: Outputs<'a>,
    cdr: Vec<u8>,
}

/// Each of `changes` is `KEY=VALUE`, with a parameter of the node or a path from the scenario's root as its key.
pub fn run(bag: &Path, run: &Preamble, role: Role, changes: &[String], outputs: Outputs) -> Result<Comparison, Stop> {
    let recorded = Arc::new(run.scenario.clone());
    let mut rerun = Rerun {
        role,
        changes,
        stepper: stepper(role, &recorded, changes)?,
        schedule: Schedule::new(&recorded),
        layout: Layout::of(&recorded),
        inputs: Topic::read_by(role, &recorded),
        bus: Bus::default(),
        window: Window::open(bag, run)?,
        comparison: Comparison::new(Topic::published_by(role, &recorded)),
        outputs,
        cdr: Vec::new(),
        recorded,
    };
    let mut log = Log::open(bag, run, role)?;
    let is_thinned = run.scenario.phases.iter().any(|phase| phase.components.recorder.period.is_some());
    let ending = match (log.is_real_time, is_thinned) {
        (true, _) => rerun.follow_log(&mut log),
        (false, false) => rerun.follow_schedule(&mut log),
        (false, true) => rerun.follow_simulation(&mut log),
    };
    match ending {
        Ok(()) | Err(Halt::BagEnds) if rerun.comparison.topics.iter().any(|tally| tally.compared > 0) => {
            Ok(rerun.comparison)
        }
        Ok(()) | Err(Halt::BagEnds) => Err(fault(format!("{} holds no step of our {}", bag.display(), role.name()))),
        Err(Halt::Stop(_)) if rerun.comparison.failure.is_some() => Ok(rerun.comparison),
        Err(Halt::Stop(stop)) => Err(stop),
    }
}

fn changed(role: Role, recorded: &Arc<Scenario>, changes: &[String]) -> Result<Arc<Scenario>, Stop> {
    let (parameters, mut scenario) = (recorded.components.parameters(role), recorded.clone());
    let own = format!("components.{}.", role.name());
    for change in changes {
        let (key, value) = change.split_once('=').unwrap_or((change, ""));
        let name = key.trim().strip_prefix(&own).unwrap_or(key.trim());
        let is_parameter = parameters.iter().any(|parameter| parameter.name == name);
        let alone = || scenario.changed_alone(std::slice::from_ref(change), "--set").map(Arc::new);
        let tuned =
            || scenario.tuned(role, &[(name.to_owned(), value.to_owned())], "--set").map(|tuned| tuned.scenario);
        scenario = match is_parameter && change.contains('=') {
            true => tuned(),
            // A bare key that is wrong was most likely meant for a parameter.
            false if !key.contains('.') && change.contains('=') && key.trim() != "seed" => alone().or_else(|_| tuned()),
            false => alone(),
        }
        .map_err(fault)?;
    }
    let (before, after) = (Layout::of(recorded), Layout::of(&scenario));
    if (before.joints, before.thruster_count) != (after.joints, after.thruster_count) {
        return Err(fault("--set: the recorded messages are of a vehicle with other joints or thrusters"));
    }
    Ok(scenario)
}

fn stepper(role: Role, recorded: &Arc<Scenario>, changes: &[String]) -> Result<Stepper, Stop> {
    let stepping = Role::ALL.into_iter().filter(|&role| role != Role::Recorder && recorded.has(role));
    let names: Vec<_> = stepping.map(Role::name).collect();
    let absent = || fault(format!("the run had no {} to run again, only {}", role.name(), names.join(", ")));
    Stepper::new(role, &changed(role, recorded, changes)?).ok_or_else(absent)
}

impl Rerun<'_> {
    /// Real time: the log says what each step was given.
    fn follow_log(&mut self, log: &mut Log) -> Result<(), Halt> {
        let mut has_started = false;
        while let Some(step) = log.take(Nanos::MAX)? {
            if !step.started_with.is_empty() {
                let read = Draft::parse(&step.started_with, "the node's scenario").and_then(Draft::check_stored);
                self.recorded = Arc::new(read.map_err(fault)?);
                (self.stepper, self.bus) = (stepper(self.role, &self.recorded, self.changes)?, Bus::default());
                (self.stepper.pacing, has_started) = (Pacing::RealTime, true);
            }
            if !has_started {
                continue;
            }
            let (now, phase) = (step.stamp.nanos(), step.phase as usize);
            let tick = self.schedule.logged_tick(self.role, phase, step.phase_start.nanos(), now);
            let mut tick = tick.ok_or_else(|| fault("a logged step is in no phase of the scenario"))?;
            tick.announces = step.announces;
            for topic in Topic::ALL.into_iter().filter(|&topic| !tick.has(topic) && !topic.outlasts_sleep()) {
                if !self.inputs.contains(&topic) {
                    self.bus.clear(topic);
                }
            }
            for (&topic, &stamp) in log.inputs.iter().zip(&step.input_stamps) {
                match stamp {
                    LoggedStep::ABSENT => self.bus.clear(topic),
                    _ if self.bus.stamp(topic) == Some(stamp) => {}
                    _ => self.take_recorded(topic, stamp)?,
                }
            }
            self.apply(&step)?;
            if step.plan_arrived {
                self.stepper.collect_plan(true);
            }
            self.step(&tick)?;
        }
        Ok(())
    }

    /// Lock-step: the schedule says it.
    fn follow_schedule(&mut self, log: &mut Log) -> Result<(), Halt> {
        while let Some(tick) = self.schedule.advance(&mut self.bus) {
            self.tick(&tick, log, &mut |rerun, topic| rerun.take_recorded(topic, tick.now))?;
            if self.window.is_past_end(tick.now) {
                break;
            }
        }
        Ok(())
    }

    /// A thinned bag lacks most inputs. The whole run is made again for them, and held to those that it kept.
    fn follow_simulation(&mut self, log: &mut Log) -> Result<(), Halt> {
        let mut halt = None;
        let ending = in_process::run(&self.recorded.clone(), |tick, simulated| {
            self.schedule.advance(&mut self.bus);
            let stepped = match self.window.is_past_end(tick.now) {
                true => Err(Halt::BagEnds),
                false => self.tick(tick, log, &mut |rerun, topic| rerun.take_simulated(topic, tick.now, simulated)),
            };
            halt = stepped.err();
            if halt.is_some() { Err(Stop::Interrupted) } else { Ok(()) }
        });
        halt.map_or(ending.map_err(Halt::Stop), Err)
    }

    fn tick(
        &mut self,
        tick: &Tick,
        log: &mut Log,
        take: &mut dyn FnMut(&mut Self, Topic) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let role = self.role;
        let due: Vec<_> = self.inputs.iter().copied().filter(|&topic| tick.carries(topic)).collect();
        due.iter().filter(|topic| topic.publisher() < role).try_for_each(|&topic| take(self, topic))?;
        if tick.is_due(role) {
            while let Some(step) = log.take(tick.now)? {
                self.apply(&step)?;
            }
            self.step(tick)?;
        }
        due.iter().filter(|topic| topic.publisher() > role).try_for_each(|&topic| take(self, topic))
    }

    fn take_recorded(&mut self, topic: Topic, stamp: Nanos) -> Result<(), Halt> {
        let (name, time) = (topic.name(), seconds(stamp));
        if let Some(cdr) = self.window.find(topic, stamp)? {
            let taken = self.bus.decode(topic, &self.layout, cdr);
            return Ok(taken.map_err(|cause| fault(format!("{name} at {time} s: {cause}")))?);
        }
        if self.window.has_no_more(topic) {
            return Err(Halt::BagEnds);
        }
        let advice = "A run in real time must be recorded without components.recorder.period";
        Err(fault(format!("the bag lacks {name} at {time} s, which {} used. {advice}", self.role.name())).into())
    }

    fn take_simulated(&mut self, topic: Topic, stamp: Nanos, simulated: &Bus) -> Result<(), Halt> {
        simulated.encode(topic, &self.layout, &mut self.cdr);
        if self.window.find(topic, stamp)?.is_some_and(|kept| *kept != self.cdr) {
            let (name, time) = (topic.name(), seconds(stamp));
            let advice = "record the run with components.recorder.period=null";
            return Err(
                fault(format!("the bag is thinned, and its {name} at {time} s cannot be simulated: {advice}")).into()
            );
        }
        Ok(self.bus.decode(topic, &self.layout, &self.cdr).map_err(fault)?)
    }

    /// The user's changes hold over those made in the run.
    fn apply(&mut self, step: &LoggedStep) -> Result<(), Stop> {
        for request in &step.requests {
            self.stepper
                .request(Request::from_message(request.clone(), &self.layout).map_err(fault)?)
                .map_err(fault)?;
        }
        if !step.changes.is_empty() {
            self.recorded = Arc::new(self.recorded.changed_as_logged(&step.changes).map_err(fault)?);
            self.stepper.retune(changed(self.role, &self.recorded, self.changes)?);
        }
        Ok(())
    }

    fn step(&mut self, tick: &Tick) -> Result<(), Halt> {
        self.comparison.steps += 1;
        self.stepper.step(tick, &mut self.bus).inspect_err(|stop| self.comparison.fail(stop.to_string()))?;
        for index in 0..self.comparison.topics.len() {
            let topic = self.comparison.topics[index].topic;
            let is_published = tick.has(topic) && self.bus.stamp(topic) == Some(tick.now);
            if is_published {
                self.bus.encode(topic, &self.layout, &mut self.cdr);
                (self.outputs)(topic, tick.now, &self.cdr)?;
            }
            let recorded = if is_published || tick.carries(topic) { self.window.find(topic, tick.now)? } else { None };
            self.comparison.compare(index, tick.now, recorded, is_published.then_some(&self.cdr));
        }
        Ok(())
    }
}
