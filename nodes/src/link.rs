//! A participant's topics on ROS.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use astrobed_bag::Message;
use astrobed_testbed::Stop;
use astrobed_testbed::components::Role;
use astrobed_testbed::participant::{Inbox, Link, Pacing};
use astrobed_testbed::results::qualified;
use astrobed_testbed::topics::messages::{NodeStatus, Pace};
use astrobed_testbed::topics::{Topic, stamp_of};
use r2r::qos::DurabilityPolicy;
use r2r::{Node, QosProfile};

use crate::diagnostics::Diagnostics;
use crate::every::Every;
use crate::options::Options;
use crate::wire::{Inlet, Outlet, PACE_TOPIC, STATUS_TOPIC, fault, latched};

/// How many steps the plant may be ahead of the slowest node.
pub const LEAD: u64 = 192;
/// More than [`LEAD`], so that no message is dropped before all have it.
const HISTORY: usize = 256;
const MOST_EMPTY_SPINS: u32 = 16;
const BUSY_PAUSE: Duration = Duration::from_millis(2);

const REPEAT_PERIOD: Duration = Duration::from_secs(1);

/// A publisher on the ROS graph.
pub struct Publisher {
    pub node: String,
    pub type_name: String,
    qos: QosProfile,
}

impl Publisher {
    pub fn is_volatile(&self) -> bool {
        self.qos.durability != DurabilityPolicy::TransientLocal
    }
}

pub struct RosLink {
    pub node: Node,
    pub namespace: String,
    pub interrupted: Arc<AtomicBool>,
    status_outlet: Outlet,
    /// As last sent.
    status: Option<NodeStatus>,
    outlets: Vec<(Topic, Outlet)>,
    inlets: Vec<(Topic, Inlet)>,
    /// Inputs whose publisher is not yet found.
    unconnected: Vec<Topic>,
    pace: Option<Inlet>,
    pacing: Pacing,
    /// Spins in a row that ended early with no input.
    empty_spins: u32,
    diagnostics: Diagnostics,
    /// In lock-step, what was published at stamp 0, until the run is past it.
    opening: Option<Vec<(Topic, Vec<u8>)>>,
    repeats: Every,
}

impl RosLink {
    pub fn new(mut node: Node, role: Role, options: &Options, interrupted: Arc<AtomicBool>) -> Result<Self, Stop> {
        // First, so that whoever has found this node's topics knows it for one of ours.
        let status_outlet = Outlet::new(&mut node, STATUS_TOPIC, NodeStatus::NAME, latched(1))?;
        let mut outlets = Vec::new();
        for topic in Topic::of(&options.scenario).filter(|topic| topic.publisher() == role) {
            outlets.push((topic, Outlet::new(&mut node, topic.name(), &topic.message_type().name, latched(HISTORY))?));
        }
        let paced = role == Role::Dynamics || (options.pacing == Pacing::RealTime && role != Role::Recorder);
        Ok(Self {
            namespace: node.namespace().map_err(fault)?,
            interrupted,
            status_outlet,
            status: None,
            outlets,
            inlets: Vec::new(),
            unconnected: Topic::of(&options.scenario).filter(|topic| topic.is_read_by(role)).collect(),
            pace: paced.then(|| Inlet::new(&mut node, PACE_TOPIC, Pace::NAME, latched(1))).transpose()?,
            pacing: options.pacing,
            empty_spins: 0,
            diagnostics: Diagnostics::new(&mut node)?,
            opening: (options.pacing == Pacing::Lockstep).then(Vec::new),
            repeats: Every::new(REPEAT_PERIOD),
            node,
        })
    }

    pub fn report(&mut self, status: NodeStatus) -> Result<(), Stop> {
        self.status_outlet.send(self.status.insert(status))
    }

    pub fn publishers(&self, topic: &str) -> Result<Vec<Publisher>, Stop> {
        let found = self.node.get_publishers_info_by_topic(&qualified(&self.namespace, topic), false).map_err(fault)?;
        Ok(found
            .into_iter()
            .map(|info| Publisher { node: info.node_name, type_name: info.topic_type, qos: info.qos_profile })
            .collect())
    }

    /// Subscribes to each input whose publisher has appeared, with that publisher's QoS. Gives one that has not.
    pub fn connect(&mut self) -> Result<Option<Topic>, Stop> {
        for topic in self.unconnected.clone() {
            let Some(publisher) = self.publishers(topic.name())?.pop() else { continue };
            let (offered, wanted) = (publisher.qos, topic.message_type().name);
            if publisher.type_name != wanted {
                return Err(Stop::Fault(format!(
                    "{} is a {}, and must be a {wanted}",
                    topic.name(),
                    publisher.type_name
                )));
            }
            let qos = latched(HISTORY).keep_all().reliability(offered.reliability).durability(offered.durability);
            self.inlets.push((topic, Inlet::new(&mut self.node, topic.name(), &wanted, qos)?));
            self.unconnected.retain(|&other| other != topic);
        }
        Ok(self.unconnected.first().copied())
    }

    /// A node with volatile QoS loses what is sent before it has matched, and ROS cannot say when it has.
    fn repeat_opening(&mut self) -> Result<(), Stop> {
        let Some(opening) = self.opening.as_ref().filter(|opening| !opening.is_empty() && self.repeats.is_due()) else {
            return Ok(());
        };
        for topic in Topic::ALL {
            if self.publishers(topic.name())?.iter().any(Publisher::is_volatile) {
                return opening.iter().try_for_each(|(topic, cdr)| self.send(*topic, cdr));
            }
        }
        Ok(())
    }

    fn send(&self, topic: Topic, cdr: &[u8]) -> Result<(), Stop> {
        self.outlets.iter().filter(|(own, _)| *own == topic).try_for_each(|(_, outlet)| outlet.send_cdr(cdr))
    }

    /// One spin takes one message from each subscription. Gives whether there were any.
    fn spin(&mut self, timeout: Duration, inbox: &mut Inbox) -> bool {
        let began = Instant::now();
        self.node.spin_once(timeout);
        let mut any = false;
        for (topic, inlet) in &mut self.inlets {
            while let Some(cdr) = inlet.take_cdr() {
                self.opening.take_if(|_| stamp_of(&cdr).is_ok_and(|stamp| stamp > 0));
                inbox.file(*topic, cdr);
                any = true;
            }
        }
        while let Some(pace) = self.pace.as_mut().and_then(Inlet::take) {
            inbox.file_pace(&pace);
        }
        // Once an action's goal has expired, r2r's spin returns at once for ever, and must not be left to busy-wait.
        self.empty_spins = if any || began.elapsed() >= timeout { 0 } else { self.empty_spins.saturating_add(1) };
        if self.empty_spins > MOST_EMPTY_SPINS {
            std::thread::sleep(timeout.min(BUSY_PAUSE));
        }
        any
    }
}

impl Link for RosLink {
    fn receive(&mut self, timeout: Duration, inbox: &mut Inbox) -> Result<(), Stop> {
        // Nobody waits for a node that sleeps or seldom steps, so it must say how far it has read.
        let followed_steps = inbox.health.ticks;
        if let Some(status) = self.status.take_if(|status| followed_steps >= status.followed_steps + LEAD / 4) {
            self.report(NodeStatus { followed_steps, ..status })?;
        }
        if self.spin(timeout, inbox) && self.pacing == Pacing::RealTime {
            // The latest is wanted. Bounded, so that a flood cannot hold up the step.
            (0..HISTORY).find(|_| !self.spin(Duration::ZERO, inbox));
        }
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Stop::Interrupted);
        }
        self.repeat_opening()?;
        self.diagnostics.report_if_due(&inbox.health)
    }

    fn publish(&mut self, topic: Topic, cdr: &[u8]) -> Result<(), Stop> {
        self.opening.take_if(|_| stamp_of(cdr) != Ok(0));
        if let Some(opening) = &mut self.opening {
            opening.push((topic, cdr.to_vec()));
            self.repeats.restart();
        }
        self.send(topic, cdr)
    }
}
