//! From a chain of attitudes to a smooth motion along it, at nearly one rate. Calaon 2024, chapter 7 and appendix B.
//!
//! The curve is a B-spline (a NURBS curve with equal weights) in modified Rodrigues parameters.

mod basis;
mod fit;
mod warp;

use nalgebra::UnitQuaternion;

use super::timing::{first_feasible, short_time, trajectory_usage};
use super::{Allotted, Objective, Problem, Refusal, Trajectory};
pub(super) use fit::Spline;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Smoothing {
    pub fit: Fit,
    /// Whether time is warped so that the rate's norm is exactly constant over the middle four fifths of the path.
    pub constant_rate: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// Through every waypoint.
    Interpolation,
    /// Near the waypoints by least squares, with two thirds as many control points.
    Attitudes,
    /// Near the waypoints and near the nominal rate at each, by least squares.
    AttitudesAndRates,
}

impl Smoothing {
    /// The motion at a nominal rate, rad/s, along waypoints from the problem's start to its goal. It is not checked.
    pub fn at_rate(&self, problem: &Problem, waypoints: &[UnitQuaternion<f64>], rate: f64) -> Option<Trajectory> {
        let spline = Spline::fit(problem, waypoints, rate, self.fit)?;
        Some(Trajectory::through(&if self.constant_rate { warp::samples(&spline, rate) } else { spline.samples() }))
    }

    /// The nominal rate that takes the problem's duration, or the highest that keeps its limits.
    pub(super) fn rate(&self, problem: &Allotted, waypoints: &[UnitQuaternion<f64>]) -> Result<f64, Refusal> {
        let guess = match problem.objective {
            Objective::Time => short_time(problem),
            Objective::Effort { duration } => duration,
        };
        let seconds_per_radian = first_feasible(guess, |pace| {
            self.at_rate(problem, waypoints, 1.0 / pace).map_or(f64::INFINITY, |trajectory| match problem.objective {
                Objective::Time => trajectory_usage(problem, &trajectory),
                Objective::Effort { duration } => duration / trajectory.duration(),
            })
        });
        seconds_per_radian.map(f64::recip).ok_or(Refusal::NoDuration)
    }

    pub(super) fn solve(&self, problem: &Allotted, waypoints: &[UnitQuaternion<f64>]) -> Result<Trajectory, Refusal> {
        self.at_rate(problem, waypoints, self.rate(problem, waypoints)?).ok_or(Refusal::NoMotion)
    }
}
