//! Optimises all guesses side by side, and drops those that fall behind, so that only the best are polished.

use super::barrier::Barrier;
use super::interior_point::Solver;
use super::program::Program;
use super::refine::polish;
use super::spline::Spline;

/// The barrier's weight in each heat, and the factor on the leader's cost beyond which a guess then drops out.
const HEATS: [(f64, f64); 3] = [(3e-3, 1.6), (6e-4, 1.2), (1.2e-4, 1.03)];
/// Low, so that a guess passes freely through the limits at first.
const FIRST_PENALTY: f64 = 0.1;
const FINALISTS: usize = 3;

pub fn best_of(program: &Program, guesses: impl IntoIterator<Item = Spline>) -> Option<Spline> {
    let barrier = Barrier { weight: program.barrier_weight(HEATS[0].0), penalty: FIRST_PENALTY };
    let mut field: Vec<_> = guesses.into_iter().map(|guess| Solver::new(program, guess, barrier)).collect();
    for (weight, lead) in HEATS {
        field.iter_mut().for_each(|solver| solver.run(program.barrier_weight(weight)));
        field = survivors(field, lead);
    }
    let polished = field.into_iter().take(FINALISTS).filter_map(|solver| polish(program, solver));
    polished.min_by(|a, b| program.cost(a).total_cmp(&program.cost(b)))
}

/// The valid ones by cost, then the nearly valid ones. Of two that have merged, only the better goes on.
fn survivors(field: Vec<Solver>, lead: f64) -> Vec<Solver> {
    let scored = field.into_iter().map(|solver| (solver.violation().max(0.0), solver.cost(), solver));
    let mut ranked: Vec<_> = scored.filter(|(_, cost, _)| cost.is_finite()).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let leader = ranked.first().filter(|(violation, ..)| *violation == 0.0).map(|(_, cost, _)| *cost);
    let mut kept: Vec<Solver> = Vec::new();
    for (_, cost, solver) in ranked {
        let keeps_up = leader.is_none_or(|leader| cost <= lead * leader && !solver.is_far_from_valid());
        if keeps_up && !kept.iter().any(|better| better.spline.resembles(&solver.spline)) {
            kept.push(solver);
        }
    }
    kept
}
