//! Each sensor against the closed form of its noise, and the geometry that blinds it.

use astrobed_gnc::attitude::angle_between;
use astrobed_gnc::time::seconds;
use astrobed_messages::VehicleBus;
use nalgebra::Vector3;

use crate::support::*;

pub const SENSORS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/sensors.yaml");
/// It is left to tumble, with no controller.
pub const ADRIFT: [&str; 3] = [
    "checks=null",
    "timeline=[{name: adrift, guidance: hold}]",
    "components={controller: null, attitude_reference: null}",
];
const AT_REST: &str = "start.rate=[0, 0, 0]";
const EARTH_RADIUS: f64 = 6378.137e3;

/// Shows `read` the time and the topics at each tick at which the sensors step.
fn readings<T>(changes: &[&str], mut read: impl FnMut(f64, VehicleBus) -> T) -> Vec<T> {
    let alone = ["components.attitude_filter=null", "components.star_tracker.period=null"];
    let mut all = Vec::new();
    watch_run(&scenario(SENSORS, &[&ADRIFT[..], &alone, changes].concat()), |simulation| {
        all.push(read(seconds(simulation.time()), simulation.bus().vehicle(0)))
    });
    all.pop();
    all
}

pub fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    (sum / count).sqrt()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() < share, "{found:e} is not within {share} of {expected:e}");
}

#[test]
fn a_gyros_allan_deviation_is_that_of_its_data_sheet_at_two_rates() {
    // The two walks are equal at 10 s, so the first span shows one and the last shows the other.
    let (angle_walk, bias_walk) = (0.15_f64.to_radians() / 60.0, 90_f64.to_radians() / 3600.0 / 60.0);
    for period in [1.0, 0.2] {
        let timing = format!("components.period={period}");
        let changes = [AT_REST, &timing, "duration=6e4", "components.gyro.bias_walk=90 deg/h/sqrt(h)"];
        let rates = readings(&changes, |_, bus| bus.gyro().unwrap().rate);
        for span in [1.0, 10.0, 100.0] {
            let mean = |rates: &[Vector3<f64>]| rates.iter().sum::<Vector3<f64>>() / rates.len() as f64;
            let means: Vec<_> = rates.chunks_exact((span / period) as usize).map(mean).collect();
            let found = rms(means.windows(2).map(|pair| (pair[1] - pair[0]).norm())) / 6_f64.sqrt();
            let expected = (angle_walk * angle_walk / span + bias_walk * bias_walk * span / 3.0).sqrt();
            println!("Allan deviation at {span} s, read each {period} s: {:.4} of the closed form", found / expected);
            // Four standard errors.
            assert_near(found, expected, 4.0 / (6.0 * means.len() as f64 / 1.5).sqrt());
        }
    }
}

#[test]
fn an_exact_gyros_readings_add_up_to_a_tumble() {
    let exact = ["duration=600", "components.gyro={angle_random_walk: 0, bias_walk: 0, bias_sigma: 0}"];
    let steps = readings(&exact, |_, bus| (bus.gyro().unwrap().rate, bus.odometry().unwrap().attitude));
    let turn =
        |attitude, (rate, _): &(Vector3<f64>, _)| attitude * nalgebra::UnitQuaternion::from_scaled_axis(rate * 0.2);
    let miss = steps[1..].iter().fold(steps[0].1, turn).inverse() * steps.last().unwrap().1;
    assert!(miss.imag().norm() < 1e-11, "{miss}");
}

#[test]
fn the_other_sensors_have_the_noise_of_their_data_sheets_at_two_rates() {
    for timing in [["components.period=1", "duration=3e4"], ["components.period=0.1", "duration=3e3"]] {
        let wheels = "start.wheel_speeds=[1000.3 rpm, 0, 0]";
        let coarse = "components.tachometers={sigma: 3 rpm, resolution: 4 rpm}";
        let changes = [AT_REST, "start.attitude=[0, 0, 0, 1]", wheels, coarse, timing[0], timing[1]];
        let world = mission(&scenario(SENSORS, &[])).environment.clone();
        let errors = readings(&changes, |time, bus| {
            let (truth, fix, sun) =
                (bus.odometry().unwrap(), bus.star_tracker().unwrap(), bus.sun_sensors().unwrap().0);
            let speed = bus.tachometers().unwrap().0[0];
            assert_eq!(bus.navigation().unwrap().wheel_speeds[0], speed);
            assert_eq!(bus.measured_field(), bus.magnetometer());
            (
                fix.has_attitude().then(|| (truth.attitude.inverse() * fix.attitude).imag() * 2.0),
                (sun.norm() > 0.0).then(|| angle_between(&sun, &world.sun_direction(&truth.position, time))),
                (bus.magnetometer().unwrap().0 - bus.true_field().unwrap().0).norm(),
                speed * 30.0 / std::f64::consts::PI,
            )
        });
        // Each has over 10,000 samples, so 3 % is over four standard errors.
        let fixes = || errors.iter().filter_map(|error| error.0);
        for (axis, arcseconds) in [10.0, 70.0, 10.0_f64].into_iter().enumerate() {
            assert_near(rms(fixes().map(|error| error[axis])), (arcseconds / 3600.0).to_radians(), 0.03);
        }
        assert_near(rms(errors.iter().filter_map(|error| error.1)), 0.3_f64.to_radians() * 2_f64.sqrt(), 0.03);
        assert_near(rms(errors.iter().map(|error| error.2)), 150e-9 * 3_f64.sqrt(), 0.03);
        // Sheppard's correction for rounding.
        assert_near(rms(errors.iter().map(|error| error.3 - 1000.3)), (9.0 + 16.0 / 12.0_f64).sqrt(), 0.02);
        assert!(errors.iter().all(|error| (error.3 / 4.0 - (error.3 / 4.0).round()).abs() < 1e-9));
    }
}

/// The share of one orbit, in the plane of the equinox's Sun, for which each of the two optical sensors reads.
fn shares_of_an_orbit(changes: &[&str]) -> [f64; 2] {
    let orbit = ["start={attitude: [0, 0, 0, 1], orbit: {inclination: 0}}", "duration=5677", AT_REST];
    let seen = readings(&[&orbit[..], changes].concat(), |_, bus| {
        [bus.star_tracker().unwrap().has_attitude(), bus.sun_sensors().unwrap().0.norm() > 0.0]
    });
    [0, 1].map(|sensor| seen.iter().filter(|step| step[sensor]).count() as f64 / seen.len() as f64)
}

#[test]
fn the_earth_blinds_a_star_tracker_and_its_shadow_the_sun_sensors() {
    let hidden = libm::asin(EARTH_RADIUS / 6878e3).to_degrees() / 180.0;
    let [stars, sun] = shares_of_an_orbit(&[]);
    assert_near(sun, 1.0 - hidden, 1e-3);
    assert_near(stars, 1.0 - hidden - 15.0 / 180.0 - 3.0 / 5677.0, 3e-4);
}

#[test]
fn the_sun_blinds_a_star_tracker_unless_it_is_eclipsed() {
    let looking = |degrees: f64| {
        let (sine, cosine) = libm::sincos(degrees.to_radians());
        shares_of_an_orbit(&[&format!("components.star_tracker.boresight=[{cosine}, {sine}, 0]")])[0]
    };
    assert_near(looking(36.0), shares_of_an_orbit(&[])[0], 1e-3);
    // It is clear of the Earth for the last of the eclipse: its 34 deg from the Sun, less 15 from the limb.
    assert!((looking(34.0) * 360.0 - 19.0).abs() < 1.0, "{}", looking(34.0) * 360.0);
}

#[test]
fn a_high_rate_blinds_a_star_tracker_and_a_sun_sensor_sees_its_field_of_view() {
    let about_the_boresight = |rate| shares_of_an_orbit(&[&format!("start.rate=[0, {rate} deg/s, 0]")])[0];
    assert!(about_the_boresight(1.99) > 0.5 && about_the_boresight(2.01) == 0.0);
    let one = "components.sun_sensors={normals: [[1, 0, 0]], field_of_view: 90 deg}";
    assert_near(shares_of_an_orbit(&[one, "start.rate=[0, 0, 19.3 deg/s]"])[1], shares_of_an_orbit(&[])[1] / 4.0, 0.01);
}

#[test]
fn a_sensor_or_a_filter_that_cannot_work_is_refused() {
    let refusal = |base, change| try_scenario(base, &[change]).unwrap_err();
    for (change, words) in [
        ("components.gyro.angle_random_walk=0.15 deg/h", ["gyro.angle_random_walk", "deg/sqrt(h)"]),
        ("components.sun_sensors.normals=[]", ["sun_sensors.normals", "is empty"]),
        ("components.star_tracker.cross_sigma=10", ["star_tracker.cross_sigma", "write the unit"]),
        ("environment.geomagnetic_field=null", ["components.magnetometer", "needs environment.geomagnetic_field"]),
        ("vehicle.wheels=[]", ["components.tachometers", "needs a vehicle with wheels"]),
        ("components.attitude_filter.gate=0.5", ["attitude_filter.gate", "1 or more"]),
        ("components.attitude_filter=null", ["checks.knows_its_attitude", "needs components.attitude_filter"]),
    ] {
        assert_mentions(refusal(SENSORS, change), &words);
    }
    assert_mentions(refusal("pointing", "components.attitude_filter={}"), &["attitude_filter", "needs a sensor"]);
}
