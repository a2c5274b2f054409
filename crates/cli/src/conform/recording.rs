//! What a plant published in one run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::anyhow;
use astrobed_bag::{Reader, Record};
use astrobed_testbed::components::Role;
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::time::{Nanos, seconds};
use astrobed_testbed::topics::{Bus, Layout, Odometry, Topic};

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
    pub fn read(bag: &Path, scenario: &Scenario) -> anyhow::Result<Self> {
        let topics = Topic::of(scenario).filter(|topic| topic.publisher() == Role::Dynamics);
        let mut stamps: Vec<_> = topics.map(|topic| (topic, BTreeSet::new())).collect();
        let (layout, mut bus) = (Layout::of(scenario), Bus::default());
        let (mut motions, mut speeds) = (BTreeMap::new(), BTreeMap::new());
        let mut reader = Reader::open(bag)?;
        while let Some(Record { channel, stamp, data, .. }) = reader.next_record()? {
            let Some((topic, seen)) = stamps.iter_mut().find(|(topic, _)| channel.topic.ends_with(topic.name())) else {
                continue;
            };
            let taken = bus.decode(*topic, &layout, data);
            taken.map_err(|cause| anyhow!("{}: {}: {cause}", bag.display(), channel.topic))?;
            seen.insert(stamp);
            match topic {
                Topic::Odometry => motions.extend(bus.odometry.get().map(|odometry| (stamp, *odometry))),
                Topic::JointStates => speeds.extend(bus.joint_states.get().map(|joints| (stamp, joints.rates.clone()))),
                _ => {}
            }
        }
        let sample =
            |(stamp, odometry)| Some(Sample { time: seconds(stamp), odometry, wheel_speeds: speeds.remove(&stamp)? });
        Ok(Self { samples: motions.into_iter().filter_map(sample).collect(), stamps })
    }
}
