//! Flight software finds a failed wheel or thruster, and goes on without it.

use astrobed_results::Summary;

use crate::faults::FAULTS;
use crate::support::*;

const MONITOR: &str = "components.fault_monitor={}";
const KEEN_MONITOR: &str = "components.fault_monitor={speed_tolerance: 1 rpm}";

fn findings(summary: &Summary) -> Vec<String> {
    summary.findings.iter().map(|found| format!("{} {}", found.part, found.condition)).collect()
}

#[test]
fn a_failed_wheel_is_found_and_the_other_three_finish_the_turn() {
    for kind in ["stuck", "weak, share: 0.2", "dragging, friction: 0.15"] {
        for wheel in 0..4 {
            let fault = format!("faults=[{{at: 5 s, wheel: {wheel}, kind: {kind}}}]");
            let summary = summary(&scenario("wheels_only", &[KEEN_MONITOR, &fault]));
            assert_eq!(findings(&summary), [format!("wheel {wheel} failed")], "{fault}");
            assert!(summary.passed && summary.findings[0].time < 35.0, "{summary}");
        }
    }
}

#[test]
fn a_second_weak_wheel_is_kept_because_two_could_not_turn_every_way() {
    let faults = "faults=[{at: 5 s, wheel: 0, kind: stuck}, {at: 30 s, wheel: 1, kind: weak, share: 0.4}]";
    let summary = summary(&scenario("wheels_only", &[KEEN_MONITOR, faults]));
    assert_eq!(findings(&summary), ["wheel 0 failed", "wheel 1 failed"]);
    assert!(summary.passed, "{summary}");
}

#[test]
fn a_failed_thruster_is_found_and_the_square_is_flown_without_it() {
    let (mut unfound, mut missed) = (Vec::new(), Vec::new());
    for (kind, condition) in [("stuck_shut", "failed"), ("weak, share: 0.2", "failed"), ("stuck_open", "stuck open")] {
        for thruster in 0..8 {
            let fault = format!("faults=[{{at: 3 s, thruster: {thruster}, kind: {kind}}}]");
            let summary = summary(&scenario(FAULTS, &[&fault]));
            match findings(&summary).pop() {
                Some(last) => assert_eq!(last, format!("thruster {thruster} {condition}"), "{fault}"),
                None => unfound.push((thruster, condition)),
            }
            let failed = summary.checks.iter().filter(|check| !check.passed);
            missed.extend(failed.map(|check| format!("{thruster} {kind}: {}", check.name)));
        }
    }
    // The square asks next to nothing of thruster 6. It first needs thruster 7 to brake for a corner.
    assert_eq!(unfound, [(6, "failed"); 2]);
    assert_eq!(missed, ["7 stuck_shut: at_second"]);
}

#[test]
fn without_the_monitor_a_thruster_stuck_open_fails_the_square() {
    let changes = ["components.fault_monitor=null", "faults=[{at: 3 s, thruster: 0, kind: stuck_open}]"];
    assert!(!summary(&scenario(FAULTS, &changes)).passed);
}

#[test]
fn sound_vehicles_raise_no_alarm() {
    let uneven = "dispersions={vehicle.thrusters.*.thrust: {spread: 0.2}, vehicle.hub.mass: {spread: 1}}";
    let campaign = scenario(FAULTS, &["faults=null", uneven]);
    let tables = (0..20).map(|run| checked(campaign.dispersed(run).unwrap().0).unwrap());
    let others = ["pointing", "slew", "slew_flexible", "table_slew", "table_docking_reacsa", "envisat", "servicer"];
    for graph in others.map(|name| scenario(name, &[MONITOR])).into_iter().chain(tables) {
        assert_eq!(findings(&summary(&graph)), [""; 0], "{}", graph.scenario.name);
    }
}

#[test]
fn the_cubesat_finds_any_wheel_that_seizes_at_any_time_within_30_s() {
    for (wheel, minutes) in [(0, 20), (1, 55), (2, 80), (3, 95)] {
        let fault = format!("faults=[{{at: {minutes} min, wheel: {wheel}, kind: stuck}}]");
        let summary = summary(&scenario("cubesat", &[&fault, "checks=null", &format!("duration={} min", minutes + 1)]));
        assert_eq!(findings(&summary), [format!("wheel {wheel} failed")]);
        assert!((0.0..30.0).contains(&(summary.findings[0].time - summary.faults[0].start)), "{summary}");
    }
}

#[test]
fn a_wheel_bias_is_reached_and_leaves_the_hubs_motion_alone() {
    let bias = "components.controller.wheel_bias=[300 rpm, -300 rpm, 300 rpm, -300 rpm]";
    let [free, biased] =
        [&[][..], &[bias]].map(|changes| trace(&scenario("wheels_only", &[&["duration=600"], changes].concat())));
    for ((_, free), (_, biased)) in free.iter().zip(&biased) {
        let [free, biased] = [free, biased].map(|bus| bus.vehicle(0).odometry().unwrap().attitude);
        assert!(free.angle_to(&biased) < 1e-4);
    }
    let speeds = &biased.last().unwrap().1.vehicle(0).joint_states().unwrap().rates;
    let against_each_other = (speeds[0] - speeds[1] + speeds[2] - speeds[3]) / 4.0;
    assert!((against_each_other / (10.0 * std::f64::consts::PI) - 1.0).abs() < 1e-3, "{speeds:?}");
}
