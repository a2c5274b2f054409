//! What the recorder keeps beside the run's own topics: diagnostics, step logs, and a table's safety and actuators.

use std::time::{Duration, Instant};

use astrobed_bag::decode;
use astrobed_gnc::time::{Nanos, seconds};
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
    /// A topic of safety has its vehicle's table.
    taps: Vec<(Tap, Option<TableWatch>)>,
    /// The words on each rule by which a table took control away, which fails the run, and its time.
    breaches: Vec<(Nanos, String)>,
}

/// One vehicle's state of safety.
#[derive(Default)]
struct TableWatch {
    /// It is ` of NAME` among `vehicles`.
    owner: String,
    was_armed: bool,
    /// When it last said that its actuators may move, unless it has since said otherwise.
    live_at: Option<Instant>,
    broken_rules: Vec<String>,
}

impl SideTopics {
    pub fn new(link: &mut RosLink, scenario: &Scenario) -> Result<Self, Stop> {
        let mut taps = Vec::new();
        for (topic, message_type) in side_topics(scenario) {
            let table = topic.strip_suffix(SAFETY_TOPIC).map(|prefix| {
                let owner = prefix.strip_suffix('/').map(|name| format!(" of {name}")).unwrap_or_default();
                TableWatch { owner, ..TableWatch::default() }
            });
            let qos = match table.is_some() || topic == STEP_LOG_TOPIC {
                true => latched(1).keep_all(),
                false => QosProfile::default().best_effort().keep_last(DEPTH),
            };
            taps.push((link.tap(&topic, &message_type.name, qos)?, table));
        }
        Ok(Self { taps, breaches: Vec::new() })
    }

    pub fn record(&mut self, link: &mut RosLink, bag: &mut OpenBag) -> Result<(), Stop> {
        for (index, (tap, table)) in self.taps.iter_mut().enumerate() {
            for cdr in link.drain_cdr(*tap) {
                self.breaches.extend(table.as_mut().and_then(|table| table.follow(decode(&cdr).ok()?)));
                bag.write(|recorder| recorder.record_side_topic(index, &cdr))?;
            }
        }
        Ok(())
    }

    pub fn is_table_live(&self) -> bool {
        let mut heard = self.taps.iter().filter_map(|(_, table)| table.as_ref()?.live_at);
        heard.any(|heard| heard.elapsed() < STATUS_LASTS)
    }

    pub fn breach(&self) -> Option<String> {
        // Two vehicles' words may have overtaken each other.
        let mut breaches: Vec<_> = self.breaches.iter().collect();
        breaches.sort_by_key(|(time, _)| *time);
        let words: Vec<_> = breaches.iter().map(|(_, words)| words.as_str()).collect();
        (!words.is_empty()).then(|| format!("the table took control{}", words.join(", and then")))
    }
}

impl TableWatch {
    /// Gives a breach that is news.
    fn follow(&mut self, SafetyStatus { header, state, rule, cause }: SafetyStatus) -> Option<(Nanos, String)> {
        // A valve check is armed too, but gives itself as the cause, and comes before the run.
        self.was_armed |= state == SafetyStatus::ARMED && cause.is_empty();
        self.live_at = [SafetyStatus::ARMED, SafetyStatus::BRAKING].contains(&state).then(Instant::now);
        if !self.was_armed || rule.is_empty() || self.broken_rules.contains(&rule) {
            return None;
        }
        let time = header.stamp.nanos();
        let words = format!("{} at {} s ({rule}: {cause})", self.owner, seconds(time));
        self.broken_rules.push(rule);
        Some((time, words))
    }
}
