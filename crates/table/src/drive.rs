//! Commands to pulses and torques, within what the actuators can take, and what those should do to the vehicle.

use astrobed_gnc::control::{Modulator, WheelModel};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_scenario::{Bearing, Vehicle};
use astrobed_sim::plant::Motion;
use nalgebra::{Matrix3, Vector2, Vector3, Vector6};

use crate::bridge::Command;
use crate::trail::{Effort, angular, joined, linear};

pub struct Drive {
    /// Of what turns with the hub.
    inertia: Matrix3<f64>,
    inverse_inertia: Matrix3<f64>,
    valves: Vec<(Modulator, f64)>,
    wheels: Vec<WheelModel>,
    /// Each thruster's acceleration, in body axes.
    pub responses: Vec<Vector6<f64>>,
    /// As limited.
    pub command: Command,
    pub open_for: Vec<f64>,
}

impl Drive {
    pub fn new(vehicle: &Vehicle, bearing: Bearing) -> Self {
        let (configuration, wheels) = (vehicle.configuration(), vehicle.wheel_models());
        let inertia = configuration.inertia();
        let inverse_inertia = match bearing {
            Bearing::Flat { .. } => Matrix3::from_diagonal(&(Vector3::z() / inertia.m33)),
            Bearing::Spherical { .. } => inertia.try_inverse().unwrap_or_default(),
        };
        let inverse_mass = if matches!(bearing, Bearing::Flat { .. }) { 1.0 / configuration.mass() } else { 0.0 };
        let response = |index: usize| {
            let mut thrusts = vec![0.0; vehicle.thrusters.len()];
            thrusts[index] = vehicle.thrusters[index].thrust.0;
            let load = configuration.thrust_load(&thrusts);
            joined(&(load.force.xy().push(0.0) * inverse_mass), &(inverse_inertia * load.torque))
        };
        Self {
            responses: (0..vehicle.thrusters.len()).map(response).collect(),
            inverse_inertia,
            valves: vehicle.thrusters.iter().map(|thruster| (thruster.modulator(), thruster.thrust.0)).collect(),
            command: Command::idle(vehicle.thrusters.len(), wheels.len()),
            open_for: vec![0.0; vehicle.thrusters.len()],
            inertia,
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

    /// How long each valve is open in the `interval` after the last update, if no other comes (s).
    pub fn open_times(&self, interval: f64) -> Vec<f64> {
        self.open_for.iter().map(|open_for| open_for.min(interval)).collect()
    }

    /// With the wheels as commanded, and each valve open for its share of the time.
    pub fn effort(&self, shares: impl Iterator<Item = f64>, motion: &Motion, wheel_speeds: &[f64]) -> Effort {
        let (mut net, mut squares) = (Vector6::zeros(), Vector2::zeros());
        for (response, share) in self.responses.iter().zip(shares) {
            net += response * share;
            squares +=
                Vector2::new(linear(response).norm_squared(), angular(response).norm_squared()) * (share * share);
        }
        let (mut turn, mut momentum) = (angular(&net), self.inertia * motion.rate);
        for ((wheel, motor_torque), speed) in self.wheels.iter().zip(&self.command.wheel_torques).zip(wheel_speeds) {
            let reaction = self.inverse_inertia * wheel.axis.scale(-motor_torque);
            turn += reaction;
            squares.y += reaction.norm_squared();
            momentum += wheel.axis.scale(wheel.inertia * speed);
        }
        turn -= self.inverse_inertia * motion.rate.cross(&momentum);
        Effort { net: joined(&(motion.attitude * linear(&net)), &turn), spread: squares.map(f64::sqrt) }
    }
}
