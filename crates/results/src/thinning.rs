//! Which of a run's messages are kept: all, unless the scenario gives the recorder a period.

use astrobed_gnc::time::Nanos;
use astrobed_messages::{Announcement, Topic};
use astrobed_runtime::{Bus, Graph, TopicIndex};

pub struct Thinning {
    /// For each slot of the bus, the phase of its last kept message and the earliest stamp to keep after it.
    resumes: Vec<(usize, Nanos)>,
    vehicles: Vec<Timeline>,
}

#[derive(Clone, Copy, Default)]
struct Timeline {
    announced: Announcement,
    /// The phase that holds until the announced one starts. The end of the run can follow any.
    outgoing: usize,
}

impl Thinning {
    pub fn new(graph: &Graph) -> Self {
        Self {
            resumes: vec![(0, 0); graph.slot_count()],
            vehicles: vec![Timeline::default(); graph.scenario.missions.len()],
        }
    }

    /// Gives the stamp of the topic's value, if that is to be kept. A phase's first messages always are.
    ///
    /// It must be shown every announcement of a phase.
    #[inline]
    pub fn keep(&mut self, graph: &Graph, topic: TopicIndex, bus: &Bus) -> Option<Nanos> {
        let (stamp, publisher) = (bus.stamp(topic)?, graph.publisher(topic));
        let vehicle = &mut self.vehicles[graph[publisher].vehicle];
        let mut phase = if stamp < vehicle.announced.start { vehicle.outgoing } else { vehicle.announced.index };
        if let Some(announcement) =
            bus.slot(topic).get::<Announcement>().filter(|_| graph[topic].standard == Some(Topic::Phase))
        {
            (vehicle.outgoing, vehicle.announced, phase) = (phase, *announcement, announcement.index);
        }
        let resumes = &mut self.resumes[topic.index()];
        if (phase, stamp) < *resumes {
            return None;
        }
        let spacing = graph.mission(publisher).phases.get(phase).and_then(|phase| phase.record_period);
        *resumes = (phase, stamp + spacing.unwrap_or_default());
        Some(stamp)
    }
}
