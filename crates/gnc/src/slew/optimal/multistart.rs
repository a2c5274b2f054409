//! Multistart optimisation with pruning. All guesses are optimised in stages, the costlier ones are dropped after each
//! stage, and only the best few are refined to the end.

use super::barrier::Barrier;
use super::interior_point::Solver;
use super::program::Program;
use super::refine::polish;
use super::spline::Spline;

/// Each stage has a barrier weight and a cost ratio. After the stage, a candidate is dropped if it costs more than that
/// ratio times the best valid one.
const STAGES: [(f64, f64); 3] = [(3e-3, 1.6), (6e-4, 1.2), (1.2e-4, 1.03)];
/// The penalty on a broken limit starts low, so that a guess can pass through the limits at first.
const FIRST_PENALTY: f64 = 0.1;
/// At most this many candidates are refined after the last stage.
const MOST_REFINED: usize = 3;

/// Gives the cheapest valid spline that any of the guesses leads to.
pub fn best_of(program: &Program, guesses: impl IntoIterator<Item = Spline>) -> Option<Spline> {
    let barrier =
        Barrier { weight: program.barrier_weight(STAGES[0].0), penalty: FIRST_PENALTY, squares: program.squares };
    let mut candidates: Vec<_> = guesses.into_iter().map(|guess| Solver::new(program, guess, barrier)).collect();
    for (weight, cost_ratio) in STAGES {
        candidates.iter_mut().for_each(|solver| solver.run(program.barrier_weight(weight)));
        candidates = prune(candidates, cost_ratio);
    }
    let polished = candidates.into_iter().take(MOST_REFINED).filter_map(|solver| polish(program, solver));
    polished.min_by(|a, b| program.cost(a).total_cmp(&program.cost(b)))
}

/// Keeps the valid candidates in order of cost, and then the nearly valid ones. Where two have converged to the same
/// spline, only the better is kept.
fn prune(candidates: Vec<Solver>, cost_ratio: f64) -> Vec<Solver> {
    let scored = candidates.into_iter().map(|solver| (solver.violation().max(0.0), solver.cost(), solver));
    let mut ranked: Vec<_> = scored.filter(|(_, cost, _)| cost.is_finite()).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let best_cost = ranked.first().filter(|(violation, ..)| *violation == 0.0).map(|(_, cost, _)| *cost);
    let mut kept: Vec<Solver> = Vec::new();
    for (_, cost, solver) in ranked {
        let is_promising =
            best_cost.is_none_or(|best_cost| cost <= cost_ratio * best_cost && !solver.is_far_from_valid());
        if is_promising && !kept.iter().any(|better| better.spline.resembles(&solver.spline)) {
            kept.push(solver);
        }
    }
    kept
}
