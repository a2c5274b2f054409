//! Approaches of one polynomial, after a wait. Caubet, sections 4.2 to 4.5.
//!
//! Arrival times and waits are searched on a grid. The best few are refined, with any free coefficients, by Nelder and
//! Mead's method under penalties.

use nalgebra::Vector3;

use super::checker::peak_swing;
use super::descent::{self, Descents};
use super::forecast::Forecast;
use super::{Axisymmetric, Descent, Motion, Piece, Plan, Problem, Refusal, Trajectory, Violation};
use crate::simplex::minimise;

const ARRIVALS: u32 = 200;
const WAITS: u32 = 16;
const ENTRY_SPEEDS: u32 = 16;
const REFINED: usize = 8;
const RETRIES: usize = 3;
const SAMPLES: u32 = 80;
/// The share of a limit, and the metres from an obstacle, that leave room for the worst between two samples.
const USABLE: f64 = 0.99;
const BUFFER: f64 = 0.05;
/// What a limit exceeded by its own size, or a metre of depth, costs in m/s.
const PENALTY: f64 = 100.0;
/// s²(1 - s)³, which changes none of the quartic's five end conditions.
const BUMP: [f64; 6] = [0.0, 0.0, 1.0, -3.0, 3.0, -1.0];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Polynomial {
    /// A quartic that ends with the hover point's acceleration.
    ThreeSegments,
    /// The same with the target predicted in closed form, which is exact only if it is symmetric about x.
    Axisymmetric,
    /// With one, two or three free coefficients in each coordinate.
    Fifth,
    Sixth,
    Seventh,
    /// A cubic that enters the descent at speed, with no hover.
    TwoSegments,
}

/// Where an approach ends, and what follows.
struct Ending {
    arrival: f64,
    goal: Motion,
    descent: Descent,
    /// The delta-v after arrival that the search counts.
    delta_v: f64,
}

impl Polynomial {
    fn free_terms(self) -> usize {
        match self {
            Self::Fifth => 1,
            Self::Sixth => 2,
            Self::Seventh => 3,
            Self::ThreeSegments | Self::Axisymmetric | Self::TwoSegments => 0,
        }
    }

    pub(super) fn solve(self, problem: &Problem) -> Result<Plan, Refusal> {
        if self == Self::TwoSegments && problem.hover_duration > 0.0 {
            return Err(Refusal::Unsuited("two segments leave no hover: set its duration to 0"));
        }
        // The search can hide a peak of torque between its samples. It then aims lower by as much.
        let mut aim = problem.clone();
        for _ in 0..RETRIES {
            match (self.search(&aim, problem), &mut aim.single_thruster, problem.single_thruster) {
                (Err(Refusal::CutsCorner(Violation::Torque(peak))), Some(aimed), Some(chaser)) => {
                    aimed.max_torque *= USABLE * (chaser.max_torque / peak).max(0.8);
                }
                (outcome, ..) => return outcome,
            }
        }
        self.search(&aim, problem)
    }

    /// The best plan for `problem` that the checker passes for `judged`.
    fn search(self, problem: &Problem, judged: &Problem) -> Result<Plan, Refusal> {
        let forecast = Forecast::new(problem, problem.latest_arrival + descent::span(problem));
        let endings = self.endings(problem, &forecast)?;
        let cost = |ending: &Ending, wait: f64, free: &[f64]| {
            ending.delta_v + penalised(problem, &forecast, &self.shape(problem, ending, wait, free))
        };
        let best_wait = |ending| {
            let waits = (0..WAITS).map(|index| f64::from(index) / f64::from(WAITS));
            waits.map(|wait| (cost(ending, wait, &[]), wait, ending)).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut starts: Vec<_> = endings.iter().filter_map(best_wait).collect();
        starts.sort_by(|one, other| one.0.total_cmp(&other.0));
        // Free coefficients favour other times than the quartic does, so the starts are spread out.
        let mut refined: Vec<(f64, Trajectory)> = Vec::new();
        for (_, wait, ending) in starts {
            let is_near = |(_, other): &(f64, Trajectory)| {
                (other.arrival() - ending.arrival).abs() < 0.03 * problem.latest_arrival
            };
            if refined.len() < REFINED && !refined.iter().any(is_near) {
                let cost = |point: &[f64]| cost(ending, wait + point[0], &point[1..]);
                let point = minimise(1 + 3 * self.free_terms(), 0.05, |point| cost(point.as_slice()));
                let pieces = self.shape(problem, ending, wait + point[0], &point.as_slice()[1..]);
                refined.push((cost(point.as_slice()), Trajectory { pieces, descent: ending.descent }));
            }
        }
        refined.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut verdicts = refined.into_iter().map(|(_, trajectory)| Plan::checked(judged, trajectory));
        verdicts.next().ok_or(Refusal::NoPath)?.or_else(|refusal| verdicts.find_map(Result::ok).ok_or(refusal))
    }

    /// Keeps the times and the free coefficients, and solves for the other coefficients. Caubet, eq. 4.39.
    pub(super) fn solve_again(self, problem: &Problem, previous: &Trajectory, flown: f64) -> Result<Plan, Refusal> {
        let (arrival, Descent(mut descent)) = (problem.latest_arrival, previous.descent);
        let old = previous.pieces.last().ok_or(Refusal::NoPath)?;
        let forecast = Forecast::new(problem, arrival);
        descent.start = arrival + problem.hover_duration;
        let goal = self.goal(problem, &forecast, arrival, &Descent(descent));
        let mut free = [Vector3::zeros(); 8];
        free[5..].copy_from_slice(&old.coefficients[5..]);
        // The same terms, in the time since the new start.
        for lowest in 0..7 {
            for power in (lowest..7).rev() {
                free[power] += free[power + 1] * (flown - old.start).max(0.0);
            }
        }
        free[..5].fill(Vector3::zeros());
        let pieces = self.join(problem, (old.start - flown).max(0.0), arrival, &goal, free);
        Plan::checked(problem, Trajectory { pieces, descent: Descent(descent) })
    }

    /// Those whose hover and descent can be flown.
    fn endings(self, problem: &Problem, forecast: &Forecast) -> Result<Vec<Ending>, Refusal> {
        let height = (problem.target.hover_point - problem.target.docking_point).norm();
        let top_speed = (problem.max_acceleration() * height).sqrt();
        let speeds = if self == Self::TwoSegments { ENTRY_SPEEDS } else { 1 };
        let (mut endings, mut refusals) = (Vec::new(), Vec::new());
        for speed in (0..speeds).map(|index| top_speed * f64::from(index) / f64::from(speeds)) {
            for arrival in (1..=ARRIVALS).map(|index| problem.latest_arrival * f64::from(index) / f64::from(ARRIVALS)) {
                if forecast.budget.is_spent() {
                    break;
                }
                match (Descents { problem, forecast, gentle: true, speed }).best(arrival) {
                    Ok((descent, delta_v)) => endings.push(Ending {
                        arrival,
                        goal: self.goal(problem, forecast, arrival, &descent),
                        descent,
                        delta_v: if self == Self::TwoSegments { delta_v } else { 0.0 },
                    }),
                    Err(refusal) => refusals.push(refusal),
                }
            }
        }
        descent::mildest(refusals).filter(|_| endings.is_empty()).map_or(Ok(endings), Err)
    }

    fn goal(self, problem: &Problem, forecast: &Forecast, arrival: f64, Descent(descent): &Descent) -> Motion {
        let entry = [problem.target.hover_point, descent.coefficients[1], Vector3::zeros()];
        if self == Self::Axisymmetric {
            let model = Axisymmetric::nearest(&problem.target.inertia);
            return model.after(&problem.tumble, arrival).carry(&model.inertia(), entry);
        }
        forecast.carry(arrival, entry)
    }

    /// `wait` is a share of the time to arrival. `free` weighs bumps, each of one degree more than the last.
    fn shape(self, problem: &Problem, ending: &Ending, wait: f64, free: &[f64]) -> Vec<Piece> {
        let wait = ending.arrival * if wait < 1e-3 { 0.0 } else { wait.min(0.95) };
        let (mut bump, mut terms) = ([0.0; 8], [Vector3::zeros(); 8]);
        bump[..6].copy_from_slice(&BUMP);
        // A weight of 1 then moves the path by about the distance to go.
        let size = 30.0 * (problem.position.norm() + ending.goal[0].norm());
        for mut weight in free.chunks(3).map(Vector3::from_column_slice) {
            if problem.planar {
                weight.z = 0.0;
            }
            let mut scale = size;
            for (term, share) in terms.iter_mut().zip(bump) {
                *term += weight * (share * scale);
                scale /= ending.arrival - wait;
            }
            // Times 5s - 2, which changes sign at the first bump's peak.
            bump =
                std::array::from_fn(|power| if power == 0 { 0.0 } else { 5.0 * bump[power - 1] - 2.0 * bump[power] });
        }
        self.join(problem, wait, ending.arrival, &ending.goal, terms)
    }

    /// A coast until `wait`, then `free` plus the polynomial that makes it meet the ends. `free` starts at rest at 0.
    fn join(self, problem: &Problem, wait: f64, arrival: f64, goal: &Motion, free: [Vector3<f64>; 8]) -> Vec<Piece> {
        let start = [problem.position, problem.velocity, Vector3::zeros()];
        let coast = Piece::pushed(0.0, wait, start, &problem.gravity_gradient);
        let ([position, velocity, _], duration) = (coast.at(wait), arrival - wait);
        let added = Piece { start: 0.0, duration, coefficients: free }.at(duration);
        let last = (self != Self::TwoSegments).then(|| goal[2] - added[2]);
        let mut piece =
            Piece::joining(wait, duration, [position, velocity], [goal[0] - added[0], goal[1] - added[1]], last);
        piece.coefficients.iter_mut().zip(free).for_each(|(term, free)| *term += free);
        if wait > 0.0 { vec![coast, piece] } else { vec![piece] }
    }
}

/// An approach's delta-v, and a price on whatever it breaks.
fn penalised(problem: &Problem, forecast: &Forecast, pieces: &[Piece]) -> f64 {
    let Problem { target, margin, .. } = problem;
    let (mut delta_v, mut peak, mut depth) = (0.0, 0.0_f64, 0.0_f64);
    // The hover point may lie on the margin itself.
    let buffer = BUFFER.min(0.5 * (target.keep_out.clearance(&target.hover_point) - margin));
    for piece in pieces {
        let step = piece.duration / f64::from(SAMPLES);
        for index in 0..=SAMPLES {
            let time = piece.start + step * f64::from(index);
            let motion @ [position, velocity, _] = piece.at(time);
            let push = problem.push(&motion).norm();
            delta_v += push * step * if index % SAMPLES == 0 { 0.5 } else { 1.0 };
            peak = peak.max(push);
            if position.norm() < target.keep_out.reach() + 2.0 * (margin + BUFFER) {
                let point = forecast.at(time).attitude.inverse_transform_vector(&position);
                depth = depth.max(margin + buffer - target.keep_out.clearance(&point));
            }
            depth = depth.max(problem.fail_safe.map_or(0.0, |drift| buffer - drift.clearance(&position, &velocity)));
        }
    }
    let excess = |value: f64, limit: f64| libm::log((value / (USABLE * limit)).max(1.0));
    let torque = problem
        .single_thruster
        .map_or(0.0, |chaser| excess(chaser.inertia * peak_swing(problem, pieces, 3 * SAMPLES), chaser.max_torque));
    delta_v + PENALTY * (excess(peak, problem.max_acceleration()) + depth + torque)
}
