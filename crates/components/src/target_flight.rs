//! The scenario's target, flown beside whatever stands for the vehicle.

use std::sync::Arc;

use astrobed_sim::plant::{Motion, Plant};

use astrobed_runtime::Step;

use crate::environment_loads::EnvironmentLoads;
use crate::plant_ports::PlantPorts;
use astrobed_messages::{Odometry, TargetOdometry};
use astrobed_scenario::Mission;

#[derive(Clone)]
pub struct TargetFlight {
    mission: Arc<Mission>,
    plant: Option<Plant>,
    loads: Option<Box<EnvironmentLoads>>,
}

impl TargetFlight {
    pub fn new(mission: &Arc<Mission>) -> Self {
        let loads =
            mission.target.as_ref().and_then(|target| EnvironmentLoads::of_target(&mission.environment, target));
        Self { mission: mission.clone(), plant: None, loads }
    }

    pub(crate) fn motion(&self) -> Option<Motion> {
        self.plant.as_ref().map(Plant::motion)
    }

    /// Publishes it, if it is there in this phase. It appears at its place `beside` the vehicle.
    #[inline]
    pub fn step(&mut self, ports: &PlantPorts, step: &mut Step, beside: &Motion) {
        let Some(given) = self.mission.target.as_ref().filter(|_| step.is_wanted(ports.target_odometry)) else {
            return;
        };
        if let Some(plant) = &mut self.plant {
            let inputs =
                self.loads.as_ref().map(|loads| loads.inputs(&plant.motion(), plant.configuration(), None, step));
            plant.step(&inputs.unwrap_or_default(), step.elapsed);
        }
        let plant = self.plant.get_or_insert_with(|| given.plant(&self.mission.environment, beside));
        *step.publish(ports.target_odometry) = TargetOdometry(Odometry::of(&plant.motion()));
    }
}
