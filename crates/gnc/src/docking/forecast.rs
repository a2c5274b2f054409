//! The target's motion, worked out once for the many look-ups of a search.

use nalgebra::{Matrix3, Vector3};

use super::{Motion, Problem, Tumble};
use crate::budget::Budget;

/// Entries are at most this far apart, in the target's turn (rad) and in seconds.
const TURN: f64 = 0.04;
const STEP: f64 = 1.0;
/// The work of one search, in calls of [`Forecast::push`]. It is about a second.
const WORK: usize = 20_000_000;

#[derive(Clone)]
pub(super) struct Forecast {
    inertia: Matrix3<f64>,
    pub step: f64,
    /// Of the search that it serves.
    pub budget: Budget,
    /// With the angular acceleration.
    entries: Vec<(Tumble, Vector3<f64>)>,
}

impl Forecast {
    pub fn new(problem: &Problem, span: f64) -> Self {
        let (inertia, step) = (problem.target.inertia, STEP.min(TURN / problem.tumble.rate.norm()));
        let tumbles = std::iter::successors(Some(problem.tumble), |tumble| Some(tumble.after(&inertia, step)));
        let entries = tumbles.take((span / step) as usize + 2).map(|tumble| (tumble, tumble.acceleration(&inertia)));
        Self { inertia, step, budget: Budget::new(WORK), entries: entries.collect() }
    }

    pub fn renew_budget(&mut self) {
        self.budget = Budget::new(WORK);
    }

    pub fn at(&self, time: f64) -> Tumble {
        let index = ((time / self.step + 0.5) as usize).min(self.entries.len() - 1);
        self.entries[index].0.after(&self.inertia, time - index as f64 * self.step)
    }

    /// The inertial motion of a point that has `motion` in the target's frame.
    pub fn carry(&self, time: f64, motion: Motion) -> Motion {
        self.at(time).carry(&self.inertia, motion)
    }

    /// The acceleration that thrust must give for a motion in the target's frame, to about a part in 1,000.
    pub fn push(&self, time: f64, [position, velocity, acceleration]: Motion, gradient: &Matrix3<f64>) -> f64 {
        let index = ((time / self.step) as usize).min(self.entries.len() - 2);
        let (before, after, share) = (&self.entries[index], &self.entries[index + 1], time / self.step - index as f64);
        let (rate, spin_up) = (before.0.rate.lerp(&after.0.rate, share), before.1.lerp(&after.1, share));
        let whole = acceleration + spin_up.cross(&position) + rate.cross(&(rate.cross(&position) + 2.0 * velocity));
        let attitude = before.0.attitude;
        (whole - attitude.inverse_transform_vector(&(gradient * (attitude * position)))).norm()
    }
}
