//! Who steps when. Every process works this out alone, from the scenario and the sequencer's announcements.

use crate::components::Role;
use crate::scenario::Scenario;
use crate::time::Nanos;
use crate::topics::{Announcement, Bus, Topic};

const NEVER: Nanos = Nanos::MAX;

/// One step of the plant, and whoever else steps at that stamp, in the order of [`Role::ALL`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tick {
    pub now: Nanos,
    pub phase: usize,
    pub phase_start: Nanos,
    /// Whether the sequencer announces what comes next, which it does before the settled schedule runs out.
    pub announces: bool,
    /// The run's closing stamp, at which only the plant steps.
    pub is_last: bool,
    due: u32,
    /// The topics that are awake in the phase.
    topics: u64,
}

impl Tick {
    #[inline]
    pub fn is_due(&self, role: Role) -> bool {
        self.due & (1 << role as u32) != 0
    }

    #[inline]
    pub fn has(&self, topic: Topic) -> bool {
        self.topics & (1 << topic as u32) != 0
    }

    /// Whether a message on `topic` bears this stamp.
    #[inline]
    pub fn carries(&self, topic: Topic) -> bool {
        if topic == Topic::Phase { self.announces } else { self.is_due(topic.publisher()) && self.has(topic) }
    }
}

#[derive(Debug, Clone)]
pub struct Schedule {
    /// For each phase, each role's period, or [`NEVER`].
    periods: Vec<[Nanos; Role::COUNT]>,
    /// For each phase, the topics that are awake.
    topics: Vec<u64>,
    current: [Nanos; Role::COUNT],
    next_steps: [Nanos; Role::COUNT],
    announcement: Announcement,
    tick: Tick,
    started: bool,
    /// Whether the last tick was a later phase's first.
    just_entered: bool,
}

impl Schedule {
    pub fn new(scenario: &Scenario) -> Self {
        let periods: Vec<_> = scenario
            .phases
            .iter()
            .map(|phase| Role::ALL.map(|role| phase.components.period_of(role).unwrap_or(NEVER)))
            .collect();
        let current = periods[0];
        let announcement = Announcement { index: 0, start: 0, settled_until: current[Role::Dynamics as usize] };
        let next_steps = current.map(|period| if period == NEVER { NEVER } else { 0 });
        let awake = |phase| {
            Topic::ALL.into_iter().filter(|topic| topic.is_awake(scenario, phase)).map(|topic| 1 << topic as u32).sum()
        };
        let topics: Vec<u64> = (0..periods.len()).map(awake).collect();
        let tick = Tick { topics: topics[0], ..Tick::default() };
        Self { periods, topics, current, next_steps, announcement, tick, started: false, just_entered: false }
    }

    /// Whether both have the same periods and topics in every phase.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        self.periods == other.periods && self.topics == other.topics
    }

    /// A tick as a node logged it, at which that node is due.
    pub(crate) fn logged_tick(&self, role: Role, phase: usize, phase_start: Nanos, now: Nanos) -> Option<Tick> {
        Some(Tick {
            now,
            phase,
            phase_start,
            due: 1 << role as u32,
            topics: *self.topics.get(phase)?,
            ..Tick::default()
        })
    }

    pub fn is_over(&self) -> bool {
        self.tick.is_last
    }

    /// A role's period in the present phase, if it is awake.
    pub fn period(&self, role: Role) -> Option<Nanos> {
        Some(self.current[role as usize]).filter(|&period| period != NEVER)
    }

    /// Whether the topic must be empty at this tick, because it sleeps.
    ///
    /// At a phase's first tick the plant still runs the last step of the phase before, under that phase's commands.
    pub fn is_silent(&self, topic: Topic) -> bool {
        !(self.tick.has(topic) || topic.outlasts_sleep() || (self.just_entered && topic.is_read_by(Role::Dynamics)))
    }

    /// The next tick's stamp.
    pub fn upcoming(&self) -> Nanos {
        self.next_steps[Role::Dynamics as usize]
    }

    /// Whether the announcements on the bus cover the next tick.
    pub fn is_settled(&self, bus: &Bus) -> bool {
        self.tick.is_last || self.upcoming() < bus.phase.get().unwrap_or(&self.announcement).settled_until
    }

    /// The next tick, or `None` after the last. Topics that fall silent are cleared.
    #[inline(always)]
    pub fn advance(&mut self, bus: &mut Bus) -> Option<Tick> {
        if self.tick.is_last {
            return None;
        }
        if let Some(announcement) = bus.phase.get() {
            self.announcement = *announcement;
        }
        if std::mem::take(&mut self.just_entered) {
            self.clear_silent(bus);
        }
        if self.started && self.announcement.index > self.tick.phase && self.announcement.start <= self.upcoming() {
            self.enter(bus);
        }
        self.started = true;
        let now = self.upcoming();
        let mut due = 0;
        for (role, (next_step, period)) in self.next_steps.iter_mut().zip(self.current).enumerate() {
            if *next_step <= now {
                *next_step += period;
                due |= 1 << role;
            }
        }
        (self.tick.now, self.tick.due) = (now, due);
        self.tick.announces = self.tick.is_due(Role::Sequencer)
            && self.next_steps[Role::Sequencer as usize] >= self.announcement.settled_until;
        Some(self.tick)
    }

    fn enter(&mut self, bus: &mut Bus) {
        let (Announcement { index, start, .. }, earliest) = (self.announcement, self.upcoming());
        if index >= self.periods.len() {
            self.tick.is_last = true;
            self.next_steps = Role::ALL.map(|role| match role {
                Role::Dynamics | Role::Recorder => earliest,
                _ => NEVER,
            });
            return;
        }
        // In real time an announcement may come late, and its first steps are then past.
        self.go_to(index, start, earliest);
        self.just_entered = true;
        self.clear_silent(bus);
    }

    /// Makes the next tick the first at or after `now`, in a phase that began at `start`.
    pub fn seek(&mut self, phase: usize, start: Nanos, now: Nanos) {
        let index = phase.min(self.periods.len() - 1);
        self.go_to(index, start, now.max(start));
        let settled_until = self.upcoming() + self.current[Role::Dynamics as usize];
        self.announcement = Announcement { index, start, settled_until };
        (self.started, self.just_entered, self.tick.is_last) = (true, false, false);
    }

    fn go_to(&mut self, phase: usize, start: Nanos, earliest: Nanos) {
        self.current = self.periods[phase];
        (self.tick.phase, self.tick.phase_start, self.tick.topics) = (phase, start, self.topics[phase]);
        let first_step = |period: Nanos| start + (earliest - start + period - 1) / period * period;
        self.next_steps = self.current.map(|period| if period == NEVER { NEVER } else { first_step(period) });
    }

    fn clear_silent(&self, bus: &mut Bus) {
        for topic in Topic::ALL.into_iter().filter(|&topic| self.is_silent(topic)) {
            bus.clear(topic);
        }
    }
}
