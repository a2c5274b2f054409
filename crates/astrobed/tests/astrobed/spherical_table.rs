//! Slewing and balancing on a spherical bearing.

use astrobed_results::Summary;
use astrobed_sim::random::Stream;
use nalgebra::Vector3;

use crate::bridged::*;
use crate::support::*;

const RUNS: u64 = 40;

fn offset(size: f64, draws: &mut Stream) -> (Vector3<f64>, String) {
    let offset = Vector3::from_fn(|_, _| draws.normal()).normalize() * size;
    (offset, format!("vehicle.hub.center_of_mass={:?}", offset.as_slice()))
}

/// The true moments are up to 5 % from the believed ones.
fn wrong_inertia(draws: &mut Stream) -> [String; 2] {
    let believed = [0.25, 0.28, 0.4];
    let truth = believed.map(|moment| moment * (0.95 + 0.1 * draws.uniform()));
    [format!("vehicle.hub.inertia={truth:?}"), format!("believed_vehicle.hub.inertia={believed:?}")]
}

#[test]
fn the_tilt_limit_bends_a_slew_that_would_break_it() {
    let free = summary(&scenario("table_slew", &["environment.bearing.max_tilt=90 deg"]));
    assert!(value(&free, "upright").to_degrees() > 31.0, "{free}");
    let mut worst = [0.0; 3];
    for seed in 0..RUNS {
        let mut draws = Stream::new(seed, "slew");
        let changes = [&[format!("seed={seed}"), offset(10e-6, &mut draws).1][..], &wrong_inertia(&mut draws)].concat();
        let summary = fly_late(&roughened("table_slew", &changes), |_| ());
        assert!(summary.passed, "{changes:?}\n{summary}");
        let figures = [
            value(&summary, "upright").to_degrees(),
            value(&summary, "arrived").to_degrees(),
            summary.simulated_seconds,
        ];
        worst = std::array::from_fn(|index| figures[index].max(worst[index]));
    }
    println!("tilt without the limit: {:.1} deg", value(&free, "upright").to_degrees());
    println!("table_slew at worst, in deg of tilt, deg from the goal and s: {worst:.2?}");
}

#[test]
fn a_goal_past_the_tilt_limit_is_refused() {
    let error = summary(&scenario("table_slew", &["timeline.0.goal.attitude=[0.3, 0, 0, 0.954]"])).error.unwrap();
    assert_mentions(error, &["the goal of lean failed", "keep"]);
}

#[test]
fn three_rounds_bring_200_micrometres_under_10() {
    let (mut worst, mut tilt, mut wheel_speed) = ([0.0_f64; 3], 0.0_f64, 0.0_f64);
    for run in 0..RUNS {
        let mut draws = Stream::new(run, "balance");
        let ((start, unknown), inertia) = (offset(200e-6, &mut draws), wrong_inertia(&mut draws));
        let mut positions = Vector3::<f64>::zeros();
        for (round, worst) in (0..).zip(&mut worst) {
            let moved = (0..3).map(|index| format!("vehicle.balance_masses.{index}.position={}", positions[index]));
            let changes: Vec<_> =
                moved.chain(inertia.clone()).chain([unknown.clone(), format!("seed={}", 3 * run + round)]).collect();
            let summary = fly_late(&roughened("table_balance", &changes), |_| ());
            assert!(summary.passed, "{changes:?}\n{summary}");
            (tilt, wheel_speed) =
                (tilt.max(value(&summary, "upright")), wheel_speed.max(value(&summary, "wheels_in_range")));
            positions += Vector3::from_iterator(summary.balance.unwrap().moves.iter().map(|mass| mass.by));
            // Each mass is 0.2 kg of the table's 10.
            *worst = worst.max(1e6 * (start + positions * 0.02).norm());
        }
    }
    println!("um left after each round, at worst: {worst:.2?}; {:.1} deg, {wheel_speed:.0} rad/s", tilt.to_degrees());
    assert!(worst[2] < 10.0, "{worst:?}");
}

#[test]
fn a_move_beyond_a_masss_travel_is_said_to_be() {
    let changes = ["vehicle.balance_masses.1={travel: 5 mm, position: 2 mm}"];
    let summary = summary(&scenario("table_balance", &changes));
    // 130 um takes 6.5 mm in all.
    let needed = summary.balance.as_ref().unwrap().moves[1];
    assert!((needed.by - 0.0045).abs() + (needed.to - 0.0065).abs() + (needed.beyond_travel - 0.0015).abs() < 1e-5);
    assert_eq!(summary.to_string().matches("beyond its travel").count(), 1, "{summary}");
    assert_eq!(serde_json::from_str::<Summary>(&summary.to_json()).unwrap(), summary);
}

#[test]
fn an_offset_along_which_no_mass_slides_is_said_to_be() {
    let summary = summary(&scenario("table_balance", &["vehicle.balance_masses.2.axis=[1, 0, 0]"]));
    let balance = summary.balance.as_ref().unwrap();
    assert!((balance.out_of_reach - 93e-6).abs() < 1e-6 && (balance.moves[2].by + 0.003).abs() < 1e-5, "{summary}");
    assert_mentions(summary, &["no balance mass can take out 93"]);
}

#[test]
fn a_table_that_never_leans_does_not_claim_to_know_its_height() {
    let level = summary(&scenario(
        "table_balance",
        &["timeline=[{name: level, guidance: hold}]", "vehicle.hub.center_of_mass=[0, 0, -90 um]"],
    ));
    let [x, _, z] = level.balance.unwrap().sigma;
    assert!(x < 10e-6 && z > 0.9e-3, "{x}, {z}");
}
