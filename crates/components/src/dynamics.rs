//! `dynamics`: the simulated plant.

use astrobed_messages::{JointStates, Odometry};
use astrobed_runtime::{Component, Ports, Setup, Stage, Step};
use astrobed_scenario::Mission;
use astrobed_sim::plant::{Inputs, Motion, Plant};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::plant_ports::PlantPorts;
use crate::plant_shell::{PlantShell, PlantState};

/// The simulated plant, whose values come from the vehicle, the environment and the start. Its period is the tick.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
pub struct Settings {}

#[derive(Clone)]
pub struct Dynamics {
    plant: Plant,
    shell: PlantShell,
}

const READS_TRUTH: &str = "the type declares that it reads the truth";

impl Component for Dynamics {
    const TYPE: &'static str = "dynamics";
    const STAGE: Stage = Stage::Plant;
    const READS_TRUTH: bool = true;
    type Settings = Settings;
    type Ports = PlantPorts;

    fn ports(_: &Settings, setup: &Setup, ports: &mut Ports) -> PlantPorts {
        PlantPorts::declare(setup.truth.expect(READS_TRUTH).mission, setup, ports)
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        let mission = setup.truth.expect(READS_TRUTH).mission;
        let Mission { vehicle, environment, start, .. } = &**mission;
        let (motion, (angles, rates)) = (start.motion(environment.central_body), start.joints(vehicle));
        let plant = Plant::new(&vehicle.plant(), &environment.surroundings(), &motion, &angles, &rates);
        Self { plant, shell: PlantShell::new(mission) }
    }

    fn configure(&mut self, _: &Settings, _: &Setup) {}

    fn step(&mut self, ports: &PlantPorts, step: &mut Step) -> Result<(), String> {
        if step.elapsed > 0.0 {
            let (plant, inputs) = self.commanded(ports, step);
            plant.step(&inputs, step.elapsed);
        }
        self.publish(ports, step)
    }
}

impl Dynamics {
    /// Puts the vehicle where it was measured to be. Its valves go on as they were.
    pub fn restart(&mut self, mission: &Mission, measured: &Odometry, joints: &JointStates) {
        let Odometry { position, attitude, rate, .. } = *measured;
        let motion = Motion { position, velocity: measured.velocity(), attitude, rate };
        let surroundings = mission.environment.surroundings();
        let mut plant = Plant::new(&mission.vehicle.plant(), &surroundings, &motion, &joints.angles, &joints.rates);
        plant.keep_thrusts_of(&self.plant);
        self.plant = plant;
    }
}

/// A step in two halves, between which a campaign steps several plants at once.
impl Dynamics {
    /// There is none if a step needs to know where the links are, which a batch keeps to itself, or if there are faults.
    pub fn plant_for_batch(&self) -> Option<&Plant> {
        (!self.shell.needs_state() && !self.shell.has_faults()).then_some(&self.plant)
    }

    /// Gives the plant, and what it is to be stepped with.
    #[inline(always)]
    pub fn commanded<'a>(&'a mut self, ports: &PlantPorts, step: &Step<'a>) -> (&'a mut Plant, Inputs<'a>) {
        if self.shell.has_faults() {
            self.plant.hinder_wheels(self.shell.wheel_frictions());
        }
        let inputs = self.shell.inputs(ports, step, || (self.plant.motion(), self.plant.configuration()));
        (&mut self.plant, inputs)
    }

    /// Publishes the truth, once the plant has been stepped.
    #[inline(always)]
    pub fn publish(&mut self, ports: &PlantPorts, step: &mut Step) -> Result<(), String> {
        let state = PlantState {
            motion: self.plant.motion(),
            joint_angles: self.plant.joint_angles(),
            joint_rates: self.plant.joint_rates(),
            joint_torques: self.plant.joint_torques(),
            thrusts: self.plant.thrusts(),
            propellant: self.plant.propellant(),
        };
        self.shell.publish(ports, step, &state)
    }
}
