//! Slews round keep-out cones and within keep-in cones, under limits on torque, rate and wheel momentum.
//!
//! Every [`Method`] takes a [`Problem`] and makes a [`Trajectory`], which [`plan`] hands out only if [`check`] finds
//! nothing wrong with it.

mod allotted;
mod braking;
mod checker;
mod clearance;
mod curve;
mod edge;
pub mod grid;
mod method;
mod optimal;
pub mod polynomial;
pub mod potential;
mod problem;
mod score;
mod sharing;
mod smoothing;
pub mod spline;
mod timing;
mod trajectory;
mod waypoints;

use allotted::Allotted;
pub use braking::stop;
use checker::{ANGLE_TOLERANCE, LIMIT_TOLERANCE};
pub use checker::{Demands, Limit, Measures, Mismatch, Verdict, Violation, check};
pub use method::Method;
pub use problem::{Cone, KeepIn, KeepOut, Objective, Problem, State, Wheel};
pub use score::{Flown, Score};
pub use smoothing::plan_still;
pub use trajectory::{Motion, Piece, Trajectory};
pub use waypoints::WaypointTable;

use crate::figure::figure;

/// A trajectory that has passed the checker.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub trajectory: Trajectory,
    pub measures: Measures,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum End {
    #[error("start")]
    Start,
    #[error("goal")]
    Goal,
}

/// Why there is no plan.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    BadProblem(&'static str),
    #[error("the {end} is {:.4} deg inside what {cone} and the margin forbid", depth.to_degrees())]
    InsideCone { end: End, cone: Cone, depth: f64 },
    #[error("the {end} needs {} times the limit on {limit}", figure(ratio, 4))]
    BeyondLimit { end: End, limit: Limit, ratio: f64 },
    #[error("no path was found between the cones")]
    NoPath,
    #[error("no motion was found within the limits, though the cones leave a path")]
    NoMotion,
    #[error("too little time: the fastest slew found takes {} s", figure(shortest, 6))]
    TooLittleTime { shortest: f64 },
    #[error("the method does not suit the problem: {0}")]
    Unsuited(&'static str),
    #[error("no duration was found at which the method's curve meets the problem")]
    NoDuration,
    #[error("{0}")]
    Stuck(potential::Stuck),
    /// The method made a trajectory, and the checker turned it down.
    #[error("the method's trajectory is not valid: {violation}")]
    CutsCorner { violation: Violation, measures: Box<Measures> },
}

/// Plans a slew. The same problem always gives the same bytes.
pub fn plan(problem: &Problem, method: Method) -> Result<Plan, Refusal> {
    Plan::checked(problem, method.attempt(problem)?)
}

impl Plan {
    /// Another tool's motion, with the wheels sharing it as suits their limits.
    pub fn through(problem: &Problem, trajectory: &Trajectory) -> Result<Self, Refusal> {
        Self::checked(problem, sharing::best(problem, |_| Ok(trajectory.clone()))?)
    }

    /// As [`Self::through`], after a slew from the problem's start to where that motion begins.
    pub fn joining(problem: &Problem, method: Method, trajectory: &Trajectory) -> Result<Self, Refusal> {
        let leading = Problem { goal: trajectory.at(0.0).state(), objective: Objective::Time, ..problem.clone() };
        // The wheels share the whole in one way, so the lead-in is planned under each way that is tried.
        let joined = |shared: &Allotted| {
            let lead_in = method.attempt_as_shared(&shared.for_problem(&leading))?;
            let pieces = lead_in.pieces().iter().filter(|piece| piece.duration() > 0.0).chain(trajectory.pieces());
            Ok(Trajectory::new(pieces.cloned().collect()))
        };
        Self::checked(problem, sharing::best(problem, joined)?)
    }

    /// Any trajectory, ours or another tool's, becomes a plan only here.
    pub fn checked(problem: &Problem, trajectory: Trajectory) -> Result<Self, Refusal> {
        match check(problem, &trajectory) {
            Verdict { measures, violation: None } => Ok(Self { trajectory, measures }),
            Verdict { measures, violation: Some(violation) } => {
                Err(Refusal::CutsCorner { violation, measures: Box::new(measures) })
            }
        }
    }
}

fn admit_ends(problem: &Allotted) -> Result<(), Refusal> {
    if let Some(flaw) = problem.flaw() {
        return Err(Refusal::BadProblem(flaw));
    }
    admit(problem, End::Start, &problem.start)?;
    admit(problem, End::Goal, &problem.goal)
}

/// Refuses an end that no method could leave or reach.
fn admit(problem: &Allotted, end: End, state: &State) -> Result<(), Refusal> {
    if let Some((cone, clearance)) = problem.nearest_cone(&state.attitude)
        && clearance < problem.margin - 0.5 * ANGLE_TOLERANCE
    {
        return Err(Refusal::InsideCone { end, cone, depth: problem.margin - clearance });
    }
    let demands = problem.demands();
    let wheels = demands.wheel_momenta(state).zip(&problem.wheels);
    let mut ratios = wheels
        .map(|(momentum, wheel)| (Limit::WheelMomentum, momentum.abs() / wheel.max_momentum))
        .chain([(Limit::Rate, state.rate.norm() / problem.rate_limit)]);
    match ratios.find(|&(_, ratio)| ratio > 1.0 + LIMIT_TOLERANCE) {
        Some((limit, ratio)) => Err(Refusal::BeyondLimit { end, limit, ratio }),
        None => Ok(()),
    }
}
