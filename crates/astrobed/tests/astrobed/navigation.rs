use astrobed_gnc::time::SECOND;
use astrobed_messages::NavigationState;
use nalgebra::{Vector3, vector};

use crate::support::*;

/// What navigation says of a body at rest at the origin, which is its error.
fn estimates(settings: &str, changes: &[&str]) -> Vec<NavigationState> {
    let settings = format!("components={{controller: null, navigation: {settings}}}");
    let steps = trace(&short(&[&[&*settings], changes].concat()));
    steps[..steps.len() - 1].iter().map(|(_, bus)| bus.vehicle(0).navigation().unwrap().clone()).collect()
}

#[test]
fn a_sigma_is_that_sigma_at_two_rates() {
    for timing in [["components.period=1", "duration=1e5"], ["components.period=0.1", "duration=1e4"]] {
        let settings = "{attitude: {sigma: 0.01}, rate: {sigma: 2}, position: {drift: {sigma: 3, time_constant: 1}}}";
        let states = estimates(settings, &timing);
        let sigma = |error: fn(&NavigationState) -> Vector3<f64>| {
            (states.iter().map(|state| error(state).norm_squared()).sum::<f64>() / (3 * states.len()) as f64).sqrt()
        };
        let ratios = [sigma(|s| s.attitude.scaled_axis()) / 0.01, sigma(|s| s.rate) / 2.0, sigma(|s| s.position) / 3.0];
        // Five standard errors of the drift over its 1e4 time constants.
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.02), "{ratios:?}");
    }
}

#[test]
fn a_bias_is_added_in_the_axes_of_its_quantity() {
    let settings =
        "{attitude: {bias: [0.1, 0, 0]}, velocity: {bias: [1, 2, 3]}, sun_direction: {bias: [0, 0, 90 deg]}}";
    let half_turn = nalgebra::UnitQuaternion::from_scaled_axis(vector![0.0, 0.0, std::f64::consts::PI]);
    let state = &estimates(settings, &["start.attitude=[0, 0, 1, 0]"])[5];
    assert!(((half_turn.inverse() * state.attitude).scaled_axis() - vector![0.1, 0.0, 0.0]).norm() < 1e-12);
    assert_eq!(state.velocity, vector![1.0, 2.0, 3.0]);
    assert!((*state.sun_direction + Vector3::y()).norm() < 1e-12);
}

#[test]
fn a_delay_shows_the_same_measurements_whole_periods_later() {
    let (prompt, late) = (estimates("{rate: {sigma: 1}}", &[]), estimates("{rate: {sigma: 1}, delay: 2.5}", &[]));
    assert_eq!(late, [0, 0, 0, 0, 1, 2, 3, 4, 5, 6].map(|index| prompt[index].clone()));
}

#[test]
fn dropout_repeats_that_share_of_measurements_and_leaves_the_rest_alone() {
    let all = estimates("{rate: {sigma: 1}}", &["duration=1e4"]);
    let some = estimates("{rate: {sigma: 1}, dropout: 0.3}", &["duration=1e4"]);
    assert!(some.iter().all(|state| *state == all[(state.measured / SECOND) as usize]));
    let repeats = some.windows(2).filter(|pair| pair[0] == pair[1]).count();
    // Four standard deviations of the count.
    assert!(repeats.abs_diff(3000) < 184, "{repeats}");
}

#[test]
fn each_source_has_its_own_stream_of_the_seed() {
    let rates = |states: &[NavigationState]| states.iter().map(|state| state.rate).collect::<Vec<_>>();
    let alone = rates(&estimates("{rate: {sigma: 1}}", &[]));
    let together = estimates("{rate: {sigma: 1}, attitude: {sigma: 1}, position: {sigma: 1}}", &[]);
    assert_eq!(rates(&together), alone);
    assert!(together.iter().all(|state| state.rate != state.position));
    assert_ne!(rates(&estimates("{rate: {sigma: 1}}", &["seed=1"])), alone);
}
