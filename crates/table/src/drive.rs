//! Commands to pulses and torques, within what the actuators can take, and what those should do to the vehicle.

use astrobed_gnc::control::{Modulator, WheelModel};
use astrobed_gnc::mocap::Acceleration;
use astrobed_sim::plant::{Configuration, Motion};
use astrobed_testbed::scenario::{Bearing, Vehicle};
use astrobed_testbed::time::{Nanos, seconds};
use nalgebra::{Matrix3, Vector3};

use crate::bridge::Command;

pub struct Drive {
    configuration: Configuration,
    bearing: Bearing,
    /// Of what turns with the hub.
    inverse_inertia: Matrix3<f64>,
    valves: Vec<(Modulator, f64)>,
    wheels: Vec<WheelModel>,
    /// As limited.
    pub command: Command,
    pub open_for: Vec<f64>,
}

impl Drive {
    pub fn new(vehicle: &Vehicle, bearing: Bearing) -> Self {
        let (configuration, wheels) = (vehicle.configuration(), vehicle.wheel_models());
        let inertia = configuration.inertia();
        Self {
            inverse_inertia: match bearing {
                Bearing::Flat { .. } => Matrix3::from_diagonal(&(Vector3::z() / inertia.m33)),
                Bearing::Spherical { .. } => inertia.try_inverse().unwrap_or_default(),
            },
            valves: vehicle.thrusters.iter().map(|thruster| (thruster.modulator(), thruster.thrust.0)).collect(),
            command: Command::idle(vehicle.thrusters.len(), wheels.len()),
            open_for: vec![0.0; vehicle.thrusters.len()],
            configuration,
            bearing,
            wheels,
        }
    }

    pub fn command_valves(&mut self, now: Nanos, duties: &[f64], period: Nanos) {
        for ((modulator, _), (held, duty)) in self.valves.iter_mut().zip(self.command.duties.iter_mut().zip(duties)) {
            *held = duty.clamp(0.0, 1.0);
            modulator.command(now, *held, seconds(period));
        }
    }

    pub fn command_wheels(&mut self, torques: &[f64]) {
        for (wheel, (held, torque)) in self.wheels.iter().zip(self.command.wheel_torques.iter_mut().zip(torques)) {
            *held = torque.clamp(-wheel.max_torque, wheel.max_torque);
        }
    }

    pub fn shut(&mut self, now: Nanos) {
        self.valves.iter_mut().for_each(|(modulator, _)| modulator.shut(now));
        self.command.duties.fill(0.0);
        self.command.wheel_torques.fill(0.0);
    }

    /// Gives whether a pulse has begun, or a wheel has reached its top speed, which the receiver must hear at once.
    pub fn update(&mut self, now: Nanos, wheel_speeds: &[f64]) -> bool {
        let mut is_news = false;
        for ((modulator, _), open_for) in self.valves.iter_mut().zip(&mut self.open_for) {
            let before = std::mem::replace(open_for, modulator.open_for(now));
            is_news |= *open_for > before;
        }
        for ((wheel, torque), speed) in self.wheels.iter().zip(&mut self.command.wheel_torques).zip(wheel_speeds) {
            if speed.abs() >= wheel.max_speed && *torque * speed > 0.0 {
                (*torque, is_news) = (0.0, true);
            }
        }
        is_news
    }

    pub fn thrusts(&self) -> Vec<f64> {
        let thrust = |((_, thrust), open_for): (&(Modulator, f64), &f64)| if *open_for > 0.0 { *thrust } else { 0.0 };
        self.valves.iter().zip(&self.open_for).map(thrust).collect()
    }

    pub fn acceleration(&self, motion: &Motion, wheel_speeds: &[f64]) -> Acceleration {
        let load = self.configuration.thrust_load(&self.thrusts());
        let (mut torque, mut momentum) = (load.torque, self.configuration.inertia() * motion.rate);
        for ((wheel, motor_torque), speed) in self.wheels.iter().zip(&self.command.wheel_torques).zip(wheel_speeds) {
            torque -= wheel.axis.scale(*motor_torque);
            momentum += wheel.axis.scale(wheel.inertia * speed);
        }
        let linear = match self.bearing {
            Bearing::Flat { .. } => (motion.attitude * load.force).xy().push(0.0) / self.configuration.mass(),
            Bearing::Spherical { .. } => Vector3::zeros(),
        };
        Acceleration { linear, angular: self.inverse_inertia * (torque - motion.rate.cross(&momentum)) }
    }
}
