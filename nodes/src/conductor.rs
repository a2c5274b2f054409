//! The recorder's link, which tells the others how far they may go whenever it waits for them.

use std::time::{Duration, Instant};

use astrobed_bag::msg::Time;
use astrobed_testbed::Stop;
use astrobed_testbed::participant::{Inbox, LONGEST_WAIT, Link, Pacing};
use astrobed_testbed::time::Nanos;
use astrobed_testbed::topics::Topic;
use astrobed_testbed::topics::messages::Pace;

use crate::every::Every;
use crate::link::{LEAD, RosLink};
use crate::roll_call::RollCall;
use crate::side_topics::SideTopics;
use crate::wire::Outlet;

pub const PACE_PERIOD: Duration = Duration::from_millis(100);
const LAST_WORDS: Duration = Duration::from_secs(1);
/// More than a table ever brakes for.
const LONGEST_HOLD: Duration = Duration::from_secs(70);

pub struct Conductor {
    pub link: RosLink,
    pub roll_call: RollCall,
    pace: Outlet,
    pacing: Pacing,
    pub began: Instant,
    beats: Every,
    permitted_steps: u64,
    pub side_topics: SideTopics,
}

impl Conductor {
    pub fn new(link: RosLink, roll_call: RollCall, side_topics: SideTopics, pace: Outlet, pacing: Pacing) -> Self {
        Self {
            link,
            roll_call,
            pace,
            pacing,
            began: Instant::now(),
            beats: Every::new(PACE_PERIOD),
            permitted_steps: 0,
            side_topics,
        }
    }

    /// A plant that is held back for a node is not the one at fault.
    pub fn explain(&self, stop: Stop, inbox: &Inbox) -> Stop {
        let held_back = self.pacing == Pacing::Lockstep && inbox.health.steps >= self.permitted_steps.max(1);
        match self.roll_call.slowest() {
            Some(slowest) if held_back && stop != Stop::Interrupted => {
                Stop::Fault(format!("{} stalled: it has stopped reading its inputs", slowest.node))
            }
            _ => stop,
        }
    }

    /// The processor time of our other nodes, which they report as they finish. A table first brakes.
    pub fn await_finish(&mut self, inbox: &mut Inbox) -> f64 {
        let (began, mut last_held) = (Instant::now(), Instant::now());
        while self.roll_call.slowest().is_some()
            && last_held.elapsed() < LAST_WORDS
            && self.receive(LONGEST_WAIT, inbox).is_ok()
        {
            if self.roll_call.is_held() && began.elapsed() < LONGEST_HOLD {
                last_held = Instant::now();
            }
        }
        self.roll_call.cpu_seconds()
    }

    fn next_pace(&mut self, inbox: &Inbox) -> Option<Pace> {
        let followed = self.roll_call.slowest().map_or(u64::MAX, |slowest| slowest.followed_steps);
        // The run stays at stamp 0 until every node has been heard.
        let permitted_steps = if inbox.health.steps == 0 { 1 } else { followed.min(inbox.health.steps) + LEAD };
        let now = match self.pacing {
            Pacing::RealTime if self.beats.is_due() => self.began.elapsed().as_nanos() as Nanos,
            Pacing::Lockstep if self.permitted_steps == 0 || permitted_steps >= self.permitted_steps + LEAD / 4 => {
                inbox.health.now
            }
            _ => return None,
        };
        self.permitted_steps = permitted_steps;
        Some(Pace { now: Time::from_nanos(now), permitted_steps })
    }
}

impl Link for Conductor {
    fn receive(&mut self, timeout: Duration, inbox: &mut Inbox) -> Result<(), Stop> {
        if let Some(pace) = self.next_pace(inbox) {
            self.pace.send(&pace)?;
            inbox.file_pace(&pace);
        }
        self.link.receive(timeout, inbox)?;
        self.roll_call.listen();
        self.side_topics.listen();
        Ok(())
    }

    fn publish(&mut self, topic: Topic, cdr: &[u8]) -> Result<(), Stop> {
        self.link.publish(topic, cdr)
    }
}
