//! Plans, and the reasons for there being none.

use super::checker::DEPTH_TOLERANCE;
use super::{Measures, Method, Problem, Segment, Trajectory, Violation, check};
use crate::figure::figure;

/// In m/s². Thrust beyond it is left unused, since the searches step by how far it could move the chaser.
const MOST_ACCELERATION: f64 = 1000.0;

/// A trajectory that has passed the checker.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub trajectory: Trajectory,
    pub measures: Measures,
}

/// Why there is no plan.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    BadProblem(&'static str),
    #[error("the start is {depth:.4} m inside the keep-out and its margin")]
    StartInside { depth: f64 },
    #[error("the hover point is {depth:.4} m inside the keep-out and its margin")]
    HoverInside { depth: f64 },
    #[error("a drift from the start or the hover point goes {depth:.4} m into the fail-safe sphere")]
    NotFailSafe { depth: f64 },
    #[error("the {segment} needs {} N of thrust, and there is {} N", figure(needed, 4), figure(available, 4))]
    TooLittleThrust { segment: Segment, needed: f64, available: f64 },
    #[error("too little time: the thrust cannot match the hover point's motion by {} s", figure(latest, 3))]
    TooLittleTime { latest: f64 },
    #[error("no approach was found that keeps clear of the target within the thrust and the time")]
    NoPath,
    #[error(
        "no approach was found that keeps clear of the target and any obstacles, inside any fence and under any speed \
         limit, within the thrust and the time"
    )]
    NoRoom,
    #[error("the method does not suit the problem: {0}")]
    Unsuited(&'static str),
    /// The method made a trajectory, and the checker turned it down.
    #[error("the method's trajectory is not valid: {0}")]
    CutsCorner(#[from] Violation),
}

/// Plans an approach, a hover and a descent. The same problem always gives the same bytes.
pub fn plan(problem: &Problem, method: Method) -> Result<Plan, Refusal> {
    admit(problem)?;
    if problem.latest_arrival <= 0.0 {
        return Err(Refusal::TooLittleTime { latest: problem.latest_arrival });
    }
    with_usable_thrust(problem, |problem| method.solve(problem))
}

/// Plans again from `flown` seconds into `previous`, to arrive at the same instant whatever `latest_arrival` says.
pub fn replan(problem: &Problem, method: Method, previous: &Plan, flown: f64) -> Result<Plan, Refusal> {
    let problem = Problem { latest_arrival: previous.trajectory.arrival() - flown, ..problem.clone() };
    admit(&problem)?;
    if problem.latest_arrival <= 0.0 {
        return Err(Refusal::TooLittleTime { latest: problem.latest_arrival });
    }
    with_usable_thrust(&problem, |problem| method.solve_again(problem, &previous.trajectory, flown))
}

fn with_usable_thrust(problem: &Problem, solve: impl Fn(&Problem) -> Result<Plan, Refusal>) -> Result<Plan, Refusal> {
    if problem.max_acceleration() <= MOST_ACCELERATION {
        return solve(problem);
    }
    solve(&Problem { max_thrust: MOST_ACCELERATION * problem.mass, ..problem.clone() }).map_err(|refusal| match refusal
    {
        Refusal::TooLittleThrust { .. } => Refusal::BadProblem("a plan may accelerate by 1,000 m/s² at most"),
        other => other,
    })
}

impl Plan {
    /// Any trajectory becomes a plan only here.
    pub fn checked(problem: &Problem, trajectory: Trajectory) -> Result<Self, Refusal> {
        Ok(Self { measures: check(problem, &trajectory)?, trajectory })
    }
}

/// Refuses ends that no method could leave or reach.
fn admit(problem: &Problem) -> Result<(), Refusal> {
    if let Some(flaw) = problem.flaw() {
        return Err(Refusal::BadProblem(flaw));
    }
    let Problem { target, position, velocity, .. } = problem;
    let inside = |depth: f64| Some(depth).filter(|depth| *depth > 0.5 * DEPTH_TOLERANCE);
    let depth = |point| inside(problem.margin - target.keep_out.clearance(&point));
    if let Some(depth) = depth(problem.tumble.attitude.inverse_transform_vector(position)) {
        return Err(Refusal::StartInside { depth });
    }
    if let Some(depth) = depth(target.hover_point) {
        return Err(Refusal::HoverInside { depth });
    }
    let drift = problem
        .fail_safe
        .and_then(|drift| inside((drift.radius - target.hover_point.norm()).max(-drift.clearance(position, velocity))));
    drift.map_or(Ok(()), |depth| Err(Refusal::NotFailSafe { depth }))
}
