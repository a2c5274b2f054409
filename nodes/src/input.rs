//! One input of a node: subscribed with a QoS that its publishers can meet, and with a cause when it is silent.

use astrobed_results::qualified;
use astrobed_runtime::{Graph, Stop, TopicIndex};
use r2r::qos::{DurabilityPolicy, ReliabilityPolicy};
use r2r::{Node, QosProfile};

use crate::wire::{Inlet, fault, latched};

/// A publisher on the ROS graph.
pub struct Publisher {
    /// With its namespace.
    pub node: String,
    pub type_name: String,
    qos: QosProfile,
}

impl Publisher {
    /// `topic` is a full name.
    pub fn all_of(node: &Node, topic: &str) -> Result<Vec<Self>, Stop> {
        let found = node.get_publishers_info_by_topic(topic, false).map_err(fault)?.into_iter();
        Ok(found
            .map(|info| Self {
                node: qualified(&info.node_namespace, &info.node_name),
                type_name: info.topic_type,
                qos: info.qos_profile,
            })
            .collect())
    }

    pub fn is_reliable(&self) -> bool {
        self.qos.reliability == ReliabilityPolicy::Reliable
    }

    pub fn is_volatile(&self) -> bool {
        self.qos.durability != DurabilityPolicy::TransientLocal
    }
}

/// What a subscription does without, so that it matches a publisher that does not offer it.
#[derive(Clone, Copy, Default, PartialEq)]
struct Concessions {
    best_effort: bool,
    volatile: bool,
}

pub enum Finding {
    Unpublished,
    WrongType(String),
    /// It has subscribed again, because a new publisher offers less than the first.
    Mismatch(&'static str),
    Matched,
}

pub struct Input {
    pub topic: TopicIndex,
    /// The name that the scenario knows it by.
    pub label: String,
    /// Its full name on ROS.
    pub name: String,
    type_name: String,
    inlet: Option<(Inlet, Concessions)>,
    /// At the last look.
    pub finding: Finding,
}

impl Input {
    pub fn new(graph: &Graph, topic: TopicIndex, name: String) -> Self {
        let (label, type_name) = (graph[topic].name.clone(), graph[topic].kind.message_type().name);
        Self { topic, label, name, type_name, inlet: None, finding: Finding::Unpublished }
    }

    pub fn is_subscribed(&self) -> bool {
        self.inlet.is_some()
    }

    pub fn take_cdr(&mut self) -> Option<Vec<u8>> {
        self.inlet.as_mut()?.0.take_cdr()
    }

    /// Looks at the topic's publishers, and subscribes so as to hear them all.
    pub fn survey(&mut self, node: &mut Node) -> Result<(), Stop> {
        let (publishers, wanted) = (Publisher::all_of(node, &self.name)?, self.type_name.clone());
        let (fitting, others): (Vec<_>, Vec<_>) = publishers.into_iter().partition(|other| other.type_name == wanted);
        let wrong_type = others.first().map(|other| format!("is a {}, and must be a {wanted}", other.type_name));
        if fitting.is_empty() {
            self.finding = wrong_type.map_or(Finding::Unpublished, Finding::WrongType);
            return Ok(());
        }
        let made = self.inlet.as_ref().map(|(_, made)| *made);
        let Concessions { best_effort, volatile } = made.unwrap_or_default();
        let needed = Concessions {
            best_effort: best_effort || !fitting.iter().all(Publisher::is_reliable),
            volatile: volatile || fitting.iter().any(Publisher::is_volatile),
        };
        self.finding = match made {
            Some(made) if made.best_effort != needed.best_effort => Finding::Mismatch("best effort, and not reliable"),
            Some(made) if made != needed => Finding::Mismatch("volatile, and not transient local"),
            _ => wrong_type.map_or(Finding::Matched, Finding::WrongType),
        };
        if made != Some(needed) {
            let qos = latched(1).keep_all();
            let qos = if needed.best_effort { qos.best_effort() } else { qos };
            let qos = if needed.volatile { qos.volatile() } else { qos };
            self.inlet = Some((Inlet::new(node, &self.name, &wanted, qos)?, needed));
        }
        Ok(())
    }

    /// The topic, and what the graph says of its silence.
    pub fn describe(&self) -> String {
        let topic = &self.label;
        match &self.finding {
            Finding::Unpublished => format!("{topic} (no node publishes it)"),
            Finding::WrongType(words) => format!("{topic} (it {words})"),
            Finding::Mismatch(offer) => format!("{topic} (a QoS mismatch: its publisher is {offer}; subscribed again)"),
            Finding::Matched => topic.to_owned(),
        }
    }
}
