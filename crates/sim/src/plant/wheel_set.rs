//! The wheels together, as the hub feels them over a step.

use astrobed_gnc::attitude::wrap_angle;
use nalgebra::Vector3;

use super::lanes::{Gather, LANES, Lanes, Real};
use super::runge_kutta::Instant;
use super::symmetric::Symmetric;
use super::wheel::{Drive, Wheel};

/// Slices of joint values begin with the wheels', and may go on.
#[derive(Clone, Debug)]
pub(super) struct WheelSet {
    drives: Vec<Drive>,
}

/// All that the hub's equation needs to know of the wheels over a step, in body axes.
#[derive(Default)]
pub(super) struct WheelSums<T: Real = f64> {
    /// Relative to the hub, at the start.
    pub momentum: Vector3<T>,
    /// The momentum gained by the middle and by the end.
    gain: [Vector3<T>; 2],
    /// The spin inertia of the wheels that friction or a limit holds to the hub, if any.
    pub held_inertia: Option<Symmetric<T>>,
}

impl WheelSums<Lanes> {
    #[inline(always)]
    pub fn gather(parts: [&WheelSums; LANES]) -> Option<Self> {
        let gain = |instant: usize| Gather::gather(parts.map(|part| &part.gain[instant]));
        let held = parts
            .iter()
            .any(|part| part.held_inertia.is_some())
            .then(|| parts.map(|part| part.held_inertia.unwrap_or_default()));
        Some(Self {
            momentum: Gather::gather(parts.map(|part| &part.momentum))?,
            gain: [gain(0)?, gain(1)?],
            held_inertia: held.and_then(|held| Gather::gather(held.each_ref())),
        })
    }
}

impl<T: Real> WheelSums<T> {
    #[inline(always)]
    pub fn gain(&self, instant: Instant) -> Vector3<T> {
        match instant {
            Instant::Start => Vector3::zeros(),
            Instant::Middle => self.gain[0],
            Instant::End => self.gain[1],
        }
    }
}

impl WheelSet {
    pub fn new(wheels: &[Wheel]) -> Self {
        Self { drives: wheels.iter().map(Drive::new).collect() }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.drives.len()
    }

    pub fn hinder(&mut self, frictions: &[f64]) {
        self.drives.iter_mut().zip(frictions).for_each(|(drive, &friction)| drive.hinder(friction));
    }

    pub fn set_step(&mut self, dt: f64) {
        self.drives.iter_mut().for_each(|drive| drive.set_step(dt));
    }

    /// Advances the motors by a step.
    #[inline(always)]
    pub fn plan(&mut self, commands: &[f64], speeds: &[f64], hub_acceleration: &Vector3<f64>) -> WheelSums {
        let (mut momentum, mut gain, mut any_held) = (Vector3::zeros(), [Vector3::zeros(); 2], false);
        for ((drive, &command), &speed) in self.drives.iter_mut().zip(commands).zip(speeds) {
            drive.plan(command, speed, hub_acceleration);
            let unit_momentum = drive.wheel.axis.scale(drive.wheel.inertia);
            momentum += unit_momentum * speed;
            gain[0] += unit_momentum * drive.spin.gain[0];
            gain[1] += unit_momentum * drive.spin.gain[1];
            any_held |= drive.spin.held.is_some();
        }
        let held = self.drives.iter().filter(|drive| drive.spin.held.is_some()).map(|drive| &drive.wheel);
        WheelSums { momentum, gain, held_inertia: any_held.then(|| spin_inertia(held)) }
    }

    /// Ends the step planned, given the hub's gain in rate and the integral of that gain.
    #[inline(always)]
    pub fn advance(
        &self,
        hub_rate_gain: &Vector3<f64>,
        hub_turn_gain: &Vector3<f64>,
        dt: f64,
        angles: &mut [f64],
        speeds: &mut [f64],
        torques: &mut [f64],
    ) {
        let outputs = speeds.iter_mut().zip(angles).zip(torques);
        for (Drive { wheel, spin, .. }, ((speed, angle), torque)) in self.drives.iter().zip(outputs) {
            // Simpson's rule, as the Runge-Kutta step would apply it.
            let mut turn = dt * (*speed + (4.0 * spin.gain[0] + spin.gain[1]) * (1.0 / 6.0));
            if let Some(held_speed) = spin.held {
                *speed = held_speed;
            } else {
                *speed += spin.gain[1] - wheel.axis.dot(hub_rate_gain);
                turn -= wheel.axis.dot(hub_turn_gain);
            }
            *angle = wrap_angle(*angle + turn);
            *torque = spin.torque;
        }
    }
}

pub(super) fn spin_inertia<'a>(wheels: impl Iterator<Item = &'a Wheel>) -> Symmetric {
    wheels
        .fold(Symmetric::default(), |sum, wheel| sum + Symmetric::outer(&wheel.axis.scale(wheel.inertia), &wheel.axis))
}
