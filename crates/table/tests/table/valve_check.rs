use astrobed_table::Findings;
use astrobed_table::safety::{Request, State};

use crate::rig::{BURN, Build, Rig};
use crate::safety::SPHERICAL;

/// Asserts too that the check is gentle, and opens one valve at a time.
#[track_caller]
fn check(scenario: &str, changes: &[&str], build: &Build) -> (Findings, Rig) {
    let mut rig = Rig::built(scenario, changes, build);
    rig.request(Request::Check).unwrap();
    let start = rig.emulator.take_truth().motion.position;
    while rig.bridge.state() == State::Checking {
        rig.step();
        let truth = rig.emulator.take_truth();
        assert!(truth.open_valves.count_ones() <= 1 && truth.motion.velocity.norm() < 0.12, "{truth:?}");
        assert!((truth.motion.position - start).norm() < 0.4, "{truth:?}");
    }
    rig.run_while_live();
    let findings = rig.bridge.findings().unwrap_or_else(|| panic!("{}", rig.causes())).clone();
    println!("{scenario}, {:.1} s: {:#?}", rig.now as f64 / 1e9, findings.lines);
    (findings, rig)
}

#[test]
fn a_rightly_built_vehicle_passes_is_left_at_rest_and_docks() {
    for scenario in ["table_docking", "table_docking_stanford", "table_docking_reacsa"] {
        for seed in 0..6 {
            let changes = [&format!("seed={seed}"), "start.attitude=[0, 0, 0.6, 0.8]"];
            let (findings, mut rig) = check(scenario, &changes[..1 + usize::from(seed > 0)], &Build::default());
            assert_eq!((findings.fault, findings.lines.len(), &*rig.rules()), (None, 9, ""));
            assert!(rig.emulator.take_truth().motion.velocity.norm() < 0.01);
            rig.request(Request::Arm).unwrap();
            assert!(seed > 0 || rig.finish().passed);
        }
    }
}

#[test]
fn crossed_wires_are_named_valve_by_valve_and_nothing_arms() {
    for scenario in ["table_docking", "table_docking_stanford", "table_docking_reacsa"] {
        let (findings, mut rig) = check(scenario, &[], &Build { crossed: vec![(0, 2), (5, 6)], ..Build::default() });
        for (valve, thruster) in [0, 1, 2, 3, 4, 5, 6, 7].into_iter().zip([2, 1, 0, 3, 4, 6, 5, 7]) {
            let words = if valve == thruster { "gives".to_owned() } else { format!("acts as thruster {thruster}") };
            assert!(findings.lines[valve].starts_with(&format!("valve {valve} {words}")), "{findings:?}");
        }
        assert!(rig.request(Request::Arm).unwrap_err().starts_with("valve_check: valve 0 acts as thruster 2"));
    }
}

#[test]
fn a_dead_a_weak_and_a_stuck_valve_are_named() {
    let one_of = |thrust| Build::thrusts(|index| if index == 3 { thrust } else { 1.4 });
    let stuck = Build { stuck: Some(3), ..Build::default() };
    for (build, words) in [(one_of(0.0), "does nothing"), (one_of(0.6), "acts as no thruster"), (stuck, "stays open")] {
        let (findings, mut rig) = check("table_docking", &[], &build);
        assert!(findings.fault.unwrap().starts_with(&format!("valve 3 {words}")));
        assert!(!rig.emulator.take_truth().armed);
    }
}

#[test]
fn a_turned_marker_is_measured_and_the_advice_mends_it() {
    for degrees in [12.0, -30.0, 90.0] {
        let fault = check("table_docking", &[], &Build::marker_yaw(degrees)).0.fault.unwrap();
        let advised: f64 = fault.split("mocap.marker by ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        assert!((advised - degrees).abs() < 3.0, "{fault}");
    }
}

#[test]
fn it_is_refused_without_valves_or_while_armed_and_a_stop_ends_it() {
    assert!(Rig::new(BURN, &SPHERICAL).request(Request::Check).unwrap_err().contains("no valves"));
    assert!(Rig::armed(BURN, &[]).request(Request::Check).unwrap_err().contains("armed"));
    let mut rig = Rig::new(BURN, &[]);
    rig.request(Request::Check).unwrap();
    rig.run(2.1);
    assert!(rig.emulator.take_truth().open_valves != 0 && rig.request(Request::Arm).is_err());
    rig.request(Request::Stop).unwrap();
    rig.run(0.02);
    rig.emulator.take_truth();
    rig.run(3.0);
    assert!(rig.emulator.take_truth().open_valves == 0 && rig.bridge.findings().is_none());
}
