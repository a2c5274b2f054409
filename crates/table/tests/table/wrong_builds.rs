//! Tables that are not as their files say.

use astrobed_gnc::attitude::tilt;
use astrobed_table::safety::{Request, State};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::rig::{BURN, Build, Rig};
use crate::safety::SPHERICAL;

/// Flies the docking, asserts that it keeps its limits while armed, and gives what was said to be wrong.
#[track_caller]
fn fly(scenario: &str, build: &Build) -> String {
    let mut rig = Rig::built(scenario, &[], build);
    if let Err(refusal) = rig.request(Request::Arm) {
        return format!("refused: {refusal}");
    }
    rig.run_while_live();
    let (speed, farthest) = rig.extremes();
    println!("{scenario}: {:.2} s, {speed:.3} m/s, {farthest:.2} m: {}", rig.time(), rig.causes());
    assert!(speed < 0.3 && farthest < 2.0 && !rig.truth().armed, "{speed} m/s, {farthest} m: {build:?}");
    rig.causes()
}

#[track_caller]
fn assert_named(scenario: &str, build: &Build, start: &str, words: &str) {
    let said = fly(scenario, build);
    assert!(said.starts_with(start) && said.contains(words), "`{said}` of {build:?}");
}

#[test]
fn a_turned_marker_is_named_within_the_limits() {
    for degrees in [25.0, -45.0, 90.0, -90.0, 135.0, 180.0] {
        assert_named("table_docking", &Build::marker_yaw(degrees), "motion_mismatch", "marker");
    }
    for scenario in ["table_docking_stanford", "table_docking_reacsa"] {
        assert_named(scenario, &Build::marker_yaw(90.0), "motion_mismatch", "marker");
    }
}

#[test]
fn crossed_wires_keep_the_limits_and_are_named_in_flight_or_by_the_valve_check() {
    let mut random = ChaCha8Rng::seed_from_u64(12);
    let mut pairs: Vec<_> = (0..8).flat_map(|one| (0..one).map(move |other| (one, other))).collect();
    let mut wirings: Vec<_> = pairs.iter().map(|&pair| vec![pair]).collect();
    wirings.push(vec![(0, 2), (1, 3)]);
    for _ in 0..12 {
        pairs.shuffle(&mut random);
        wirings.push(pairs[..7].to_vec());
    }
    let builds = wirings.into_iter().map(|crossed| Build { crossed, ..Build::default() });
    // Two thrusters that turn the same way and mostly fire together can change places and still dock.
    let unnamed: Vec<_> = builds.filter(|build| !fly("table_docking", build).contains("wiring")).collect();
    assert!(unnamed.len() <= 4, "{unnamed:?}");
    for build in &unnamed {
        let mut rig = Rig::built("table_docking", &[], build);
        rig.request(Request::Check).unwrap();
        rig.run_while_live();
        assert!(rig.causes().contains("wiring"), "{build:?}");
    }
}

#[test]
fn a_stuck_or_dead_valve_is_named_within_the_limits() {
    for valve in 0..8 {
        assert_named("table_docking", &Build { stuck: Some(valve), ..Build::default() }, "", "stuck");
        let dead = Build::thrusts(|index| if index == valve { 0.0 } else { 1.4 });
        assert_named("table_docking", &dead, "motion_mismatch", "dead");
    }
}

#[test]
fn a_wrong_scale_mass_thrust_or_slope_is_named_within_the_limits() {
    for (scale, start) in
        [(1e3, "refused"), (39.37, "refused"), (1e-4, "refused"), (0.1, "motion"), (0.5, "motion"), (2.0, "motion")]
    {
        assert_named("table_docking", &Build { scale: Some(scale), ..Build::default() }, start, "scale");
    }
    for thrust in [0.0, 0.6, 3.0, 6.0] {
        assert_named("table_docking", &Build::thrusts(|_| thrust), "", "thrust");
    }
    assert_named("table_docking", &Build::with(&["vehicle.hub.mass=5"]), "motion_mismatch", "mass");
    assert_named("table_docking", &Build::with(&["environment.bearing.floor_tilt=[0.01, 0]"]), "motion_mismatch", "");
}

#[test]
fn millimetres_are_refused_even_at_the_origin() {
    let mut rig = Rig::built(BURN, &[], &Build { scale: Some(1e3), ..Build::default() });
    assert!(rig.request(Request::Arm).unwrap_err().starts_with("mocap_scale"));
}

#[test]
fn the_other_up_axis_is_refused_where_it_shows_and_named_where_it_does_not() {
    let y_up = Build::with(&["table.mocap.up_axis=y"]);
    assert_named("table_docking", &y_up, "refused: not_level", "up_axis");
    let mut rig = Rig::built("table_docking", &["table.mocap.up_axis=y"], &Build::with(&["table.mocap.up_axis=z"]));
    assert!(rig.request(Request::Arm).unwrap_err().contains("up_axis"));

    let sideways = ["components.controller.open_loop.throttles=[0, 0, 0, 0, 1, 0, 1, 0]"];
    let mut rig = Rig::built(BURN, &sideways, &y_up);
    rig.request(Request::Arm).unwrap();
    rig.run_while_live();
    assert!(rig.causes().contains("up_axis") && rig.extremes().0 < 0.15, "{}", rig.causes());
}

#[test]
fn a_marker_at_an_unstated_height_is_no_fault() {
    assert_eq!(fly("table_docking", &Build::with(&["table.mocap.marker.position=[0, 0, 0.4]"])), "");
}

#[test]
fn a_table_that_is_only_a_little_off_docks_with_no_rule_broken() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for (scenario, thrust) in
        [("table_docking", 1.4), ("table_docking_stanford", 0.2), ("table_docking_reacsa", 10.36)].repeat(4)
    {
        let (common, own): (f64, [f64; 8]) = (random.random_range(0.8..1.2), random.random());
        let mut build = Build::thrusts(|index| thrust * common * (0.9 + 0.2 * own[index]));
        build.changes.extend(Build::marker_yaw(random.random_range(-4.0..4.0)).changes);
        build.changes.extend([
            format!("seed={}", random.random::<u16>()),
            format!("table.emulator.valve_lag={} ms", random.random_range(0..30)),
            format!("table.emulator.delay={} ms", random.random_range(2..20)),
            format!("table.mocap.marker.position=[{}, 0, 0]", random.random_range(-0.01..0.01)),
            format!("environment.bearing.floor_tilt=[{}, 0]", random.random_range(-1e-4..1e-4)),
        ]);
        assert_eq!(fly(scenario, &build), "", "{build:?}");
    }
}

#[test]
fn reversed_wheels_are_named_before_the_tilt_limit() {
    let mut rig = Rig::built("table_slew", &[], &Build { has_reversed_wheels: true, ..Build::default() });
    rig.request(Request::Arm).unwrap();
    rig.run_while_live();
    let lean = rig.history.iter().map(|(_, truth)| tilt(&truth.motion.attitude)).fold(0.0, f64::max);
    assert!(rig.rules().ends_with("motion_mismatch") && lean < 30.0_f64.to_radians(), "{lean}: {}", rig.causes());

    // A gentle torque could be imbalance, so it is the braking that shows them.
    let mut rig = Rig::built(BURN, &SPHERICAL, &Build { has_reversed_wheels: true, ..Build::default() });
    rig.request(Request::Arm).unwrap();
    rig.run_while_live();
    assert!(rig.rules().starts_with("tilt, ") && rig.truth().motion.rate.norm() < 0.5, "{}", rig.causes());
}

#[test]
fn after_a_mismatch_it_arms_only_once_that_is_answered() {
    let mut rig = Rig::built(BURN, &[], &Build::marker_yaw(90.0));
    rig.request(Request::Arm).unwrap();
    rig.run_while_live();
    let refusal = rig.request(Request::Arm).unwrap_err();
    assert!(refusal.contains("marker") && refusal.contains("table/check"), "{refusal}");
    rig.request(Request::Reset).unwrap();
    rig.request(Request::Arm).unwrap();
    assert_eq!(rig.bridge.state(), State::Armed);
}
