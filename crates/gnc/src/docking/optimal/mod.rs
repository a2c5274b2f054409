//! The approach of least fuel, with its arrival time searched.
//!
//! Two impulses, with no keep-out and no limit on thrust, cost next to nothing to work out and bound the fuel of an
//! arrival time from below. Times are tried in the order of that bound, until it shows that no other can win.

mod cone_program;
mod flight;
mod obstacles;
mod table_limits;
mod transfer;

use nalgebra::Vector3;

use super::descent::{self, Descents};
use super::forecast::Forecast;
use super::{Motion, Plan, Problem, Refusal, Trajectory, Violation};
use flight::Coast;
use transfer::{Failure, Transfer};

/// Shares of the thrust, tried in turn. Least fuel ends on a burn at the limit, which could take up no error at all,
/// so a plan keeps a tenth back if it can and replans give that up little by little.
const THRUST_SHARES: [f64; 5] = [0.9, 0.925, 0.95, 0.975, 1.0];
/// An arrival time is worth a try only if it may save this share of the fuel.
const WORTHWHILE: f64 = 0.004;
/// The search ends after this many tries from its first plan on, or this many in all.
const TRIES: usize = 24;
const MOST_TRIES: usize = 400;
/// Times tried are apart by this turn of the target (rad), or else this share of the time allowed.
const APART_TURN: f64 = 0.1;
const APART_SHARE: f64 = 0.02;

fn goal(problem: &Problem, forecast: &Forecast, arrival: f64) -> Motion {
    forecast.carry(arrival, [problem.target.hover_point, Vector3::zeros(), Vector3::zeros()])
}

fn blocked(problem: &Problem) -> Refusal {
    if problem.confines.is_some() { Refusal::NoRoom } else { Refusal::NoPath }
}

pub(super) fn solve(problem: &Problem) -> Result<Plan, Refusal> {
    let latest = problem.latest_arrival;
    let mut forecast = Forecast::new(problem, latest + descent::span(problem));
    let count = ((latest / forecast.step) as usize).max(50);
    let bounded = |arrival: f64| {
        let impulses =
            Coast::new(&problem.gravity_gradient, arrival).two_burns(problem, &goal(problem, &forecast, arrival));
        (impulses, arrival)
    };
    let mut arrivals: Vec<_> = (1..=count).map(|index| bounded(latest * index as f64 / count as f64)).collect();
    arrivals.sort_by(|one, other| one.0.total_cmp(&other.0));
    search(problem, &forecast, &arrivals, THRUST_SHARES[0]).or_else(|_| {
        forecast.renew_budget();
        search(problem, &forecast, &arrivals, 1.0)
    })
}

/// `arrivals` are bounds on delta-v and their times, lowest first.
fn search(problem: &Problem, forecast: &Forecast, arrivals: &[(f64, f64)], share: f64) -> Result<Plan, Refusal> {
    let (latest, limit) = (problem.latest_arrival, share * problem.max_acceleration());
    // The hover and the descent keep the same thrust back, for a replan whose forecast differs.
    let careful = Problem { max_thrust: share * problem.max_thrust, ..problem.clone() };
    let descents = Descents { problem: &careful, forecast, gentle: problem.spare_from_plume, speed: 0.0 };
    let apart = (APART_TURN / problem.tumble.rate.norm()).min(APART_SHARE * latest);
    let (mut best, mut tried, mut tries_left) = (None::<Plan>, Vec::new(), TRIES);
    let (mut weak, mut refusal) = (Vec::new(), None);
    for &(bound, arrival) in arrivals {
        let ceiling = best.as_ref().map_or(f64::INFINITY, |plan| plan.measures.approach_delta_v * (1.0 - WORTHWHILE));
        if bound >= ceiling || tries_left == 0 || tried.len() == MOST_TRIES || forecast.budget.is_spent() {
            break;
        }
        if bound > limit * arrival || tried.iter().any(|other: &f64| (arrival - other).abs() < apart) {
            continue;
        }
        let descent = match descents.best(arrival) {
            Ok((descent, _)) => descent,
            Err(refusal) => {
                weak.push(refusal);
                continue;
            }
        };
        tried.push(arrival);
        tries_left -= usize::from(best.is_some());
        let transfer = Transfer::new(problem, forecast, arrival, &goal(problem, forecast, arrival));
        match transfer.solve(limit, ceiling, None).map(|pieces| Plan::checked(problem, Trajectory { pieces, descent }))
        {
            Ok(Ok(plan)) if plan.measures.approach_delta_v < ceiling => best = Some(plan),
            Ok(Err(invalid @ Refusal::CutsCorner(Violation::Unsettled))) => return best.ok_or(invalid),
            Ok(Err(invalid)) => refusal = Some(invalid),
            Err(Failure::Blocked) => refusal = Some(blocked(problem)),
            Ok(Ok(_)) | Err(Failure::OutOfReach) => {}
        }
    }
    best.ok_or_else(|| refusal.or(descent::mildest(weak)).unwrap_or(Refusal::TooLittleTime { latest }))
}

/// Arrives at `latest_arrival`, by the side of the target that `previous` took.
pub(super) fn solve_again(problem: &Problem, previous: &Trajectory, flown: f64) -> Result<Plan, Refusal> {
    let arrival = problem.latest_arrival;
    let kept = problem.descent_duration.unwrap_or(previous.descent.0.duration);
    let forecast = Forecast::new(problem, arrival + descent::span(problem).max(problem.hover_duration + kept));
    let descents = Descents { problem, forecast: &forecast, gentle: problem.spare_from_plume, speed: 0.0 };
    let (descent, _) = descents.among(arrival, [kept].into_iter()).or_else(|_| descents.best(arrival))?;
    let transfer = Transfer::new(problem, &forecast, arrival, &goal(problem, &forecast, arrival));
    let mut refusal = Refusal::NoPath;
    for share in THRUST_SHARES {
        for guide in [Some((previous, flown)), None] {
            refusal = match transfer.solve(share * problem.max_acceleration(), f64::INFINITY, guide) {
                Ok(pieces) => match Plan::checked(problem, Trajectory { pieces, descent }) {
                    Ok(plan) => return Ok(plan),
                    Err(invalid) => invalid,
                },
                Err(Failure::Blocked) => blocked(problem),
                Err(Failure::OutOfReach) => Refusal::TooLittleTime { latest: arrival },
            };
        }
    }
    Err(refusal)
}
