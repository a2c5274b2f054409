//! The recorder's link, which tells the others how far they may go whenever it waits for them.

use std::cell::RefCell;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use astrobed_bag::msg::Time;
use astrobed_gnc::time::Nanos;
use astrobed_lockstep::{Health, Inbox, LONGEST_WAIT, Link};
use astrobed_messages::ros::Pace;
use astrobed_runtime::Pacing;
use astrobed_runtime::Stop;
use astrobed_runtime::TopicIndex;

use crate::chaser::Chaser;
use crate::every::Every;
use crate::handshake::Handshake;
use crate::lab_topics::LabTopics;
use crate::link::{LEAD, RosLink};
use crate::open_bag::OpenBag;
use crate::side_topics::SideTopics;
use crate::wire::Outlet;

pub const PACE_PERIOD: Duration = Duration::from_millis(100);
const FINAL_REPORTS: Duration = Duration::from_secs(1);
/// This is longer than a table ever brakes for.
const LONGEST_HOLD: Duration = Duration::from_secs(70);

/// The other nodes, as the recorder hears them and speaks to them.
pub struct Peers {
    pub handshake: Handshake,
    pub side_topics: SideTopics,
    pub lab_topics: LabTopics,
    pub chaser: Option<Chaser>,
    pub pace: Outlet,
}

pub struct Supervisor<'a> {
    link: &'a mut RosLink,
    pub peers: Peers,
    bag: &'a RefCell<OpenBag>,
    pub began: Instant,
    /// The run's time at that instant.
    joined_at: Nanos,
    beats: Every,
    permitted_steps: u64,
    is_over: bool,
}

impl<'a> Supervisor<'a> {
    pub fn new(link: &'a mut RosLink, peers: Peers, bag: &'a RefCell<OpenBag>, joined_at: Nanos) -> Self {
        let (began, beats) = (Instant::now(), Every::new(PACE_PERIOD));
        Self { link, peers, bag, began, joined_at, beats, permitted_steps: 0, is_over: false }
    }

    /// A plant that is held back for a node is not the one at fault.
    pub fn explain(&self, stop: Stop, inbox: &Inbox) -> Stop {
        let handshake = &self.peers.handshake;
        let held_back = self.link.pacing == Pacing::Lockstep && inbox.health.steps >= self.permitted_steps.max(1);
        match handshake.slowest() {
            _ if stop == Stop::Interrupted || handshake.check_errors().is_err() => stop,
            _ if handshake.has_target_finished() => Stop::Fault("the target's run ended before this one".to_owned()),
            _ if held_back && self.chasers_limit() == Some(self.permitted_steps) => {
                Stop::Fault("the chaser stalled: its recorder lets no step go".to_owned())
            }
            Some(slowest) if held_back => {
                Stop::Fault(format!("{} stalled: it has stopped reading its inputs", slowest.node))
            }
            _ => stop,
        }
    }

    /// In real time a target's run ends with its chaser's. In lock-step that would come at no repeatable step.
    pub fn has_chaser_ended(&self) -> bool {
        self.link.pacing == Pacing::RealTime && self.peers.chaser.as_ref().is_some_and(Chaser::is_over)
    }

    /// Gives the processor time of our other nodes, which they report as they finish. A table first brakes.
    pub fn await_finish(&mut self, inbox: &mut Inbox) -> Result<f64, Stop> {
        self.is_over = true;
        let (began, mut last_held) = (Instant::now(), Instant::now());
        while self.peers.handshake.slowest().is_some() && last_held.elapsed() < FINAL_REPORTS {
            match self.receive(LONGEST_WAIT, inbox) {
                Err(Stop::Interrupted) => break,
                heard => heard?,
            }
            if self.peers.handshake.is_held() && began.elapsed() < LONGEST_HOLD {
                last_held = Instant::now();
            }
        }
        // A node's last steps are logged just before it finishes, on another topic.
        if self.link.pacing == Pacing::RealTime {
            self.receive(LONGEST_WAIT, inbox).ok();
        }
        Ok(self.peers.handshake.cpu_seconds())
    }

    /// After a fault, lets a table brake before the recorder's end takes the launch with it.
    pub fn await_rest(&mut self, inbox: &mut Inbox) {
        self.is_over = true;
        let began = Instant::now();
        while self.peers.side_topics.is_table_live() && began.elapsed() < LONGEST_HOLD {
            // The fault comes again with each call.
            if self.receive(LONGEST_WAIT, inbox).is_err() && self.link.interrupted.load(Ordering::Relaxed) {
                break;
            }
        }
    }

    fn chasers_limit(&self) -> Option<u64> {
        self.peers.chaser.as_ref().map(|chaser| chaser.heard.permitted_steps())
    }

    fn next_pace(&mut self, &Health { steps, now, phase: (phase, start), .. }: &Health) -> Option<Pace> {
        let followed = self.peers.handshake.slowest().map_or(u64::MAX, |slowest| slowest.followed_steps);
        let permitted_steps = match steps {
            _ if self.is_over => Pace::RELEASED,
            // The run stays at stamp 0 until every node has been heard.
            0 => 1,
            _ => self.chasers_limit().unwrap_or(u64::MAX).min(followed.min(steps) + LEAD),
        };
        let is_worth_saying =
            self.permitted_steps == 0 || permitted_steps.saturating_sub(self.permitted_steps) >= LEAD / 4;
        let now = match self.link.pacing {
            Pacing::RealTime if self.beats.is_due() => {
                let chasers = self.peers.chaser.as_ref().and_then(|chaser| chaser.heard.clock());
                chasers.unwrap_or(self.joined_at + self.began.elapsed().as_nanos() as Nanos)
            }
            Pacing::Lockstep if is_worth_saying => now,
            _ => return None,
        };
        self.permitted_steps = permitted_steps;
        Some(Pace {
            now: Time::from_nanos(now),
            permitted_steps,
            phase: phase as u32,
            phase_start: Time::from_nanos(start),
        })
    }
}

impl Link for Supervisor<'_> {
    fn receive(&mut self, timeout: Duration, inbox: &mut Inbox) -> Result<(), Stop> {
        if let Some(pace) = self.next_pace(&inbox.health) {
            self.peers.pace.send(&pace)?;
            inbox.file_pace(&pace);
        }
        let received = self.link.receive(timeout, inbox);
        let (Peers { handshake, side_topics, lab_topics, chaser, .. }, bag) =
            (&mut self.peers, &mut self.bag.borrow_mut());
        chaser.iter_mut().for_each(|chaser| chaser.listen(self.link));
        handshake.listen(self.link);
        side_topics.record(self.link, bag)?;
        lab_topics.record(self.link, bag)?;
        bag.flush_if_due()?;
        inbox.health.alarm = bag.failure.as_ref().map(Stop::to_string);
        handshake.check_errors().and(received)
    }

    fn publish(&mut self, topic: TopicIndex, cdr: &[u8]) -> Result<(), Stop> {
        self.link.publish(topic, cdr)
    }
}
