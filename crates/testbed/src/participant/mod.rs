//! One process's part in a run over a network: waiting for its inputs, and publishing its outputs.

mod inbox;
mod journal;
mod lockstep;
mod patience;
mod playback;
mod real_time;
mod sensor_led;

use std::sync::Arc;
use std::time::Duration;

pub use inbox::{Health, Inbox};
pub use journal::Journal;
pub use patience::Patience;
pub use sensor_led::Turn;

use crate::Stop;
use crate::components::Role;
use crate::scenario::Scenario;
use crate::schedule::{Schedule, Tick};
use crate::time::Nanos;
use crate::topics::{Bus, Layout, Topic};

/// The longest wait for messages, which bounds how late a signal or a stall is noticed.
pub const LONGEST_WAIT: Duration = Duration::from_millis(50);

/// The network, as a participant sees it.
pub trait Link {
    /// Waits at most `timeout` for messages, and files those that came.
    fn receive(&mut self, timeout: Duration, inbox: &mut Inbox) -> Result<(), Stop>;
    fn publish(&mut self, topic: Topic, cdr: &[u8]) -> Result<(), Stop>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pacing {
    /// A step waits for every input that is due.
    Lockstep,
    /// A step keeps to the clock, with the latest inputs.
    RealTime,
    /// A step follows the stamps of a bag that is being played, wherever they jump.
    Playback,
}

/// Is shown each message as the bus takes it.
pub type Listener<'a> = &'a mut dyn FnMut(Topic, &Bus) -> Result<(), Stop>;

pub struct Participant {
    role: Role,
    pacing: Pacing,
    scenario: Arc<Scenario>,
    layout: Layout,
    schedule: Schedule,
    inputs: Vec<Topic>,
    outputs: Vec<Topic>,
    /// The tick of the last turn.
    turn: Option<Tick>,
    /// In real time, each input's latest stamp, which outlasts its place on the bus.
    heard: [Nanos; Topic::COUNT],
    /// The stamp from which it follows the run, once it does.
    joined: Option<Nanos>,
    has_jumped: bool,
    patience: Patience,
    cdr: Vec<u8>,
    pub bus: Bus,
    pub inbox: Inbox,
}

impl Participant {
    /// A wait of `stall_timeout` for another node ends the run. Zero waits for ever, as a playback does.
    pub fn new(role: Role, scenario: &Arc<Scenario>, pacing: Pacing, stall_timeout: Duration) -> Self {
        let (is_playback, mut inbox) = (pacing == Pacing::Playback, Inbox::default());
        inbox.follows_rewinds = is_playback;
        Self {
            role,
            pacing,
            scenario: scenario.clone(),
            layout: Layout::of(scenario),
            schedule: Schedule::new(scenario),
            inputs: Topic::read_by(role, scenario),
            outputs: Topic::published_by(role, scenario),
            turn: None,
            heard: [0; Topic::COUNT],
            joined: None,
            has_jumped: false,
            patience: Patience::new(role, if is_playback { Duration::ZERO } else { stall_timeout }),
            cdr: Vec::new(),
            bus: Bus::default(),
            inbox,
        }
    }

    /// Waits until this role is to step, with its inputs on the bus. `None` is the end of the run.
    pub fn next_turn(&mut self, link: &mut impl Link, listener: Listener) -> Result<Option<Tick>, Stop> {
        let turn = match self.pacing {
            Pacing::Lockstep => self.next_in_lockstep(link, listener)?,
            Pacing::RealTime => self.next_in_real_time(link, listener)?,
            Pacing::Playback => Some(self.next_in_playback(link, listener)?),
        };
        Ok(self.begin(turn))
    }

    fn join(&mut self, phase: usize, phase_start: Nanos, now: Nanos) {
        self.schedule.seek(phase, phase_start, now);
        self.joined = Some(now);
    }

    fn begin(&mut self, turn: Option<Tick>) -> Option<Tick> {
        if let Some(tick) = turn {
            self.inbox.health.now = tick.now;
            self.inbox.health.phase = (tick.phase, tick.phase_start);
            self.inbox.health.steps += 1;
        }
        self.turn = turn;
        turn
    }

    /// Sends what the turn's step put on the bus.
    pub fn publish(&mut self, link: &mut impl Link) -> Result<(), Stop> {
        let Some(tick) = self.turn else { return Ok(()) };
        for &topic in self.outputs.iter().filter(|&&topic| tick.has(topic) && self.bus.stamp(topic) == Some(tick.now)) {
            self.bus.encode(topic, &self.layout, &mut self.cdr);
            link.publish(topic, &self.cdr)?;
        }
        Ok(())
    }
}
