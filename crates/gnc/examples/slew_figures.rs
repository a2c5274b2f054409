//! Measures the default slew method for `./test bench`, and prints the figures as JSON.

#[path = "../tests/gnc/slew/random.rs"]
mod random;
#[path = "../tests/gnc/slew/sets.rs"]
mod sets;

use astrobed_gnc::slew::{Method, Plan, Problem, Refusal, check, plan};
use rustix::time::{ClockId, clock_gettime};
use serde_json::{Value, json};
use sets::median_and_worst;

const RANDOM_PROBLEMS: u64 = 1000;
const SCALING_PROBLEMS: u64 = 40;
/// A second look at each plan's cones, by plain sampling, and the checker's own tolerance in rad.
const SAMPLES: u32 = 2000;
const TOLERANCE: f64 = 1e-6;

fn timed(problem: &Problem) -> (Result<Plan, Refusal>, f64) {
    let began = clock_gettime(ClockId::ThreadCPUTime);
    let outcome = plan(problem, Method::Optimal);
    let spent = clock_gettime(ClockId::ThreadCPUTime) - began;
    (outcome, spent.tv_sec as f64 + 1e-9 * spent.tv_nsec as f64)
}

fn reference_set(set: &str) -> Value {
    let ratio = |(problem, expected): (Problem, Value)| {
        plan(&problem, Method::Optimal).map_or(f64::MAX, |plan| sets::cost_ratio(&problem, &plan.measures, &expected))
    };
    let (median, worst) = median_and_worst(sets::cases(set).into_iter().map(ratio).collect());
    json!({ "median": median, "worst": worst })
}

fn enters_a_cone(problem: &Problem, Plan { trajectory, .. }: &Plan) -> bool {
    let attitudes = (0..=SAMPLES).map(|i| trajectory.at(trajectory.duration() * f64::from(i) / f64::from(SAMPLES)));
    attitudes.filter_map(|at| problem.nearest_cone(&at.attitude)).any(|(_, angle)| angle < problem.margin - TOLERANCE)
}

fn random_problems() -> Value {
    let (mut solved, mut wrong, mut seconds) = (0, 0, Vec::new());
    for seed in 0..RANDOM_PROBLEMS {
        let (problem, witness) = random::problem(seed, random::cone_count(seed));
        assert_eq!(check(&problem, &witness).violation, None, "seed {seed} is not known to have a solution");
        let (outcome, spent) = timed(&problem);
        seconds.push(spent);
        match outcome {
            Ok(plan) if enters_a_cone(&problem, &plan) => wrong += 1,
            Ok(_) => solved += 1,
            Err(refusal) => eprintln!("seed {seed}: {refusal}"),
        }
    }
    let (median, worst) = median_and_worst(seconds);
    json!({ "count": RANDOM_PROBLEMS, "solved": solved, "wrong": wrong, "seconds": median, "worst_seconds": worst })
}

/// The mean time for the same motions and limits among 2, 20 and 200 cones.
fn cone_scaling() -> Value {
    let mut means = [2, 20, 200].map(|cones| (cones, 0.0));
    // In turns, so that a passing load favours none.
    for seed in 0..SCALING_PROBLEMS {
        for (cones, mean) in &mut means {
            let (outcome, spent) = timed(&random::problem(seed, *cones).0);
            assert!(outcome.is_ok(), "seed {seed} with {cones} cones has no plan to time");
            *mean += spent / SCALING_PROBLEMS as f64;
        }
    }
    means.into_iter().map(|(cones, mean)| (cones.to_string(), mean)).collect()
}

fn main() {
    let sets = ["published_slews", "min_time_slews", "slew_problems"].map(|set| (set, reference_set(set)));
    let figures: Value = sets.into_iter().chain([("random", random_problems()), ("cones", cone_scaling())]).collect();
    println!("{figures}");
}
