//! The plant's motors, thrusters, springs and sunlight, for an engine that integrates the motion itself.

use nalgebra::Vector3;

use super::propulsion::Propulsion;
use super::runge_kutta::Instant;
use super::spatial::Spatial;
use super::surroundings::Space;
use super::wheel::Drive;
use super::{Configuration, Inputs, Link, Load, Motion, Surroundings, Vehicle};

/// Gives every load but gravity, one step at a time. Slices of joint values hold the wheels, then the links.
#[derive(Clone, Debug)]
pub struct ForceModels {
    drives: Vec<Drive>,
    links: Vec<Link>,
    propulsion: Propulsion,
    configuration: Configuration,
    space: Space,
    steady_load: Spatial,
    /// The step for which the wheels and thrusters are set.
    dt: f64,
    last_rate: Option<Vector3<f64>>,
    mean_thrusts: Vec<f64>,
    loads: Vec<Load>,
    motor_torques: Vec<f64>,
    net_torques: Vec<f64>,
}

impl ForceModels {
    /// Motors and thrusters start from zero.
    pub fn new(vehicle: &Vehicle, surroundings: &Surroundings) -> Self {
        let (configuration, joints) = (Configuration::new(vehicle), vehicle.wheels.len() + vehicle.links.len());
        Self {
            drives: vehicle.wheels.iter().map(Drive::new).collect(),
            links: vehicle.links.clone(),
            propulsion: Propulsion::new(vehicle),
            space: surroundings.space(),
            steady_load: surroundings.steady_load(&configuration),
            configuration,
            dt: 0.0,
            last_rate: None,
            mean_thrusts: vec![0.0; vehicle.thrusters.len()],
            loads: vec![Load::default(); 1 + vehicle.links.len()],
            motor_torques: vec![0.0; joints],
            net_torques: vec![0.0; joints],
        }
    }

    /// Works out what acts over the step that begins in this state, and takes the motors and thrusters through it.
    ///
    /// # Panics
    /// If there is not one angle, rate and torque for each joint, and one throttle for each thruster.
    pub fn step(&mut self, motion: &Motion, angles: &[f64], rates: &[f64], inputs: &Inputs, dt: f64) {
        if dt != self.dt {
            self.dt = dt;
            self.drives.iter_mut().for_each(|drive| drive.set_step(dt));
            self.propulsion.set_step(dt);
        }
        self.space.sunlight = inputs.sunlight.or(self.space.sunlight);
        self.drive_joints(&motion.rate, angles, rates, inputs.joint_torques);

        self.propulsion.plan(inputs.throttles, dt);
        let burn = &self.propulsion.burn;
        for (index, mean) in self.mean_thrusts.iter_mut().enumerate() {
            // Simpson's rule gives the exact impulse.
            *mean = (burn.thrusts[0][index] + 4.0 * burn.thrusts[1][index] + burn.thrusts[2][index]) / 6.0;
        }
        self.configuration.set(&angles[self.drives.len()..], burn.propellant[Instant::Middle as usize]);

        let Configuration { hub_fittings, links, center, .. } = &self.configuration;
        let place = motion.position + motion.attitude * self.configuration.center_of_mass();
        let (thrusts, light) = (Some(&self.mean_thrusts[..]), self.space.light(&place, &motion.attitude));
        let on_hub = self.steady_load + hub_fittings.load(thrusts, light.as_ref());
        let on_links = links.iter().map(|link| link.load(thrusts, light.as_ref()));
        for (load, found) in self.loads.iter_mut().zip([on_hub].into_iter().chain(on_links)) {
            *load = Load { force: found.linear, torque: found.torque_about(center) };
        }
        self.loads[0].force += inputs.force;
        self.loads[0].torque += inputs.torque;
    }

    /// Sets the dry friction that each wheel has beside its own, N m.
    pub fn hinder_wheels(&mut self, frictions: &[f64]) {
        self.drives.iter_mut().zip(frictions).for_each(|(drive, &friction)| drive.hinder(friction));
    }

    fn drive_joints(&mut self, hub_rate: &Vector3<f64>, angles: &[f64], rates: &[f64], commands: &[f64]) {
        let acceleration =
            self.last_rate.replace(*hub_rate).map_or(Vector3::zeros(), |last| (hub_rate - last) / self.dt);
        for (joint, drive) in self.drives.iter_mut().enumerate() {
            drive.plan(commands[joint], rates[joint], &acceleration);
            // The gain of a wheel that is held counts from the hub, which carries it along.
            let carried = if drive.spin.held.is_some() { drive.wheel.axis.dot(&acceleration) } else { 0.0 };
            self.motor_torques[joint] = drive.spin.torque;
            self.net_torques[joint] = drive.wheel.inertia * (drive.spin.gain[1] / self.dt + carried);
        }
        for (joint, link) in (self.drives.len()..).zip(&self.links) {
            self.motor_torques[joint] = commands[joint];
            self.net_torques[joint] = commands[joint] - link.stiffness * angles[joint] - link.damping * rates[joint];
        }
    }

    /// The loads on the hub, and then on each link.
    pub fn loads(&self) -> &[Load] {
        &self.loads
    }

    /// What each joint applies, with its friction, spring and damper.
    pub fn net_torques(&self) -> &[f64] {
        &self.net_torques
    }

    /// What the motors apply, after lag and limits.
    pub fn motor_torques(&self) -> &[f64] {
        &self.motor_torques
    }

    /// It has the angles of the step's start, and the propellant of its middle.
    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    /// Each thruster's force at the step's end, N.
    pub fn thrusts(&self) -> &[f64] {
        self.propulsion.outputs()
    }

    /// What is left in the tank at the step's end, kg.
    pub fn propellant(&self) -> f64 {
        self.propulsion.propellant()
    }
}
