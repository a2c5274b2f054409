//! Slews in which each attitude coordinate is one polynomial in time. Caubet 2016, chapters 2 and 3.
//!
//! The two ends fix the polynomials, so the duration is all that is left to find. Further coefficients can bend the
//! path round cones, or shorten it.

mod bezier;
mod chart;
mod detour;
mod free;
mod shape;

use nalgebra::{Vector3, Vector4};

use super::{Allotted, Motion, Plan, Problem, Refusal, Trajectory, admit_ends};
use shape::Shape;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Polynomial {
    pub coordinates: Coordinates,
    pub degree: Degree,
    pub freedom: Freedom,
}

/// What the polynomials describe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    /// Scaled to unit length. From rest to rest, this is a turn about one axis.
    Quaternion,
    Mrp,
    EulerZxy,
    EulerZyx,
    /// Euler angles in a frame in which the axis of least inertia follows a great circle.
    EulerShifted,
    /// Two angles for the spin axis' direction and one for the spin, which makes the whole turns that suit its rates.
    SpinAxis,
}

/// The degree that the ends fix. A higher one is slower and shakes flexible parts less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Degree {
    /// The torque jumps at both ends.
    Three,
    /// The acceleration is zero at both ends.
    Five,
    /// So is the jerk at the goal.
    Six,
    /// So is the jerk at both ends.
    Seven,
}

/// Coefficients beyond those that the ends fix, and what they are spent on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Freedom {
    /// The cones are ignored.
    None,
    /// One more for each coordinate, to pass through a waypoint beside the cone that is most in the way.
    Waypoint,
    /// This many more for each coordinate, searched to clear the cones and then to meet the objective best.
    Objective(usize),
    /// One more, which also lowers [`wheel_momentum_estimate`]. At a weight of 1, an estimate as large as the plain
    /// polynomial's effort costs as much as doubling the objective.
    WheelMomentum { weight: f64 },
}

impl Polynomial {
    pub const fn quaternion(degree: Degree, freedom: Freedom) -> Self {
        Self { coordinates: Coordinates::Quaternion, degree, freedom }
    }

    pub const fn plain(coordinates: Coordinates, degree: Degree) -> Self {
        Self { coordinates, degree, freedom: Freedom::None }
    }

    pub(super) fn solve(&self, problem: &Allotted) -> Result<Trajectory, Refusal> {
        let shape = Shape::new(problem, self.coordinates, self.degree)?;
        let offsets: Vec<Vector4<f64>> = match self.freedom {
            Freedom::None => Vec::new(),
            Freedom::Waypoint => vec![detour::offset(&shape)?],
            Freedom::Objective(count) => free::offsets(&shape, count, 0.0)?,
            Freedom::WheelMomentum { weight } => free::offsets(&shape, 1, weight)?,
        };
        shape.trajectory(&offsets)
    }
}

/// A spin-to-spin slew that meets the goal's spin axis and rate, and ends at whatever phase of the spin comes naturally.
///
/// The plan is checked against that phase. Caubet 2016, 2.3.
pub fn plan_at_any_phase(problem: &Problem) -> Result<Plan, Refusal> {
    let allotted = Allotted::new(problem, &[]);
    admit_ends(&allotted)?;
    let trajectory = Shape::new(&allotted, Coordinates::SpinAxis, Degree::Seven)?.at_any_phase().trajectory(&[])?;
    let mut reached = problem.clone();
    reached.goal.attitude = trajectory.at(trajectory.duration()).attitude;
    Plan::checked(&reached, trajectory)
}

/// What Caubet expects the wheels to hold at the end: the integral of a rigid body's torque, in body axes. Eq. 2.23.
///
/// It leaves out the wheels' own gyroscopic torque. True wheels end with what the conserved momentum leaves them,
/// whatever the path.
pub fn wheel_momentum_estimate(problem: &Problem, duration: f64, motion: impl Fn(f64) -> Motion) -> Vector3<f64> {
    let gyroscopic = shape::nodes().map(|(share, weight)| {
        let rate = motion(share * duration).rate;
        rate.cross(&(problem.inertia * rate)) * (weight * duration)
    });
    problem.stored_momentum()
        - problem.inertia * (problem.goal.rate - problem.start.rate)
        - gyroscopic.sum::<Vector3<f64>>()
}
