//! What a plant published in one run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use anyhow::anyhow;
use astrobed_bag::{Reader, Record};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{Odometry, Topic};
use astrobed_runtime::{Bus, Graph};

pub struct Sample {
    pub time: f64,
    pub odometry: Odometry,
    pub wheel_speeds: Vec<f64>,
}

pub struct Recording {
    /// For each stamp that has both odometry and joint states.
    pub samples: Vec<Sample>,
    /// Of each topic that the plant must publish.
    pub stamps: Vec<(Topic, BTreeSet<Nanos>)>,
}

impl Recording {
    pub fn read(bag: &Path, graph: &Arc<Graph>) -> anyhow::Result<Self> {
        let topics = graph.outputs_of(graph.plant(0)).into_iter().filter_map(|topic| graph[topic].standard);
        let mut stamps: Vec<_> = topics.map(|topic| (topic, BTreeSet::new())).collect();
        let mut bus = Bus::new(graph);
        let (mut motions, mut speeds) = (BTreeMap::new(), BTreeMap::new());
        let mut reader = Reader::open(bag)?;
        while let Some(Record { channel, stamp, data, .. }) = reader.next_record()? {
            let Some((topic, seen)) = stamps.iter_mut().find(|(topic, _)| channel.topic.ends_with(topic.name())) else {
                continue;
            };
            let taken = graph.standard(0, *topic).map_or(Ok(()), |topic| bus.decode(topic, data));
            taken.map_err(|cause| anyhow!("{}: {}: {cause}", bag.display(), channel.topic))?;
            seen.insert(stamp);
            match topic {
                Topic::Odometry => motions.extend(bus.vehicle(0).odometry().map(|odometry| (stamp, *odometry))),
                Topic::JointStates => {
                    speeds.extend(bus.vehicle(0).joint_states().map(|joints| (stamp, joints.rates.clone())))
                }
                _ => {}
            }
        }
        let sample =
            |(stamp, odometry)| Some(Sample { time: seconds(stamp), odometry, wheel_speeds: speeds.remove(&stamp)? });
        Ok(Self { samples: motions.into_iter().filter_map(sample).collect(), stamps })
    }
}
