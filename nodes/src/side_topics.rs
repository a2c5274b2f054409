//! What the recorder keeps beside the run's own topics: diagnostics, and a table's safety and actuators.

use astrobed_bag::decode;
use astrobed_testbed::Stop;
use astrobed_testbed::results::{Recorder, side_topics};
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::scenario::table::SAFETY_TOPIC;
use astrobed_testbed::time::seconds;
use astrobed_testbed::topics::messages::SafetyStatus;
use r2r::{Node, QosProfile};

use crate::wire::{Inlet, latched};

const DEPTH: usize = 64;

pub struct SideTopics {
    inlets: Vec<(&'static str, Inlet)>,
    /// Not yet recorded, each with its topic's index.
    heard: Vec<(usize, Vec<u8>)>,
    was_armed: bool,
    /// The first time that a table took control away, which fails the run.
    pub breach: Option<Stop>,
}

impl SideTopics {
    pub fn new(node: &mut Node, scenario: &Scenario) -> Result<Self, Stop> {
        let mut inlets = Vec::new();
        for (topic, message_type) in side_topics(scenario) {
            let qos = if topic == SAFETY_TOPIC { latched(DEPTH) } else { QosProfile::default().best_effort() };
            inlets.push((topic, Inlet::new(node, topic, &message_type.name, qos.keep_last(DEPTH))?));
        }
        Ok(Self { inlets, heard: Vec::new(), was_armed: false, breach: None })
    }

    pub fn record(&mut self, recorder: Option<&mut Recorder>) -> Result<(), Stop> {
        let mut heard = self.heard.drain(..);
        Ok(recorder
            .map_or(Ok(()), |recorder| heard.try_for_each(|(index, cdr)| recorder.record_side_topic(index, &cdr)))?)
    }

    pub fn listen(&mut self) {
        for (index, (topic, inlet)) in self.inlets.iter_mut().enumerate() {
            while let Some(cdr) = inlet.take_cdr() {
                if *topic == SAFETY_TOPIC
                    && let Ok(SafetyStatus { header, state, rule, cause }) = decode(&cdr)
                {
                    self.was_armed |= state == SafetyStatus::ARMED;
                    if self.was_armed && !rule.is_empty() {
                        let time = seconds(header.stamp.nanos());
                        self.breach.get_or_insert(Stop::Fault(format!(
                            "the table took control at {time} s ({rule}: {cause})"
                        )));
                    }
                }
                self.heard.push((index, cdr));
            }
        }
    }
}
