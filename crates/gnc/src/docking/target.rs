//! The target: its shape, and its motion free of torque.

use nalgebra::{Matrix3, Quaternion, UnitQuaternion, Vector2, Vector3};

/// The most that the target turns in one step of its prediction (rad), which then errs by parts in 1e9.
const LARGEST_TURN: f64 = 0.05;
/// Several times what the longest plan takes, so that an absurd rate cannot hold up a run.
const MOST_STEPS: f64 = 1e6;

/// In its own axes, from its centre of mass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub inertia: Matrix3<f64>,
    pub keep_out: KeepOut,
    pub docking_point: Vector3<f64>,
    pub hover_point: Vector3<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeepOut {
    Sphere {
        radius: f64,
    },
    /// Along x, with an ellipse across y and z.
    Cylinder {
        semi_axes: [f64; 2],
        half_length: f64,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tumble {
    pub attitude: UnitQuaternion<f64>,
    /// In the target's axes.
    pub rate: Vector3<f64>,
}

impl KeepOut {
    /// How far outside a point in the target's axes is, at least. It is negative inside, and convex.
    pub fn clearance(&self, point: &Vector3<f64>) -> f64 {
        match *self {
            Self::Sphere { radius } => point.norm() - radius,
            Self::Cylinder { semi_axes: [y, z], half_length } => {
                let across = (Vector2::new(point.y / y, point.z / z).norm() - 1.0) * y.min(z);
                across.max(point.x.abs() - half_length)
            }
        }
    }

    /// Of the sphere that it sweeps as it tumbles.
    pub fn reach(&self) -> f64 {
        match *self {
            Self::Sphere { radius } => radius,
            Self::Cylinder { semi_axes: [y, z], half_length } => Vector2::new(y.max(z), half_length).norm(),
        }
    }
}

impl Target {
    /// How far a point in the target's axes is from the line between the hover point and the docking point.
    pub fn distance_from_corridor(&self, point: &Vector3<f64>) -> f64 {
        let (line, from_dock) = (self.hover_point - self.docking_point, point - self.docking_point);
        (from_dock - line * (line.dot(&from_dock) / line.norm_squared()).clamp(0.0, 1.0)).norm()
    }

    /// As [`KeepOut::clearance`], with a corridor of this radius open from the hover point to the docking point.
    pub fn clearance(&self, point: &Vector3<f64>, corridor_radius: f64) -> f64 {
        self.keep_out.clearance(point).max(corridor_radius - self.distance_from_corridor(point))
    }
}

impl Tumble {
    /// Euler's equations, in the target's axes.
    pub fn acceleration(&self, inertia: &Matrix3<f64>) -> Vector3<f64> {
        inertia.try_inverse().unwrap_or_default() * (inertia * self.rate).cross(&self.rate)
    }

    /// The motion `duration` seconds later, for any inertia, by fourth-order Runge-Kutta.
    pub fn after(&self, inertia: &Matrix3<f64>, duration: f64) -> Self {
        let inverse = inertia.try_inverse().unwrap_or_default();
        let slope = |(attitude, rate): (Quaternion<f64>, Vector3<f64>)| {
            (attitude * Quaternion::from_imag(0.5 * rate), inverse * (inertia * rate).cross(&rate))
        };
        let steps = (self.rate.norm() * duration.abs() / LARGEST_TURN).ceil().clamp(1.0, MOST_STEPS);
        let (step, mut state) = (duration / steps, (*self.attitude, self.rate));
        for _ in 0..steps as u64 {
            let ahead =
                |by: f64, (turn, spin): (Quaternion<f64>, Vector3<f64>)| (state.0 + turn * by, state.1 + spin * by);
            let first = slope(state);
            let second = slope(ahead(0.5 * step, first));
            let third = slope(ahead(0.5 * step, second));
            let fourth = slope(ahead(step, third));
            let sum =
                (first.0 + (second.0 + third.0) * 2.0 + fourth.0, first.1 + (second.1 + third.1) * 2.0 + fourth.1);
            state = ahead(step / 6.0, sum);
        }
        Self { attitude: UnitQuaternion::new_normalize(state.0), rate: state.1 }
    }

    /// The inertial position, velocity and acceleration of a point that has these three in the target's turning frame.
    pub fn carry(
        &self,
        inertia: &Matrix3<f64>,
        [position, velocity, acceleration]: [Vector3<f64>; 3],
    ) -> [Vector3<f64>; 3] {
        let swept = self.rate.cross(&position);
        let turning = self.acceleration(inertia).cross(&position) + self.rate.cross(&(swept + 2.0 * velocity));
        [position, velocity + swept, acceleration + turning].map(|vector| self.attitude * vector)
    }
}
