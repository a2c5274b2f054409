//! The attitude filter: against its own covariance, against Farrenkopf's steady state, and from a cold start.

use astrobed_gnc::attitude::rotation_angle;
use astrobed_gnc::time::{SECOND, seconds};
use astrobed_messages::VehicleBus;
use astrobed_sim::sensors::Gyro;
use nalgebra::{Matrix3, Vector3};

use crate::sensors::{ADRIFT, SENSORS, assert_near, rms};
use crate::support::*;

const RUNS: u64 = 200;
/// It begins with the star tracker clear of the Sun and the Earth.
const SLOW_TUMBLE: &str = "start={attitude: [0, 0, 0, 1], rate: [1 deg/s, -0.5 deg/s, 1 deg/s]}";
/// The scenario's gyro, in SI units: 0.15 deg/√h, 2 deg/h/√h and 100 deg/h.
const GYRO: [f64; 3] = [0.15_f64.to_radians() / 60.0, 2_f64.to_radians() / 216_000.0, 100_f64.to_radians() / 3600.0];

/// An estimate's error, with the covariance that the filter gives it.
type Error = (Vector3<f64>, Matrix3<f64>);

pub fn attitude_error(bus: VehicleBus) -> Error {
    let estimate = bus.attitude_estimate().unwrap();
    let turn = bus.odometry().unwrap().attitude.inverse() * estimate.attitude;
    (turn.imag() * 2_f64.copysign(turn.w), estimate.attitude_covariance)
}

/// For each of the times, each run's errors of attitude and of bias.
fn errors_of_runs(changes: &[&str], bias_walk: f64, times: &[i64]) -> Vec<Vec<[Error; 2]>> {
    let graph = scenario(SENSORS, &[&ADRIFT[..], changes].concat());
    let (mut simulation, period) = (simulation(&graph), seconds(mission(&graph).phases[0].plant_period));
    let mut errors = vec![Vec::new(); times.len()];
    for seed in 0..RUNS {
        simulation.reset(seed).unwrap();
        // No topic has the true bias, so a second gyro draws the same walk.
        let mut twin = Gyro::new(GYRO[2], seed, "gyro");
        twin.bias_walk = bias_walk;
        for (time, errors) in times.iter().zip(&mut errors) {
            while simulation.step().unwrap() {
                twin.error(period);
                if simulation.time() == time * SECOND {
                    break;
                }
            }
            let bus = simulation.bus().vehicle(0);
            let bias = bus.gyro_bias().unwrap();
            errors.push([attitude_error(bus), (bias.rate - twin.bias(), bias.rate_covariance)]);
        }
    }
    errors
}

/// The sums over the runs of e' P⁻¹ e, for the attitude and for the bias at each time.
fn chi_squares(changes: &[&str]) -> Vec<f64> {
    let squared = |(error, covariance): &Error| error.dot(&(covariance.try_inverse().unwrap() * error));
    let sums = |runs: Vec<[Error; 2]>| [0, 1].map(|part| runs.iter().map(|run| squared(&run[part])).sum());
    let sums: Vec<f64> = errors_of_runs(changes, GYRO[1], &[2, 30, 300]).into_iter().flat_map(sums).collect();
    println!("{changes:?}: {sums:.0?}");
    sums
}

/// Whether it is in the middle 99.9 % of the chi-square distribution with 600 degrees of freedom.
fn is_consistent(sum: &f64) -> bool {
    (492.5..720.6).contains(sum)
}

#[test]
fn over_200_runs_the_errors_match_the_covariance() {
    // The first has star fixes that the Sun and the Earth interrupt. The second tumbles too fast for any.
    for changes in [&[SLOW_TUMBLE][..], &[]] {
        let sums = chi_squares(changes);
        assert!(sums.iter().all(is_consistent), "{changes:?}: {sums:?}");
    }
}

#[test]
fn a_mistuned_filter_fails_that_test() {
    for mistake in
        ["angle_random_walk: 0.1 deg/sqrt(h)", "angle_random_walk: 0.25 deg/sqrt(h)", "star_sigma: 10 arcsec"]
    {
        let sums = chi_squares(&[SLOW_TUMBLE, &format!("components.attitude_filter={{{mistake}}}")]);
        assert!(!sums.iter().all(is_consistent), "{mistake}: {sums:?}");
    }
}

/// The standard deviations of the angle and of the bias just after a fix, once they have settled.
fn farrenkopf(angle_walk: f64, bias_walk: f64, fix_sigma: f64, period: f64) -> [f64; 2] {
    let (v, u) = (angle_walk * period.sqrt() / fix_sigma, bias_walk * period * period.sqrt() / fix_sigma);
    let gamma = (1.0 + v * v / 4.0 + u * u / 48.0).sqrt();
    let root = (2.0 * gamma * u + v * v + u * u / 3.0).sqrt();
    let xi = gamma + u / 4.0 + root / 2.0;
    [fix_sigma * (1.0 - 1.0 / (xi * xi)).sqrt(), fix_sigma / period * (u * root - u * u / 2.0).sqrt()]
}

#[test]
fn the_steady_state_is_farrenkopfs() {
    let changes = [
        "start={rate: [0, 0, 0], attitude: [0, 0, 0, 1]}",
        "components={sun_sensors: null, magnetometer: null, gyro: {bias_walk: 20 deg/h/sqrt(h)}}",
        "components.star_tracker={boresight: [0, 0, 1], cross_sigma: 30 arcsec, roll_sigma: 30 arcsec, earth_exclusion: 0}",
        "start.orbit.inclination=0",
    ];
    let errors = errors_of_runs(&changes, 10.0 * GYRO[1], &[200, 250, 300, 350, 400]).concat();
    let expected = farrenkopf(GYRO[0], 10.0 * GYRO[1], (30.0 / 3600.0_f64).to_radians(), 1.0);
    for (part, expected) in expected.into_iter().enumerate() {
        let found = rms(errors.iter().map(|run| run[part].0.norm())) / 3_f64.sqrt();
        let claimed = errors.last().unwrap()[part].1.m11.sqrt();
        println!("{expected:e}: errors {:.4}, covariance {:.7}", found / expected, claimed / expected);
        // Four standard errors of 3000 samples.
        assert_near(found, expected, 0.052);
        assert_near(claimed, expected, 1e-4);
    }
}

/// Runs from random attitudes and rates must each end within `limit` degrees, and within what the filter claims.
fn cold_starts(changes: &[&str], limit: f64) {
    let mut dice = Dice::new(1);
    let mut errors: Vec<_> = (0..30)
        .map(|seed| {
            let mut draw = || (dice.below(2001) as f64 - 1000.0) / 1000.0;
            let [x, y, z, w] = nalgebra::Vector4::from_fn(|_, _| draw()).normalize().into();
            let rate = [(); 3].map(|()| 0.15 * draw());
            let drawn = [format!("start={{attitude: [{x}, {y}, {z}, {w}], rate: {rate:?}}}"), format!("seed={seed}")];
            let all = [&ADRIFT[..], &[&drawn[0], &drawn[1], "components.star_tracker=null"], changes].concat();
            let (mut error, mut claimed) = (f64::NAN, f64::NAN);
            watch_run(&scenario(SENSORS, &all), |simulation| {
                let bus = simulation.bus().vehicle(0);
                if !simulation.schedule().tick(0).is_last {
                    error = rotation_angle(&bus.odometry().unwrap().attitude, &bus.navigation().unwrap().attitude);
                    claimed = attitude_error(bus).1.trace().sqrt();
                }
            });
            assert!(error < 4.0 * claimed, "seed {seed}: {error} against {claimed}");
            error.to_degrees()
        })
        .collect();
    errors.sort_by(f64::total_cmp);
    println!("{changes:?}: median {:.3} deg, worst {:.3} deg", errors[15], errors[29]);
    assert!(errors[29] < limit);
}

#[test]
fn it_starts_from_nothing_in_a_tumble_with_the_sun_and_the_field() {
    cold_starts(&["duration=1"], 3.0);
    cold_starts(&["duration=60"], 0.75);
}

#[test]
fn it_starts_in_eclipse_from_the_field_alone() {
    cold_starts(&["start.orbit.true_anomaly=125 deg", "duration=20 min"], 0.75);
}

#[test]
fn it_follows_a_tumble_without_a_gyro() {
    let changes = ["components={gyro: null, attitude_filter: {rate_walk: 0.5 deg/s/sqrt(s)}}", "duration=60"];
    cold_starts(&changes, 3.0);
}

#[test]
fn a_vehicle_flies_on_its_sensors_alone() {
    let summary = summary(&scenario(SENSORS, &[]));
    assert!(summary.passed, "{summary:?}");
}
