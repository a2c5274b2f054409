//! All of a simulated plant but its motion: what its commands come to, and what it publishes.

use std::sync::Arc;

use astrobed_gnc::control::WheelFilter;
use astrobed_messages::Odometry;
use astrobed_runtime::Step;
use astrobed_scenario::{Fault, Mission};
use astrobed_sim::plant::{Configuration, Inputs, Motion};

use crate::actuator_faults::ActuatorFaults;
use crate::environment_loads::EnvironmentLoads;
use crate::plant_ports::PlantPorts;
use crate::target_flight::TargetFlight;
use crate::valves::Valves;

/// Past this turn in one step (rad), fourth-order integration errs by parts in ten thousand each step.
const LARGEST_TURN: f64 = 1.0;

/// What a plant has come to, whichever engine moves it.
pub struct PlantState<'a> {
    pub motion: Motion,
    pub joint_angles: &'a [f64],
    pub joint_rates: &'a [f64],
    pub joint_torques: &'a [f64],
    pub thrusts: &'a [f64],
    pub propellant: f64,
}

/// Our simulator and Gazebo each stand inside one, so both take the same inputs and publish alike.
#[derive(Clone)]
pub struct PlantShell {
    target: TargetFlight,
    no_torques: Vec<f64>,
    valves: Valves,
    loads: Option<Box<EnvironmentLoads>>,
    /// Each filtered wheel, with its torque limit.
    filters: Vec<(usize, f64, WheelFilter)>,
    filtered: Vec<f64>,
    faults: Vec<Fault>,
    broken: Option<Box<ActuatorFaults>>,
}

impl PlantShell {
    pub fn new(mission: &Arc<Mission>) -> Self {
        let filters = mission.vehicle.wheels.iter().enumerate().filter_map(|(joint, wheel)| {
            let given = wheel.drive_filter?;
            Some((joint, wheel.max_torque.0, WheelFilter::new(given.b.0, given.a.0, given.c.0)))
        });
        Self {
            filters: filters.collect(),
            filtered: Vec::new(),
            faults: mission.faults.clone(),
            broken: ActuatorFaults::new(mission).map(Box::new),
            no_torques: vec![0.0; mission.layout.joints.len()],
            valves: Valves::new(&mission.vehicle),
            loads: EnvironmentLoads::of_vehicle(mission),
            target: TargetFlight::new(mission),
        }
    }

    /// Whether the inputs depend on the vehicle's state.
    #[inline]
    pub(crate) fn needs_state(&self) -> bool {
        self.loads.is_some() || self.target.is_solid()
    }

    pub(crate) fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// The dry friction that faults add to each wheel over the step to come. The list is empty if none ever does.
    #[inline]
    pub fn wheel_frictions(&self) -> &[f64] {
        self.broken.as_deref().map_or(&[], ActuatorFaults::frictions)
    }

    /// Gives what is held over the step up to now. `before` gives the state at its start, if that is needed.
    #[inline(always)]
    pub fn inputs<'a, 'b>(
        &'a mut self,
        ports: &PlantPorts,
        step: &Step<'a>,
        before: impl FnOnce() -> (Motion, &'b Configuration),
    ) -> Inputs<'a> {
        let (elapsed, needs_state) = (step.elapsed, self.needs_state());
        let mut joint_torques = step.get(ports.joint_torques).map_or(&self.no_torques, |torques| &torques.0);
        if !self.filters.is_empty() {
            self.filtered.clone_from(joint_torques);
            for (joint, limit, filter) in &mut self.filters {
                self.filtered[*joint] = filter.step(joint_torques[*joint].clamp(-*limit, *limit), elapsed);
            }
            joint_torques = &self.filtered;
        }
        let mut inputs =
            Inputs { joint_torques, throttles: self.valves.mean_throttles(ports, step), ..Inputs::default() };
        if let Some(broken) = &mut self.broken {
            (inputs.joint_torques, inputs.throttles) = broken.apply(inputs.joint_torques, inputs.throttles);
        }
        if needs_state {
            let (motion, configuration) = before();
            if let Some(loads) = &self.loads {
                let outside = loads.inputs(&motion, configuration, step.get(ports.dipole), step);
                (inputs.force, inputs.torque, inputs.sunlight) = (outside.force, outside.torque, outside.sunlight);
            }
            self.target.touch((motion, configuration), &mut inputs, elapsed);
        }
        inputs
    }

    /// Publishes the truth, once the plant has been stepped.
    #[inline(always)]
    pub fn publish(&mut self, ports: &PlantPorts, step: &mut Step, state: &PlantState) -> Result<(), String> {
        self.valves.follow_period(ports, step);
        let motion = &state.motion;
        if !(motion.position.norm_squared() + motion.velocity.norm_squared() + motion.rate.norm_squared()).is_finite() {
            return Err("the motion is no longer finite; check the loads, the inertia and the period".to_owned());
        }
        let turn = motion.rate * step.elapsed;
        if turn.norm_squared() > LARGEST_TURN * LARGEST_TURN {
            let turn = turn.norm();
            return Err(format!("the body turns {turn:.3e} rad in a step; shorten components.dynamics.period"));
        }

        if self.has_faults() {
            ports.mark(&self.faults, step);
            self.broken.iter_mut().for_each(|it| it.follow(step.now, (step.tick.phase, step.tick.phase_start)));
        }
        *step.publish(ports.odometry) = Odometry::of(motion);
        self.target.step(ports, step, motion);
        if let Some(field) = self.loads.as_mut().and_then(|loads| loads.move_to(motion, step.now)) {
            *step.publish(ports.true_field) = field;
        }
        let joints = step.publish(ports.joint_states);
        state.joint_angles.clone_into(&mut joints.angles);
        state.joint_rates.clone_into(&mut joints.rates);
        state.joint_torques.clone_into(&mut joints.torques);
        if step.is_wanted(ports.propulsion) {
            let propulsion = step.publish(ports.propulsion);
            state.thrusts.clone_into(&mut propulsion.thrusts);
            propulsion.propellant = state.propellant;
        }
        Ok(())
    }

    /// The simulated target's motion, once it has appeared.
    pub fn target(&self) -> Option<Motion> {
        self.target.motion()
    }
}
