//! What the first message of one of our bags says of its run.

use std::path::Path;
use std::sync::Arc;

use astrobed_bag::msg::Text;
use astrobed_bag::{Reader, decode};
use astrobed_gnc::time::Nanos;
use astrobed_messages::ros::SafetyStatus;
use astrobed_runtime::{Graph, Registry, Stop, TopicIndex};
use astrobed_scenario::Draft;
use astrobed_scenario::table::SAFETY_TOPIC;

use crate::recorder::SCENARIO_TOPIC;

/// A bag that another tool has rewritten may have other messages of stamp 0 before it.
const LATEST_PLACE: usize = 1000;

pub struct RecordedRun {
    pub graph: Arc<Graph>,
    /// It has a slash at each end.
    pub namespace: String,
}

impl RecordedRun {
    /// Gives `None` for a bag that another tool recorded. It runs no Python file that the bag names.
    pub fn read(bag: &Path, registry: &Registry) -> Result<Option<Self>, Stop> {
        let registry = &registry.with_interpreter(None);
        let mut reader = Reader::open(bag)?;
        for _ in 0..LATEST_PLACE {
            let Some(record) = reader.next_record()? else { break };
            let namespace = record.channel.topic.strip_suffix(SCENARIO_TOPIC).filter(|rest| rest.ends_with('/'));
            let text = namespace.and_then(|_| decode::<Text>(record.data).ok());
            if let Some((namespace, text)) = namespace.zip(text.filter(|text| text.data.starts_with("version: "))) {
                let graph =
                    Draft::parse(&text.data, "its scenario").and_then(|draft| Graph::of_stored(draft, registry));
                let graph = graph.map_err(|error| Stop::Fault(format!("{}: {error}", bag.display())))?;
                return Ok(Some(Self { graph, namespace: namespace.to_owned() }));
            }
        }
        Ok(None)
    }

    /// Reads as [`Self::read`] does, and refuses a bag that is not one of ours.
    pub fn require(bag: &Path, registry: &Registry) -> Result<Self, Stop> {
        let foreign = || Stop::Fault(format!("{} holds no scenario, so astrobed did not record it", bag.display()));
        Self::read(bag, registry)?.ok_or_else(foreign)
    }

    /// The stamp up to which a table obeyed a vehicle's commands. There is none if the plant was no table.
    pub fn armed_until(&self, bag: &Path, vehicle: usize) -> Result<Option<Nanos>, Stop> {
        let topic = format!("{}{}{SAFETY_TOPIC}", self.namespace, self.graph.scenario.missions[vehicle].prefix);
        let (mut reader, mut until) = (Reader::open(bag)?, None);
        while let Some(record) = reader.next_record()? {
            if record.channel.topic != topic {
                continue;
            }
            let status: SafetyStatus = decode(record.data).map_err(|error| Stop::Fault(format!("{topic}: {error}")))?;
            // A valve check is armed too, but gives itself as the cause, and comes before the run.
            until = match (status.state == SafetyStatus::ARMED && status.cause.is_empty(), until) {
                (true, _) => Some(Nanos::MAX),
                (false, Some(Nanos::MAX)) => return Ok(Some(status.header.stamp.nanos())),
                (false, _) => Some(0),
            };
        }
        Ok(until)
    }

    /// A full topic name without the run's namespace.
    pub fn relative<'a>(&self, name: &'a str) -> Option<&'a str> {
        name.strip_prefix(&self.namespace)
    }

    pub fn topic(&self, name: &str) -> Option<TopicIndex> {
        self.graph.topic(self.relative(name)?)
    }
}
