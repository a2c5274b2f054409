//! Turning with the target, with the docking axis towards it. Caubet 2016, chapter 4.

use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};

use super::Settings;
use crate::attitude::{Reference, shortest_rotation};
use crate::docking::{Target, Tumble};

/// The peak rate of a cubic from rest to rest, over its mean.
const PEAK_RATE: f64 = 1.5;

/// An attitude fixed in the target's frame, reached from the present one by a cubic turn in that frame.
#[derive(Clone)]
pub(super) struct Alignment {
    /// Turns our vectors into the target's once aligned.
    aligned: UnitQuaternion<f64>,
    /// From there to the attitude at the start, in our axes.
    offset: Vector3<f64>,
    start: f64,
    duration: f64,
}

impl Alignment {
    /// Any roll about the docking axis will do, so it takes the nearest.
    pub fn new(target: &Target, relative: UnitQuaternion<f64>, settings: &Settings, start: f64) -> Self {
        let (facing, inwards) =
            (relative * settings.docking_axis, Unit::new_normalize(target.docking_point - target.hover_point));
        let turn = if settings.planar {
            // The shortest half turn could be about any axis.
            UnitQuaternion::from_axis_angle(
                &Vector3::z_axis(),
                libm::atan2(facing.cross(&inwards).z, facing.dot(&inwards)),
            )
        } else {
            shortest_rotation(&facing, &inwards)
        };
        let aligned = turn * relative;
        let offset = (aligned.inverse() * relative).scaled_axis();
        Self { aligned, offset, start, duration: (PEAK_RATE * offset.norm() / settings.max_turn_rate).max(1.0) }
    }

    pub fn end(&self) -> f64 {
        self.start + self.duration
    }

    pub fn reference(&self, tumble: &Tumble, inertia: &Matrix3<f64>, time: f64) -> Reference {
        let share = ((time - self.start) / self.duration).clamp(0.0, 1.0);
        let left = 1.0 - share * share * (3.0 - 2.0 * share);
        let left_rate = -6.0 * share * (1.0 - share) / self.duration;
        let left_acceleration = if share < 1.0 { (12.0 * share - 6.0) / (self.duration * self.duration) } else { 0.0 };

        let attitude = tumble.attitude * self.aligned * UnitQuaternion::from_scaled_axis(self.offset * left);
        let (carried, axis) = (tumble.attitude * tumble.rate, attitude * self.offset);
        Reference {
            attitude,
            rate: carried + axis * left_rate,
            acceleration: tumble.attitude * tumble.acceleration(inertia)
                + axis * left_acceleration
                + carried.cross(&axis) * left_rate,
        }
    }
}
