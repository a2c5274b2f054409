//! A node's stepper, which notes whatever a step is given that the bag would not otherwise show.

use std::mem;

use astrobed_bag::msg::{Header, Time};

use super::Pacing;
use crate::Stop;
use crate::components::{Request, Stepper};
use crate::scenario::{Scenario, Tuned};
use crate::schedule::Tick;
use crate::topics::messages::{LoggedStep, StepLog};
use crate::topics::{Bus, Layout, Topic};

pub struct Journal {
    stepper: Stepper,
    layout: Layout,
    inputs: Vec<Topic>,
    /// What the next step has been given so far.
    next: LoggedStep,
    steps: Vec<LoggedStep>,
}

impl Journal {
    pub fn new(mut stepper: Stepper, scenario: &Scenario, pacing: Pacing) -> Self {
        stepper.pacing = pacing;
        let started_with = if pacing == Pacing::RealTime { scenario.text() } else { String::new() };
        Self {
            layout: Layout::of(scenario),
            inputs: Topic::read_by(stepper.role, scenario),
            next: LoggedStep { started_with, ..LoggedStep::default() },
            steps: Vec::new(),
            stepper,
        }
    }

    /// As [`Stepper::start_over`]. Only a playback needs it, which no rerun follows.
    pub fn start_over(&mut self) {
        self.stepper.start_over();
    }

    pub fn stepper(&self) -> &Stepper {
        &self.stepper
    }

    pub fn retune(&mut self, Tuned { scenario, changes }: Tuned) {
        self.stepper.retune(scenario);
        self.next.changes.extend(changes);
    }

    /// As [`Stepper::request`].
    pub fn request(&mut self, request: Request) -> Result<u64, String> {
        self.stepper.request(request).inspect(|_| self.next.requests.push(request.to_message(&self.layout)))
    }

    pub fn step(&mut self, tick: &Tick, bus: &mut Bus) -> Result<(), Stop> {
        if self.stepper.pacing == Pacing::RealTime || !self.next.changes.is_empty() || !self.next.requests.is_empty() {
            self.steps.push(LoggedStep {
                stamp: Time::from_nanos(tick.now),
                phase: tick.phase as u32,
                phase_start: Time::from_nanos(tick.phase_start),
                announces: tick.announces,
                input_stamps: self.inputs.iter().map(|&topic| bus.stamp(topic).unwrap_or(LoggedStep::ABSENT)).collect(),
                plan_arrived: self.stepper.collect_plan(false),
                ..mem::take(&mut self.next)
            });
        }
        self.stepper.step(tick, bus)
    }

    /// The steps noted since the last call, if any.
    pub fn take_log(&mut self) -> Option<StepLog> {
        Some(StepLog {
            header: Header { stamp: self.steps.last()?.stamp, frame_id: String::new() },
            node: self.stepper.role.name().to_owned(),
            lockstep: self.stepper.pacing != Pacing::RealTime,
            inputs: self.inputs.iter().map(|topic| topic.name().to_owned()).collect(),
            steps: mem::take(&mut self.steps),
        })
    }
}
