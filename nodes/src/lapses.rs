//! In real time a run goes on without a silent node, and so its checks alone would not show that one was.

use astrobed_testbed::participant::Health;
use astrobed_testbed::schedule::Tick;
use astrobed_testbed::time::{Nanos, seconds};
use astrobed_testbed::topics::{Bus, Topic};

#[derive(Clone, Copy, Default, PartialEq)]
enum Voice {
    /// Nothing has been due yet.
    #[default]
    Unheard,
    /// Its first message was overdue at this time.
    Late(Nanos),
    /// With its latest stamp.
    Heard(Nanos),
}

#[derive(Default)]
pub struct Lapses {
    voices: [Voice; Topic::COUNT],
    /// The first silence, which fails the run. Those that follow it are mostly its echoes.
    fault: Option<String>,
    pub warnings: Vec<String>,
}

impl Lapses {
    pub fn observe(&mut self, tick: &Tick, bus: &Bus, health: &Health) {
        for topic in Topic::ALL {
            let (node, name) = (topic.publisher().name(), topic.name());
            let is_overdue = health.overdue.contains(&topic);
            self.voices[topic as usize] = match (self.voices[topic as usize], bus.stamp(topic)) {
                _ if !tick.has(topic) => {
                    self.blame_if_late(topic);
                    Voice::Unheard
                }
                (Voice::Heard(last), _) if is_overdue => {
                    let cause = || format!("{node} fell silent: nothing came on {name} after {} s", seconds(last));
                    self.fault.get_or_insert_with(cause);
                    Voice::Heard(last)
                }
                (Voice::Unheard, _) if is_overdue => Voice::Late(tick.now),
                (before, Some(stamp)) => {
                    if matches!(before, Voice::Late(_)) {
                        self.warnings.push(format!("{node} began late: {name} first came at {} s", seconds(stamp)));
                    }
                    Voice::Heard(stamp)
                }
                (before, None) => before,
            };
        }
    }

    /// At the run's end.
    pub fn fault(&mut self) -> Option<String> {
        Topic::ALL.into_iter().for_each(|topic| self.blame_if_late(topic));
        self.fault.take()
    }

    fn blame_if_late(&mut self, topic: Topic) {
        if let Voice::Late(since) = self.voices[topic as usize] {
            let (node, name) = (topic.publisher().name(), topic.name());
            self.fault.get_or_insert(format!("{node} never spoke: {name} was due by {} s", seconds(since)));
        }
    }
}
