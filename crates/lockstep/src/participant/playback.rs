//! Following a bag's playback: the stamps of one input lead the steps, so a pause or any rate needs no clock.

use std::time::{Duration, Instant};

use astrobed_gnc::time::{Nanos, SECOND};
use astrobed_messages::{Announcement, Topic};
use astrobed_runtime::{Stop, TopicIndex};

use super::{Listener, Participant};
use crate::link::{LONGEST_WAIT, Link};

/// How long a step waits for its other inputs, once the leading one is in.
const GRACE: Duration = Duration::from_millis(100);
/// A hole in the leading input of more periods than this, and of more than a second, is a jump ahead.
const LONGEST_HOLE: Nanos = 10;

impl Participant {
    /// Never ends the run, since a player may always go back.
    pub(super) fn next_in_playback(&mut self, link: &mut impl Link, listener: Listener) -> Result<(), Stop> {
        let lead = *self.inputs.first().ok_or_else(|| Stop::fault("a component with no input cannot follow a bag"))?;
        loop {
            self.find_place(lead, listener)?;
            let (is_placed, upcoming) = (self.joined.is_some(), self.schedule().upcoming());
            if !is_placed || self.schedule().is_over() || !self.inbox.has_reached(lead, upcoming) {
                let lacks_phase = !is_placed && self.inbox.has_reached(lead, 0);
                self.inbox.health.awaited =
                    self.graph.standard(self.vehicle(), Topic::Phase).filter(|_| lacks_phase).or(Some(lead));
                link.receive(LONGEST_WAIT, &mut self.inbox)?;
                continue;
            }
            self.await_next_announcement(link, listener)?;
            if !self.simulation.advance() {
                continue;
            }
            let now = self.schedule().now();
            if !self.schedule().is_due(self.component) {
                self.take_played(now - 1, listener)?;
                continue;
            }
            self.await_other_inputs(link)?;
            if self.inbox.is_rewound(lead) {
                continue;
            }
            self.inbox.health.awaited = None;
            self.inbox.health.overdue.clear();
            self.take_played(now, listener)?;
            (0..self.inputs.len()).try_for_each(|index| self.drop_if_stale(self.inputs[index]))?;
            return Ok(());
        }
    }

    /// Whether the playback has jumped since the last call, so that the component must start over.
    pub fn take_jump(&mut self) -> bool {
        std::mem::take(&mut self.has_jumped)
    }

    /// At the start and after a jump, sets the schedule to the leading input's stamp.
    fn find_place(&mut self, lead: TopicIndex, listener: Listener) -> Result<(), Stop> {
        while let Some(stamp) = self.inbox.oldest(lead) {
            let longest_hole =
                SECOND.max(LONGEST_HOLE * self.schedule().period(self.graph.publisher(lead)).unwrap_or_default());
            let is_following = self.joined.is_some() && !self.schedule().is_over();
            if self.inbox.is_rewound(lead) {
                self.inbox.begin_lap(lead);
                self.graph.topics().for_each(|topic| self.simulation.bus_mut().clear(topic));
                self.heard.fill(0);
            } else if is_following && stamp - self.schedule().upcoming() <= longest_hole {
                break;
            } else if self.joined.is_some() && self.schedule().is_over() {
                self.take_played(stamp.max(0), listener)?;
                continue;
            }
            self.has_jumped |= self.joined.take().is_some();
            self.inbox.health.overdue.clear();
            self.take_announcements(stamp, Nanos::MAX, listener)?;
            match self.phase_at(stamp) {
                Some(phase) => self.join(self.vehicle(), phase, stamp),
                None => self.take_played(stamp.max(0), listener)?,
            }
        }
        Ok(())
    }

    /// The phase and its start, once they are known. The sequencer has nobody to ask, and begins its timeline anew.
    fn phase_at(&self, stamp: Nanos) -> Option<(usize, Nanos)> {
        match self.simulation.bus().vehicle(self.vehicle()).phase() {
            _ if stamp < 0 => None,
            _ if self.graph.is_sequencer(self.component) => Some((0, stamp)),
            _ if stamp == 0 || self.graph.mission(self.component).phases.len() == 1 => Some((0, 0)),
            Some(&Announcement { index, start, settled_until }) if stamp < settled_until => {
                (index < self.graph.mission(self.component).phases.len()).then_some((index, start))
            }
            _ => None,
        }
    }

    /// Only while the last one has just run out, so that a bag without them is not slowed.
    fn await_next_announcement(&mut self, link: &mut impl Link, listener: Listener) -> Result<(), Stop> {
        let (upcoming, began) = (self.schedule().upcoming(), Instant::now());
        loop {
            self.take_announcements(upcoming - 1, Nanos::MAX, listener)?;
            let has_run_out = self
                .simulation
                .bus()
                .vehicle(self.vehicle())
                .phase()
                .is_some_and(|last| last.settled_until == upcoming);
            if !has_run_out || began.elapsed() >= GRACE {
                return Ok(());
            }
            link.receive(LONGEST_WAIT, &mut self.inbox)?;
        }
    }

    fn await_other_inputs(&mut self, link: &mut impl Link) -> Result<(), Stop> {
        let began = Instant::now();
        loop {
            let is_settled = |&topic: &TopicIndex| self.is_in(topic) || self.inbox.health.overdue.contains(&topic);
            if self.inputs.iter().all(is_settled) || began.elapsed() >= GRACE {
                return Ok(());
            }
            link.receive(LONGEST_WAIT, &mut self.inbox)?;
        }
    }

    /// As in lock-step, an input from a later component is its last step's.
    fn take_played(&mut self, now: Nanos, listener: Listener) -> Result<(), Stop> {
        (0..self.inputs.len()).try_for_each(|index| {
            let topic = self.inputs[index];
            self.take_before_horizon(
                topic,
                now - Nanos::from(self.graph.publisher(topic) > self.component),
                Nanos::MAX,
                listener,
            )
        })
    }
}
