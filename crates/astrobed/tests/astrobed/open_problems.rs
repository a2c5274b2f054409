//! What the papers left open, each beside their own method on the same case.

use crate::support::*;

fn failed(name: &str, changes: &[&str]) -> Vec<String> {
    let summary = summary(&scenario(name, changes));
    assert_eq!(summary.error, None);
    summary.checks.into_iter().filter(|check| !check.passed).map(|check| check.name).collect()
}

#[test]
fn an_averaged_slew_is_fast_and_leaves_the_panels_still() {
    let summary = summary(&scenario("slew_still", &[]));
    // The run also has a second of planning, and a minute of watching.
    assert!(summary.passed && summary.simulated_seconds - 61.0 < 175.0, "{summary}");
    assert_eq!(
        failed("slew_still", &["components.slew_planner.still_period=null"]),
        ["panel_still", "panel_still_too"]
    );
}

#[test]
fn an_averaged_slew_keeps_clear_of_its_cone() {
    assert_eq!(failed("slew", &["components.slew_planner.still_period=15 s"]), [""; 0]);
}

#[test]
fn the_lagging_law_stops_a_spin_that_the_thesis_law_locks() {
    let campaign = scenario("detumble_cubesat", &["duration=45 min"]);
    for run in 0..10 {
        assert!(summary(&checked(campaign.dispersed(run).unwrap().0).unwrap()).passed, "run {run}");
    }
    assert_eq!(failed("detumble_cubesat", &["components.controller.detumbling.law=modified"]), ["stopped"]);
}

#[test]
fn a_thruster_askew_is_told_from_a_shifted_centre_of_mass() {
    let last = fly_with(&scenario("cruise_askew", &[]), &[], |_, _| {});
    let truth = nalgebra::Vector3::new(0.009_997_5, -0.019_995, 0.999_750_1) * 0.243;
    assert!((last.vehicle(0).thrust().unwrap().0 - truth).norm() < 1e-3 * truth.norm());
    assert_eq!(failed("cruise_askew", &[]), [""; 0]);
    let blind = failed("cruise_askew", &["components.cm_estimator.thrust_sigma=null"]);
    assert!(["thrust_on_target", "center_of_mass_found"].iter().all(|name| blind.contains(&(*name).to_owned())));
}

#[test]
fn in_a_coast_body_and_arrays_shed_what_the_arrays_alone_cannot() {
    assert_eq!(failed("cruise_coast", &[]), [""; 0]);
    let arrays_alone = "timeline.1.components.attitude_reference=\
        {mode: inertial, arrays: {mode: differential_dumping, dumping_gain: 1.0e-3, max_deflection: 60 deg}}";
    assert!(failed("cruise_coast", &[arrays_alone]).contains(&"arrays_shed_it".to_owned()));
}
