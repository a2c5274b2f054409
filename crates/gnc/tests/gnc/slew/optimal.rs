use std::f64::consts::{PI, TAU};

use astrobed_gnc::slew::{Cone, End, KeepIn, Limit, Method, Objective, Plan, Problem, Refusal, State, check, plan};
use nalgebra::{Matrix3, UnitQuaternion, Vector3};

use super::{INERTIA, assert_near, cone, random, sets, towards, wheels, yaw, yawing};

/// What the finite spans and the last barrier may add to a cost.
const NEAR_OPTIMUM: f64 = 5e-3;

fn planned(problem: &Problem) -> Plan {
    plan(problem, Method::Optimal).unwrap_or_else(|refusal| panic!("{refusal}: {problem:?}"))
}

fn refused(problem: &Problem) -> Refusal {
    plan(problem, Method::Optimal).expect_err("there should be no plan")
}

/// With a torque of 1 N m about each axis.
fn limited(angle: f64, objective: Objective) -> Problem {
    Problem { torque_limit: Vector3::repeat(1.0), ..yawing(angle, objective) }
}

fn ratios(set: &str) -> (f64, f64) {
    let ratio = |(problem, expected): &(_, _)| sets::cost_ratio(problem, &planned(problem).measures, expected);
    sets::median_and_worst(sets::cases(set).iter().map(ratio).collect())
}

#[test]
fn the_fastest_turn_about_the_only_strong_axis_is_bang_bang_at_any_scale() {
    for (inertia, torque, angle) in [(1e-3, 1e-6, 1.0), (5e3, 0.1, 2.0), (1e7, 1e3, 1e-4), (1.0, 1e4, 0.3)] {
        let problem = Problem {
            inertia: Matrix3::identity() * inertia,
            torque_limit: Vector3::new(1e-2, 1e-2, 1.0) * torque,
            ..yawing(angle, Objective::Time)
        };
        assert_near(planned(&problem).measures.duration, 2.0 * (angle * inertia / torque).sqrt(), NEAR_OPTIMUM);
    }
}

#[test]
fn a_rate_limit_makes_a_long_coast() {
    let problem = Problem { rate_limit: 0.02, ..limited(2.0, Objective::Time) };
    assert_near(planned(&problem).measures.duration, 2.0 / 0.02 + 0.02 * INERTIA, NEAR_OPTIMUM);
}

#[test]
fn the_least_effort_is_a_burn_a_coast_and_a_burn() {
    // angle = rate · (duration − rate · inertia / torque), for a coast at 0.1 rad/s.
    let problem =
        Problem { torque_limit: Vector3::new(1e-2, 1e-2, 1.0), ..yawing(1.9, Objective::Effort { duration: 20.0 }) };
    assert_near(planned(&problem).measures.effort, 2.0 * INERTIA * 0.1, NEAR_OPTIMUM);
}

#[test]
fn a_spin_that_reaches_the_goal_by_itself_is_left_alone() {
    let spinning = |angle| State { attitude: yaw(angle), rate: Vector3::z() * 0.5 };
    let coast =
        Problem { start: spinning(0.0), goal: spinning(15.0), ..limited(0.0, Objective::Effort { duration: 30.0 }) };
    let share_of_a_stop = planned(&coast).measures.effort / (INERTIA * 0.5);
    assert!(share_of_a_stop < NEAR_OPTIMUM, "{share_of_a_stop}");
}

#[test]
fn stored_momentum_leaves_more_room_one_way_than_the_other() {
    let duration =
        |angle| planned(&Problem { wheels: wheels(0.8, 1.0, 1.0), ..yawing(angle, Objective::Time) }).measures.duration;
    assert!(duration(-0.5) > 2.0 * duration(0.5));
}

#[test]
fn a_large_stored_momentum_is_turned_slowly() {
    let mut problem = Problem { wheels: wheels(0.0, 300.0, 1.0), ..yawing(2.0, Objective::Time) };
    problem.wheels[0].momentum = 100.0;
    // In body axes the momentum must move along at least the chord, at no more than √3 N m, and can follow the arc.
    let (chord, arc) = (200.0 * libm::sin(1.0), 200.0);
    assert!((chord / 3.0_f64.sqrt()..arc).contains(&planned(&problem).measures.duration));
}

#[test]
fn published_optima_are_met() {
    assert!(ratios("published_slews").1 <= 1.005);
}

#[test]
fn durations_match_ipopts() {
    let (median, worst) = ratios("min_time_slews");
    assert!(median <= 1.02 && worst <= 1.1, "median {median}, worst {worst}");
}

#[test]
fn efforts_beat_basilisks() {
    let (median, worst) = ratios("slew_problems");
    assert!(median <= 0.4 && worst <= 1.0, "median {median}, worst {worst}");
}

#[test]
fn random_problems_are_solved_better_than_by_the_motion_that_they_were_made_from() {
    for seed in 0..40 {
        let (problem, witness) = random::problem(seed, random::cone_count(seed));
        let (ours, theirs) = (planned(&problem).measures, check(&problem, &witness).measures);
        let better = if problem.objective == Objective::Time {
            ours.duration < theirs.duration
        } else {
            ours.effort < theirs.effort
        };
        assert!(better, "seed {seed}");
    }
}

#[test]
fn a_gap_of_a_fiftieth_of_a_degree_is_used() {
    // The direct turn meets the upper cone, and the way round either is far longer.
    let keep_out = vec![cone(1.0, 0.8, 0.9), cone(1.0, -1.0, 0.9 - 0.02_f64.to_radians())];
    let Plan { trajectory, measures } = planned(&Problem { keep_out, ..limited(2.0, Objective::Time) });
    assert!(measures.clearance < 0.01_f64.to_radians());
    assert!(trajectory.duration() < 1.1 * planned(&limited(2.0, Objective::Time)).measures.duration);
}

#[test]
fn a_keep_in_cone_is_handed_from_one_axis_to_another() {
    let body_axes = vec![towards(0.0, 0.3), towards(-1.5, 0.3)];
    let keep_in = vec![KeepIn { body_axes, direction: towards(0.0, 0.0), half_angle: 0.74 }];
    let problem = Problem { keep_in, margin: 0.01, ..limited(1.5, Objective::Effort { duration: 30.0 }) };
    assert!((0.01 - 1e-6..0.02).contains(&planned(&problem).measures.clearance));
}

#[test]
fn a_new_plan_from_any_point_of_a_slew_is_no_worse_than_its_rest() {
    let keep_out = vec![cone(1.0, 0.1, 0.5)];
    let inertia = Matrix3::from_diagonal(&Vector3::new(1725.0, 5525.0, 4810.0));
    let (torque_limit, rate_limit) = (Vector3::repeat(0.1), 0.005);
    let problem = Problem { inertia, keep_out, torque_limit, rate_limit, margin: 0.02, ..yawing(2.2, Objective::Time) };
    let first = planned(&problem).trajectory;
    for step in 1..20 {
        let time = first.duration() * f64::from(step) / 20.0;
        let again = planned(&Problem { start: first.at(time).state(), ..problem.clone() });
        assert!(time + again.measures.duration < 1.01 * first.duration(), "from step {step}");
    }
}

#[test]
fn an_end_right_on_a_cones_edge_is_allowed() {
    planned(&Problem { keep_out: vec![cone(0.5, 0.0, 0.5)], ..limited(1.0, Objective::Time) });
}

#[test]
fn a_body_at_its_goal_needs_no_time() {
    assert_eq!(planned(&limited(TAU, Objective::Time)).trajectory.duration(), 0.0);
}

#[test]
fn an_end_inside_a_cone_or_beyond_a_limit_is_refused() {
    let with = |keep_out| refused(&Problem { keep_out, margin: 0.1, ..limited(1.0, Objective::Time) });
    assert!(matches!(with(vec![cone(-0.25, 0.0, 0.2)]), Refusal::InsideCone { end: End::Start, .. }));
    let goal = with(vec![cone(3.0, 0.0, 0.2), cone(1.0, 0.1, 0.2)]);
    assert!(matches!(goal, Refusal::InsideCone { end: End::Goal, cone: Cone::KeepOut(1), .. }));
    let mut fast = Problem { rate_limit: 0.1, ..limited(1.0, Objective::Time) };
    fast.goal.rate.x = 0.2;
    assert!(matches!(refused(&fast), Refusal::BeyondLimit { end: End::Goal, limit: Limit::Rate, .. }));
}

#[test]
fn a_closed_ring_of_cones_leaves_no_path() {
    let keep_out =
        vec![cone(0.5 * PI, 0.0, 0.8), cone(-0.5 * PI, 0.0, 0.8), cone(0.0, 0.5 * PI, 0.8), cone(0.0, -0.5 * PI, 0.8)];
    assert_eq!(refused(&Problem { keep_out, ..limited(PI, Objective::Time) }), Refusal::NoPath);
}

#[test]
fn too_little_time_is_refused_with_a_time_that_is_enough() {
    let Refusal::TooLittleTime { shortest } = refused(&limited(1.0, Objective::Effort { duration: 5.0 })) else {
        panic!("another reason was given")
    };
    assert_near(shortest, 2.0 * INERTIA.sqrt(), 0.05);
    planned(&limited(1.0, Objective::Effort { duration: shortest * 1.00001 }));
}

#[test]
fn a_spin_that_cannot_be_stopped_before_a_cone_is_refused() {
    let mut problem = Problem { keep_out: vec![cone(0.6, 0.0, 0.5)], ..limited(-1.0, Objective::Time) };
    problem.start.rate.z = 1.0;
    assert_eq!(refused(&problem), Refusal::NoMotion);
}

#[test]
fn the_shortest_time_without_a_limit_on_torque_is_refused() {
    assert!(matches!(refused(&yawing(1.0, Objective::Time)), Refusal::BadProblem(_)));
}

#[test]
fn the_least_energy_of_a_sphere_is_the_cubics_and_a_slender_body_does_better() {
    let energy = |moments: [f64; 3], squares_torque, method| {
        let goal = State::at_rest(UnitQuaternion::from_scaled_axis(Vector3::new(1.2, 0.0, 1.6)));
        let (inertia, objective) = (Matrix3::from_diagonal(&moments.into()), Objective::Effort { duration: 50.0 });
        let problem = Problem { squares_torque, ..Problem::new(inertia, State::default(), goal, objective) };
        plan(&problem, Method::named(method).unwrap()).unwrap().measures.energy
    };
    // Turning by θ about a fixed axis takes 12 I² θ² / T³.
    assert!((energy([10.0; 3], true, "optimal") / (12.0 * 100.0 * 4.0 / 125_000.0) - 1.0).abs() < 1e-3);
    let [least, free, cubic] =
        ["optimal", "polynomial-3-free", "polynomial-3"].map(|it| energy([3.0, 9.0, 10.0], true, it));
    assert!(least < free && free < cubic && least < 0.5 * energy([3.0, 9.0, 10.0], false, "optimal"));
}
