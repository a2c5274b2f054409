//! From a rough optimum to a valid plan: finer spans where the torque changes, then limits that hold between samples.

use super::barrier::Barrier;
use super::interior_point::Solver;
use super::program::{ALLOWED_EXCESS, Program};
use super::spline::Spline;

/// The barrier's weight while refining, and at the end. The cost is above the optimum by about the last times the
/// number of inequalities that bind: under 0.1 %.
const REFINING_WEIGHT: f64 = 3e-5;
const FINAL_WEIGHT: f64 = 2e-6;
const MAX_ROUNDS: usize = 5;
/// A round adds this many spans, or this share of them if that is more.
const SPANS_ADDED: f64 = 12.0;
const GROWTH: f64 = 0.6;
/// The share of the added spans that is spread evenly.
const EVEN_SHARE: f64 = 0.25;
/// Refining stops when a round changes the cost by less than this share. The next would gain a tenth of it.
const SETTLED: f64 = 0.015;
/// A violation that a round does not cut to this share is no fault of the spans.
const CURABLE: f64 = 0.7;
const MAX_BACK_OFFS: usize = 6;
/// The shifts of the middle node's time that are tried for a hand-over, each at most so often in a row.
const SHIFTS: [f64; 2] = [0.04, 0.015];
const MAX_SHIFTS: usize = 4;

/// The optimum near a rough one, unless it cannot be made valid.
pub fn polish(program: &Program, rough: Solver) -> Option<Spline> {
    let mut solver = time_hand_overs(program, rough);
    for round in 1..=MAX_ROUNDS {
        let (cost, violation) = (solver.cost(), solver.violation());
        let weight = program.barrier_weight(REFINING_WEIGHT);
        let barrier = Barrier { weight, penalty: solver.barrier.penalty.clamp(1.0, 100.0), ..solver.barrier };
        solver = Solver::new(program, finer(program, &solver), barrier);
        solver.run(weight);
        if violation > 0.0 && solver.violation() > CURABLE * violation {
            return None;
        }
        let settled = (solver.cost() - cost).abs() < SETTLED * solver.unit_cost();
        if (settled || round == MAX_ROUNDS) && finish(program, &mut solver) {
            return Some(solver.spline);
        }
    }
    None
}

/// A keep-in cone passes from one body axis to another at a node, whose time the optimiser cannot move. This does.
fn time_hand_overs<'a>(program: &'a Program, mut best: Solver<'a>) -> Solver<'a> {
    if !best.hands_over() || best.violation() > 0.0 {
        return best;
    }
    for shift in SHIFTS.into_iter().flat_map(|shift| [shift, -shift]) {
        for _ in 0..MAX_SHIFTS {
            let mut trial = Solver::new(program, best.spline.retimed(shift), best.barrier.relaxed());
            trial.run(trial.barrier.weight);
            trial.run(best.barrier.weight);
            if !(trial.violation() <= 0.0 && trial.cost() < best.cost()) {
                break;
            }
            best = trial;
        }
    }
    best
}

/// More spans: some spread evenly, most where the torque changes, and one wherever an inequality fails.
fn finer(program: &Program, solver: &Solver) -> Spline {
    let spline = &solver.spline;
    let torques: Vec<_> = (0..spline.spans()).map(|span| program.loads(spline, span).map(|at| at.torque)).collect();
    let change = |span: usize| {
        let [first, middle, last] = torques[span];
        let before = span.checked_sub(1).map_or(first, |before| torques[before][2]);
        let after = torques.get(span + 1).map_or(last, |after| after[0]);
        let jumps = (first - before).norm() + (after - last).norm();
        (((middle - first).norm() + (last - middle).norm() + 0.5 * jumps) * spline.width(span)).sqrt()
    };
    let total = (0..spline.spans()).map(change).sum::<f64>().max(f64::MIN_POSITIVE);
    let added = SPANS_ADDED.max(GROWTH * spline.spans() as f64);
    spline.refined(|span| {
        let share = EVEN_SHARE * spline.width(span) + (1.0 - EVEN_SHARE) * change(span) / total;
        1 + (added * share).round() as usize + usize::from(solver.violation_in(span) > 0.0)
    })
}

/// Converges, backing off in every span that passes a limit between its samples. Says whether the result is valid.
fn finish(program: &Program, solver: &mut Solver) -> bool {
    for _ in 0..MAX_BACK_OFFS {
        if solver.violation() > 0.0 {
            return false;
        }
        solver.run(program.barrier_weight(FINAL_WEIGHT));
        if program.holds(&solver.spline) {
            return true;
        }
        for span in 0..solver.spline.spans() {
            let excess = program.peak_excess(&solver.spline, span);
            if excess > ALLOWED_EXCESS {
                solver.back_off(span, 2.0 * excess);
            }
        }
    }
    false
}
