//! The state and the covariance of a multiplicative Kalman filter.
//!
//! The attitude's error is a small turn in inertial axes. What a direction shows of that error then does not depend on
//! the estimate, so the filter cannot seem to learn the turn about a lone direction.

use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};

use crate::attitude::{angle_between, perpendicular};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Kalman {
    pub attitude: UnitQuaternion<f64>,
    /// In body axes.
    pub bias: Vector3<f64>,
    /// In inertial axes.
    pub attitude_covariance: Matrix3<f64>,
    pub bias_covariance: Matrix3<f64>,
    /// Its rows are the attitude's, and its columns the bias's.
    cross_covariance: Matrix3<f64>,
}

impl Kalman {
    pub fn set_attitude(&mut self, attitude: UnitQuaternion<f64>, covariance: Matrix3<f64>) {
        (self.attitude, self.attitude_covariance, self.cross_covariance) = (attitude, covariance, Matrix3::zeros());
    }

    pub fn set_bias(&mut self, bias: Vector3<f64>, covariance: Matrix3<f64>) {
        (self.bias, self.bias_covariance, self.cross_covariance) = (bias, covariance, Matrix3::zeros());
    }

    /// Turns by a rotation vector in body axes, of that variance, while the bias walks by `bias_variance`.
    pub fn propagate(&mut self, turn: &Vector3<f64>, elapsed: f64, turn_variance: f64, bias_variance: f64) {
        let half = UnitQuaternion::from_scaled_axis(0.5 * turn);
        let midway = self.attitude * half;
        self.attitude = midway * half;
        self.attitude.renormalize_fast();

        let turn_per_bias = midway.to_rotation_matrix().into_inner() * -elapsed;
        let carried = turn_per_bias * self.bias_covariance;
        let spread = (self.cross_covariance + 0.5 * carried) * turn_per_bias.transpose();
        let noise = turn_variance + bias_variance * elapsed * elapsed / 3.0;
        self.attitude_covariance += spread + spread.transpose() + Matrix3::from_diagonal_element(noise);
        self.cross_covariance += carried + turn_per_bias * (0.5 * bias_variance);
        self.bias_covariance += Matrix3::from_diagonal_element(bias_variance);
    }

    /// Takes a measured attitude, whose covariance is in body axes, unless it is more than `gate` sigmas off.
    pub fn correct_attitude(&mut self, measured: &UnitQuaternion<f64>, covariance: &Matrix3<f64>, gate: f64) -> bool {
        let whitening = covariance.cholesky().and_then(|root| root.l().solve_lower_triangular(&Matrix3::identity()));
        let Some(whitening) = whitening else { return false };
        let axes = [0, 1, 2].map(|row| self.attitude * whitening.row(row).transpose());
        let turn = measured * self.attitude.inverse();
        let sine = turn.imag().norm();
        let per_sine = if sine > 0.0 { 2.0 * libm::atan2(sine, turn.w.abs()) / sine } else { 0.0 };
        self.correct(&(turn.imag() * per_sine.copysign(turn.w)), &axes, 1.0, gate)
    }

    /// Takes a direction in body axes that is `reference` in inertial axes, unless it is more than `gate` sigmas off.
    pub fn correct_direction(
        &mut self,
        measured: &Unit<Vector3<f64>>,
        reference: &Unit<Vector3<f64>>,
        variance: f64,
        gate: f64,
    ) -> bool {
        let (seen, across) = (self.attitude * measured, *perpendicular(reference));
        let axis = seen.cross(reference).try_normalize(0.0).unwrap_or(across);
        self.correct(&(axis * angle_between(&seen, reference)), &[across, reference.cross(&across)], variance, gate)
    }

    /// Takes the parts of a measured error along inertial `axes`, one at a time, since their noises are independent.
    fn correct(&mut self, error: &Vector3<f64>, axes: &[Vector3<f64>], variance: f64, gate: f64) -> bool {
        let (mut next, mut turn, mut distance_squared) = (*self, Vector3::zeros(), 0.0);
        for axis in axes {
            let (of_attitude, of_bias) = (next.attitude_covariance * axis, next.cross_covariance.tr_mul(axis));
            let (innovation, weight) = (axis.dot(&(error - turn)), 1.0 / (axis.dot(&of_attitude).max(0.0) + variance));
            distance_squared += innovation * innovation * weight;
            turn += of_attitude * (innovation * weight);
            next.bias += of_bias * (innovation * weight);
            next.attitude_covariance -= of_attitude * of_attitude.transpose() * weight;
            next.cross_covariance -= of_attitude * of_bias.transpose() * weight;
            next.bias_covariance -= of_bias * of_bias.transpose() * weight;
        }
        let is_taken = distance_squared <= gate * gate;
        if is_taken {
            *self = Self { attitude: UnitQuaternion::from_scaled_axis(turn) * next.attitude, ..next };
        }
        is_taken
    }
}
