//! Loads that stand for what the engine cannot do by itself. All are in body axes.

use astrobed_sim::plant::{Configuration, Motion, Vehicle};
use nalgebra::Vector3;

/// The engine keeps a link's mass for good, so the tank stays full there.
///
/// A force on the tank gives the spent propellant the tank's acceleration, and the vehicle then carries none of it.
/// That acceleration is the last step's, which makes an error in proportion to the step.
pub struct SpentPropellant {
    pub position: Vector3<f64>,
    full: f64,
    /// The tank's, in the world, less what gravity has added since.
    last_velocity: Option<Vector3<f64>>,
}

impl SpentPropellant {
    pub fn of(vehicle: &Vehicle) -> Option<Self> {
        vehicle.tank.map(|tank| Self { position: tank.position, full: tank.mass, last_velocity: None })
    }

    /// `gravity` is what acts on every mass alike in the step to come, in the world's axes.
    pub fn force(&mut self, motion: &Motion, left: f64, gravity: &Vector3<f64>, dt: f64) -> Vector3<f64> {
        let velocity = motion.velocity + motion.attitude * motion.rate.cross(&self.position);
        let gain = self.last_velocity.replace(velocity + gravity * dt).map_or(Vector3::zeros(), |last| velocity - last);
        motion.attitude.inverse() * gain * ((self.full - left) / dt)
    }
}

/// The engine takes the gyroscopic torque at the start of each step, which feeds a tumble without bound.
///
/// This torque moves it to the step's middle, by extrapolation. It vanishes with the step.
#[derive(Default)]
pub struct Midpoint {
    last_gyroscopic: Option<Vector3<f64>>,
}

impl Midpoint {
    pub fn torque(
        &mut self,
        vehicle: &Vehicle,
        configuration: &Configuration,
        rate: &Vector3<f64>,
        joint_rates: &[f64],
    ) -> Vector3<f64> {
        let spins = vehicle.wheels.iter().zip(joint_rates);
        let spins = spins.map(|(wheel, speed)| wheel.axis.scale(wheel.inertia * (speed + wheel.axis.dot(rate))));
        let momentum =
            configuration.angular_momentum(rate, &joint_rates[vehicle.wheels.len()..]) + spins.sum::<Vector3<f64>>();
        let gyroscopic = rate.cross(&momentum);
        self.last_gyroscopic.replace(gyroscopic).map_or(Vector3::zeros(), |last| (last - gyroscopic) / 2.0)
    }
}
