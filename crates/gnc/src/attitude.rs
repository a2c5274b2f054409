//! Rotations, and the angles between them and between directions.

use std::f64::consts::TAU;

use nalgebra::{Quaternion, Unit, UnitQuaternion, Vector3};

/// Where the body should point, and how that changes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reference {
    pub attitude: UnitQuaternion<f64>,
    /// Angular velocity, in inertial axes.
    pub rate: Vector3<f64>,
    /// Angular acceleration, in inertial axes.
    pub acceleration: Vector3<f64>,
}

impl Reference {
    #[inline]
    pub fn at_rest(attitude: UnitQuaternion<f64>) -> Self {
        Self { attitude, ..Self::default() }
    }
}

/// Modified Rodrigues parameters, axis · tan(angle / 4), of the short rotation from `reference` to `attitude`.
#[inline(always)]
pub fn error_mrp(attitude: &UnitQuaternion<f64>, reference: &UnitQuaternion<f64>) -> Vector3<f64> {
    let error = reference.inverse() * attitude;
    error.imag() * (1.0 / (error.w + 1.0_f64.copysign(error.w)))
}

/// The rotation with these modified Rodrigues parameters, which may be a shadow set.
pub fn from_mrp(mrp: &Vector3<f64>) -> UnitQuaternion<f64> {
    UnitQuaternion::new_normalize(Quaternion::from_parts(1.0 - mrp.norm_squared(), 2.0 * mrp))
}

/// The angle of the short rotation between two attitudes, in [0, π].
#[inline]
pub fn rotation_angle(a: &UnitQuaternion<f64>, b: &UnitQuaternion<f64>) -> f64 {
    let difference = a.inverse() * b;
    2.0 * libm::atan2(difference.imag().norm(), difference.w.abs())
}

/// The angle between two vectors of any length, in [0, π].
#[inline]
pub fn angle_between(a: &Vector3<f64>, b: &Vector3<f64>) -> f64 {
    libm::atan2(a.cross(b).norm(), a.dot(b))
}

/// The same angle, less whole turns, in [−π, π].
#[inline]
pub fn wrap_angle(angle: f64) -> f64 {
    if angle.abs() < 0.49 * TAU {
        return angle;
    }
    // A cast, because rounding is a library call on baseline x86-64.
    let turns = (angle * (1.0 / TAU) + 0.5_f64.copysign(angle)) as i64;
    angle - TAU * turns as f64
}

/// The smallest rotation that takes `from` to `to`. For opposite directions it is one of the half turns.
pub fn shortest_rotation(from: &Unit<Vector3<f64>>, to: &Unit<Vector3<f64>>) -> UnitQuaternion<f64> {
    // Written with the sum, which keeps its digits where 1 + from · to has none left.
    let sum = from.as_ref() + to.as_ref();
    let rotation = Quaternion::from_parts(0.5 * sum.norm_squared(), from.cross(&sum));
    UnitQuaternion::try_new(rotation, 16.0 * f64::EPSILON)
        .unwrap_or_else(|| UnitQuaternion::new_unchecked(Quaternion::from_imag(*perpendicular(from))))
}

/// Some direction square to `direction`.
pub(crate) fn perpendicular(direction: &Unit<Vector3<f64>>) -> Unit<Vector3<f64>> {
    Unit::new_normalize(direction.cross(&Vector3::ith(direction.iamin(), 1.0)))
}

/// The angle from the inertial z axis to the body's.
pub fn tilt(attitude: &UnitQuaternion<f64>) -> f64 {
    let up = attitude * Vector3::z();
    libm::atan2(up.xy().norm(), up.z)
}

/// The turn about z alone that is nearest to an attitude.
pub fn levelled(attitude: &UnitQuaternion<f64>) -> UnitQuaternion<f64> {
    UnitQuaternion::try_new(Quaternion::new(attitude.w, 0.0, 0.0, attitude.k), 0.0).unwrap_or_default()
}

/// The turn about the inertial z axis, within half a turn of zero. Any lean is left out.
pub fn yaw(attitude: &UnitQuaternion<f64>) -> f64 {
    wrap_angle(2.0 * libm::atan2(attitude.k, attitude.w))
}
