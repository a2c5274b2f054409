//! What the recorder keeps beside the run's own topics: diagnostics, step logs, and a table's safety and actuators.

use astrobed_bag::decode;
use astrobed_testbed::Stop;
use astrobed_testbed::results::{STEP_LOG_TOPIC, side_topics};
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::scenario::table::SAFETY_TOPIC;
use astrobed_testbed::time::seconds;
use astrobed_testbed::topics::messages::SafetyStatus;
use r2r::QosProfile;

use crate::link::{RosLink, Tap};
use crate::tape::Tape;
use crate::wire::latched;

/// Five seconds of a table's commands.
const DEPTH: usize = 512;

pub struct SideTopics {
    taps: Vec<(&'static str, Tap)>,
    was_armed: bool,
    /// The first time that a table took control away, which fails the run.
    pub breach: Option<Stop>,
}

impl SideTopics {
    pub fn new(link: &mut RosLink, scenario: &Scenario) -> Result<Self, Stop> {
        let mut taps = Vec::new();
        for (topic, message_type) in side_topics(scenario) {
            let qos = match topic {
                SAFETY_TOPIC | STEP_LOG_TOPIC => latched(1).keep_all(),
                _ => QosProfile::default().best_effort().keep_last(DEPTH),
            };
            taps.push((topic, link.tap(topic, &message_type.name, qos)?));
        }
        Ok(Self { taps, was_armed: false, breach: None })
    }

    pub fn record(&mut self, link: &mut RosLink, tape: &mut Tape) -> Result<(), Stop> {
        for (index, &(topic, tap)) in self.taps.iter().enumerate() {
            for cdr in link.drain_cdr(tap) {
                if topic == SAFETY_TOPIC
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
                tape.write(|recorder| recorder.record_side_topic(index, &cdr))?;
            }
        }
        Ok(())
    }
}
