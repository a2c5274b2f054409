//! The filter's belief at one time.

use std::collections::VecDeque;

use nalgebra::{Isometry3, UnitQuaternion, Vector3};

use super::gain::Gain;
use super::{Acceleration, Tuning};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Kinematics {
    /// Inertial, as is the velocity.
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    /// Its sign never jumps.
    pub attitude: UnitQuaternion<f64>,
    /// In body axes.
    pub rate: Vector3<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub time: f64,
    pub motion: Kinematics,
    /// What the actuators do not explain.
    unknown: Acceleration,
    translation: Gain,
    rotation: Gain,
}

impl State {
    pub fn new(time: f64, pose: &Isometry3<f64>, tuning: &Tuning) -> Self {
        Self {
            time,
            motion: Kinematics { position: pose.translation.vector, attitude: pose.rotation, ..Kinematics::default() },
            unknown: Acceleration::default(),
            translation: Gain::new(tuning.position_sigma),
            rotation: Gain::new(tuning.attitude_sigma),
        }
    }

    /// To `time`, under accelerations that each hold from their own time on.
    pub fn advance(&mut self, time: f64, accelerations: &VecDeque<(f64, Acceleration)>) {
        let mut known = Acceleration::default();
        for &(from, next) in accelerations.iter().take_while(|(from, _)| *from < time) {
            if from > self.time {
                self.coast(from, &known);
            }
            known = next;
        }
        self.coast(time, &known);
    }

    fn coast(&mut self, until: f64, known: &Acceleration) {
        let dt = until - std::mem::replace(&mut self.time, until);
        let (linear, angular) = (known.linear + self.unknown.linear, known.angular + self.unknown.angular);
        let motion = &mut self.motion;
        motion.position += (motion.velocity + 0.5 * dt * linear) * dt;
        motion.velocity += linear * dt;
        motion.attitude *= UnitQuaternion::from_scaled_axis((motion.rate + 0.5 * dt * angular) * dt);
        motion.rate += angular * dt;
        self.translation.advance(dt, known.linear.norm());
        self.rotation.advance(dt, known.angular.norm());
    }

    /// Takes in a pose whose time may be wrong by `timing_error`. If it is an outlier, gives false and is spoilt.
    pub fn correct(&mut self, pose: &Isometry3<f64>, timing_error: f64, interval: f64) -> bool {
        let motion = &mut self.motion;
        // The scaled axis takes the short way round, so a flipped sign does not show.
        let (shift, turn) =
            (pose.translation.vector - motion.position, (motion.attitude.inverse() * pose.rotation).scaled_axis());
        let gains = self
            .translation
            .weigh(&shift, motion.velocity.norm() * timing_error, interval)
            .zip(self.rotation.weigh(&turn, motion.rate.norm() * timing_error, interval));
        let Some((of_shift, of_turn)) = gains else { return false };
        motion.position += of_shift.x * shift;
        motion.velocity += of_shift.y * shift;
        self.unknown.linear += of_shift.z * shift;
        motion.attitude *= UnitQuaternion::from_scaled_axis(of_turn.x * turn);
        motion.attitude.renormalize_fast();
        motion.rate += of_turn.y * turn;
        self.unknown.angular += of_turn.z * turn;
        true
    }
}
