//! What an action commands: each thruster's throttle from 0 to 1, and then each wheel's and each magnetorquer's share of
//! its most, from -1 to 1.

use astrobed_document::nearest;
use astrobed_messages::{Topic, Value};
use astrobed_runtime::{Bus, Graph, TopicIndex};

const KINDS: [&str; 3] = ["thrusters", "wheels", "magnetorquers"];

/// All of one kind.
struct Group {
    topic: TopicIndex,
    /// What an action of 1 comes to, for each.
    scales: Vec<f64>,
    least: f64,
}

pub struct Actuators(Vec<Group>);

impl Actuators {
    /// Those of the first vehicle that are commanded, and are of the `wanted` kinds if any are named.
    pub fn new(graph: &Graph, wanted: Option<&[String]>) -> Result<Self, String> {
        if let Some(unknown) = wanted.into_iter().flatten().find(|name| !KINDS.contains(&name.as_str())) {
            return Err(format!("actuators: `{unknown}` is none; {}", nearest(unknown, KINDS)));
        }
        let vehicle = &graph.scenario.missions[0].believed.vehicle;
        let kinds = [
            (Topic::Throttles, vec![1.0; vehicle.thruster_count()], 0.0),
            (Topic::JointTorques, vehicle.wheels.iter().map(|wheel| wheel.max_torque.0).collect(), -1.0),
            (Topic::Dipole, vehicle.magnetorquers.rods().max_dipole.as_slice().to_vec(), -1.0),
        ];
        let is_wanted = |name: &str| wanted.is_none_or(|wanted| wanted.iter().any(|given| given == name));
        let chosen =
            KINDS.into_iter().zip(kinds).filter(|(name, (_, scales, _))| is_wanted(name) && !scales.is_empty());
        let group = |(_, (topic, scales, least))| Some(Group { topic: graph.standard(0, topic)?, scales, least });
        Ok(Self(chosen.filter_map(group).collect()))
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|group| group.scales.len()).sum()
    }

    pub fn lower_bounds(&self) -> impl Iterator<Item = f64> {
        self.0.iter().flat_map(|group| group.scales.iter().map(|_| group.least))
    }

    pub fn topics(&self) -> impl Iterator<Item = TopicIndex> {
        self.0.iter().map(|group| group.topic)
    }

    /// The mean size of an action, within its bounds.
    pub fn effort(&self, action: &[f64]) -> f64 {
        let sizes = action.iter().zip(self.lower_bounds()).map(|(share, least)| share.clamp(least, 1.0).abs());
        sizes.sum::<f64>() / action.len() as f64
    }

    /// Puts an action in place of the commands on the bus. The torques of hinges are left as they are.
    pub fn command(&self, action: &[f64], bus: &mut Bus) {
        let mut shares = action.iter();
        for Group { topic, scales, least } in &self.0 {
            let commands = match bus.value_mut(*topic) {
                Value::Throttles(own) => &mut own.0[..],
                Value::JointTorques(own) => &mut own.0[..],
                Value::Dipole(own) => own.0.as_mut_slice(),
                _ => unreachable!("a standard topic has its own type"),
            };
            for ((command, scale), share) in commands.iter_mut().zip(scales).zip(&mut shares) {
                *command = share.clamp(*least, 1.0) * scale;
            }
        }
    }
}
