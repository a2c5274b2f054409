//! A participant's topics on ROS.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use astrobed_bag::msg::Time;
use astrobed_bag::{Message, decode};
use astrobed_lockstep::{Health, Inbox, Link};
use astrobed_messages::ros::{NodeStatus, Pace};
use astrobed_messages::{Topic, stamp_of};
use astrobed_results::qualified;
use astrobed_runtime::Pacing;
use astrobed_runtime::{ComponentId, Graph, Stop, TopicIndex};
use r2r::{Node, QosProfile, WrappedNativeMsgUntyped};

use crate::any_type::{PlainNode, Subscription};
use crate::diagnostics::Diagnostics;
use crate::every::Every;
use crate::input::{Finding, Input, Publisher};
use crate::options::Options;
use crate::wire::{Inlet, Outlet, PACE_TOPIC, STATUS_TOPIC, latched};

/// How many steps the plant may be ahead of the slowest node.
pub const LEAD: u64 = 192;
/// More than [`LEAD`], so that no message is dropped before all have it.
const HISTORY: usize = 256;
const MOST_EMPTY_SPINS: u32 = 16;
const BUSY_PAUSE: Duration = Duration::from_millis(2);

/// Nobody waits for the recorder in lock-step, so it lets messages gather for this long. It is far under [`LEAD`] steps.
const RECORDERS_NAP: Duration = Duration::from_millis(4);

const REPEAT_PERIOD: Duration = Duration::from_secs(1);
const SURVEY_PERIOD: Duration = Duration::from_millis(100);
/// How often a node in real time says how far the run is.
pub const PROGRESS_PERIOD: Duration = Duration::from_millis(400);

/// A subscription outside the schedule, whose messages the link keeps until they are drained.
#[derive(Clone, Copy)]
pub struct Tap(usize);

pub struct RosLink {
    pub node: Node,
    /// The run's, which holds each vehicle's.
    pub namespace: String,
    pub graph: Arc<Graph>,
    pub interrupted: Arc<AtomicBool>,
    pub pacing: Pacing,
    status_outlet: Outlet,
    /// As last sent.
    status: Option<NodeStatus>,
    progress_reports: Every,
    outlets: Vec<(TopicIndex, Outlet)>,
    pub inputs: Vec<Input>,
    surveys: Every,
    taps: Vec<(Inlet, Vec<Vec<u8>>)>,
    /// It is made for the first subscription to a type that r2r was built without.
    plain_node: Option<Rc<RefCell<PlainNode>>>,
    pace: Option<Inlet>,
    naps: bool,
    /// Spins in a row that ended early with no input.
    empty_spins: u32,
    diagnostics: Diagnostics,
    /// In lock-step, what was published at stamp 0, until the run is past it.
    opening: Option<Vec<(TopicIndex, Vec<u8>)>>,
    repeats: Every,
}

impl RosLink {
    pub fn new(
        mut node: Node,
        component: ComponentId,
        options: &Options,
        interrupted: Arc<AtomicBool>,
    ) -> Result<Self, Stop> {
        let (graph, namespace) = (&options.graph, &options.namespace);
        let in_run = |topic: &str| qualified(namespace, topic);
        // This comes first, so that whoever has found this node's topics knows it for one of ours.
        let status_outlet = Outlet::new(&mut node, &in_run(STATUS_TOPIC), NodeStatus::NAME, latched(1))?;
        let flown_by = |topic: TopicIndex| {
            options.target_namespace.as_ref().filter(|_| graph[topic].standard == Some(Topic::TargetOdometry))
        };
        let mut outlets = Vec::new();
        for topic in graph.outputs_of(component).into_iter().filter(|&own| flown_by(own).is_none()) {
            let (name, type_name) = (in_run(&graph[topic].name), graph[topic].kind.message_type().name);
            outlets.push((topic, Outlet::new(&mut node, &name, &type_name, latched(HISTORY))?));
        }
        let input = |topic| match flown_by(topic) {
            Some(target) => Input::new(graph, topic, qualified(target, Topic::Odometry.name())),
            None => Input::new(graph, topic, in_run(&graph[topic].name)),
        };
        let paced =
            graph.keeps_pace(component) || (options.pacing == Pacing::RealTime && component != graph.recorder());
        Ok(Self {
            inputs: graph.inputs_of(component).into_iter().map(input).collect(),
            namespace: namespace.clone(),
            graph: graph.clone(),
            interrupted,
            pacing: options.pacing,
            status_outlet,
            status: None,
            progress_reports: Every::new(PROGRESS_PERIOD),
            outlets,
            surveys: Every::new(SURVEY_PERIOD),
            taps: Vec::new(),
            plain_node: None,
            pace: paced.then(|| Inlet::new(&mut node, &in_run(PACE_TOPIC), Pace::NAME, latched(1))).transpose()?,
            naps: options.pacing == Pacing::Lockstep && component == graph.recorder(),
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
        Publisher::all_of(&self.node, &qualified(&self.namespace, topic))
    }

    pub fn tap(&mut self, topic: &str, type_name: &str, qos: QosProfile) -> Result<Tap, Stop> {
        Inlet::new(&mut self.node, topic, type_name, qos).map(|inlet| self.keep(inlet))
    }

    pub fn keep(&mut self, inlet: Inlet) -> Tap {
        self.taps.push((inlet, Vec::new()));
        Tap(self.taps.len() - 1)
    }

    /// Subscribes to a topic of the run's namespace, of any type that is installed where the node runs.
    pub fn listen(&mut self, topic: &str, type_name: &str, qos: QosProfile) -> anyhow::Result<Inlet> {
        let topic = qualified(&self.namespace, topic);
        if WrappedNativeMsgUntyped::new_from(type_name).is_ok() {
            return Ok(Inlet::new(&mut self.node, &topic, type_name, qos)?);
        }
        let owner = match &self.plain_node {
            Some(owner) => owner,
            None => {
                // Our own arguments would give it this node's name.
                let name = format!("{}_topics", self.node.name()?);
                let node = PlainNode::new(&name, &self.node.namespace()?, [name.clone()])?;
                self.plain_node.insert(Rc::new(RefCell::new(node)))
            }
        };
        Subscription::new(owner, &topic, type_name, qos).map(Inlet::Installed)
    }

    /// As [`Self::tap`], in place of an earlier one if there is one.
    pub fn retap(&mut self, earlier: Option<Tap>, topic: &str, type_name: &str, qos: QosProfile) -> Result<Tap, Stop> {
        let Some(tap) = earlier else { return self.tap(topic, type_name, qos) };
        self.taps[tap.0].0 = Inlet::new(&mut self.node, topic, type_name, qos)?;
        Ok(tap)
    }

    pub fn drain_cdr(&mut self, Tap(index): Tap) -> impl Iterator<Item = Vec<u8>> {
        self.taps[index].1.drain(..)
    }

    pub fn drain<M: Message>(&mut self, tap: Tap) -> impl Iterator<Item = M> {
        self.drain_cdr(tap).filter_map(|cdr| decode(&cdr).ok())
    }

    /// Subscribes to each input whose publisher has appeared. Gives one that has not.
    pub fn connect(&mut self) -> Result<Option<TopicIndex>, Stop> {
        for input in self.inputs.iter_mut().filter(|input| !input.is_subscribed()) {
            input.survey(&mut self.node)?;
            if let Finding::WrongType(words) = &input.finding {
                return Err(Stop::Fault(format!("{} {words}", input.label)));
            }
        }
        Ok(self.inputs.iter().find(|input| !input.is_subscribed()).map(|input| input.topic))
    }

    /// Finds why inputs are silent, and mends a QoS mismatch.
    fn survey(&mut self, health: &Health) -> Result<(), Stop> {
        let is_silent = |input: &Input| health.awaited == Some(input.topic) || health.overdue.contains(&input.topic);
        let is_playback = self.pacing == Pacing::Playback;
        for input in self.inputs.iter_mut().filter(|input| is_silent(input) || (is_playback && !input.is_subscribed()))
        {
            input.survey(&mut self.node)?;
            if let Finding::Mismatch(_) = input.finding {
                self.diagnostics.announce(format!("was not hearing {}", input.describe()));
            }
        }
        Ok(())
    }

    /// Nobody waits for a node that sleeps or seldom steps, so in lock-step it must say how far it has read.
    fn report_progress(&mut self, inbox: &Inbox) -> Result<(), Stop> {
        let Health { ticks: followed_steps, phase: (phase, start), .. } = inbox.health;
        if let Some(status) = self.status.take_if(|status| followed_steps >= status.followed_steps + LEAD / 4) {
            self.report(NodeStatus { followed_steps, ..status })?;
        }
        if self.pacing == Pacing::RealTime
            && self.progress_reports.is_due()
            && let Some(now) = inbox.clock()
            && let Some(status) = self.status.take()
        {
            let (now, phase_start) = (Time::from_nanos(now), Time::from_nanos(start));
            let progress = Pace { now, permitted_steps: inbox.permitted_steps(), phase: phase as u32, phase_start };
            self.report(NodeStatus { progress, ..status })?;
        }
        Ok(())
    }

    /// A node with volatile QoS loses what is sent before it has matched, and ROS cannot say when it has.
    fn repeat_opening(&mut self) -> Result<(), Stop> {
        let Some(opening) = self.opening.as_ref().filter(|opening| !opening.is_empty() && self.repeats.is_due()) else {
            return Ok(());
        };
        for topic in self.graph.topics() {
            if self.publishers(&self.graph[topic].name)?.iter().any(Publisher::is_volatile) {
                return opening.iter().try_for_each(|(topic, cdr)| self.send(*topic, cdr));
            }
        }
        Ok(())
    }

    fn send(&self, topic: TopicIndex, cdr: &[u8]) -> Result<(), Stop> {
        self.outlets.iter().filter(|(own, _)| *own == topic).try_for_each(|(_, outlet)| outlet.send_cdr(cdr))
    }

    /// One spin takes one message from each subscription. Gives whether there were any.
    fn spin(&mut self, timeout: Duration, inbox: &mut Inbox) -> bool {
        let began = Instant::now();
        self.node.spin_once(timeout);
        let mut any = false;
        for input in &mut self.inputs {
            while let Some(cdr) = input.take_cdr() {
                self.opening.take_if(|_| stamp_of(&cdr).is_ok_and(|stamp| stamp > 0));
                inbox.file(input.topic, &input.label, cdr);
                any = true;
            }
        }
        for (inlet, heard) in &mut self.taps {
            while let Some(cdr) = inlet.take_cdr() {
                heard.push(cdr);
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
        self.report_progress(inbox)?;
        if self.naps {
            if !self.spin(Duration::ZERO, inbox) {
                std::thread::sleep(timeout.min(RECORDERS_NAP));
                self.spin(timeout, inbox);
            }
        } else if self.spin(timeout, inbox) && self.pacing == Pacing::RealTime {
            // The latest is wanted. Bounded, so that a flood cannot hold up the step.
            (0..HISTORY).find(|_| !self.spin(Duration::ZERO, inbox));
        }
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Stop::Interrupted);
        }
        self.repeat_opening()?;
        if self.surveys.is_due() {
            self.survey(&inbox.health)?;
        }
        self.diagnostics.report_if_due(&inbox.health, &self.inputs)
    }

    fn publish(&mut self, topic: TopicIndex, cdr: &[u8]) -> Result<(), Stop> {
        self.opening.take_if(|_| stamp_of(cdr) != Ok(0));
        if let Some(opening) = &mut self.opening {
            opening.push((topic, cdr.to_vec()));
            self.repeats.restart();
        }
        self.send(topic, cdr)
    }
}
