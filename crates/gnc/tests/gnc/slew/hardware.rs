//! More hardware is never worse, and absurd hardware gets an answer.

use astrobed_gnc::slew::{Demands, Method, Objective, Plan, Problem, State, Wheel, plan};
use nalgebra::{Matrix3, Quaternion, Unit, UnitQuaternion, Vector3};

use super::random::Dice;
use super::{assert_near, cone, wheels, yawing};

fn on_three_wheels() -> Problem {
    let goal = State::at_rest(UnitQuaternion::new_normalize(Quaternion::new(0.5_f64.sqrt(), 0.4, 0.3, 0.5)));
    let inertia = Matrix3::from_diagonal(&Vector3::new(10.0, 12.0, 14.0));
    Problem { wheels: wheels(0.0, 0.4, 0.05), ..Problem::new(inertia, State::default(), goal, Objective::Time) }
}

fn with_wheel(problem: &Problem, wheel: Wheel) -> Problem {
    Problem { wheels: [&problem.wheels[..], &[wheel]].concat(), ..problem.clone() }
}

/// By differences of the wheels' momenta, which must cancel the body's and keep each wheel's limits.
fn assert_flyable(problem: &Problem, Plan { trajectory, .. }: &Plan) {
    const STEPS: u32 = 500;
    let (demands, step) = (Demands::along(problem, trajectory), trajectory.duration() / f64::from(STEPS));
    let total = |state: &State, held: &[f64]| {
        let stored: Vector3<f64> = problem.wheels.iter().zip(held).map(|(wheel, held)| *wheel.axis * *held).sum();
        state.attitude * (problem.inertia * state.rate + stored)
    };
    let mut before: Vec<_> = problem.wheels.iter().map(|wheel| wheel.momentum).collect();
    let at_start = total(&problem.start, &before);
    for state in (1..=STEPS).map(|index| trajectory.at(f64::from(index) * step).state()) {
        let held: Vec<_> = demands.wheel_momenta(&state).collect();
        assert!((total(&state, &held) - at_start).norm() < 1e-9, "{held:?}");
        for ((wheel, now), then) in problem.wheels.iter().zip(&held).zip(before) {
            assert!(now.abs() <= 1.001 * wheel.max_momentum && (now - then).abs() <= 1.001 * step * wheel.max_torque);
        }
        before = held;
    }
}

#[test]
fn a_weak_fourth_wheel_shortens_a_slew() {
    let axis = Unit::new_normalize(Vector3::repeat(1.0));
    let four = with_wheel(&on_three_wheels(), Wheel { axis, momentum: 0.0, max_momentum: 0.05, max_torque: 0.005 });
    let [three, more] = [&on_three_wheels(), &four].map(|problem| plan(problem, Method::default()).unwrap());
    assert_near(three.measures.duration, 40.0, 0.002);
    assert!(more.measures.duration < three.measures.duration);
    assert_flyable(&four, &more);
}

#[test]
fn wheels_on_one_axis_add_up_whatever_their_sizes() {
    let mut problem = Problem { wheels: wheels(0.0, 1e3, 0.05), ..yawing(1.0, Objective::Time) };
    problem.wheels.push(Wheel { max_torque: 0.01, ..problem.wheels[2] });
    let cubic = plan(&problem, Method::named("polynomial-euler-zyx").unwrap()).unwrap();
    // A cubic's acceleration peaks at six times the angle over the duration's square.
    assert_near(cubic.measures.duration, (6.0 * super::INERTIA / 0.06).sqrt(), 1e-3);
}

#[test]
fn an_added_wheel_never_makes_a_plan_worse_or_impossible() {
    let methods = ["optimal", "optimal", "polynomial-5", "grid-fit"].map(|name| Method::named(name).unwrap());
    let (cases, mut compared) = (std::env::var("PROPTEST_CASES").map_or(12, |count| count.parse().unwrap()), 0);
    for (seed, method) in (0..cases).zip(methods.into_iter().cycle()) {
        let (dice, mut problem) = (&mut Dice::new(seed), on_three_wheels());
        problem.goal.attitude = dice.turn(0.3, 3.0);
        problem.wheels[0].momentum = dice.between(-0.1, 0.1);
        problem.keep_out.extend(dice.chance(0.3).then(|| cone(1.0, 0.5, 0.3)));
        if dice.chance(0.3) {
            problem.objective = Objective::Effort { duration: dice.between(40.0, 120.0) };
        }
        let cost = |problem: &Problem| {
            let plan = plan(problem, method).ok().inspect(|plan| assert_flyable(problem, plan))?;
            Some(if problem.objective == Objective::Time { plan.measures.duration } else { plan.measures.effort })
        };
        let mut before = cost(&problem);
        for _ in 0..3 {
            let size = if dice.chance(0.2) { dice.scale((1e-12, 1e3)) } else { dice.scale((0.03, 3.0)) };
            let (max_momentum, max_torque) = (0.4 * size, 0.05 * size * dice.scale((0.1, 10.0)));
            problem = with_wheel(&problem, Wheel { axis: dice.direction(), momentum: 0.0, max_momentum, max_torque });
            let after = cost(&problem);
            // Where no wheel's limit binds, two runs of the optimiser differ by its tolerance.
            let slack = if problem.objective == Objective::Time { 1.0 + 1e-9 } else { 1.005 };
            let is_no_worse = before.is_none_or(|before| after.is_some_and(|after| after <= before * slack));
            assert!(is_no_worse, "seed {seed}, {} wheels: {before:?}, then {after:?}", problem.wheels.len());
            (compared, before) = (compared + u64::from(before.is_some()), after);
        }
    }
    assert!(compared > 2 * cases, "only {compared} plans were compared");
}

#[test]
fn many_small_wheels_turn_as_fast_as_a_few_large_ones() {
    let split = |parts: usize| {
        let mut problem = on_three_wheels();
        problem.wheels = wheels(0.0, 0.4 / parts as f64, 0.05 / parts as f64).repeat(parts);
        plan(&problem, Method::default()).unwrap().measures.duration
    };
    assert_near(split(60), split(1), 0.01);
}

#[test]
fn a_wheel_of_next_to_no_torque_ends_the_search() {
    let mut problem = Problem { wheels: wheels(0.1, 0.4, 0.05), ..on_three_wheels() };
    problem.wheels[0].max_torque = 1e-12;
    // The turn is about the weak wheel's axis too, so any plan takes ages.
    if let Ok(plan) = plan(&problem, Method::default()) {
        assert_flyable(&problem, &plan);
    }
    let spare = Wheel { axis: Unit::new_normalize(Vector3::repeat(1.0)), momentum: 0.0, ..problem.wheels[1] };
    assert!(plan(&with_wheel(&problem, spare), Method::default()).unwrap().measures.duration < 100.0);
}
