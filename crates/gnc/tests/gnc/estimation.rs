use astrobed_gnc::estimation::{BalanceSample, BalanceTuning, MomentumBalance, SteadyState, TorqueMeasurement};
use nalgebra::{UnitQuaternion, Vector3, vector};

const TRUTH: Vector3<f64> = vector![0.0075, -0.0093, 1.161];
const GUESS: Vector3<f64> = vector![0.04, -0.05, 1.25];

fn exact(thrust: Vector3<f64>) -> TorqueMeasurement {
    TorqueMeasurement { thrust, thrust_point: Vector3::zeros(), torque: thrust.cross(&TRUTH), convergence_error: 0.0 }
}

fn least_squares(variance: f64, measurement_variance: f64) -> SteadyState {
    SteadyState::new(GUESS, Vector3::repeat(variance), Vector3::repeat(measurement_variance), 1e-6)
}

#[test]
fn one_thrust_direction_leaves_itself_unseen_and_two_find_the_centre() {
    let (mut estimator, mut unseen) = (least_squares(0.0025, 1e-10), Vec::new());
    let first = vector![0.01, -0.01, 0.27];
    estimator.estimate().unseen_directions(1e-4, &mut unseen);
    assert_eq!(unseen.len(), 3);
    estimator.update(&exact(first));
    estimator.estimate().unseen_directions(1e-4, &mut unseen);
    assert!(unseen.len() == 1 && (*unseen[0] - first.normalize()).norm() < 1e-9);
    estimator.update(&exact(vector![-0.01, 0.0, 0.27]));
    estimator.estimate().unseen_directions(1e-4, &mut unseen);
    assert!(unseen.is_empty() && (estimator.estimate().position - TRUTH).norm() < 1e-4);
}

#[test]
fn a_closed_gate_or_no_thrust_moves_nothing() {
    let mut estimator = least_squares(0.0025, 1e-10);
    let before = *estimator.estimate();
    for convergence_error in [1e-6, f64::NAN] {
        assert!(!estimator.update(&TorqueMeasurement { convergence_error, ..exact(Vector3::z()) }));
    }
    assert!(!estimator.update(&exact(Vector3::zeros())));
    assert_eq!(*estimator.estimate(), before);
}

#[test]
fn twenty_orders_between_prior_and_measurement_cost_no_accuracy() {
    let mut estimator = least_squares(1e4, 1e-16);
    for step in 0..10_000 {
        estimator.update(&exact(vector![1e-3 * libm::sin(f64::from(step)), 0.01, 0.27]));
        assert!(estimator.estimate().covariance.diagonal().min() > 0.0);
    }
    assert!((estimator.estimate().position - TRUTH).norm() < 1e-10);
}

#[test]
fn the_balance_follows_a_moving_centre_on_a_turned_vehicle_and_knows_its_error() {
    let tuning = BalanceTuning {
        thrust_sigma: 0.0,
        velocity_sigma: 0.0,
        initial_sigma: 0.05,
        momentum_sigma: 0.01,
        torque_sigma: 1e-6,
        wander: 2e-6,
        update_period: 60.0,
    };
    let mut filter = MomentumBalance::new(GUESS, tuning);
    let attitude = UnitQuaternion::from_scaled_axis(vector![0.4, 1.0, -2.0]);
    let center = |time: f64| TRUTH + vector![1e-8, -2e-8, 0.0] * time;
    let force = |time: f64| vector![0.01 * libm::sin(time / 3000.0), 0.01 * libm::cos(time / 5000.0), 0.27];
    let mut momentum = Vector3::zeros();
    for step in 0..43_200 {
        let time = 2.0 * f64::from(step);
        let noise = Vector3::from_fn(|axis, _| 0.014 * libm::sin(time * time * (1.0 + axis as f64)));
        let (turning_momentum, torque) = (Vector3::zeros(), Vector3::zeros());
        filter.update(
            &BalanceSample {
                attitude,
                turning_momentum,
                wheel_momentum: momentum + noise,
                force: force(time),
                torque,
                push: None,
            },
            2.0,
        );
        momentum += 2.0 * force(time + 1.0).cross(&center(time + 1.0));
    }
    let error = filter.estimate().position - center(86_400.0);
    assert!(error.xy().norm() < 1e-4, "the centre moved 1.9 mm, and the error is {error}");
    assert!((0..3).all(|axis| error[axis].abs() < 3.0 * filter.estimate().covariance[(axis, axis)].sqrt()), "{error}");
}
