//! Flight software finds a failed wheel or thruster, and goes on without it.

use astrobed_results::Summary;

use crate::support::*;

const MONITOR: &str = "components.fault_monitor={}";
const NOISY: &str = "components.navigation={position: {sigma: 1 mm}, velocity: {sigma: 2 mm/s}, \
                     attitude: {sigma: 0.1 deg}, rate: {sigma: 0.2 deg/s}}";

fn findings(summary: &Summary) -> Vec<String> {
    summary.findings.iter().map(|found| format!("{} {}", found.part, found.condition)).collect()
}

#[test]
fn a_failed_wheel_is_found_and_the_other_three_finish_the_turn() {
    for kind in ["stuck", "weak, share: 0.2", "dragging, friction: 0.15"] {
        for wheel in 0..4 {
            let fault = format!("faults=[{{at: 5 s, wheel: {wheel}, kind: {kind}}}]");
            let summary = summary(&scenario("wheels_only", &[MONITOR, &fault]));
            assert_eq!(findings(&summary), [format!("wheel {wheel} failed")], "{fault}");
            assert!(summary.passed && summary.findings[0].time < 35.0, "{summary}");
        }
    }
}

#[test]
fn a_second_weak_wheel_is_kept_because_two_could_not_turn_every_way() {
    let faults = "faults=[{at: 5 s, wheel: 0, kind: stuck}, {at: 30 s, wheel: 1, kind: weak, share: 0.4}]";
    let summary = summary(&scenario("wheels_only", &[MONITOR, faults]));
    assert_eq!(findings(&summary), ["wheel 0 failed", "wheel 1 failed"]);
    assert!(summary.passed, "{summary}");
}

#[test]
fn a_failed_thruster_is_found_and_the_square_is_flown_without_it() {
    for (kind, condition) in [("stuck_shut", "failed"), ("weak, share: 0.2", "failed"), ("stuck_open", "stuck open")] {
        for thruster in 0..8 {
            let fault = format!("faults=[{{at: 3 s, thruster: {thruster}, kind: {kind}}}]");
            let summary = summary(&scenario("table_square", &[MONITOR, NOISY, &fault]));
            println!("{summary}");
            assert_eq!(findings(&summary), [format!("thruster {thruster} {condition}")], "{fault}");
            assert!(summary.passed, "{fault}");
        }
    }
}

#[test]
fn without_the_monitor_a_thruster_stuck_open_fails_the_square() {
    assert!(!summary(&scenario("table_square", &[NOISY, "faults=[{at: 3 s, thruster: 0, kind: stuck_open}]"])).passed);
}

#[test]
fn sound_vehicles_raise_no_alarm() {
    let uneven = "dispersions={vehicle.thrusters.*.thrust: {spread: 0.2}, vehicle.hub.mass: {spread: 1}}";
    let campaign = scenario("table_square", &[MONITOR, NOISY, uneven, "believed_vehicle=atmos"]);
    let tables = (0..20).map(|run| checked(campaign.dispersed(run).unwrap().0).unwrap());
    let others = ["pointing", "slew", "slew_flexible", "table_slew", "table_docking_reacsa", "envisat", "servicer"];
    for graph in others.map(|name| scenario(name, &[MONITOR])).into_iter().chain(tables) {
        assert_eq!(findings(&summary(&graph)), [""; 0], "{}", graph.scenario.name);
    }
}
