//! The default method: a global search for the ways round the cones, then optimisation of the best few.
//!
//! [`roadmap`] finds routes, and [`guess`] gives each a timing. In [`multistart`], [`interior_point`] optimises every
//! guess on a coarse [`spline`], and [`refine`] takes the best to a valid optimum.

mod banded;
mod barrier;
mod dynamics;
mod guess;
mod interior_point;
mod limits;
mod multistart;
mod program;
mod refine;
mod region;
mod roadmap;
mod route;
mod span;
mod spline;

use nalgebra::Vector3;

use self::guess::Guesser;
use self::multistart::best_of;
use self::program::Program;
use self::region::Region;
use self::spline::Spline;
use super::{ANGLE_TOLERANCE, Allotted, Objective, Problem, Refusal, Trajectory};
use crate::attitude::rotation_angle;

/// The searches to try in turn: the number of attitudes, and the angle (rad) by which the cones are narrowed.
/// Narrowing lets a small graph find a narrow gap, and the optimiser then finds out whether it is real.
const SEARCHES: [(usize, f64); 4] = [(128, 0.05), (512, 0.015), (2048, 0.0), (8192, 0.0)];

pub(super) fn solve(problem: &Allotted) -> Result<Trajectory, Refusal> {
    let Problem { start, goal, .. } = &**problem;
    let at_rest = start.rate == Vector3::zeros() && goal.rate == Vector3::zeros();
    if at_rest && rotation_angle(&start.attitude, &goal.attitude) < 0.5 * ANGLE_TOLERANCE {
        let duration = if let Objective::Effort { duration } = problem.objective { duration } else { 0.0 };
        return Ok(Trajectory::hold(start.attitude, duration));
    }
    search(problem).map(|spline| spline.trajectory())
}

fn search(problem: &Allotted) -> Result<Spline, Refusal> {
    let program = Program::new(problem);
    let guesser = Guesser::new(problem, &program);
    let (mut refusal, mut drifting, mut hurried) = (Refusal::NoPath, guesser.drifting(), hurried(problem));
    let searches = if program.region.cones.is_empty() { &[(SEARCHES[0].0, 0.0)][..] } else { &SEARCHES };
    for &(size, leniency) in searches {
        let routes = roadmap::routes(&Region::new(problem, leniency), &problem.inertia, guesser.resting_places(), size);
        if let Some(spline) = best_of(&program, guesser.along_all(&routes).chain(drifting.take())) {
            return Ok(spline);
        }
        if routes.is_empty() {
            continue;
        }
        if problem.budget.is_spent() {
            return Err(Refusal::NoMotion);
        }
        // The fastest slew shows either that a duration is too short, or how to meet it.
        if let Some((hurried, duration)) = hurried.take() {
            let fastest = search(&problem.for_problem(&hurried))?;
            if fastest.duration > duration {
                return Err(Refusal::TooLittleTime { shortest: fastest.duration });
            }
            let slowed = fastest.lasting(duration);
            let fallback = program.holds(&slowed).then(|| slowed.clone());
            if let Some(spline) = best_of(&program, [slowed]).or(fallback) {
                return Ok(spline);
            }
            refusal = Refusal::NoMotion;
        }
        if leniency == 0.0 {
            refusal = Refusal::NoMotion;
        }
    }
    Err(refusal)
}

/// For a problem with a duration and a bounded torque: the same in the least time, and that duration.
fn hurried(problem: &Problem) -> Option<(Problem, f64)> {
    let Objective::Effort { duration } = problem.objective else { return None };
    let hurried = Problem { objective: Objective::Time, ..problem.clone() };
    hurried.flaw().is_none().then_some((hurried, duration))
}
