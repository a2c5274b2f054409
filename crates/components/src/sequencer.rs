//! `sequencer`: runs the timeline, takes goals from outside, and passes on the reference of the guidance in charge.

use std::sync::Arc;

use astrobed_document::Flaw;
use astrobed_gnc::attitude::{Reference, rotation_angle};
use astrobed_messages::{
    Announcement, Goal, GuidanceStatus, Interlock, NavigationState, Progress, Request, Task, Topic,
    TranslationReference,
};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step, Tick};
use astrobed_scenario::{Condition, Guidance, Phase};
use nalgebra::UnitQuaternion;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_gnc::time::Nanos;

/// How many of its own periods one announcement settles: few messages, yet a prompt end to a phase.
const PERIODS_SETTLED: Nanos = 10;

/// Runs the timeline, takes goals from outside, and passes on the reference of the guidance in charge.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
pub struct Settings {}

#[derive(Clone, Copy)]
pub struct SequencerPorts {
    navigation: Input<NavigationState>,
    pointing: Input<Reference>,
    slew: Input<Reference>,
    slew_status: Input<GuidanceStatus>,
    docking_attitude: Input<Reference>,
    docking_path: Input<TranslationReference>,
    docking_status: Input<GuidanceStatus>,
    position_attitude: Input<Reference>,
    position_path: Input<TranslationReference>,
    position_status: Input<GuidanceStatus>,
    reference: Output<Reference>,
    translation: Output<TranslationReference>,
    goal: Output<Goal>,
    phase: Output<Announcement>,
}

#[derive(Clone)]
pub struct Sequencer {
    timeline: Arc<[Phase]>,
    duration: Nanos,
    period: Nanos,
    held_attitude: Option<UnitQuaternion<f64>>,
    /// Since when the phase's condition has held without a break.
    holding_since: Option<Nanos>,
    condition_met: bool,
    /// While it has a task, that planner is in charge.
    goal: Goal,
    goal_is_the_timelines: bool,
    interlock: Interlock,
    /// Whether each planner was awake at the last step.
    has_slew_planner: bool,
    has_docking_guidance: bool,
    phase: usize,
}

impl Sequencer {
    fn reference(&mut self, guidance: Guidance, ports: &SequencerPorts, step: &Step) -> Option<Reference> {
        let attitude = step.get(ports.navigation).map(|state| state.attitude);
        match guidance {
            _ if self.goal.task == Some(Task::Dock) => step.get(ports.docking_attitude).copied(),
            _ if self.goal.task.is_some() => step.get(ports.slew).copied(),
            Guidance::Slew | Guidance::Rendezvous | Guidance::Dock => None,
            Guidance::Goto => step.get(ports.position_attitude).copied(),
            Guidance::AttitudeReference => step.get(ports.pointing).copied(),
            Guidance::RateDamping => attitude.map(Reference::at_rest),
            Guidance::Hold => {
                self.held_attitude = self.held_attitude.or(attitude);
                self.held_attitude.map(Reference::at_rest)
            }
        }
    }

    fn set_goal(&mut self, task: Option<Task>, is_the_timelines: bool) {
        (self.goal, self.goal_is_the_timelines) =
            (Goal { id: self.goal.id + 1, task, cancelled: false }, is_the_timelines);
    }

    /// Whether the goal is played out. The timeline cannot go on from a goal of its own that failed.
    fn is_finished(&self, status: Option<&GuidanceStatus>) -> Result<bool, String> {
        let Some(status) = status else { return Ok(false) };
        if status.progress == Progress::Failed && self.goal_is_the_timelines {
            return Err(format!("the goal of {} failed: {}", self.timeline[self.phase].name, status.reason));
        }
        Ok(status.progress == Progress::Done)
    }

    fn watch(
        &mut self,
        condition: &Condition,
        now: Nanos,
        finished: bool,
        seen: Option<(&NavigationState, &Reference)>,
    ) {
        let holds = (finished || !condition.finished)
            && seen.is_some_and(|(state, reference)| holds(condition, state, reference));
        self.holding_since = holds.then(|| self.holding_since.unwrap_or(now));
        self.condition_met |= self.holding_since.is_some_and(|since| now - since >= condition.held_for.0);
    }

    fn announcement(&self, tick: &Tick) -> Announcement {
        let (phases, phase) = (&self.timeline, &self.timeline[tick.phase]);
        let (step, period) = (phase.plant_period, self.period);
        let run_end = tick.phase_start + (self.duration - tick.phase_start + step - 1) / step * step;
        let timed_end = phase.duration.map_or(run_end, |duration| run_end.min(tick.phase_start + duration));
        let next_step = tick.now + period;
        if !self.condition_met && timed_end > next_step {
            let settled_until = timed_end.min(tick.now.saturating_add(period.saturating_mul(PERIODS_SETTLED)));
            return Announcement { index: tick.phase, start: tick.phase_start, settled_until };
        }
        let start = timed_end.clamp(tick.now + step, next_step);
        let index = if start >= run_end { phases.len() } else { tick.phase + 1 };
        Announcement { index, start, settled_until: start + phases.get(index).map_or(step, |next| next.plant_period) }
    }
}

fn holds(condition: &Condition, state: &NavigationState, reference: &Reference) -> bool {
    let rate_error = || (state.attitude * state.rate - reference.rate).norm();
    condition.attitude_error_below.is_none_or(|limit| rotation_angle(&state.attitude, &reference.attitude) < limit.0)
        && condition.rate_error_below.is_none_or(|limit| rate_error() < limit.0)
        && condition.wheel_speed_below.is_none_or(|limit| state.wheel_speeds.iter().all(|speed| speed.abs() < limit.0))
}

impl Component for Sequencer {
    const TYPE: &'static str = "sequencer";
    const STAGE: Stage = Stage::Sequencing;
    type Settings = Settings;
    type Ports = SequencerPorts;

    fn ports(_: &Settings, setup: &Setup, ports: &mut Ports) -> SequencerPorts {
        let navigation = ports.input(Topic::Navigation);
        let [pointing, slew, docking_attitude, position_attitude] =
            [Topic::Pointing, Topic::Slew, Topic::DockingAttitude, Topic::PositionAttitude]
                .map(|topic| ports.optional_input(topic));
        let in_charge = match setup.timeline[setup.phase].guidance {
            Guidance::AttitudeReference => Some((pointing, "attitude_reference")),
            Guidance::Slew => Some((slew, "slew_planner")),
            Guidance::Rendezvous | Guidance::Dock => Some((docking_attitude, "docking_guidance")),
            Guidance::Goto => Some((position_attitude, "position_guidance")),
            Guidance::RateDamping | Guidance::Hold => None,
        };
        if let Some((input, usual_name)) = in_charge {
            let cause = format!("needs components.{usual_name}, which is absent or asleep");
            ports.require(input, Flaw::new(format!("timeline.{}.guidance", setup.phase), cause));
        }
        let docking_path = ports.optional_input(Topic::DockingPath);
        SequencerPorts {
            navigation,
            pointing,
            slew,
            docking_attitude,
            docking_path,
            slew_status: ports.optional_input(Topic::SlewStatus),
            docking_status: ports.optional_input(Topic::DockingStatus),
            position_attitude,
            position_path: ports.optional_input(Topic::PositionPath),
            position_status: ports.optional_input(Topic::PositionStatus),
            reference: ports.output(Topic::Reference),
            translation: match setup.timeline.iter().any(|phase| phase.guidance == Guidance::Goto) {
                true => ports.output(Topic::Translation),
                false => ports.output_with(docking_path, Topic::Translation),
            },
            goal: ports.output_if_read(Topic::Goal),
            phase: ports.output(Topic::Phase),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        Self {
            timeline: setup.timeline.clone(),
            duration: setup.duration,
            period: setup.period,
            held_attitude: None,
            holding_since: None,
            condition_met: false,
            goal: Goal::default(),
            goal_is_the_timelines: true,
            interlock: Interlock::Open,
            has_slew_planner: false,
            has_docking_guidance: false,
            phase: 0,
        }
    }

    fn configure(&mut self, _: &Settings, setup: &Setup) {
        (self.phase, self.period) = (setup.phase, setup.period);
        self.set_goal(setup.timeline[setup.phase].task, true);
        (self.held_attitude, self.holding_since, self.condition_met) = (None, None, false);
    }

    fn step(&mut self, ports: &SequencerPorts, step: &mut Step) -> Result<(), String> {
        let (tick, now) = (step.tick, step.now);
        let planner =
            self.goal.task.map(|task| if task == Task::Dock { ports.docking_status } else { ports.slew_status });
        let status = planner.and_then(|planner| step.get(planner)).filter(|status| status.goal_id == self.goal.id);
        let Phase { guidance, until, .. } = self.timeline[tick.phase];
        let goes = guidance == Guidance::Goto;
        let of_course = step.get(ports.position_status).filter(|_| goes && self.goal.task.is_none());
        let finished =
            self.is_finished(status.or(of_course.filter(|status| status.goal_id == tick.phase as u64 + 1)))?;
        let reference = self.reference(guidance, ports, step);
        if let Some(reference) = reference {
            *step.publish(ports.reference) = reference;
        }
        if let Some(condition) = until {
            self.watch(&condition, now, finished, step.get(ports.navigation).zip(reference.as_ref()));
        }
        if step.is_wanted(ports.translation) {
            let in_charge = match self.goal.task {
                Some(Task::Dock) => step.get(ports.docking_path),
                _ => step.get(ports.position_path).filter(|_| goes),
            };
            *step.publish(ports.translation) = in_charge.copied().unwrap_or_default();
        }
        self.interlock = status.map_or(Interlock::Open, GuidanceStatus::interlock);
        if step.is_wanted(ports.goal) {
            *step.publish(ports.goal) = self.goal;
            self.has_slew_planner = step.period_of(ports.slew_status).is_some();
            self.has_docking_guidance = step.period_of(ports.docking_status).is_some();
        } else {
            (self.has_slew_planner, self.has_docking_guidance) = (false, false);
        }
        if tick.announces {
            *step.publish(ports.phase) = self.announcement(tick);
        }
        Ok(())
    }

    fn request(&mut self, request: Request) -> Result<u64, String> {
        match request {
            Request::Begin(task) => {
                let (planner, is_awake) = match task {
                    Task::Slew { .. } => ("slew_planner", self.has_slew_planner),
                    Task::Dock => ("docking_guidance", self.has_docking_guidance),
                };
                if !is_awake {
                    return Err(format!("{planner} is absent or asleep in this phase"));
                }
                if self.interlock == Interlock::NearTarget {
                    return Err("docking is under way or done: cancel it, and let the retreat end".to_owned());
                }
                self.set_goal(Some(task), false);
            }
            Request::Cancel => self.goal.cancelled = true,
        }
        Ok(self.goal.id)
    }
}
