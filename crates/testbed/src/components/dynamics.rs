//! `dynamics`: the simulated plant.

use std::sync::Arc;

use astrobed_gnc::control::WheelFilter;
use astrobed_sim::plant::{Inputs, Plant};
use nalgebra::Vector3;

use super::field_torques::FieldTorques;
use super::valves::Valves;
use super::{Component, Role, Step, TargetFlight};
use crate::scenario::{Phase, Scenario};
use crate::time::seconds;
use crate::topics::{Bus, Odometry, Topic};

/// Past this turn in one step (rad), fourth-order integration errs by parts in ten thousand each step.
const LARGEST_TURN: f64 = 1.0;

pub struct Dynamics {
    plant: Plant,
    target: TargetFlight,
    no_torques: Vec<f64>,
    valves: Valves,
    fields: Option<FieldTorques>,
    /// Of the present phase's commands. A phase's first step still runs under the last one's.
    command_period: f64,
    /// Each filtered wheel, with its torque limit.
    filters: Vec<(usize, f64, WheelFilter)>,
    filtered: Vec<f64>,
}

impl Dynamics {
    pub fn new(scenario: &Arc<Scenario>) -> Self {
        let Scenario { vehicle, environment, start, .. } = &**scenario;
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
            fields: FieldTorques::new(scenario),
            command_period: 0.0,
            target: TargetFlight::new(scenario),
        }
    }
}

impl Component for Dynamics {
    fn configure(&mut self, phase: &Phase) {
        self.command_period = seconds(phase.components.period_of(Role::Controller).unwrap_or_default());
    }

    fn step(&mut self, step: Step, bus: &mut Bus) -> Result<(), String> {
        if step.elapsed > 0.0 {
            let (plant, inputs) = self.commanded(step, bus);
            plant.step(&inputs, step.elapsed);
        }
        self.publish(step, bus)
    }
}

impl Dynamics {
    /// Unless the step needs to know its links' places, which a convoy keeps to itself.
    pub(crate) fn plant_for_convoy(&self) -> Option<&Plant> {
        self.fields.is_none().then_some(&self.plant)
    }

    /// The plant, and what it is to be stepped with.
    #[inline(always)]
    pub(crate) fn commanded<'a>(
        &'a mut self,
        Step { now, elapsed, .. }: Step,
        bus: &'a Bus,
    ) -> (&'a mut Plant, Inputs<'a>) {
        let mut joint_torques = bus.joint_torques.get().map_or(&self.no_torques, |torques| &torques.0);
        if !self.filters.is_empty() {
            self.filtered.clone_from(joint_torques);
            for (joint, limit, filter) in &mut self.filters {
                self.filtered[*joint] = filter.step(joint_torques[*joint].clamp(-*limit, *limit), elapsed);
            }
            joint_torques = &self.filtered;
        }
        let command = bus.throttles.get().map(|throttles| &throttles.0[..]).zip(bus.stamp(Topic::Throttles));
        let inputs = Inputs {
            joint_torques,
            throttles: self.valves.mean_throttles(command, now, elapsed),
            force: Vector3::zeros(),
            torque: self.fields.as_ref().map_or(Vector3::zeros(), |fields| fields.torque(&self.plant, bus, elapsed)),
        };
        (&mut self.plant, inputs)
    }

    /// Once the plant has been stepped.
    #[inline(always)]
    pub(crate) fn publish(&mut self, step: Step, bus: &mut Bus) -> Result<(), String> {
        let Step { tick, now, elapsed, .. } = step;
        self.valves.period = self.command_period;
        let motion = self.plant.motion();
        if !(motion.position.norm_squared() + motion.velocity.norm_squared() + motion.rate.norm_squared()).is_finite() {
            return Err("the motion is no longer finite; check the loads, the inertia and the period".to_owned());
        }
        let turn = motion.rate * elapsed;
        if turn.norm_squared() > LARGEST_TURN * LARGEST_TURN {
            let turn = turn.norm();
            return Err(format!("the body turns {turn:.3e} rad in a step; shorten components.dynamics.period"));
        }

        *bus.odometry.publish(now) = Odometry::of(&motion);
        self.target.step(step, &motion, bus);
        if let Some(fields) = &mut self.fields {
            fields.publish(&motion, now, bus);
        }
        let joints = bus.joint_states.publish(now);
        self.plant.joint_angles().clone_into(&mut joints.angles);
        self.plant.joint_rates().clone_into(&mut joints.rates);
        self.plant.joint_torques().clone_into(&mut joints.torques);
        if tick.has(Topic::Propulsion) {
            let propulsion = bus.propulsion.publish(now);
            self.plant.thrusts().clone_into(&mut propulsion.thrusts);
            propulsion.propellant = self.plant.propellant();
        }
        Ok(())
    }
}
