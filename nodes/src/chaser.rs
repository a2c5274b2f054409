//! A target spacecraft's tie to its chaser. Its recorder reports to the chaser's as a node would, and keeps its pace.

use astrobed_bag::Message;
use astrobed_lockstep::{Inbox, LONGEST_WAIT, Link, StallTimer};
use astrobed_messages::ros::{NodeStatus, Pace};
use astrobed_results::qualified;
use astrobed_runtime::Stop;

use crate::component::outlive;
use crate::link::{RosLink, Tap};
use crate::wire::{Outlet, PACE_TOPIC, STATUS_TOPIC, latched};

/// What the chaser's recorder knows the target's by.
pub const TARGET: &str = "target";

pub struct Chaser {
    status: Outlet,
    pace_topic: String,
    pace: Tap,
    /// What its recorder has said.
    pub heard: Inbox,
}

impl Chaser {
    pub fn new(link: &mut RosLink, namespace: &str) -> Result<Self, Stop> {
        let pace_topic = qualified(namespace, PACE_TOPIC);
        Ok(Self {
            status: Outlet::new(&mut link.node, &qualified(namespace, STATUS_TOPIC), NodeStatus::NAME, latched(1))?,
            pace: link.tap(&pace_topic, Pace::NAME, latched(1))?,
            pace_topic,
            heard: Inbox::default(),
        })
    }

    fn report(&self, status: NodeStatus) -> Result<(), Stop> {
        // The chaser's navigation waits for this spacecraft's messages, so it needs no count of steps.
        self.status.send(&NodeStatus { node: TARGET.to_owned(), followed_steps: u64::MAX, ..status })
    }

    pub fn listen(&mut self, link: &mut RosLink) {
        link.drain(self.pace).for_each(|pace| self.heard.file_pace(&pace));
    }

    /// Says that the target is ready, and waits for the chaser's run to start. `hold` keeps its own nodes waiting.
    pub fn await_start(
        &mut self,
        link: &mut RosLink,
        inbox: &mut Inbox,
        stall_timer: StallTimer,
        mut hold: impl FnMut(&mut RosLink) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.report(NodeStatus::default())?;
        let mut left = stall_timer;
        while self.heard.clock().is_none() {
            if self.heard.is_held() {
                left = stall_timer;
            }
            if left.has_run_out() {
                let (topic, limit) = (&self.pace_topic, left.limit());
                return Err(Stop::Fault(format!("the chaser never started: in {limit:?} nothing came on {topic}")));
            }
            hold(link)?;
            link.receive(LONGEST_WAIT, inbox)?;
            self.listen(link);
        }
        self.report(NodeStatus { holding: true, ..NodeStatus::default() })
    }

    pub fn is_over(&self) -> bool {
        self.heard.permitted_steps() == Pace::RELEASED
    }

    /// Gives the verdict, and stays until the chaser's recorder has ended the launch.
    pub fn take_leave(&self, link: &mut RosLink, passed: bool) -> Result<(), Stop> {
        let error = if passed { "" } else { "the target's run failed" }.to_owned();
        self.report(NodeStatus { finished: true, error, ..NodeStatus::default() })?;
        outlive(link, &self.pace_topic, &mut Inbox::default()).or(Ok(()))
    }
}
