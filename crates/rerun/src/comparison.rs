//! Where, and by how much, a rerun's messages differ from the recorded ones.

use std::fmt::{self, Display};

use astrobed_bag::{Definition, Leaf};
use serde::Serialize;

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_runtime::{ComponentId, Graph, TopicIndex};

use crate::prediction::Prediction;

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub identical: bool,
    pub steps: u64,
    pub first_difference: Option<Difference>,
    /// Why the component gave up.
    pub failure: Option<String>,
    pub topics: Vec<TopicComparison>,
    /// Only our simulator on a table's bag has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prediction: Option<Prediction>,
}

#[derive(Debug, Serialize)]
pub struct Difference {
    pub time: f64,
    pub topic: String,
    /// Empty if the rerun published nothing.
    pub field: String,
    pub recorded: String,
    pub rerun: String,
}

#[derive(Debug, Serialize)]
pub struct TopicComparison {
    pub topic: String,
    #[serde(skip)]
    pub(crate) index: TopicIndex,
    pub compared: u64,
    pub differing: u64,
    /// Messages of the rerun whose stamps the bag does not have.
    pub unrecorded: u64,
    /// Of any number, in its own unit.
    pub largest_difference: f64,
    #[serde(skip)]
    definition: Definition,
}

impl TopicComparison {
    fn values(&self, cdr: &[u8]) -> Vec<(String, Leaf)> {
        let mut values = Vec::new();
        let read = self.definition.walk(cdr, &mut |path, value| values.push((path.to_owned(), value)));
        values.extend(read.err().map(|error| (String::new(), Leaf::Text(error.to_string()))));
        values
    }

    /// The first field that differs, with its two values.
    fn measure(&mut self, recorded: &[u8], rerun: &[u8]) -> [String; 3] {
        let (mut first, pairs) = (None, self.values(recorded).into_iter().zip(self.values(rerun)));
        for ((path, old), (_, new)) in pairs {
            let is_same = match (&old, &new) {
                (Leaf::Double(old), Leaf::Double(new)) => {
                    self.largest_difference = self.largest_difference.max((old - new).abs());
                    old.to_bits() == new.to_bits()
                }
                _ => old == new,
            };
            if !is_same && first.is_none() {
                first = Some([path, old.to_string(), new.to_string()]);
            }
        }
        first.unwrap_or_else(|| ["its length".to_owned(), recorded.len().to_string(), rerun.len().to_string()])
    }
}

impl Comparison {
    pub(crate) fn new(graph: &Graph, component: ComponentId) -> Self {
        let begin = |index: TopicIndex| {
            let topic = graph[index].name.clone();
            let definition =
                Definition::parse(&graph[index].kind.message_type()).expect("our own definitions are whole");
            TopicComparison {
                topic,
                index,
                compared: 0,
                differing: 0,
                unrecorded: 0,
                largest_difference: 0.0,
                definition,
            }
        };
        let topics = graph.outputs_of(component).into_iter().map(begin).collect();
        Self { identical: true, steps: 0, first_difference: None, failure: None, topics, prediction: None }
    }

    pub(crate) fn compare(&mut self, index: usize, now: Nanos, recorded: Option<&Vec<u8>>, rerun: Option<&Vec<u8>>) {
        let tally = &mut self.topics[index];
        let Some(recorded) = recorded else {
            tally.unrecorded += u64::from(rerun.is_some());
            return;
        };
        tally.compared += 1;
        let [field, recorded, rerun] = match rerun {
            Some(rerun) if rerun == recorded => return,
            Some(rerun) => tally.measure(recorded, rerun),
            None => ["", "a message", "none"].map(str::to_owned),
        };
        (tally.differing, self.identical) = (tally.differing + 1, false);
        let topic = tally.topic.clone();
        self.first_difference.get_or_insert(Difference { time: seconds(now), topic, field, recorded, rerun });
    }

    pub(crate) fn fail(&mut self, cause: String) {
        (self.failure, self.identical) = (Some(cause), false);
    }
}

impl Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let width = self.topics.iter().map(|tally| tally.topic.len()).max().unwrap_or_default();
        for TopicComparison { topic, compared, differing, unrecorded, largest_difference, .. } in &self.topics {
            write!(out, "  {:width$}  {differing} of {compared} differ", topic)?;
            if *differing > 0 {
                write!(out, ", by up to {largest_difference:.3e}")?;
            }
            if *unrecorded > 0 {
                write!(out, "; the bag lacks {unrecorded} more")?;
            }
            writeln!(out)?;
        }
        if let Some(cause) = &self.failure {
            writeln!(out, "FAILED: {cause}")?;
        }
        if let Some(prediction) = &self.prediction {
            return write!(out, "DIFFERENT: {prediction}");
        }
        match &self.first_difference {
            Some(Difference { time, topic, field, recorded, rerun }) => {
                write!(out, "DIFFERENT: first at {time} s, in {topic} {field}: recorded {recorded}, now {rerun}")
            }
            None if self.identical => write!(out, "IDENTICAL: the same bytes in {} steps", self.steps),
            None => write!(out, "The {} steps before gave the same bytes", self.steps - 1),
        }
    }
}
