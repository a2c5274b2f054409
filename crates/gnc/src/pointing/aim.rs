//! Keeping a body axis on a direction that moves.

use nalgebra::{Unit, UnitQuaternion, Vector3};

use crate::attitude::{Reference, shortest_rotation};

/// Below this square of the sine between two directions, the second no longer decides the roll about the first.
const NEARLY_PARALLEL: f64 = 1e-4;

/// A direction and its first two derivatives, in inertial axes.
#[derive(Clone, Copy, Debug)]
pub struct LineOfSight {
    pub direction: Unit<Vector3<f64>>,
    pub rate: Vector3<f64>,
    pub acceleration: Vector3<f64>,
}

impl LineOfSight {
    /// To a point that has this motion relative to the viewer. There is none to the viewer's own place.
    pub fn to(offset: &Vector3<f64>, velocity: &Vector3<f64>, acceleration: &Vector3<f64>) -> Option<Self> {
        let (direction, range) = Unit::try_new_and_get(*offset, 0.0)?;
        let across = |vector: &Vector3<f64>| (vector - *direction * direction.dot(vector)) / range;
        let rate = across(velocity);
        let acceleration =
            across(acceleration) - rate * (2.0 * direction.dot(velocity) / range) - *direction * rate.norm_squared();
        Some(Self { direction, rate, acceleration })
    }

    /// Puts a body `axis` on the line by the shortest turn from `last`, and does not roll about it.
    pub fn followed(&self, axis: &Unit<Vector3<f64>>, last: &UnitQuaternion<f64>) -> Reference {
        let mut attitude = shortest_rotation(&(last * axis), &self.direction) * last;
        attitude.renormalize_fast();
        Reference {
            attitude,
            rate: self.direction.cross(&self.rate),
            acceleration: self.direction.cross(&self.acceleration),
        }
    }

    /// Rolls a reference that follows the line, so that `second_axis` of the body is nearest to a fixed inertial `pole`.
    ///
    /// While the line is along the pole, the reference stays as it is.
    pub fn rolled(&self, free: &Reference, second_axis: &Vector3<f64>, pole: &Unit<Vector3<f64>>) -> Reference {
        let line = &self.direction;
        let (from, side) = (line.cross(&(free.attitude * second_axis)), line.cross(pole));
        let (cosine, sine_squared) = (line.dot(pole), side.norm_squared());
        if sine_squared < NEARLY_PARALLEL {
            return *free;
        }
        let roll = libm::atan2(from.cross(&side).dot(line), from.dot(&side));
        let (swing, climb) = (self.rate.dot(&side) / sine_squared, self.rate.dot(pole));
        let swing_rate = (self.acceleration.dot(&side) + 2.0 * cosine * climb * swing) / sine_squared;
        let (roll_rate, roll_acceleration) = (-cosine * swing, -climb * swing - cosine * swing_rate);
        Reference {
            attitude: UnitQuaternion::from_axis_angle(line, roll) * free.attitude,
            rate: free.rate + **line * roll_rate,
            acceleration: free.acceleration + **line * roll_acceleration + self.rate * roll_rate,
        }
    }
}
