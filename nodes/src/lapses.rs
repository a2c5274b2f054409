//! In real time a run goes on without a silent node, and so its checks alone would not show that one was.

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_lockstep::Health;
use astrobed_runtime::{Graph, Simulation, TopicIndex};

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

pub struct Lapses {
    voices: Vec<Voice>,
    /// The first silence, which fails the run. Those that follow it are mostly its echoes.
    fault: Option<String>,
    pub warnings: Vec<String>,
}

impl Lapses {
    pub fn new(graph: &Graph) -> Self {
        Self { voices: vec![Voice::Unheard; graph.slot_count()], fault: None, warnings: Vec::new() }
    }

    pub fn observe(&mut self, simulation: &Simulation, health: &Health) {
        let (graph, schedule, bus) = (simulation.graph(), simulation.schedule(), simulation.bus());
        for topic in graph.topics() {
            let (node, name) = (graph.publisher_name(topic), &graph[topic].name);
            let is_overdue = health.overdue.contains(&topic);
            self.voices[topic.index()] = match (self.voices[topic.index()], bus.stamp(topic)) {
                _ if !schedule.is_awake(topic) => {
                    self.blame_if_late(graph, topic);
                    Voice::Unheard
                }
                (Voice::Heard(last), _) if is_overdue => {
                    let cause = || format!("{node} fell silent: nothing came on {name} after {} s", seconds(last));
                    self.fault.get_or_insert_with(cause);
                    Voice::Heard(last)
                }
                (Voice::Unheard, _) if is_overdue => Voice::Late(schedule.now()),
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

    /// Ask it at the run's end.
    pub fn fault(&mut self, graph: &Graph) -> Option<String> {
        graph.topics().for_each(|topic| self.blame_if_late(graph, topic));
        self.fault.take()
    }

    fn blame_if_late(&mut self, graph: &Graph, topic: TopicIndex) {
        if let Voice::Late(since) = self.voices[topic.index()] {
            let (node, name) = (graph.publisher_name(topic), &graph[topic].name);
            self.fault.get_or_insert(format!("{node} never spoke: {name} was due by {} s", seconds(since)));
        }
    }
}
