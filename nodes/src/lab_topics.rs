//! Topics of the lab's own nodes that go into the bag: a table's sensors, and those that the scenario lists.
//!
//! Each has whichever type its publisher has, so it joins the bag once that is found.

use std::time::{Duration, Instant};

use astrobed_bag::MessageType;
use astrobed_results::{SCENARIO_TOPIC, SUMMARY_TOPIC, qualified, side_topics};
use astrobed_runtime::Stop;
use r2r::QosProfile;

use crate::any_type::installed_type;
use crate::every::Every;
use crate::input::Publisher;
use crate::link::{RosLink, Tap};
use crate::open_bag::OpenBag;

const SEARCH_PERIOD: Duration = Duration::from_millis(200);
/// How long arming is put off for a sensor that only the recorder cannot hear.
const LONGEST_DELAY: Duration = Duration::from_secs(3);
/// A second of a fast IMU.
const DEPTH: usize = 1024;

struct LabTopic {
    /// Its full name.
    name: String,
    /// A sensor is missed only by a table, which says so itself. It is read best effort, so as not to hold up its driver.
    is_sensor: bool,
    has_spoken: bool,
    state: State,
}

enum State {
    Unpublished,
    Refused(String),
    /// It has its place among the bag's side topics from its first message on.
    Heard {
        tap: Tap,
        kind: MessageType,
        is_latched: bool,
        place: Option<usize>,
    },
}

pub struct LabTopics {
    topics: Vec<LabTopic>,
    searches: Every,
    standing_since: Option<Instant>,
}

impl LabTopics {
    pub fn new(link: &RosLink, is_recording: bool) -> Self {
        let (graph, full) = (&link.graph, |name: &str| qualified(&link.namespace, name));
        let sides = side_topics(&graph.scenario).into_iter().map(|(name, _)| full(&name));
        let mut known: Vec<_> = graph.topics().map(|topic| full(&graph[topic].name)).chain(sides).collect();
        let mut topics = Vec::new();
        for mission in graph.scenario.missions.iter().filter(|_| is_recording) {
            let sensors = mission.table.iter().flat_map(|table| table.sensor_topics()).map(|name| (name, true));
            for (name, is_sensor) in sensors.chain(mission.recorded_topics.iter().map(|name| (name.as_str(), false))) {
                let name = full(&mission.topic(name));
                if !known.contains(&name) {
                    known.push(name.clone());
                    let state = match [SCENARIO_TOPIC, SUMMARY_TOPIC].map(full).contains(&name) {
                        true => State::Refused("the bag's own topic has that name".to_owned()),
                        false => State::Unpublished,
                    };
                    topics.push(LabTopic { name, is_sensor, has_spoken: false, state });
                }
            }
        }
        Self { topics, searches: Every::new(SEARCH_PERIOD), standing_since: None }
    }

    /// While the run waits to start, which on a table may take long. Only what is latched is kept from that time.
    ///
    /// Gives whether a table may be armed. Meeting a new subscriber can hold up a sensor's driver, so that must be over.
    pub fn stand_by(&mut self, link: &mut RosLink) -> Result<bool, Stop> {
        for topic in &mut self.topics {
            if let State::Heard { tap, is_latched: false, .. } = topic.state {
                topic.has_spoken |= link.drain_cdr(tap).count() > 0;
            }
        }
        self.search(link)?;
        let has_waited = self.standing_since.get_or_insert_with(Instant::now).elapsed() > LONGEST_DELAY;
        Ok(has_waited || self.topics.iter().all(|topic| topic.has_spoken || !topic.is_sensor))
    }

    pub fn record(&mut self, link: &mut RosLink, bag: &mut OpenBag) -> Result<(), Stop> {
        self.search(link)?;
        for LabTopic { name, state, .. } in &mut self.topics {
            let State::Heard { tap, kind, is_latched, place } = state else { continue };
            for cdr in link.drain_cdr(*tap) {
                bag.write(|recorder| {
                    let known = place.map_or_else(|| recorder.add_side_topic(name, kind, *is_latched), Ok)?;
                    recorder.record_side_topic(*place.insert(known), &cdr)
                })?;
            }
        }
        Ok(())
    }

    /// For each topic that was asked for and is not in the bag.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.topics.iter().filter_map(|LabTopic { name, is_sensor, state, .. }| {
            let cause = match state {
                State::Unpublished if !is_sensor => "no node published it",
                State::Heard { place: None, .. } => "no message came during the run",
                State::Refused(cause) => cause,
                State::Unpublished | State::Heard { .. } => return None,
            };
            Some(format!("{name} is not in the bag: {cause}"))
        })
    }

    fn search(&mut self, link: &mut RosLink) -> Result<(), Stop> {
        if !self.searches.is_due() {
            return Ok(());
        }
        for topic in self.topics.iter_mut().filter(|topic| matches!(topic.state, State::Unpublished)) {
            let publishers = link.publishers(&topic.name)?;
            if !publishers.is_empty() {
                topic.state = topic.subscribe(link, &publishers).unwrap_or_else(|cause| {
                    tracing::warn!("recorder: cannot record {}: {cause:#}", topic.name);
                    State::Refused(format!("{cause:#}"))
                });
            }
        }
        Ok(())
    }
}

impl LabTopic {
    fn subscribe(&self, link: &mut RosLink, publishers: &[Publisher]) -> anyhow::Result<State> {
        let is_reliable = !self.is_sensor && publishers.iter().all(Publisher::is_reliable);
        let is_latched = is_reliable && !publishers.iter().any(Publisher::is_volatile);
        let qos = QosProfile::default().keep_last(DEPTH);
        let qos = if is_reliable { qos.reliable() } else { qos.best_effort() };
        let type_name = &publishers[0].type_name;
        let inlet = link.listen(&self.name, type_name, if is_latched { qos.transient_local() } else { qos })?;
        Ok(State::Heard { kind: installed_type(type_name)?, tap: link.keep(inlet), is_latched, place: None })
    }
}
