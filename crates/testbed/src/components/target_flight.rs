//! The scenario's target, flown beside whatever stands for the vehicle.

use std::sync::Arc;

use astrobed_sim::plant::{Inputs, Motion, Plant};

use super::Step;
use crate::scenario::Scenario;
use crate::topics::{Bus, Odometry, TargetOdometry, Topic};

pub struct TargetFlight {
    scenario: Arc<Scenario>,
    plant: Option<Plant>,
}

impl TargetFlight {
    pub fn new(scenario: &Arc<Scenario>) -> Self {
        Self { scenario: scenario.clone(), plant: None }
    }

    /// Publishes it, if it is there in this phase. It appears at its place `beside` the vehicle.
    #[inline]
    pub fn step(&mut self, Step { tick, now, elapsed, .. }: Step, beside: &Motion, bus: &mut Bus) {
        let Some(given) = self.scenario.target.as_ref().filter(|_| tick.has(Topic::TargetOdometry)) else { return };
        if let Some(plant) = &mut self.plant {
            plant.step(&Inputs::default(), elapsed);
        }
        let plant = self.plant.get_or_insert_with(|| given.plant(&self.scenario.environment, beside));
        *bus.target_odometry.publish(now) = TargetOdometry(Odometry::of(&plant.motion()));
    }
}
