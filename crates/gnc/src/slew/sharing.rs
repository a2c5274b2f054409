//! How more than three wheels share a slew.
//!
//! Wheels share each change of their momentum by weighted least norm, so every limit stays linear in the motion. Equal
//! weights would let the weakest wheel set the pace, so the slew is planned under several sets of weights and the best
//! plan is kept. Among them are those that would be tried with a wheel less, so that an added wheel does no harm.

use std::collections::BTreeMap;

use nalgebra::Vector3;

use super::allotted::WORK;
use super::problem::spans_space;
use super::{Allotted, Demands, Limit, Objective, Problem, Refusal, Trajectory, Violation, check};
use crate::attitude::rotation_angle;

/// Of this many wheels any one may be left idle, and of a few more the last or the weakest: the sets double with each.
const ANY_IDLE: usize = 5;
const SOME_IDLE: usize = 8;
/// Beside the weakest wheel that is needed to span space, one with less weight is idle, and none has more.
const LEAST_WEIGHT: f64 = 1e-3;
const MOST_WEIGHT: f64 = 1e6;
/// How often a slew is planned again with weights that even out the wheels' loads, and the steps that find them.
const REPLANS: usize = 2;
const BALANCING_STEPS: usize = 16;
/// Weights are not tried if the best slew so far would take this many times as long under them. Fewer wheels may find
/// quite another path, so they are given up later.
const HOPELESS: f64 = 2.0;
const HOPELESS_FOR_FEWER: f64 = 10.0;
/// A refusal takes far longer than a plan, so the search ends after this many, or after this much work.
const MOST_REFUSALS: usize = 12;
const MOST_WORK: usize = 2 * WORK;
/// Weights are chosen on this many samples of a slew. The checker has the last word.
const SAMPLES: usize = 200;
/// A wheel that stays below this share of its limits does not shape a slew.
const SLACK: f64 = 0.98;

/// The best that `solve` makes of a problem under the weights tried. The trajectory carries its weights.
pub(super) fn best(
    problem: &Problem,
    solve: impl Fn(&Allotted) -> Result<Trajectory, Refusal>,
) -> Result<Trajectory, Refusal> {
    let is_limited = problem.wheels.iter().any(|wheel| wheel.max_torque.min(wheel.max_momentum).is_finite());
    if problem.wheels.len() <= 3 || !is_limited {
        return solve(&Allotted::new(problem, &[]));
    }
    let mut search = Search { problem, solve, refusals: 0, work: 0, known: BTreeMap::new() };
    search.best_with(weights_by_capacity(problem, &vec![true; problem.wheels.len()])).map(|trial| trial.trajectory)
}

#[derive(Clone)]
struct Trial {
    trajectory: Trajectory,
    loads: Loads,
    violation: Option<Violation>,
    cost: f64,
}

impl Trial {
    fn stretch(&self, problem: &Problem) -> f64 {
        self.loads.stretch(problem, self.trajectory.wheel_weights())
    }

    fn beats(&self, other: &Self) -> bool {
        self.violation.is_none() && (other.violation.is_some() || self.cost < other.cost)
    }
}

type Outcome = Result<Trial, Refusal>;

/// The first, unless the second is better.
fn better(first: Outcome, second: Outcome) -> Outcome {
    let wins = match (&first, &second) {
        (Ok(first), Ok(second)) => second.beats(first),
        (Err(_), Ok(second)) => second.violation.is_none(),
        (Err(Refusal::TooLittleTime { shortest: first }), Err(Refusal::TooLittleTime { shortest })) => shortest < first,
        (_, Err(_)) => false,
    };
    if wins { second } else { first }
}

struct Search<'a, Solve> {
    problem: &'a Problem,
    solve: Solve,
    refusals: usize,
    work: usize,
    /// By which wheels work.
    known: BTreeMap<Vec<bool>, Outcome>,
}

impl<Solve: Fn(&Allotted) -> Result<Trajectory, Refusal>> Search<'_, Solve> {
    fn trial(&mut self, wheel_weights: Vec<f64>) -> Outcome {
        let problem = Allotted::new(self.problem, &wheel_weights);
        let outcome = (self.solve)(&problem);
        self.work += WORK - problem.budget.left();
        let trajectory = outcome.inspect_err(|_| self.refusals += 1)?;
        let trajectory = trajectory.with_wheel_weights(wheel_weights);
        let verdict = check(&problem, &trajectory);
        let cost = match problem.objective {
            Objective::Time => verdict.measures.duration,
            Objective::Effort { .. } if problem.squares_torque => verdict.measures.energy,
            Objective::Effort { .. } => verdict.measures.effort,
        };
        Ok(Trial { loads: Loads::along(&problem, &trajectory), trajectory, violation: verdict.violation, cost })
    }

    /// The best plan for the wheels that have weight, or for some of them. It does not depend on the others.
    fn best_with(&mut self, weights: Vec<f64>) -> Outcome {
        let works: Vec<_> = weights.iter().map(|&weight| weight > 0.0).collect();
        if let Some(known) = self.known.get(&works) {
            return known.clone();
        }
        let mut best = self.trial(weights.clone());
        if working(&weights).count() > 3 {
            let alike: Vec<_> = works.iter().copied().map(f64::from).collect();
            if alike != weights && self.is_promising(&alike, &best, HOPELESS) {
                best = better(best, self.trial(alike));
            }
            for fewer in with_one_more_idle(self.problem, &weights) {
                let fewer = weights_by_capacity(self.problem, &fewer);
                if self.is_promising(&fewer, &best, HOPELESS_FOR_FEWER) {
                    best = better(best, self.best_with(fewer));
                }
            }
            best = self.evened_out(best, &weights);
        }
        self.known.insert(works, best.clone());
        best
    }

    /// Plans again under the weights, found from `start`, that even out the wheels' loads along the best plan.
    fn evened_out(&mut self, mut best: Outcome, start: &[f64]) -> Outcome {
        for _ in 0..REPLANS {
            let Some(last) = best.as_ref().ok().filter(|_| self.could_improve(&best)) else { break };
            match self.trial(last.loads.balanced(self.problem, start)) {
                Ok(next) if next.beats(last) => best = Ok(next),
                _ => break,
            }
        }
        best
    }

    fn is_promising(&self, weights: &[f64], best: &Outcome, hopeless: f64) -> bool {
        let pace = |trial: &Trial| trial.loads.stretch(self.problem, weights) / trial.stretch(self.problem).max(1.0);
        self.could_improve(best) && !best.as_ref().is_ok_and(|trial| pace(trial) > hopeless)
    }

    /// Whether the wheels' limits have a part in an outcome, and the search may go on.
    fn could_improve(&self, outcome: &Outcome) -> bool {
        match outcome {
            _ if self.refusals >= MOST_REFUSALS || self.work >= MOST_WORK => false,
            Ok(trial) => self.problem.objective == Objective::Time || trial.stretch(self.problem) > SLACK,
            Err(Refusal::BeyondLimit { limit, .. }) => *limit == Limit::WheelMomentum,
            Err(refusal) => matches!(refusal, Refusal::NoMotion | Refusal::NoDuration | Refusal::TooLittleTime { .. }),
        }
    }
}

fn working(weights: &[f64]) -> impl Iterator<Item = usize> {
    (0..weights.len()).filter(|&wheel| weights[wheel] > 0.0)
}

/// Which wheels work, for each set with one less that is worth a try.
fn with_one_more_idle(problem: &Problem, weights: &[f64]) -> impl Iterator<Item = Vec<bool>> {
    let mut wheels: Vec<_> = working(weights).collect();
    if wheels.len() > ANY_IDLE {
        let weakest = wheels.iter().copied().min_by(|&a, &b| weights[a].total_cmp(&weights[b]).then(b.cmp(&a)));
        let (last, is_few) = (wheels.last().copied(), wheels.len() <= SOME_IDLE);
        wheels.retain(|&wheel| is_few && [weakest, last].contains(&Some(wheel)));
    }
    let without = |idle| (0..weights.len()).map(|wheel| wheel != idle && weights[wheel] > 0.0).collect::<Vec<_>>();
    wheels.into_iter().rev().map(without).filter(|works| {
        spans_space(problem.wheels.iter().zip(works).filter(|(_, works)| **works).map(|(wheel, _)| wheel))
    })
}

/// By the momentum that each working wheel can take up in half of the slew's likely duration.
fn weights_by_capacity(problem: &Problem, works: &[bool]) -> Vec<f64> {
    let wheels = || problem.wheels.iter().zip(works).filter(|(_, works)| **works).map(|(wheel, _)| wheel);
    let duration = match problem.objective {
        Objective::Effort { duration } => duration,
        Objective::Time => {
            const LEAST_ANGLE: f64 = 0.1;
            let angle = rotation_angle(&problem.start.attitude, &problem.goal.attitude).max(LEAST_ANGLE);
            // Both sides are three times those of one axis.
            let swing = problem.inertia.trace() * angle;
            let accelerating = 2.0 * (swing / wheels().map(|wheel| wheel.max_torque).sum::<f64>()).sqrt();
            let coasting = swing / wheels().map(|wheel| wheel.max_momentum).sum::<f64>();
            accelerating.max(coasting).max(angle / problem.rate_limit).max(f64::MIN_POSITIVE)
        }
    };
    let capacities = problem.wheels.iter().zip(works).map(|(wheel, &works)| match works {
        true => wheel.max_momentum.min(0.5 * duration * wheel.max_torque).clamp(f64::MIN_POSITIVE, f64::MAX),
        false => 0.0,
    });
    normalised(problem, capacities.collect())
}

/// Within a range in which the shares keep their digits. Three wheels have no choice, so they weigh the same.
fn normalised(problem: &Problem, mut weights: Vec<f64>) -> Vec<f64> {
    let mut wheels: Vec<_> = working(&weights).collect();
    wheels.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    let lacks_an_axis = |&count: &usize| !spans_space(wheels[..count].iter().map(|&wheel| &problem.wheels[wheel]));
    let unit = weights[wheels[(1..wheels.len()).collect::<Vec<_>>().partition_point(lacks_an_axis)]];
    for weight in &mut weights {
        *weight = if *weight / unit < LEAST_WEIGHT { 0.0 } else { (*weight / unit).min(MOST_WEIGHT) };
    }
    if working(&weights).count() == 3 {
        weights.iter_mut().for_each(|weight| *weight = f64::from(*weight > 0.0));
    }
    weights
}

/// At each sample of a slew, the torque and the momentum that the wheels have gained together, in body axes.
#[derive(Clone)]
struct Loads(Vec<[Vector3<f64>; 2]>);

impl Loads {
    fn along(problem: &Problem, trajectory: &Trajectory) -> Self {
        let demands = Demands::new(problem);
        let motions = (0..=SAMPLES).map(|step| trajectory.at(trajectory.duration() * step as f64 / SAMPLES as f64));
        Self(motions.map(|motion| [demands.torque(&motion), demands.gained_momentum(&motion.state())]).collect())
    }

    /// For each wheel, about how many times as long the slew must take for that wheel to be right at its limits.
    fn stretches(&self, problem: &Problem, weights: &[f64]) -> Option<Vec<f64>> {
        let stretches = problem.wheels.iter().zip(problem.shares_by(weights)?).map(|(wheel, share)| {
            let at = |[torque, gained]: &[Vector3<f64>; 2]| {
                let gained = share.dot(gained);
                let room = wheel.max_momentum - wheel.momentum * gained.signum();
                (share.dot(torque).abs() / wheel.max_torque).sqrt().max(gained.abs() / room)
            };
            self.0.iter().map(at).fold(0.0, f64::max)
        });
        Some(stretches.collect())
    }

    fn stretch(&self, problem: &Problem, weights: &[f64]) -> f64 {
        self.stretches(problem, weights).map_or(f64::INFINITY, |stretches| stretches.into_iter().fold(0.0, f64::max))
    }

    /// Moves weight from the wheels that are nearest their limits to those with room to spare.
    fn balanced(&self, problem: &Problem, weights: &[f64]) -> Vec<f64> {
        let mut weights = weights.to_vec();
        for _ in 0..BALANCING_STEPS {
            let Some(stretches) = self.stretches(problem, &weights) else { break };
            let most = stretches.iter().copied().fold(f64::MIN_POSITIVE, f64::max).min(f64::MAX);
            let raised = weights.iter().zip(stretches).map(|(weight, own)| weight / (own / most).clamp(0.5, 1.0));
            weights = normalised(problem, raised.collect());
        }
        weights
    }
}
