//! Attitude tracking by nonlinear PID feedback.

use nalgebra::{Matrix3, UnitQuaternion, Vector3};

use super::WheelModel;
use crate::attitude::{Reference, error_mrp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MrpGains {
    /// K, N m.
    pub attitude: f64,
    /// P, N m s.
    pub rate: f64,
    /// K_I, 1/(N m s²). Zero turns the integral off.
    pub integral: f64,
    /// The bound on each component of K ∫σ dt, N m s.
    pub integral_limit: f64,
}

/// PID feedback on the attitude error σ in modified Rodrigues parameters.
///
/// The reference's motion, the gyroscopic torque and any known torque are fed forward. Calaon 2024, eq. 2.49.
#[derive(Clone, Debug)]
pub struct MrpFeedback {
    inertia: Matrix3<f64>,
    /// With the wheels locked to the hub.
    locked_inertia: Matrix3<f64>,
    /// Each wheel's momentum at unit speed.
    wheel_momenta: Vec<Vector3<f64>>,
    gains: MrpGains,
    /// K ∫σ dt, kept with its gain so that retuning K does not jolt it.
    integral: Vector3<f64>,
}

impl MrpFeedback {
    /// `inertia` is about the centre of mass, in body axes, without the wheels' spin inertia.
    pub fn new(inertia: Matrix3<f64>, wheels: &[WheelModel], gains: MrpGains) -> Self {
        let spin_inertia: Matrix3<f64> = wheels.iter().map(|w| w.axis.scale(w.inertia) * w.axis.transpose()).sum();
        Self {
            inertia,
            locked_inertia: inertia + spin_inertia,
            wheel_momenta: wheels.iter().map(|wheel| wheel.axis.scale(wheel.inertia)).collect(),
            gains,
            integral: Vector3::zeros(),
        }
    }

    /// Changes the gains, and keeps as much of the integral as they allow.
    pub fn set_gains(&mut self, gains: MrpGains) {
        self.gains = gains;
        let limit = if gains.integral == 0.0 { 0.0 } else { gains.integral_limit };
        self.integral.apply(|sum| *sum = sum.clamp(-limit, limit));
    }

    /// Empties the integral.
    pub fn reset(&mut self) {
        self.integral = Vector3::zeros();
    }

    /// Adds `elapsed` seconds of the present error to the integral, which can only shrink while `saturated`.
    #[inline]
    pub fn integrate(&mut self, attitude: &UnitQuaternion<f64>, reference: &Reference, elapsed: f64, saturated: bool) {
        if self.gains.integral == 0.0 {
            return;
        }
        let growth = error_mrp(attitude, &reference.attitude) * (self.gains.attitude * elapsed);
        self.integral.zip_apply(&growth, |sum, growth| {
            let limit = if saturated { sum.abs() } else { self.gains.integral_limit };
            *sum = (*sum + growth).min(limit).max(-limit);
        });
    }

    /// The integral's part of the torque on the hub. Once all has settled, it balances the unknown outside torque.
    #[inline]
    pub fn integral_torque(&self, rate_error: &Vector3<f64>) -> Vector3<f64> {
        -self.gains.rate * self.gains.integral * (self.integral + self.inertia * rate_error)
    }

    /// The torque to put on the hub.
    ///
    /// It, `rate` and `known_torque` (external, about the centre of mass) are in body axes.
    #[inline]
    pub fn torque(
        &self,
        attitude: &UnitQuaternion<f64>,
        rate: &Vector3<f64>,
        wheel_speeds: &[f64],
        reference: &Reference,
        known_torque: &Vector3<f64>,
    ) -> Vector3<f64> {
        let reference_rate = attitude.inverse_transform_vector(&reference.rate);
        let reference_acceleration = attitude.inverse_transform_vector(&reference.acceleration);
        let rate_error = rate - reference_rate;
        let feedback = self.gains.attitude * error_mrp(attitude, &reference.attitude) + self.gains.rate * rate_error
            - self.integral_torque(&rate_error);
        let wheels = self.wheel_momenta.iter().zip(wheel_speeds);
        let momentum = wheels.fold(self.locked_inertia * rate, |sum, (momentum, &speed)| sum + momentum * speed);
        rate.cross(&momentum) + self.inertia * (reference_acceleration - rate.cross(&reference_rate))
            - feedback
            - known_torque
    }
}
