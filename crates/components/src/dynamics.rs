//! `dynamics`: the simulated plant.

use astrobed_gnc::control::WheelFilter;
use astrobed_messages::Odometry;
use astrobed_runtime::{Component, Ports, Setup, Stage, Step};
use astrobed_scenario::Mission;
use astrobed_sim::plant::{Inputs, Plant};
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::field_torques::FieldTorques;
use crate::plant_ports::PlantPorts;
use crate::target_flight::TargetFlight;
use crate::valves::Valves;

/// Past this turn in one step (rad), fourth-order integration errs by parts in ten thousand each step.
const LARGEST_TURN: f64 = 1.0;

/// The simulated plant, whose values come from the vehicle, the environment and the start. Its period is the tick.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
pub struct Settings {}

#[derive(Clone)]
pub struct Dynamics {
    plant: Plant,
    target: TargetFlight,
    no_torques: Vec<f64>,
    valves: Valves,
    fields: Option<FieldTorques>,
    /// Each filtered wheel, with its torque limit.
    filters: Vec<(usize, f64, WheelFilter)>,
    filtered: Vec<f64>,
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
        let filters = vehicle.wheels.iter().enumerate().filter_map(|(joint, wheel)| {
            let given = wheel.drive_filter?;
            Some((joint, wheel.max_torque.0, WheelFilter::new(given.b.0, given.a.0, given.c.0)))
        });
        Self {
            filters: filters.collect(),
            filtered: Vec::new(),
            plant: Plant::new(&vehicle.plant(), &environment.surroundings(), &motion, &angles, &rates),
            no_torques: vec![0.0; angles.len()],
            valves: Valves::new(vehicle),
            fields: FieldTorques::new(mission),
            target: TargetFlight::new(mission),
        }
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

/// A step in two halves, between which a campaign steps several plants at once.
impl Dynamics {
    /// There is none if a step needs to know where the links are, which a batch of plants keeps to itself.
    pub fn plant_for_batch(&self) -> Option<&Plant> {
        self.fields.is_none().then_some(&self.plant)
    }

    /// Gives the plant, and what it is to be stepped with.
    #[inline(always)]
    pub fn commanded<'a>(&'a mut self, ports: &PlantPorts, step: &Step<'a>) -> (&'a mut Plant, Inputs<'a>) {
        let elapsed = step.elapsed;
        let mut joint_torques = step.get(ports.joint_torques).map_or(&self.no_torques, |torques| &torques.0);
        if !self.filters.is_empty() {
            self.filtered.clone_from(joint_torques);
            for (joint, limit, filter) in &mut self.filters {
                self.filtered[*joint] = filter.step(joint_torques[*joint].clamp(-*limit, *limit), elapsed);
            }
            joint_torques = &self.filtered;
        }
        let inputs = Inputs {
            joint_torques,
            throttles: self.valves.mean_throttles(ports, step),
            force: Vector3::zeros(),
            torque: self
                .fields
                .as_ref()
                .map_or(Vector3::zeros(), |fields| fields.torque(&self.plant, step.get(ports.dipole), elapsed)),
        };
        (&mut self.plant, inputs)
    }

    /// Publishes the truth, once the plant has been stepped.
    #[inline(always)]
    pub fn publish(&mut self, ports: &PlantPorts, step: &mut Step) -> Result<(), String> {
        self.valves.follow_period(ports, step);
        let motion = self.plant.motion();
        if !(motion.position.norm_squared() + motion.velocity.norm_squared() + motion.rate.norm_squared()).is_finite() {
            return Err("the motion is no longer finite; check the loads, the inertia and the period".to_owned());
        }
        let turn = motion.rate * step.elapsed;
        if turn.norm_squared() > LARGEST_TURN * LARGEST_TURN {
            let turn = turn.norm();
            return Err(format!("the body turns {turn:.3e} rad in a step; shorten components.dynamics.period"));
        }

        *step.publish(ports.odometry) = Odometry::of(&motion);
        self.target.step(ports, step, &motion);
        if let Some(field) = self.fields.as_mut().and_then(|fields| fields.move_to(&motion, step.now)) {
            *step.publish(ports.true_field) = field;
        }
        let joints = step.publish(ports.joint_states);
        self.plant.joint_angles().clone_into(&mut joints.angles);
        self.plant.joint_rates().clone_into(&mut joints.rates);
        self.plant.joint_torques().clone_into(&mut joints.torques);
        if step.is_wanted(ports.propulsion) {
            let propulsion = step.publish(ports.propulsion);
            self.plant.thrusts().clone_into(&mut propulsion.thrusts);
            propulsion.propellant = self.plant.propellant();
        }
        Ok(())
    }
}
