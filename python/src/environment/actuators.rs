//! What an action commands: each thruster's throttle from 0 to 1, and then each wheel's share of its torque from -1 to 1.

use astrobed_messages::{Topic, Value};
use astrobed_scenario::Vehicle;

#[derive(Debug, Clone)]
pub struct Actuators {
    thrusters: usize,
    /// The most torque of each wheel.
    wheels: Vec<f64>,
}

impl Actuators {
    pub fn new(vehicle: &Vehicle, has_thrusters: bool, has_wheels: bool) -> Self {
        Self {
            thrusters: if has_thrusters { vehicle.thruster_count() } else { 0 },
            wheels: vehicle.wheels.iter().filter(|_| has_wheels).map(|wheel| wheel.max_torque.0).collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.thrusters + self.wheels.len()
    }

    pub fn lower_bounds(&self) -> impl Iterator<Item = f64> {
        (0..self.count()).map(|index| if index < self.thrusters { 0.0 } else { -1.0 })
    }

    pub fn topics(&self) -> impl Iterator<Item = Topic> {
        let topics = [(Topic::Throttles, self.thrusters), (Topic::JointTorques, self.wheels.len())];
        topics.into_iter().filter_map(|(topic, count)| (count > 0).then_some(topic))
    }

    /// The mean size of an action, within its bounds.
    pub fn effort(&self, action: &[f64]) -> f64 {
        let sizes = action.iter().zip(self.lower_bounds()).map(|(share, least)| share.clamp(least, 1.0).abs());
        sizes.sum::<f64>() / action.len() as f64
    }

    /// Puts an action's part into the value of one of [`Self::topics`]. The torques of hinges are left as they are.
    pub fn command(&self, action: &[f64], value: &mut Value) {
        let (throttles, shares) = action.split_at(self.thrusters);
        match value {
            Value::Throttles(own) => {
                own.0.iter_mut().zip(throttles).for_each(|(own, given)| *own = given.clamp(0.0, 1.0))
            }
            Value::JointTorques(own) => {
                for ((torque, share), most) in own.0.iter_mut().zip(shares).zip(&self.wheels) {
                    *torque = share.clamp(-1.0, 1.0) * most;
                }
            }
            _ => {}
        }
    }
}
