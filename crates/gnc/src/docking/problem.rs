//! What a docking plan must do.

use nalgebra::{Matrix3, Vector3};

use super::{Confines, KeepOut, Motion, Target, Tumble};

/// Searches and checks take time in proportion to a plan's seconds, and to the radians that the target turns in them.
const LONGEST: f64 = 1e4;
pub(super) const MOST_TURN: f64 = 1e4;
/// Beyond this, a metre is lost in the rounding.
const LARGEST: f64 = 1e15;

/// Reach the hover point at its velocity, stay there, then descend along the line to the docking point and stop.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub target: Target,
    /// At time 0.
    pub tumble: Tumble,
    /// Taken as constant, which overstates the thrust needed.
    pub mass: f64,
    /// On the force's norm.
    pub max_thrust: f64,
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub latest_arrival: f64,
    pub hover_duration: f64,
    /// `None` takes the one of least fuel within the thrust.
    pub descent_duration: Option<f64>,
    /// From the keep-out, on the approach.
    pub margin: f64,
    /// Times the position, it is gravity's relative acceleration. Zero in free space.
    pub gravity_gradient: Matrix3<f64>,
    pub fail_safe: Option<FailSafe>,
    /// Ends the descent with no braking, so that no plume blows on the target at contact. Caubet, section 4.3.3.
    pub spare_from_plume: bool,
    pub single_thruster: Option<SingleThruster>,
    /// Keeps the approach in the x-y plane, in which the start and the target's motion must then lie.
    pub planar: bool,
    /// Obstacles, a fence and a speed limit, which the whole plan keeps to.
    pub confines: Option<Confines>,
}

/// If thrust fails on the approach, the straight drift misses a sphere about the target. Caubet, section 4.4.4.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FailSafe {
    pub radius: f64,
    /// Seconds of drift.
    pub horizon: f64,
}

/// A chaser that must turn to point its thrust on the approach. Caubet, section 4.4.5.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SingleThruster {
    /// The largest about an axis across the thruster.
    pub inertia: f64,
    pub max_torque: f64,
}

impl FailSafe {
    /// Seconds from a failure to the drift's nearest point.
    pub(super) fn nearest(&self, position: &Vector3<f64>, velocity: &Vector3<f64>) -> f64 {
        (-position.dot(velocity) / velocity.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, self.horizon)
    }

    pub(super) fn clearance(&self, position: &Vector3<f64>, velocity: &Vector3<f64>) -> f64 {
        (position + velocity * self.nearest(position, velocity)).norm() - self.radius
    }
}

impl Problem {
    /// In free space, with 200 s to arrive, a hover of 10 s, no margin and none of the optional constraints.
    pub fn new(
        target: Target,
        tumble: Tumble,
        mass: f64,
        max_thrust: f64,
        position: Vector3<f64>,
        velocity: Vector3<f64>,
    ) -> Self {
        Self {
            target,
            tumble,
            mass,
            max_thrust,
            position,
            velocity,
            latest_arrival: 200.0,
            hover_duration: 10.0,
            descent_duration: None,
            margin: 0.0,
            gravity_gradient: Matrix3::zeros(),
            fail_safe: None,
            spare_from_plume: false,
            single_thruster: None,
            planar: false,
            confines: None,
        }
    }

    pub(super) fn max_acceleration(&self) -> f64 {
        self.max_thrust / self.mass
    }

    /// No instant of a path has more, if its samples peak at `peak`. Ample thrust is far above what a path uses.
    pub(super) fn acceleration_bound(&self, peak: f64) -> f64 {
        const ROOM_BETWEEN_SAMPLES: f64 = 10.0;
        self.max_acceleration().min(ROOM_BETWEEN_SAMPLES * peak).max(f64::MIN_POSITIVE)
    }

    /// The part of an inertial motion's acceleration that thrust must give.
    pub fn push(&self, [position, _, acceleration]: &Motion) -> Vector3<f64> {
        acceleration - self.gravity_gradient * position
    }

    /// What makes it meaningless, if anything.
    pub fn flaw(&self) -> Option<&'static str> {
        let Target { inertia, keep_out, docking_point, hover_point } = self.target;
        let positive = |values: &[f64]| values.iter().all(|value| value.is_finite() && *value > 0.0);
        let vectors = [self.position, self.velocity, self.tumble.rate, docking_point, hover_point];
        let mut numbers = vectors.iter().flatten().chain(&self.gravity_gradient).chain(&self.tumble.attitude.coords);
        let has_size = match keep_out {
            KeepOut::Sphere { radius } => positive(&[radius]),
            KeepOut::Cylinder { semi_axes: [y, z], half_length } => positive(&[y, z, half_length]),
        };
        let span = self.latest_arrival.max(0.0) + self.hover_duration + self.descent_duration.unwrap_or(0.0);
        let rules = [
            (numbers.all(|number| number.is_finite()) && self.latest_arrival.is_finite(), "a number is not finite"),
            (vectors.iter().all(|vector| vector.amax() <= LARGEST), "a distance or a speed may be 1e15 at most"),
            (positive(&[self.mass, self.max_thrust]), "the mass and the thrust must be positive"),
            (inertia.cholesky().is_some(), "the target's inertia must be positive definite"),
            (has_size, "the keep-out must have a positive size"),
            (hover_point != docking_point, "the hover point must differ from the docking point"),
            (self.hover_duration >= 0.0 && self.margin >= 0.0, "the hover and the margin must not be negative"),
            (positive(self.descent_duration.as_slice()), "the descent's duration must be positive"),
            (span <= LONGEST, "a plan may last 10,000 s at most"),
            (self.tumble.rate.norm() * span.max(100.0) <= MOST_TURN, "the target may turn 10,000 rad at most"),
            (
                self.fail_safe.is_none_or(|drift| positive(&[drift.radius, drift.horizon])),
                "the fail-safe radius and horizon must be positive",
            ),
            (
                self.single_thruster.is_none_or(|chaser| positive(&[chaser.inertia, chaser.max_torque])),
                "the single thruster's inertia and torque must be positive",
            ),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map(|(_, flaw)| flaw)
    }
}
