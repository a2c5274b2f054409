use astrobed_gnc::docking::{
    Axisymmetric, FailSafe, Method, Plan, Polynomial, Problem, Refusal, SingleThruster, Violation, plan, replan,
};
use nalgebra::Vector3;

use super::{envisat, slender};

const QUARTIC: Method = Method::Polynomial(Polynomial::ThreeSegments);

fn planned(problem: &Problem, method: Method) -> Plan {
    plan(problem, method).unwrap_or_else(|refusal| panic!("{}: {refusal}: {problem:?}", method.name()))
}

#[test]
fn a_still_target_takes_the_fuel_of_two_burns() {
    let mut problem = envisat(0);
    problem.tumble.rate = Vector3::zeros();
    problem.position = problem.tumble.attitude * (47.5 * Vector3::z());
    let ratio = planned(&problem, Method::default()).measures.approach_delta_v / (2.0 * 40.0 / 200.0);
    assert!((1.0..1.015).contains(&ratio), "{ratio}");
}

#[test]
fn a_start_straight_behind_the_target_goes_round_it() {
    for mut problem in [envisat(0), slender(0)] {
        problem.tumble.rate = Vector3::zeros();
        problem.position = problem.tumble.attitude * (-30.0 * Vector3::z());
        assert!(planned(&problem, Method::default()).measures.clearance < problem.margin + 0.2);
    }
}

#[test]
fn paths_clear_a_tumbling_cylinder_between_the_checkers_samples() {
    for problem in (0..12).map(slender) {
        let trajectory = planned(&problem, Method::default()).trajectory;
        let (step, mut tumble) = (trajectory.arrival() / 20_000.0, problem.tumble);
        for index in 0..20_000 {
            let point = tumble.attitude.inverse() * trajectory.approach(step * f64::from(index))[0];
            assert!(problem.target.keep_out.clearance(&point) > problem.margin - 1e-3);
            tumble = tumble.after(&problem.target.inertia, step);
        }
    }
}

#[test]
fn replans_keep_the_arrival_under_errors_to_the_last_seconds() {
    let cases = (0..6).flat_map(|seed| [(envisat(seed), Method::default()), (slender(seed), Method::default())]);
    for (mut problem, method) in cases.chain([(envisat(0), Method::Polynomial(Polynomial::Sixth))]) {
        let mut latest = planned(&problem, method);
        let (mut to_go, mut error) = (latest.trajectory.arrival(), 1e-5);
        while to_go > 5.0 {
            [problem.position, problem.velocity, _] = latest.trajectory.approach(2.0);
            problem.tumble = problem.tumble.after(&problem.target.inertia, 2.0);
            problem.tumble.rate.y += error;
            (to_go, error) = (to_go - 2.0, -error);
            latest = replan(&problem, method, &latest, 2.0).unwrap_or_else(|why| panic!("{why}: {problem:?}"));
            assert!((latest.trajectory.arrival() - to_go).abs() < 1e-9);
        }
    }
}

#[test]
fn free_coefficients_save_fuel_and_the_default_saves_more() {
    let methods = [QUARTIC, Method::Polynomial(Polynomial::Sixth), Method::default()];
    let [quartic, sixth, least] = methods.map(|method| planned(&envisat(1), method).measures.approach_delta_v);
    assert!(sixth < 0.9 * quartic && least < 0.9 * sixth, "{quartic} {sixth} {least}");
}

#[test]
fn two_segments_enter_the_descent_at_speed_and_allow_no_hover() {
    let method = Method::Polynomial(Polynomial::TwoSegments);
    assert!(matches!(plan(&envisat(1), method), Err(Refusal::Unsuited(_))));
    let trajectory = planned(&Problem { hover_duration: 0.0, ..envisat(1) }, method).trajectory;
    assert!(trajectory.in_target_frame(trajectory.descent_start())[1].z < -0.05);
}

#[test]
fn the_closed_form_serves_only_a_symmetric_target() {
    let (mut problem, method) = (envisat(1), Method::Polynomial(Polynomial::Axisymmetric));
    assert!(matches!(plan(&problem, method), Err(Refusal::CutsCorner(Violation::HoverPoint(_)))));
    problem.target.inertia = Axisymmetric::nearest(&problem.target.inertia).inertia();
    planned(&problem, method);
}

#[test]
fn optional_constraints_are_honoured() {
    let fail_safe = Some(FailSafe { radius: 7.0, horizon: 100.0 });
    let single_thruster = Some(SingleThruster { inertia: 310.0, max_torque: 1.0 });
    for method in [Method::default(), QUARTIC] {
        for seed in 0..3 {
            planned(&Problem { fail_safe, spare_from_plume: true, ..envisat(seed) }, method);
        }
        planned(&Problem { single_thruster, ..envisat(0) }, method);
    }
}

#[test]
fn what_cannot_be_flown_is_refused_with_the_reason() {
    let refusal = |problem| plan(&problem, Method::default()).unwrap_err();
    assert_eq!(refusal(Problem { position: 5.0 * Vector3::x(), ..envisat(0) }), Refusal::StartInside { depth: 2.0 });
    assert_eq!(refusal(Problem { margin: 1.0, ..envisat(0) }), Refusal::HoverInside { depth: 0.5 });
    assert_eq!(refusal(Problem { latest_arrival: 20.0, ..envisat(0) }), Refusal::TooLittleTime { latest: 20.0 });
    assert!(matches!(refusal(Problem { mass: f64::NAN, ..envisat(0) }), Refusal::BadProblem(_)));

    let mut fast = envisat(0);
    fast.target.inertia.fill_with_identity();
    fast.tumble.rate = 0.2 * Vector3::x();
    let Refusal::TooLittleThrust { needed, .. } = refusal(fast.clone()) else { panic!("another reason") };
    // The hover alone takes m ω² r = 30 N.
    assert!((30.0..45.0).contains(&needed), "{needed}");
    planned(&Problem { max_thrust: 1.05 * needed, ..fast }, Method::default());
}

#[test]
fn more_thrust_never_loses_a_plan_or_costs_more_fuel() {
    for problem in (0..3).flat_map(|seed| [envisat(seed), slender(seed)]) {
        let least = planned(&problem, Method::default()).measures.approach_delta_v;
        for max_thrust in [30.0, 1e4, 1e12, 1e300] {
            let fuel = planned(&Problem { max_thrust, ..problem.clone() }, Method::default()).measures.approach_delta_v;
            // The search tries other arrival times, and stops within about a percent of the best.
            assert!(fuel < 1.02 * least, "{fuel} m/s with {max_thrust} N, against {least}");
        }
    }
}

#[test]
fn a_long_wait_for_a_target_too_fast_to_hover_over_ends_in_a_refusal() {
    let mut problem = Problem { latest_arrival: 9000.0, ..envisat(0) };
    problem.tumble.rate = Vector3::x();
    assert!(matches!(plan(&problem, Method::default()), Err(Refusal::TooLittleThrust { .. })));
}
