//! The shipped scenarios through the bridge and the emulator, judged on the emulator's true motion.

use astrobed_scenario::Bound;
use astrobed_table::safety::Request;

use crate::rig::{Build, Rig, checked};

const SEEDS: u32 = 8;

/// Prints the worst value of each upper bound.
fn assert_passes(scenario: &str, changes: &[&str]) {
    let fly = |seed| Rig::armed(scenario, &[changes, &[&format!("seed={seed}")]].concat()).finish();
    let summaries: Vec<_> = (0..SEEDS).map(fly).collect();
    summaries.iter().for_each(|summary| assert!(summary.passed, "{summary}"));
    for (index, check) in summaries[0].checks.iter().enumerate().filter(|(_, check)| check.bound == Bound::Below) {
        let worst = summaries.iter().filter_map(|summary| summary.checks[index].value).fold(0.0, f64::max);
        println!("{scenario} {changes:?}: {} is at most {}", check.name, check.shown_unit().show(worst));
    }
}

#[test]
fn each_flat_floor_vehicle_docks() {
    for scenario in ["table_docking", "table_docking_stanford", "table_docking_reacsa"] {
        assert_passes(scenario, &[]);
    }
}

#[test]
fn docking_passes_with_valves_at_five_hertz() {
    for scenario in ["table_docking", "table_docking_stanford"] {
        assert_passes(scenario, &["components.period=0.2 s"]);
    }
}

#[test]
fn a_tracked_target_is_docked_with_through_turned_axes_and_markers() {
    let mocap = "table.mocap={up_axis: y, marker: {position: [0.1, 0, 0.2]}, target_marker: {attitude: [0, 0, 1, 0]}}";
    assert_passes("table_docking", &["table.target=tracked", mocap]);
}

#[test]
fn the_slew_stays_inside_its_tilt_limit() {
    assert_passes("table_slew", &[]);
}

#[test]
fn three_rounds_balance_200_micrometres_to_under_10() {
    for seed in 0..SEEDS {
        let mut changes = vec![format!("seed={seed}"); 4];
        for round in 1..=3 {
            let summary = Rig::armed("table_balance", &changes.iter().map(String::as_str).collect::<Vec<_>>()).finish();
            for (index, slide) in summary.balance.unwrap().moves.iter().enumerate() {
                changes[1 + index] = format!("vehicle.balance_masses.{index}.position={}", slide.to);
            }
            let moved = checked("table_balance", &changes.iter().map(String::as_str).collect::<Vec<_>>());
            let left = moved.unwrap().scenario.missions[0].vehicle.configuration().center_of_mass().norm();
            println!("table_balance: {:.1} um are left after round {round}", left * 1e6);
            assert!(round < 3 || left < 10e-6);
        }
    }
}

#[test]
fn identification_breaks_no_rule_on_a_vehicle_that_is_20_percent_from_its_file() {
    for name in ["atmos", "stanford_free_flyer", "reacsa"] {
        let (vehicle, believed) = (format!("vehicle={name}"), astrobed_scenario::load_vehicle(name).unwrap());
        for (heft, strengths) in [(0.8, [1.2, 1.2]), (1.2, [0.8, 0.8]), (1.0, [0.8, 1.2])] {
            let mut build = Build::thrusts(|index| believed.thrusters[index].thrust.0 * strengths[index / 3 % 2]);
            build.changes.extend([
                format!("vehicle.hub.mass={}", heft * believed.hub.mass.0),
                format!("vehicle.hub.inertia={:?}", (believed.hub.inertia.0.diagonal() * heft).as_slice()),
                "environment.bearing.floor_tilt=[1.5e-4, -1.5e-4]".to_owned(),
            ]);
            let mut rig = Rig::built("table_identify", &[&vehicle], &build);
            rig.request(Request::Arm).unwrap();
            println!("{name} at {heft} of its mass, and {strengths:?} of its thrust");
            assert!(rig.finish().passed);
        }
    }
}
