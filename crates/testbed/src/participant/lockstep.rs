//! Lock-step: walk the schedule as the in-process runner does, and wait for a message where it would step another.

use super::{LONGEST_WAIT, Link, Listener, Participant};
use crate::Stop;
use crate::components::Role;
use crate::schedule::Tick;
use crate::time::{Nanos, seconds};
use crate::topics::Topic;

impl Participant {
    pub(super) fn next_in_lockstep(&mut self, link: &mut impl Link, listener: Listener) -> Result<Option<Tick>, Stop> {
        let role = self.role;
        if let Some(tick) = self.turn {
            self.take_inputs(&tick, |publisher| publisher > role, link, listener)?;
        }
        while let Some(tick) = self.schedule.advance(&mut self.bus) {
            self.take_inputs(&tick, |publisher| publisher < role, link, listener)?;
            self.inbox.health.ticks += 1;
            if tick.is_due(role) {
                if role.keeps_pace() {
                    self.await_permission(link)?;
                }
                return Ok(Some(tick));
            }
            self.take_inputs(&tick, |publisher| publisher > role, link, listener)?;
        }
        Ok(None)
    }

    fn take_inputs(
        &mut self,
        tick: &Tick,
        from: impl Fn(Role) -> bool,
        link: &mut impl Link,
        listener: Listener,
    ) -> Result<(), Stop> {
        for index in 0..self.inputs.len() {
            let topic = self.inputs[index];
            if from(topic.publisher()) && tick.carries(topic) {
                self.take_input(topic, tick.now, link)?;
                listener(topic, &self.bus)?;
            }
        }
        Ok(())
    }

    fn take_input(&mut self, topic: Topic, now: Nanos, link: &mut impl Link) -> Result<(), Stop> {
        let blame = |what: String| {
            Stop::Fault(format!("{} {what} on {} for {} s", topic.publisher().name(), topic.name(), seconds(now)))
        };
        let mut patience = self.patience;
        loop {
            // Earlier stamps come from a user's node that answers more often than it is due.
            while let Some((stamp, cdr)) = self.inbox.take(topic, now) {
                if stamp == now {
                    self.inbox.health.awaited = None;
                    let taken = self.bus.decode(topic, &self.layout, &cdr);
                    return taken.map_err(|cause| blame(format!("published a bad message ({cause})")));
                }
            }
            if let Some(later) = self.inbox.oldest(topic) {
                return Err(blame(format!("stamped a message {} s, and so published nothing", seconds(later))));
            }
            if patience.is_spent() {
                return Err(blame(format!("stalled: in {:?} it published nothing", patience.limit())));
            }
            self.inbox.health.awaited = Some(topic);
            link.receive(LONGEST_WAIT, &mut self.inbox)?;
        }
    }

    fn await_permission(&mut self, link: &mut impl Link) -> Result<(), Stop> {
        let mut patience = self.patience;
        while self.inbox.health.ticks > self.inbox.permitted_steps() {
            if patience.is_spent() {
                return Err(Stop::Fault(format!("recorder stalled: in {:?} it let no step go", patience.limit())));
            }
            link.receive(LONGEST_WAIT, &mut self.inbox)?;
        }
        Ok(())
    }
}
