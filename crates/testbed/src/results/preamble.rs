//! What the first message of one of our bags says of its run.

use std::path::Path;

use astrobed_bag::msg::Text;
use astrobed_bag::{Reader, decode};

use super::SCENARIO_TOPIC;
use crate::Stop;
use crate::scenario::{Draft, Scenario};
use crate::topics::Topic;

/// A bag that another tool has rewritten may have other messages of stamp 0 before it.
const LATEST_PLACE: usize = 1000;

pub struct Preamble {
    pub scenario: Scenario,
    /// With a slash at each end.
    pub namespace: String,
}

impl Preamble {
    /// `None` for a bag that another tool recorded.
    pub fn read(bag: &Path) -> Result<Option<Self>, Stop> {
        let mut reader = Reader::open(bag)?;
        for _ in 0..LATEST_PLACE {
            let Some(record) = reader.next_record()? else { break };
            let namespace = record.channel.topic.strip_suffix(SCENARIO_TOPIC).filter(|rest| rest.ends_with('/'));
            let text = namespace.and_then(|_| decode::<Text>(record.data).ok());
            if let Some((namespace, text)) = namespace.zip(text.filter(|text| text.data.starts_with("version: "))) {
                let scenario = Draft::parse(&text.data, "its scenario").and_then(Draft::check_stored);
                let scenario = scenario.map_err(|error| Stop::Fault(format!("{}: {error}", bag.display())))?;
                return Ok(Some(Self { scenario, namespace: namespace.to_owned() }));
            }
        }
        Ok(None)
    }

    /// As [`Self::read`], where only one of ours will do.
    pub fn require(bag: &Path) -> Result<Self, Stop> {
        let foreign = || Stop::Fault(format!("{} holds no scenario, so astrobed did not record it", bag.display()));
        Self::read(bag)?.ok_or_else(foreign)
    }

    /// A full topic name without the run's namespace.
    pub fn relative<'a>(&self, name: &'a str) -> Option<&'a str> {
        name.strip_prefix(&self.namespace)
    }

    pub fn topic(&self, name: &str) -> Option<Topic> {
        Topic::named(self.relative(name)?)
    }
}
