//! Real time: step as soon as the inputs are in, and by a deadline without them.

use std::time::Duration;

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_runtime::{Stop, TopicIndex};

use super::{Listener, Participant};
use crate::link::{LONGEST_WAIT, Link};

/// The longest that a step waits for a late input, if half its period is longer.
const LONGEST_GRACE: Nanos = SECOND / 10;
/// The recorder is outside the loop, so it can wait longer to judge each stamp whole.
const RECORDER_GRACE: Nanos = SECOND / 4;
/// A stamp further ahead of the run's time than this was taken from some other clock.
const FARTHEST_AHEAD: Nanos = SECOND;
/// A node that first hears the recorder later than this in a run has been started again, and skips what it missed.
const LATEST_START: Nanos = SECOND;

impl Participant {
    pub(super) fn next_in_real_time(&mut self, link: &mut impl Link, listener: Listener) -> Result<bool, Stop> {
        self.await_start(link)?;
        loop {
            self.await_announcement(link, listener)?;
            if !self.simulation.advance() {
                return Ok(false);
            }
            let now = self.schedule().now();
            if !self.schedule().is_due(self.component) {
                // Or the queues of a node that sleeps would fill.
                (0..self.inputs.len()).try_for_each(|index| self.take_latest(self.inputs[index], now - 1, listener))?;
                continue;
            }
            let period = self.schedule().period(self.component).unwrap_or_default();
            self.await_inputs(period, link)?;
            let lateness = self.inbox.clock().unwrap_or_default() - now;
            if lateness > period && !self.is_recorder() {
                self.inbox.health.overruns += 1;
                // A simulated plant must catch up. For the others, a step this old would be of no use.
                if !self.is_plant() && lateness > period + self.staleness_limit() {
                    continue;
                }
            }
            self.inbox.health.overdue.clear();
            for index in 0..self.inputs.len() {
                self.take_latest(self.inputs[index], now, listener)?;
                self.drop_if_stale(self.inputs[index])?;
            }
            return Ok(true);
        }
    }

    fn await_start(&mut self, link: &mut impl Link) -> Result<(), Stop> {
        let mut stall_timer = self.stall_timer;
        while self.inbox.clock().is_none() {
            if self.inbox.is_held() {
                stall_timer = self.stall_timer;
            }
            if stall_timer.has_run_out() {
                return Err(Stop::Fault(format!("recorder stalled: in {:?} it started no run", stall_timer.limit())));
            }
            link.receive(LONGEST_WAIT, &mut self.inbox)?;
        }
        if self.join_by_clock() && self.is_plant() {
            return Err(Stop::Fault("a simulated plant cannot join a run under way: its state is lost".to_owned()));
        }
        Ok(())
    }

    /// Takes its place once the run has started. Gives whether that was just now, and late.
    pub(super) fn join_by_clock(&mut self) -> bool {
        let Some(clock) = self.inbox.clock().filter(|_| self.joined.is_none()) else { return false };
        self.joined = Some(0);
        if clock > LATEST_START {
            self.join(0, self.inbox.phase, clock);
        }
        clock > LATEST_START
    }

    /// Without an announcement by the time that it is needed, the present phase goes on.
    fn await_announcement(&mut self, link: &mut impl Link, listener: Listener) -> Result<(), Stop> {
        let upcoming = self.schedule().upcoming();
        let deadline = upcoming.saturating_add(if self.is_recorder() { RECORDER_GRACE } else { 0 });
        loop {
            self.take_announcements(upcoming - 1, self.horizon(), listener)?;
            let wait = self.inbox.time_until(deadline);
            if self.schedule().is_settled(self.simulation.bus()) || wait.is_zero() {
                return Ok(());
            }
            link.receive(wait.min(LONGEST_WAIT), &mut self.inbox)?;
        }
    }

    fn await_inputs(&mut self, period: Nanos, link: &mut impl Link) -> Result<(), Stop> {
        let grace = match () {
            _ if self.is_plant() => 0,
            _ if self.is_recorder() => RECORDER_GRACE,
            _ => LONGEST_GRACE.min(period / 2),
        };
        loop {
            if !self.is_plant() && self.inputs.iter().all(|&topic| self.is_in(topic)) {
                return Ok(());
            }
            let wait = self.inbox.time_until(self.schedule().now() + grace);
            link.receive(wait.min(LONGEST_WAIT), &mut self.inbox)?;
            if wait == Duration::ZERO {
                return Ok(());
            }
        }
    }

    pub(super) fn is_in(&self, topic: TopicIndex) -> bool {
        self.graph.publisher(topic) > self.component
            || !self.schedule().carries(topic)
            || self.inbox.has_reached(topic, self.schedule().now())
    }

    fn take_latest(&mut self, topic: TopicIndex, now: Nanos, listener: Listener) -> Result<(), Stop> {
        self.take_before_horizon(topic, now, self.horizon(), listener)
    }

    fn horizon(&self) -> Nanos {
        self.inbox.clock().unwrap_or_default() + FARTHEST_AHEAD
    }

    fn staleness_limit(&self) -> Nanos {
        self.graph.mission(self.component).staleness_limit
    }

    pub(super) fn take_announcements(&mut self, now: Nanos, horizon: Nanos, listener: Listener) -> Result<(), Stop> {
        for index in 0..self.inputs.len() {
            if self.graph.is_announcement(self.inputs[index]) {
                self.take_before_horizon(self.inputs[index], now, horizon, listener)?;
            }
        }
        Ok(())
    }

    /// Rejects what is stamped after `horizon`, and passes over what is older than the last that it took.
    pub(super) fn take_before_horizon(
        &mut self,
        topic: TopicIndex,
        now: Nanos,
        horizon: Nanos,
        listener: Listener,
    ) -> Result<(), Stop> {
        while let Some(oldest) = self.inbox.oldest(topic).filter(|&stamp| stamp <= now || stamp > horizon) {
            let is_overtaken = oldest < self.heard[topic.index()];
            // It is of a playback's next lap, unless later ones have followed it.
            if is_overtaken && self.inbox.is_rewound(topic) && !self.inbox.has_reached(topic, now) {
                break;
            }
            let Some((stamp, cdr)) = self.inbox.take(topic, oldest) else { break };
            let taken = match stamp {
                _ if stamp < 0 || stamp > horizon => {
                    Err(format!("the stamp {} s is not the run's time", seconds(stamp)))
                }
                _ if is_overtaken => self.graph[topic].kind.decode(self.graph.layout(topic), &cdr).map(drop),
                _ => self.simulation.bus_mut().decode(topic, &cdr),
            };
            match taken {
                Ok(()) if is_overtaken => {}
                Ok(()) => {
                    self.heard[topic.index()] = stamp;
                    listener(topic, self.simulation.bus())?;
                }
                Err(cause) => self.inbox.health.reject(&self.graph[topic].name, &cause),
            }
        }
        if self.schedule().is_silent(topic) {
            self.simulation.bus_mut().clear(topic);
        }
        Ok(())
    }

    pub(super) fn drop_if_stale(&mut self, topic: TopicIndex) -> Result<(), Stop> {
        let (schedule, period) = (self.schedule(), self.simulation.bus().slot(topic).period);
        let Some(period) = period.filter(|_| !self.graph.is_announcement(topic) && schedule.is_running(topic)) else {
            return Ok(());
        };
        let now = schedule.now();
        let overdue = now - self.heard[topic.index()].max(schedule.tick_of(topic).phase_start) - period;
        if overdue > self.staleness_limit() {
            self.simulation.bus_mut().clear(topic);
            self.inbox.health.overdue.push(topic);
        }
        let limit = self.stall_timer.limit();
        if !limit.is_zero() && overdue.min(now - self.joined.unwrap_or_default()) > limit.as_nanos() as Nanos {
            let rejection = self.inbox.health.last_rejection.as_ref();
            let hint = rejection.map(|cause| format!(" (last rejected: {cause})")).unwrap_or_default();
            let (node, topic) = (self.graph.publisher_name(topic), &self.graph[topic].name);
            return Err(Stop::Fault(format!("{node} stalled: in {limit:?} it published nothing on {topic}{hint}")));
        }
        Ok(())
    }
}
