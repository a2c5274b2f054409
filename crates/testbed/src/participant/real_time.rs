//! Real time: step as soon as the inputs are in, and by a deadline without them.

use std::time::Duration;

use super::{LONGEST_WAIT, Link, Listener, Participant};
use crate::Stop;
use crate::components::Role;
use crate::schedule::Tick;
use crate::time::{Nanos, SECOND, seconds};
use crate::topics::{Bus, Topic};

/// The longest that a step waits for a late input, if half its period is longer.
const LONGEST_GRACE: Nanos = SECOND / 10;
/// The recorder is outside the loop, so it can wait longer to judge each stamp whole.
const RECORDER_GRACE: Nanos = SECOND / 4;
/// A stamp further ahead of the run's time than this was taken from some other clock.
const FARTHEST_AHEAD: Nanos = SECOND;
/// A node that first hears the recorder later than this in a run has been started again, and skips what it missed.
const LATEST_START: Nanos = SECOND;

impl Participant {
    pub(super) fn next_in_real_time(&mut self, link: &mut impl Link, listener: Listener) -> Result<Option<Tick>, Stop> {
        self.await_start(link)?;
        loop {
            self.await_announcement(link, listener)?;
            let Some(tick) = self.schedule.advance(&mut self.bus) else { return Ok(None) };
            if !tick.is_due(self.role) {
                // Or the queues of a node that sleeps would fill.
                (0..self.inputs.len())
                    .try_for_each(|index| self.take_latest(self.inputs[index], tick.now - 1, listener))?;
                continue;
            }
            let period = self.schedule.period(self.role).unwrap_or_default();
            self.await_inputs(&tick, period, link)?;
            let lateness = self.inbox.clock().unwrap_or_default() - tick.now;
            if lateness > period && self.role != Role::Recorder {
                self.inbox.health.overruns += 1;
                // A simulated plant must catch up. For the others, a step this old would be of no use.
                if self.role != Role::Dynamics && lateness > period + self.scenario.staleness_limit {
                    continue;
                }
            }
            self.inbox.health.overdue.clear();
            for index in 0..self.inputs.len() {
                self.take_latest(self.inputs[index], tick.now, listener)?;
                self.drop_if_stale(self.inputs[index], &tick)?;
            }
            return Ok(Some(tick));
        }
    }

    fn await_start(&mut self, link: &mut impl Link) -> Result<(), Stop> {
        let mut patience = self.patience;
        while self.inbox.clock().is_none() {
            if self.inbox.is_held() {
                patience = self.patience;
            }
            if patience.is_spent() {
                return Err(Stop::Fault(format!("recorder stalled: in {:?} it started no run", patience.limit())));
            }
            link.receive(LONGEST_WAIT, &mut self.inbox)?;
        }
        if self.join_by_clock() && self.role == Role::Dynamics {
            return Err(Stop::Fault("a simulated plant cannot join a run under way: its state is lost".to_owned()));
        }
        Ok(())
    }

    /// Takes its place once the run has started. Gives whether that was just now, and late.
    pub(super) fn join_by_clock(&mut self) -> bool {
        let Some(clock) = self.inbox.clock().filter(|_| self.joined.is_none()) else { return false };
        self.joined = Some(0);
        if clock > LATEST_START {
            self.join(self.inbox.phase.0, self.inbox.phase.1, clock);
        }
        clock > LATEST_START
    }

    /// Without an announcement by the time that it is needed, the present phase goes on.
    fn await_announcement(&mut self, link: &mut impl Link, listener: Listener) -> Result<(), Stop> {
        let upcoming = self.schedule.upcoming();
        let deadline = upcoming + if self.role == Role::Recorder { RECORDER_GRACE } else { 0 };
        loop {
            self.take_latest(Topic::Phase, upcoming - 1, listener)?;
            let wait = self.inbox.time_until(deadline);
            if self.schedule.is_settled(&self.bus) || wait.is_zero() {
                return Ok(());
            }
            link.receive(wait.min(LONGEST_WAIT), &mut self.inbox)?;
        }
    }

    fn await_inputs(&mut self, tick: &Tick, period: Nanos, link: &mut impl Link) -> Result<(), Stop> {
        let grace = match self.role {
            Role::Dynamics => 0,
            Role::Recorder => RECORDER_GRACE,
            _ => LONGEST_GRACE.min(period / 2),
        };
        loop {
            if self.role != Role::Dynamics && self.inputs.iter().all(|&topic| self.is_in(topic, tick)) {
                return Ok(());
            }
            let wait = self.inbox.time_until(tick.now + grace);
            link.receive(wait.min(LONGEST_WAIT), &mut self.inbox)?;
            if wait == Duration::ZERO {
                return Ok(());
            }
        }
    }

    pub(super) fn is_in(&self, topic: Topic, tick: &Tick) -> bool {
        topic.publisher() > self.role || !tick.carries(topic) || self.inbox.has_reached(topic, tick.now)
    }

    fn take_latest(&mut self, topic: Topic, now: Nanos, listener: Listener) -> Result<(), Stop> {
        let horizon = self.inbox.clock().unwrap_or_default() + FARTHEST_AHEAD;
        self.take_before_horizon(topic, now, horizon, listener)
    }

    /// Rejects what is stamped after `horizon`, and passes over what is older than the last that it took.
    pub(super) fn take_before_horizon(
        &mut self,
        topic: Topic,
        now: Nanos,
        horizon: Nanos,
        listener: Listener,
    ) -> Result<(), Stop> {
        while let Some(oldest) = self.inbox.oldest(topic).filter(|&stamp| stamp <= now || stamp > horizon) {
            let is_overtaken = oldest < self.heard[topic as usize];
            // It is of a playback's next lap, unless later ones have followed it.
            if is_overtaken && self.inbox.is_rewound(topic) && !self.inbox.has_reached(topic, now) {
                break;
            }
            let Some((stamp, cdr)) = self.inbox.take(topic, oldest) else { break };
            let taken = match stamp {
                _ if stamp < 0 || stamp > horizon => {
                    Err(format!("the stamp {} s is not the run's time", seconds(stamp)))
                }
                _ if is_overtaken => Bus::default().decode(topic, &self.layout, &cdr),
                _ => self.bus.decode(topic, &self.layout, &cdr),
            };
            match taken {
                Ok(()) if is_overtaken => {}
                Ok(()) => {
                    self.heard[topic as usize] = stamp;
                    listener(topic, &self.bus)?;
                }
                Err(cause) => self.inbox.reject(topic, &cause),
            }
        }
        if self.schedule.is_silent(topic) {
            self.bus.clear(topic);
        }
        Ok(())
    }

    pub(super) fn drop_if_stale(&mut self, topic: Topic, tick: &Tick) -> Result<(), Stop> {
        let Some(period) = self.schedule.period(topic.publisher()).filter(|_| topic != Topic::Phase && tick.has(topic))
        else {
            return Ok(());
        };
        let overdue = tick.now - self.heard[topic as usize].max(tick.phase_start) - period;
        if overdue > self.scenario.staleness_limit {
            self.bus.clear(topic);
            self.inbox.health.overdue.push(topic);
        }
        let limit = self.patience.limit();
        if !limit.is_zero() && overdue.min(tick.now - self.joined.unwrap_or_default()) > limit.as_nanos() as Nanos {
            let rejection = self.inbox.health.last_rejection.as_ref();
            let hint = rejection.map(|cause| format!(" (last rejected: {cause})")).unwrap_or_default();
            let (node, topic) = (topic.publisher().name(), topic.name());
            return Err(Stop::Fault(format!("{node} stalled: in {limit:?} it published nothing on {topic}{hint}")));
        }
        Ok(())
    }
}
