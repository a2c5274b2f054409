//! Lock-step: walk the schedule as one process does, and wait for a message where that would step another component.

use astrobed_gnc::time::seconds;
use astrobed_runtime::{Simulation, Stop, TopicIndex};

use super::{Listener, Participant};
use crate::inbox::Inbox;
use crate::link::{LONGEST_WAIT, Link};
use crate::stall_timer::StallTimer;

impl Participant {
    pub(super) fn next_in_lockstep(&mut self, link: &mut impl Link, listener: Listener) -> Result<bool, Stop> {
        let Self { component, simulation, inbox, inputs, stall_timer, .. } = self;
        let has_turn = simulation.walk_to_turn(*component, inputs, |simulation, topic| {
            let Some(topic) = topic else {
                inbox.health.ticks += 1;
                return Ok(());
            };
            take_input(topic, simulation, inbox, *stall_timer, link)?;
            listener(topic, simulation.bus())
        })?;
        if has_turn && self.graph.keeps_pace(self.component) {
            self.await_permission(link)?;
        }
        Ok(has_turn)
    }

    fn await_permission(&mut self, link: &mut impl Link) -> Result<(), Stop> {
        let mut timer = self.stall_timer;
        while self.inbox.health.ticks > self.inbox.permitted_steps() {
            if timer.has_run_out() {
                return Err(Stop::Fault(format!("recorder stalled: in {:?} it let no step go", timer.limit())));
            }
            link.receive(LONGEST_WAIT, &mut self.inbox)?;
        }
        Ok(())
    }
}

fn take_input(
    topic: TopicIndex,
    simulation: &mut Simulation,
    inbox: &mut Inbox,
    mut timer: StallTimer,
    link: &mut impl Link,
) -> Result<(), Stop> {
    let now = simulation.time();
    let what = loop {
        // Earlier stamps come from a user's node that answers more often than it is due.
        if let Some((_, cdr)) = std::iter::from_fn(|| inbox.take(topic, now)).find(|(stamp, _)| *stamp == now) {
            inbox.health.awaited = None;
            match simulation.bus_mut().decode(topic, &cdr) {
                Ok(()) => return Ok(()),
                Err(cause) => break format!("published a bad message ({cause})"),
            }
        }
        if let Some(later) = inbox.oldest(topic) {
            break format!("stamped a message {} s, and so published nothing", seconds(later));
        }
        if timer.has_run_out() {
            break format!("stalled: in {:?} it published nothing", timer.limit());
        }
        inbox.health.awaited = Some(topic);
        link.receive(LONGEST_WAIT, inbox)?;
    };
    let graph = simulation.graph();
    Err(Stop::Fault(format!("{} {what} on {} for {} s", graph.publisher_name(topic), graph[topic].name, seconds(now))))
}
