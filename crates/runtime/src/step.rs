//! All that a component sees while it steps.

use astrobed_gnc::time::Nanos;
use astrobed_messages::{Payload, Slot};
use serde::{Deserialize, Serialize};

use crate::ports::{Input, Output};

/// How a step is timed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pacing {
    /// A step waits for every input that is due.
    #[default]
    Lockstep,
    /// A step keeps to the clock, with the latest inputs.
    RealTime,
    /// A step follows the stamps of a bag that is being played, wherever they jump.
    Playback,
}

/// One step of a vehicle's plant, and of whichever of its components step at the same stamp.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tick {
    pub now: Nanos,
    /// The index of the phase in the vehicle's timeline.
    pub phase: usize,
    pub phase_start: Nanos,
    /// Whether the sequencer is to announce what comes next, which it does before the settled schedule runs out.
    pub announces: bool,
    /// Whether this is the run's closing stamp, at which only the truth is published.
    pub is_last: bool,
}

/// The time of a step, and the component's own ports.
pub struct Step<'a> {
    /// The stamp of this step and of all that it publishes.
    pub now: Nanos,
    /// Seconds since the component's last step, or zero at its first and after a sleep.
    pub elapsed: f64,
    pub tick: &'a Tick,
    /// In real time, long work must go on beside the steps.
    pub pacing: Pacing,
    /// For each input, its place among the slots before the outputs and then those after them.
    pub(crate) sources: &'a [usize],
    pub(crate) before: &'a [Slot],
    pub(crate) outputs: &'a mut [Slot],
    pub(crate) after: &'a [Slot],
}

impl<'a> Step<'a> {
    /// The input's latest value. There is none before its first, while it sleeps, or in real time when it is overdue.
    #[inline(always)]
    pub fn get<T: Payload>(&self, input: Input<T>) -> Option<&'a T> {
        self.source(input.0)?.get()
    }

    /// The stamp of the input's latest value.
    #[inline]
    pub fn stamp<T>(&self, input: Input<T>) -> Option<Nanos> {
        self.source(input.0)?.stamp
    }

    /// The time between two of the input's values in this phase, unless it sleeps.
    #[inline]
    pub fn period_of<T>(&self, input: Input<T>) -> Option<Nanos> {
        self.source(input.0)?.period
    }

    /// The time between two of an output's values in this phase, unless it sleeps.
    #[inline(always)]
    pub fn output_period<T>(&self, output: Output<T>) -> Option<Nanos> {
        self.outputs[output.0].period
    }

    /// Whether an output is awake in this phase. One that sleeps need not be worked out.
    #[inline(always)]
    pub fn is_wanted<T>(&self, output: Output<T>) -> bool {
        self.output_period(output).is_some()
    }

    /// Stamps an output, and lends its last value to be overwritten. Its lists start with the vehicle's lengths.
    #[inline(always)]
    pub fn publish<T: Payload>(&mut self, output: Output<T>) -> &mut T {
        let slot = &mut self.outputs[output.0];
        if slot.period.is_some() {
            slot.stamp = Some(self.now);
        }
        T::inside_mut(&mut slot.value).expect("an output is one of the component's own")
    }

    /// The slot of an output, by its place among the ports.
    #[doc(hidden)]
    #[inline]
    pub fn output_slot(&mut self, port: usize) -> &mut Slot {
        &mut self.outputs[port]
    }

    /// The slots of the inputs and of the outputs, in the order of their ports, for a component that runs elsewhere.
    #[doc(hidden)]
    pub fn slots(&mut self) -> (Vec<&'a Slot>, &mut [Slot]) {
        ((0..self.sources.len()).filter_map(|port| self.source(port)).collect(), self.outputs)
    }

    /// The slot of an input, by its place among the ports.
    #[doc(hidden)]
    #[inline(always)]
    pub fn source(&self, port: usize) -> Option<&'a Slot> {
        let place = *self.sources.get(port)?;
        self.before.get(place).or_else(|| self.after.get(place - self.before.len()))
    }
}
