//! A problem together with how its wheels share the load, and the work that may be spent on it.

use std::ops::Deref;

use nalgebra::Vector3;

use super::{Demands, Problem};
use crate::budget::Budget;

/// In evaluations of one span of the default method's spline. It is about two seconds, in which each of a thousand
/// random problems is solved.
pub(super) const WORK: usize = 1_500_000;

pub(super) struct Allotted<'a> {
    problem: &'a Problem,
    /// As [`Problem::wheel_shares`] gives them.
    pub shares: Vec<Vector3<f64>>,
    pub budget: Budget,
}

impl<'a> Allotted<'a> {
    /// A wheel of weight 0 is idle. Without weights, all are alike.
    pub fn new(problem: &'a Problem, weights: &[f64]) -> Self {
        Self { problem, shares: problem.shares_by(weights).unwrap_or_default(), budget: Budget::new(WORK) }
    }

    /// The same shares and budget in a problem with the same wheels.
    pub fn for_problem<'b>(&self, problem: &'b Problem) -> Allotted<'b> {
        Allotted { problem, shares: self.shares.clone(), budget: self.budget.clone() }
    }

    pub fn demands(&self) -> Demands<'a> {
        Demands::with_shares(self.problem, self.shares.clone())
    }
}

impl Deref for Allotted<'_> {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        self.problem
    }
}
