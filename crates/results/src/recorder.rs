//! The bus to a bag, in the same way whether the run is in one process or on nodes.

use std::path::Path;
use std::sync::Arc;

use astrobed_bag::msg::{DiagnosticArray, Text, TfMessage};
use astrobed_bag::{BagError, MessageType, TopicId, Writer, encode};
use astrobed_gnc::time::Nanos;
use astrobed_messages::Topic;
use astrobed_messages::ros::{ActuatorCommand, SafetyStatus, StepLog};
use astrobed_runtime::{Bus, Graph, Simulation, TopicIndex};
use astrobed_scenario::Scenario;
use astrobed_scenario::table::{SAFETY_TOPIC, Table};

use crate::bag_thread::BagThread;
use crate::frames::{DESCRIPTION_TOPIC, Frames};
use crate::summary::Summary;
use crate::thinning::Thinning;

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
pub fn side_topics(scenario: &Scenario) -> Vec<(String, MessageType)> {
    let of_table = |table: &Table| {
        [
            (SAFETY_TOPIC, MessageType::of::<SafetyStatus>()),
            (table.actuator_topic(), MessageType::of::<ActuatorCommand>()),
        ]
    };
    [("/diagnostics", MessageType::of::<DiagnosticArray>()), (STEP_LOG_TOPIC, MessageType::of::<StepLog>())]
        .map(|(topic, kind)| (topic.to_owned(), kind))
        .into_iter()
        .chain(scenario.missions.iter().flat_map(|mission| {
            mission.table.iter().flat_map(of_table).map(|(topic, kind)| (mission.topic(topic), kind))
        }))
        .collect()
}

/// A frame's name on `/tf`, which all namespaces share.
pub fn frame_in(namespace: &str, frame: &str) -> String {
    qualified(namespace, frame).trim_start_matches('/').to_owned()
}

/// Writes a run's messages to a bag.
pub struct Recorder {
    bag: BagThread,
    graph: Arc<Graph>,
    topics: Vec<TopicIndex>,
    /// There is a place for each slot of the bus.
    channels: Vec<Option<TopicId>>,
    thinning: Thinning,
    /// There is one for each vehicle.
    frames: Vec<Frames>,
    tf: TopicId,
    side_topics: Vec<TopicId>,
    summary: TopicId,
    latest: Nanos,
}

impl Recorder {
    /// `namespace` is that of the nodes, or `None` for a run in one process.
    pub fn create(folder: &Path, graph: &Arc<Graph>, namespace: Option<&str>) -> Result<Self, BagError> {
        let name = |topic: &str| qualified(namespace.unwrap_or_default(), topic);
        let mut writer = Writer::create(folder)?;
        let mut cdr = Vec::new();
        let scenario_id = writer.add_topic(&name(SCENARIO_TOPIC), &MessageType::of::<Text>(), true)?;
        encode(&Text { data: graph.text() }, &mut cdr);
        writer.write(scenario_id, 0, &cdr)?;

        let mut channels = vec![None; graph.slot_count()];
        for topic in graph.topics() {
            let id = writer.add_topic(&name(&graph[topic].name), &graph[topic].kind.message_type(), true)?;
            channels[topic.index()] = Some(id);
        }
        let tf = writer.add_topic("/tf", &MessageType::of::<TfMessage>(), false)?;
        let side_topics = namespace.iter().flat_map(|_| side_topics(&graph.scenario));
        let side_topics =
            side_topics.map(|(topic, kind)| writer.add_topic(&name(&topic), &kind, topic.ends_with(SAFETY_TOPIC)));
        let side_topics = side_topics.collect::<Result<_, _>>()?;
        let summary = writer.add_topic(&name(SUMMARY_TOPIC), &MessageType::of::<Text>(), true)?;
        let frames = graph.scenario.missions.iter().map(|mission| Frames::new(mission, namespace.unwrap_or_default()));
        let frames: Vec<_> = frames.collect();
        write_descriptions(&mut writer, &frames)?;
        Ok(Self {
            bag: BagThread::start(writer),
            graph: graph.clone(),
            topics: graph.topics().collect(),
            channels,
            thinning: Thinning::new(graph),
            frames,
            tf,
            side_topics,
            summary,
            latest: 0,
        })
    }

    /// Records every message of the last tick.
    pub fn record_tick(&mut self, simulation: &Simulation) -> Result<(), BagError> {
        for index in 0..self.topics.len() {
            if simulation.schedule().carries(self.topics[index]) {
                self.record(self.topics[index], simulation.bus())?;
            }
        }
        Ok(())
    }

    /// Records the topic's value, unless the scenario thins it out.
    pub fn record(&mut self, topic: TopicIndex, bus: &Bus) -> Result<(), BagError> {
        self.thinning.keep(&self.graph, topic, bus).map_or(Ok(()), |_| self.write(topic, bus))
    }

    /// Records a value that has passed the thinning already.
    pub fn write(&mut self, topic: TopicIndex, bus: &Bus) -> Result<(), BagError> {
        let (Some(channel), Some(stamp)) = (self.channels[topic.index()], bus.stamp(topic)) else { return Ok(()) };
        let info = &self.graph[topic];
        self.latest = self.latest.max(stamp);
        let (value, layout) = (&bus.slot(topic).value, self.graph.layout(topic));
        self.bag.write_value(channel, stamp, topic.index(), |message| message.fill(value, stamp, layout))?;

        let (frames, vehicle) = (&mut self.frames[info.vehicle], bus.vehicle(info.vehicle));
        match info.standard {
            // The joints come after the motion, on nodes too.
            Some(Topic::JointStates) if vehicle.stamp(Topic::Odometry) == Some(stamp) => {
                let place = |message: &mut TfMessage| frames.place_vehicle(stamp, vehicle, &mut message.transforms);
                self.bag.write_transforms(self.tf, stamp, 2 * info.vehicle, place)
            }
            Some(Topic::TargetOdometry) => {
                let place = |message: &mut TfMessage| frames.place_target(stamp, vehicle, &mut message.transforms);
                self.bag.write_transforms(self.tf, stamp, 2 * info.vehicle + 1, place)
            }
            _ => Ok(()),
        }
    }

    /// Gives the index of one more side topic, by its full name. If the bag has that topic already, it is shared.
    pub fn add_side_topic(&mut self, name: &str, kind: &MessageType, latched: bool) -> Result<usize, BagError> {
        self.side_topics.push(self.bag.add_topic(name, kind, latched)?);
        Ok(self.side_topics.len() - 1)
    }

    /// `index` is the topic's among [`side_topics`], or one that was added.
    pub fn record_side_topic(&mut self, index: usize, cdr: &[u8]) -> Result<(), BagError> {
        self.bag.write(self.side_topics[index], self.latest, cdr)
    }

    /// Puts what has been recorded in the file, where it outlives a crash.
    pub fn flush(&mut self) -> Result<(), BagError> {
        self.bag.flush()
    }

    pub fn finish(mut self, summary: &Summary) -> Result<(), BagError> {
        let mut cdr = Vec::new();
        encode(&Text { data: Summary { cost: None, ..summary.clone() }.to_json() }, &mut cdr);
        self.bag.write(self.summary, self.latest, &cdr)?;
        self.bag.finish()
    }
}

/// Writes what a viewer needs once: the fixed frames, and each vehicle's robot description.
fn write_descriptions(writer: &mut Writer, vehicles: &[Frames]) -> Result<(), BagError> {
    let (fixed, mut cdr) = (writer.add_topic("/tf_static", &MessageType::of::<TfMessage>(), true)?, Vec::new());
    encode(&TfMessage { transforms: vehicles.iter().flat_map(|frames| frames.fixed.clone()).collect() }, &mut cdr);
    writer.write(fixed, 0, &cdr)?;
    for Frames { namespace, description, .. } in vehicles {
        let Ok(data) = description.clone() else { continue };
        let topic = writer.add_topic(&qualified(namespace, DESCRIPTION_TOPIC), &MessageType::of::<Text>(), true)?;
        encode(&Text { data }, &mut cdr);
        writer.write(topic, 0, &cdr)?;
    }
    Ok(())
}
