//! The bus to a bag, in the same way whether the run is in one process or on nodes.

use std::path::Path;

use astrobed_bag::msg::{DiagnosticArray, Text, TfMessage};
use astrobed_bag::{BagError, MessageType, TopicId, Writer, encode};

use super::Summary;
use super::bag_thread::BagThread;
use crate::scenario::Scenario;
use crate::scenario::table::{SAFETY_TOPIC, Table};
use crate::schedule::Tick;
use crate::time::Nanos;
use crate::topics::messages::{ActuatorCommand, SafetyStatus, StepLog};
use crate::topics::{Announcement, BODY_FRAME, Bus, Layout, Topic};

/// The bag's first message: the resolved scenario.
pub const SCENARIO_TOPIC: &str = "scenario";
/// The bag's last message: the summary.
pub const SUMMARY_TOPIC: &str = "summary";
/// What each node's steps were given.
pub const STEP_LOG_TOPIC: &str = "sync/steps";

/// A topic's full name.
pub fn qualified(namespace: &str, topic: &str) -> String {
    if topic.starts_with('/') { topic.to_owned() } else { format!("{}/{topic}", namespace.trim_end_matches('/')) }
}

/// What a run on nodes records as it comes, outside the schedule.
pub fn side_topics(scenario: &Scenario) -> Vec<(&'static str, MessageType)> {
    let of_table = |table: &Table| {
        [
            (SAFETY_TOPIC, MessageType::of::<SafetyStatus>()),
            (table.actuator_topic(), MessageType::of::<ActuatorCommand>()),
        ]
    };
    [("/diagnostics", MessageType::of::<DiagnosticArray>()), (STEP_LOG_TOPIC, MessageType::of::<StepLog>())]
        .into_iter()
        .chain(scenario.table.iter().flat_map(of_table))
        .collect()
}

/// A frame's name on `/tf`, which all namespaces share.
pub fn frame_in(namespace: &str, frame: &str) -> String {
    qualified(namespace, frame).trim_start_matches('/').to_owned()
}

pub struct Recorder {
    bag: BagThread,
    layout: Layout,
    body_frame: String,
    channels: [Option<Channel>; Topic::COUNT],
    tf: TopicId,
    side_topics: Vec<TopicId>,
    summary: TopicId,
    /// For each phase, the least time between two recorded messages of a topic.
    spacings: Vec<Nanos>,
    announced: Announcement,
    /// The phase that holds until the announced one starts. The end of the run can follow any.
    outgoing: usize,
    latest: Nanos,
    cdr: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Channel {
    id: TopicId,
    /// The phase of its last recorded message, and the earliest stamp to record after it.
    resumes: (usize, Nanos),
}

impl Recorder {
    /// `namespace` is that of the nodes, or `None` for a run in one process.
    pub fn create(folder: &Path, scenario: &Scenario, namespace: Option<&str>) -> Result<Self, BagError> {
        let name = |topic| qualified(namespace.unwrap_or_default(), topic);
        let mut writer = Writer::create(folder)?;
        let mut cdr = Vec::new();
        let scenario_id = writer.add_topic(&name(SCENARIO_TOPIC), &MessageType::of::<Text>(), true)?;
        encode(&Text { data: scenario.text() }, &mut cdr);
        writer.write(scenario_id, 0, &cdr)?;

        let mut channels = [None; Topic::COUNT];
        for topic in Topic::of(scenario) {
            let id = writer.add_topic(&name(topic.name()), &topic.message_type(), true)?;
            channels[topic as usize] = Some(Channel { id, resumes: (0, 0) });
        }
        let tf = writer.add_topic("/tf", &MessageType::of::<TfMessage>(), false)?;
        let side_topics = namespace.iter().flat_map(|_| side_topics(scenario));
        let side_topics = side_topics.map(|(topic, kind)| writer.add_topic(&name(topic), &kind, topic == SAFETY_TOPIC));
        let side_topics = side_topics.collect::<Result<_, _>>()?;
        let summary = writer.add_topic(&name(SUMMARY_TOPIC), &MessageType::of::<Text>(), true)?;
        Ok(Self {
            bag: BagThread::start(writer),
            layout: Layout::of(scenario),
            body_frame: frame_in(namespace.unwrap_or_default(), BODY_FRAME),
            channels,
            tf,
            side_topics,
            summary,
            spacings: scenario
                .phases
                .iter()
                .map(|phase| phase.components.recorder.period.unwrap_or_default().0)
                .collect(),
            announced: Announcement::default(),
            outgoing: 0,
            latest: 0,
            cdr,
        })
    }

    /// Records every message of a tick.
    pub fn record_tick(&mut self, tick: &Tick, bus: &Bus) -> Result<(), BagError> {
        Topic::ALL.into_iter().filter(|&topic| tick.carries(topic)).try_for_each(|topic| self.record(topic, bus))
    }

    /// Records the topic's value, unless the scenario thins it out. A phase's first messages are always kept.
    pub fn record(&mut self, topic: Topic, bus: &Bus) -> Result<(), BagError> {
        let (Some(channel), Some(stamp)) = (&mut self.channels[topic as usize], bus.stamp(topic)) else {
            return Ok(());
        };
        let mut phase = if stamp < self.announced.start { self.outgoing } else { self.announced.index };
        if let Some(announcement) = bus.phase.get().filter(|_| topic == Topic::Phase) {
            (self.outgoing, self.announced, phase) = (phase, *announcement, announcement.index);
        }
        if (phase, stamp) < channel.resumes {
            return Ok(());
        }
        channel.resumes = (phase, stamp + self.spacings.get(phase).unwrap_or(&0));
        self.latest = self.latest.max(stamp);
        bus.encode(topic, &self.layout, &mut self.cdr);
        self.bag.write(channel.id, stamp, &self.cdr)?;

        if let Some(truth) = bus.odometry.get().filter(|_| topic == Topic::Odometry) {
            encode(&TfMessage { transforms: vec![truth.transform(stamp, &self.body_frame)] }, &mut self.cdr);
            self.bag.write(self.tf, stamp, &self.cdr)?;
        }
        Ok(())
    }

    /// `index` is the topic's among [`side_topics`].
    pub fn record_side_topic(&mut self, index: usize, cdr: &[u8]) -> Result<(), BagError> {
        self.bag.write(self.side_topics[index], self.latest, cdr)
    }

    /// Puts what has been recorded in the file, where it outlives a crash.
    pub fn flush(&mut self) -> Result<(), BagError> {
        self.bag.send(true)
    }

    pub fn finish(mut self, summary: &Summary) -> Result<(), BagError> {
        encode(&Text { data: Summary { cost: None, ..summary.clone() }.to_json() }, &mut self.cdr);
        self.bag.write(self.summary, self.latest, &self.cdr)?;
        self.bag.finish()
    }
}
