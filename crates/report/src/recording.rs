//! A run's bag, played back onto a bus one stamp at a time.

use std::collections::BTreeMap;
use std::path::Path;

use astrobed_bag::msg::Text;
use astrobed_bag::{Reader, Record, decode};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::Topic;
use astrobed_messages::ros::SafetyStatus;
use astrobed_results::{RecordedRun, SUMMARY_TOPIC, Summary, View, Viewer};
use astrobed_runtime::{Bus, Graph, Stop, TopicIndex};
use astrobed_scenario::table::SAFETY_TOPIC;

/// Which of a vehicle's standard topics had a message since the last stamp.
pub type Fresh = [bool; Topic::COUNT];

/// The run at one stamp.
pub struct Moment<'a> {
    pub now: Nanos,
    pub graph: &'a Graph,
    pub bus: Bus,
    vehicles: Vec<Vehicle>,
    /// Each topic's name without the namespace is looked up only once, by the bag's own index for it.
    topics: Vec<Option<TopicIndex>>,
}

struct Vehicle {
    viewer: Viewer,
    phase: usize,
    fresh: Fresh,
}

/// What a bag holds beside the bus.
#[derive(Default)]
pub struct Played {
    /// There is none if the recorder was killed.
    pub summary: Option<Summary>,
    /// Each change of a table's state, in words.
    pub safety_events: Vec<(f64, String)>,
}

/// Shows `watch` each stamp in turn.
pub fn play(
    bag: &Path,
    run: &RecordedRun,
    give_up: &mut dyn FnMut() -> bool,
    mut watch: impl FnMut(&Moment),
) -> Result<Played, Stop> {
    let vehicles = run.graph.scenario.missions.iter().map(|mission| Vehicle {
        viewer: Viewer::new(mission),
        phase: 0,
        fresh: [false; Topic::COUNT],
    });
    let mut moment = Moment {
        now: 0,
        graph: &run.graph,
        bus: Bus::new(&run.graph),
        vehicles: vehicles.collect(),
        topics: Vec::new(),
    };
    let (mut reader, mut played) = (Reader::open(bag)?, Played::default());
    let mut tables = BTreeMap::new();
    while let Some(record) = reader.next_record()? {
        if give_up() {
            return Err(Stop::Interrupted);
        }
        let placed = |cause| Stop::Fault(format!("{}: {}: {cause}", bag.display(), record.channel.topic));
        if let Some(topic) = moment.topic_of(&record, run) {
            if record.stamp > moment.now {
                watch(&moment);
                moment.move_to(record.stamp);
            }
            moment.take(topic, record.data).map_err(placed)?;
        } else if run.relative(&record.channel.topic) == Some(SUMMARY_TOPIC) {
            let text: Text = decode(record.data).map_err(|error| placed(error.to_string()))?;
            played.summary = Some(serde_json::from_str(&text.data).map_err(|error| placed(error.to_string()))?);
        } else if let Some(vehicle) = run.relative(&record.channel.topic).and_then(|it| it.strip_suffix(SAFETY_TOPIC)) {
            let status: SafetyStatus = decode(record.data).map_err(|error| placed(error.to_string()))?;
            // A table begins disarmed, and repeats its state every second.
            let last = tables.entry(vehicle.to_owned()).or_insert((SafetyStatus::DISARMED, String::new()));
            let now = (status.state, status.rule.clone());
            if std::mem::replace(last, now.clone()) != now {
                let words = format!("{}{}", vehicle.replace('/', ": "), in_words(&status));
                played.safety_events.push((seconds(status.header.stamp.nanos()), words));
            }
        }
    }
    watch(&moment);
    Ok(played)
}

fn in_words(SafetyStatus { state, rule, cause, .. }: &SafetyStatus) -> String {
    let state = match *state {
        SafetyStatus::ARMED => "armed",
        SafetyStatus::BRAKING => "braking",
        SafetyStatus::STOPPED => "stopped",
        _ => "disarmed",
    };
    if rule.is_empty() { state.to_owned() } else { format!("{state} ({rule}: {cause})") }
}

impl Moment<'_> {
    pub fn view(&self, vehicle: usize) -> View<'_> {
        let Vehicle { viewer, phase, .. } = &self.vehicles[vehicle];
        viewer.view(&self.graph.scenario.missions[vehicle], *phase, self.bus.vehicle(vehicle))
    }

    pub fn fresh(&self, vehicle: usize) -> &Fresh {
        &self.vehicles[vehicle].fresh
    }

    fn topic_of(&mut self, record: &Record, run: &RecordedRun) -> Option<TopicIndex> {
        self.topics.resize(self.topics.len().max(record.index + 1), None);
        let known = &mut self.topics[record.index];
        *known = known.or_else(|| run.topic(&record.channel.topic));
        *known
    }

    fn move_to(&mut self, now: Nanos) {
        self.now = now;
        for (index, (vehicle, mission)) in self.vehicles.iter_mut().zip(&self.graph.scenario.missions).enumerate() {
            let begun =
                self.bus.vehicle(index).phase().filter(|next| next.start <= now && next.index < mission.phases.len());
            (vehicle.phase, vehicle.fresh) = (begun.map_or(vehicle.phase, |next| next.index), [false; Topic::COUNT]);
        }
    }

    fn take(&mut self, topic: TopicIndex, cdr: &[u8]) -> Result<(), String> {
        if let Some(standard) = self.graph[topic].standard {
            self.vehicles[self.graph[topic].vehicle].fresh[standard as usize] = true;
        }
        self.bus.decode(topic, cdr)
    }
}
