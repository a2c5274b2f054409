//! What the recorder keeps beside the run's own topics: diagnostics, step logs, and a table's safety and actuators.

use std::time::{Duration, Instant};

use astrobed_bag::decode;
use astrobed_gnc::time::seconds;
use astrobed_messages::ros::SafetyStatus;
use astrobed_results::{STEP_LOG_TOPIC, side_topics};
use astrobed_runtime::Stop;
use astrobed_scenario::Scenario;
use astrobed_scenario::table::SAFETY_TOPIC;
use r2r::QosProfile;

use crate::link::{RosLink, Tap};
use crate::open_bag::OpenBag;
use crate::wire::latched;

/// Five seconds of a table's commands.
const DEPTH: usize = 512;
/// A table repeats its state each second.
const STATUS_LASTS: Duration = Duration::from_millis(2500);

pub struct SideTopics {
    taps: Vec<(&'static str, Tap)>,
    was_armed: bool,
    /// When a table last said that its actuators may move, unless it has since said otherwise.
    live_at: Option<Instant>,
    /// The rules by which a table took control away, which fails the run, and the words on each.
    breaches: Vec<(String, String)>,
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
        Ok(Self { taps, was_armed: false, live_at: None, breaches: Vec::new() })
    }

    pub fn record(&mut self, link: &mut RosLink, bag: &mut OpenBag) -> Result<(), Stop> {
        for index in 0..self.taps.len() {
            let (topic, tap) = self.taps[index];
            for cdr in link.drain_cdr(tap) {
                if topic == SAFETY_TOPIC
                    && let Ok(status) = decode(&cdr)
                {
                    self.follow_safety(status);
                }
                bag.write(|recorder| recorder.record_side_topic(index, &cdr))?;
            }
        }
        Ok(())
    }

    pub fn is_table_live(&self) -> bool {
        self.live_at.is_some_and(|heard| heard.elapsed() < STATUS_LASTS)
    }

    pub fn breach(&self) -> Option<String> {
        let words: Vec<_> = self.breaches.iter().map(|(_, words)| words.as_str()).collect();
        (!words.is_empty()).then(|| format!("the table took control {}", words.join(", and then ")))
    }

    fn follow_safety(&mut self, SafetyStatus { header, state, rule, cause }: SafetyStatus) {
        // A valve check is armed too, but gives itself as the cause, and comes before the run.
        self.was_armed |= state == SafetyStatus::ARMED && cause.is_empty();
        self.live_at = [SafetyStatus::ARMED, SafetyStatus::BRAKING].contains(&state).then(Instant::now);
        if self.was_armed && !rule.is_empty() && self.breaches.iter().all(|(known, _)| *known != rule) {
            let words = format!("at {} s ({rule}: {cause})", seconds(header.stamp.nanos()));
            self.breaches.push((rule, words));
        }
    }
}
