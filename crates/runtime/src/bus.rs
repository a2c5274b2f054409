//! The latest value of every topic of a run.

use std::sync::Arc;

use astrobed_gnc::time::Nanos;
use astrobed_messages::{Slot, Value, VehicleBus, stamp_of};

use crate::graph::Graph;
use crate::wiring::TopicIndex;

/// The latest value of every topic of a run.
#[derive(Clone)]
pub struct Bus {
    graph: Arc<Graph>,
    pub(crate) slots: Vec<Slot>,
}

impl Bus {
    pub fn new(graph: &Arc<Graph>) -> Self {
        let blank =
            |topic: TopicIndex| Slot { value: graph[topic].kind.blank(graph.layout(topic)), stamp: None, period: None };
        Self { graph: graph.clone(), slots: (0..graph.slot_count()).map(TopicIndex).map(blank).collect() }
    }

    #[inline]
    pub fn vehicle(&self, vehicle: usize) -> VehicleBus<'_> {
        VehicleBus::new(&self.slots, &self.graph.vehicles[vehicle].places)
    }

    #[inline]
    pub fn slot(&self, topic: TopicIndex) -> &Slot {
        &self.slots[topic.0]
    }

    #[inline]
    pub fn stamp(&self, topic: TopicIndex) -> Option<Nanos> {
        self.slots[topic.0].stamp
    }

    /// For a caller that vouches for what it writes.
    #[inline]
    pub fn value_mut(&mut self, topic: TopicIndex) -> &mut Value {
        &mut self.slots[topic.0].value
    }

    pub fn clear(&mut self, topic: TopicIndex) {
        self.slots[topic.0].stamp = None;
    }

    /// Takes a value as the topic's, or says what is wrong with it and keeps the old one.
    pub fn put(&mut self, topic: TopicIndex, mut value: Value, stamp: Nanos) -> Result<(), String> {
        value.validate(stamp, self.graph.layout(topic))?;
        let slot = &mut self.slots[topic.0];
        (slot.value, slot.stamp) = (value, Some(stamp));
        Ok(())
    }

    /// Replaces `out` with the topic's value as CDR.
    pub fn encode(&self, topic: TopicIndex, out: &mut Vec<u8>) {
        let Slot { value, stamp, .. } = self.slot(topic);
        value.encode(stamp.unwrap_or_default(), self.graph.layout(topic), out);
    }

    /// The topic's value as one of a logged step's changes: `/TOPIC=` and its CDR in hexadecimal.
    pub fn as_logged(&self, topic: TopicIndex) -> String {
        let mut cdr = Vec::new();
        self.encode(topic, &mut cdr);
        format!("/{}={}", self.graph[topic].name, hex::encode(cdr))
    }

    /// Takes the messages among a logged step's changes, and gives the rest, which are of parameters.
    pub fn take_logged(&mut self, changes: &[String]) -> Result<Vec<String>, String> {
        let mut others = Vec::new();
        for change in changes {
            let Some((name, digits)) = change.strip_prefix('/').and_then(|message| message.split_once('=')) else {
                others.push(change.clone());
                continue;
            };
            let topic = self.graph.slot(name).ok_or_else(|| self.graph.unknown_topic(name))?;
            self.decode(topic, &hex::decode(digits).map_err(|error| format!("the logged {name}: {error}"))?)?;
        }
        Ok(others)
    }

    /// Takes a message as the topic's value, or says what is wrong with it and keeps the old one.
    pub fn decode(&mut self, topic: TopicIndex, cdr: &[u8]) -> Result<(), String> {
        let (stamp, slot) = (stamp_of(cdr)?, &mut self.slots[topic.0]);
        (slot.value, slot.stamp) = (self.graph[topic].kind.decode(self.graph.layout(topic), cdr)?, Some(stamp));
        Ok(())
    }
}
