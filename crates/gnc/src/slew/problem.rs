//! What a slew must achieve, and what it must respect.

use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};

use crate::attitude::angle_between;

/// Wheel axes whose Gram determinant is smaller lie in one plane, to the few digits that files give.
const COPLANAR: f64 = 1e-8;

/// A turn of a rigid body from one state to another.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// About the centre of mass, in body axes, without the wheels' spin inertia.
    pub inertia: Matrix3<f64>,
    pub start: State,
    pub goal: State,
    pub keep_out: Vec<KeepOut>,
    pub keep_in: Vec<KeepIn>,
    /// The clearance to keep from the edge of every cone, at the ends too.
    pub margin: f64,
    /// On each body component of the torque. May be infinite.
    pub torque_limit: Vector3<f64>,
    /// On the norm of the body rate. May be infinite.
    pub rate_limit: f64,
    /// Without wheels the torque comes from outside. With them, the total angular momentum stays what it is at the
    /// start, and they share every change of theirs by least norm, under weights that the planner chooses.
    pub wheels: Vec<Wheel>,
    pub objective: Objective,
    /// Whether an effort is that of the torque's square: Caubet's energy, eq. 3.10. A grid's search has its own cost.
    pub squares_torque: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub attitude: UnitQuaternion<f64>,
    /// In body axes.
    pub rate: Vector3<f64>,
}

/// `body_axis` stays at least `half_angle` from the inertial `direction`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeepOut {
    pub body_axis: Unit<Vector3<f64>>,
    pub direction: Unit<Vector3<f64>>,
    pub half_angle: f64,
}

/// At every instant, at least one of `body_axes` is within `half_angle` of the inertial `direction`.
#[derive(Clone, Debug, PartialEq)]
pub struct KeepIn {
    pub body_axes: Vec<Unit<Vector3<f64>>>,
    pub direction: Unit<Vector3<f64>>,
    pub half_angle: f64,
}

/// A cone, by its place in the problem's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cone {
    KeepOut(usize),
    KeepIn(usize),
}

/// A reaction wheel. Its limits may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wheel {
    /// In body axes.
    pub axis: Unit<Vector3<f64>>,
    /// What it holds about its axis at the start, N m s.
    pub momentum: f64,
    pub max_momentum: f64,
    pub max_torque: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Objective {
    /// The shortest duration.
    Time,
    /// The least integral of the torque's norm, in exactly this time.
    Effort { duration: f64 },
}

impl State {
    pub fn at_rest(attitude: UnitQuaternion<f64>) -> Self {
        Self { attitude, rate: Vector3::zeros() }
    }
}

impl KeepOut {
    /// The angle by which the axis is outside the cone.
    pub fn clearance(&self, attitude: &UnitQuaternion<f64>) -> f64 {
        angle_between(&(attitude * self.body_axis), &self.direction) - self.half_angle
    }
}

impl KeepIn {
    /// The angle by which the best axis is inside the cone.
    pub fn clearance(&self, attitude: &UnitQuaternion<f64>) -> f64 {
        let angles = self.body_axes.iter().map(|axis| angle_between(&(attitude * axis), &self.direction));
        self.half_angle - angles.fold(f64::INFINITY, f64::min)
    }
}

pub(super) fn spans_space<'a>(wheels: impl Iterator<Item = &'a Wheel>) -> bool {
    wheels.map(|wheel| *wheel.axis * wheel.axis.transpose()).sum::<Matrix3<f64>>().determinant() > COPLANAR
}

impl Problem {
    /// A slew with no cones, limits or wheels.
    pub fn new(inertia: Matrix3<f64>, start: State, goal: State, objective: Objective) -> Self {
        Self {
            inertia,
            start,
            goal,
            keep_out: Vec::new(),
            keep_in: Vec::new(),
            margin: 0.0,
            torque_limit: Vector3::repeat(f64::INFINITY),
            rate_limit: f64::INFINITY,
            wheels: Vec::new(),
            objective,
            squares_torque: false,
        }
    }

    /// The cone with the least clearance at an attitude, and that clearance. The margin is not taken off.
    pub fn nearest_cone(&self, attitude: &UnitQuaternion<f64>) -> Option<(Cone, f64)> {
        let outs = self.keep_out.iter().enumerate().map(|(i, cone)| (Cone::KeepOut(i), cone.clearance(attitude)));
        let ins = self.keep_in.iter().enumerate().map(|(i, cone)| (Cone::KeepIn(i), cone.clearance(attitude)));
        outs.chain(ins).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// What the wheels hold together at the start, in body axes.
    pub(crate) fn stored_momentum(&self) -> Vector3<f64> {
        self.wheels.iter().map(|wheel| wheel.momentum * *wheel.axis).sum()
    }

    /// The angular momentum of body and wheels at the start, in inertial axes.
    pub(crate) fn total_momentum(&self) -> Vector3<f64> {
        self.start.attitude * (self.inertia * self.start.rate + self.stored_momentum())
    }

    /// For each wheel, the vector whose dot product with a momentum or torque in body axes is that wheel's share.
    /// All wheels weigh the same. `None` unless they span space.
    pub fn wheel_shares(&self) -> Option<Vec<Vector3<f64>>> {
        self.shares_by(&[])
    }

    pub(super) fn shares_by(&self, weights: &[f64]) -> Option<Vec<Vector3<f64>>> {
        let weighted = || self.wheels.iter().zip(weights.iter().copied().chain(std::iter::repeat(1.0)));
        let gram: Matrix3<f64> = weighted().map(|(wheel, weight)| *wheel.axis * wheel.axis.transpose() * weight).sum();
        let working = weighted().filter(|&(_, weight)| weight > 0.0).map(|(wheel, _)| wheel);
        let inverse = gram.try_inverse().filter(|_| spans_space(working))?;
        let shares: Vec<_> = weighted().map(|(wheel, weight)| inverse * *wheel.axis * weight).collect();
        if weighted().all(|(_, weight)| weight == 0.0 || weight == 1.0) {
            return Some(shares);
        }
        // Weights far apart cost the inverse its digits, and the shares must still add up to the whole.
        let whole: Matrix3<f64> =
            self.wheels.iter().zip(&shares).map(|(wheel, share)| share * wheel.axis.transpose()).sum();
        let correction = whole.try_inverse()?;
        Some(shares.iter().map(|share| correction * share).collect())
    }

    /// Why the problem makes no sense, if so.
    pub fn flaw(&self) -> Option<&'static str> {
        let finite = |state: &State| state.attitude.coords.iter().chain(&state.rate).all(|part| part.is_finite());
        let outs = self.keep_out.iter().map(|cone| cone.half_angle);
        let mut angles = outs.chain(self.keep_in.iter().map(|cone| cone.half_angle)).chain([self.margin]);
        let wheel_limits = self.wheels.iter().flat_map(|wheel| [wheel.max_momentum, wheel.max_torque]);
        let mut limits = wheel_limits.chain(self.torque_limit.iter().copied()).chain([self.rate_limit]);
        let torque_is_bounded = self.torque_limit.iter().all(|limit| limit.is_finite())
            || (!self.wheels.is_empty() && self.wheels.iter().all(|wheel| wheel.max_torque.is_finite()));
        let objective = match self.objective {
            Objective::Time => (torque_is_bounded, "the shortest time needs a limit on the torque"),
            Objective::Effort { duration } => (duration > 0.0 && duration.is_finite(), "the duration must be above 0"),
        };
        let rules = [
            (self.inertia.cholesky().is_some(), "the inertia must be positive definite"),
            (finite(&self.start) && finite(&self.goal), "the start and the goal must be finite"),
            (self.stored_momentum().norm().is_finite(), "the wheels' momentum must be finite"),
            (angles.all(|angle| angle >= 0.0 && angle.is_finite()), "half angles and the margin must be 0 or more"),
            (self.keep_in.iter().all(|cone| !cone.body_axes.is_empty()), "a keep-in cone needs a body axis"),
            (limits.all(|limit| limit > 0.0), "every limit must be above 0"),
            (self.wheels.is_empty() || self.wheel_shares().is_some(), "the wheels' axes must span space"),
            objective,
        ];
        rules.into_iter().find(|(holds, _)| !holds).map(|(_, flaw)| flaw)
    }
}

impl std::fmt::Display for Cone {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::KeepOut(index) => write!(out, "keep_out.{index}"),
            Self::KeepIn(index) => write!(out, "keep_in.{index}"),
        }
    }
}
