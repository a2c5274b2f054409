//! Detumbling with rods so strong that B-dot would pin the spin to the field, where they can no longer brake it.
//!
//! A torque τ across the field both shrinks the momentum H and turns it towards the field, which itself turns at some
//! rate w. So H keeps its angle θ behind the field if τ cos θ = H w, and then shrinks steadily at τ sin θ. This law
//! brakes with all that it has, but never brings H nearer than that θ. With weak rods, θ is zero.

use nalgebra::{UnitQuaternion, Vector3};

use super::Rods;

/// The time constants (s) of the field's trailing copy and of the last braking, or else so many steps if that is longer.
const TRAILING: f64 = 30.0;
const BRAKING: f64 = 3.0;
const LEAST_STEPS: f64 = 3.0;
/// The largest tan θ. More would spare a momentum that is all but square to the field.
const MOST_LAG: f64 = 5.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct LaggingLaw {
    /// The field's direction of late, carried along by the gyro. It is in body axes.
    trailing: Option<Vector3<f64>>,
}

impl LaggingLaw {
    /// For three rods, `elapsed` seconds after the last. All vectors are in body axes.
    pub fn dipole(&mut self, rods: &Rods, [rate, momentum, field]: [Vector3<f64>; 3], elapsed: f64) -> Vector3<f64> {
        let Some(along) = field.try_normalize(0.0) else { return Vector3::zeros() };
        let memory = TRAILING.max(LEAST_STEPS * elapsed);
        let last = self.trailing.filter(|_| elapsed > 0.0);
        let carried = last.map_or(along, |last| UnitQuaternion::from_scaled_axis(-rate * elapsed) * last);
        let turning = (along - carried) / memory;
        self.trailing = Some(carried + turning * elapsed);

        let (pinned, turning) = (along.dot(&momentum), turning - along * along.dot(&turning));
        let across = momentum - along * pinned;
        let strength = rods.max_dipole.min() * field.norm() / (momentum.norm() * turning.norm()).max(f64::MIN_POSITIVE);
        let lag = (strength.min(MOST_LAG) * strength.min(MOST_LAG) - 1.0).max(0.0).sqrt();
        let behind = (turning * -pinned).try_normalize(0.0).unwrap_or_default();
        let spared = behind * behind.dot(&across).clamp(0.0, lag * pinned.abs());
        let torque = (spared - across) / BRAKING.max(LEAST_STEPS * elapsed);
        let wanted = along.cross(&torque) / field.norm();
        wanted / wanted.abs().component_div(&rods.max_dipole).max().max(1.0)
    }
}
