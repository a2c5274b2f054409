//! Real time for a plant that has sensors: it steps as soon as they speak, and takes each command as it comes.

use astrobed_gnc::time::{Nanos, SECOND};
use astrobed_runtime::{Stop, Tick};

use super::Participant;

/// The furthest ahead of its stamp that a measurement may set off a step, for which the state is then predicted.
const LONGEST_LEAD: Nanos = 15 * SECOND / 1000;
/// An input stamped later than this answers no measurement.
const FARTHEST_AHEAD: Nanos = 3 * LONGEST_LEAD;

#[derive(Debug, Clone, Copy)]
pub enum Turn {
    NotYet,
    /// With how far its stamp is ahead of the clock.
    Step(Tick, Nanos),
    Over,
}

impl Participant {
    /// Puts the inputs that have come on the bus. None is kept for later, or it would act after its sender's death.
    pub fn take_arrivals(&mut self) -> Result<(), Stop> {
        let horizon = self.inbox.clock().unwrap_or_default() + FARTHEST_AHEAD;
        (0..self.inputs.len()).try_for_each(|index| {
            let topic = self.inputs[index];
            let latest = if self.graph.is_announcement(topic) { self.schedule().upcoming() - 1 } else { horizon };
            self.take_before_horizon(topic, latest, horizon, &mut |_, _| Ok(()))
        })
    }

    /// Never waits. A step is due at its stamp, or with a new measurement up to one and a half periods before: the
    /// extra half keeps frames that jitter about a stamp from taking turns at being late.
    pub fn poll_turn(&mut self, has_measured: bool) -> Turn {
        let Some(clock) = self.inbox.clock() else { return Turn::NotYet };
        self.join_by_clock();
        if self.schedule().is_over() {
            return Turn::Over;
        }
        let (lead, period) =
            (self.schedule().upcoming() - clock, self.schedule().period(self.component).unwrap_or_default());
        let may_lead = has_measured
            && lead <= LONGEST_LEAD.min(3 * period / 2)
            && self.schedule().is_settled(self.simulation.bus());
        if lead > 0 && !may_lead {
            return Turn::NotYet;
        }
        self.simulation.advance();
        self.inbox.health.overruns += u64::from(-lead > period);
        Turn::Step(self.begin_turn(), lead)
    }
}
