//! Checks on any field, and their statistics, against the samples themselves.

use astrobed::time::seconds;

use crate::support::*;

const FIELD: &str = "topic: truth/odometry, field: twist.twist.angular.y";

fn result(check: &str, changes: &[&str]) -> astrobed::CheckResult {
    summary(&short(&[&[&*format!("checks.it={{{check}}}")], changes].concat())).checks.remove(0)
}

#[test]
fn each_statistic_is_that_of_the_samples_in_any_window() {
    let mut dice = Dice::new(6);
    let changes = ["duration=400", "start.rate=[0, 0.01, 0]", "timeline=[{name: a, duration: 150}, {name: b}]"];
    let rates: Vec<_> = trace(&short(&changes))
        .iter()
        .map(|(tick, bus)| (seconds(tick.now), bus.vehicle(0).odometry().unwrap().rate.y))
        .collect();
    assert!(rates.iter().any(|(_, rate)| *rate < 0.0));
    for _ in 0..40 {
        let (from, length) = (dice.below(100), 1 + dice.below(200));
        let (window, [first, last]) = match dice.below(4) {
            0 => (format!("from: {from}, to: {}", from + length), [from, from + length]),
            1 => (format!("last: {length}"), [400 - length, 400]),
            2 => (format!("phase: a, from: {from}"), [from, 150]),
            _ => (format!("phase: b, to: {length}"), [150, 150 + length]),
        };
        let samples = &rates[first..=last];
        let mut sorted: Vec<_> = samples.iter().map(|(_, rate)| *rate).collect();
        sorted.sort_by(f64::total_cmp);
        let (count, rank) = (sorted.len() as f64, 0.95 * (sorted.len() - 1) as f64);
        let (least, most, below) = (sorted[0], sorted[sorted.len() - 1], sorted[rank as usize]);
        let largest = if most > -least { most } else { least };
        for (statistic, value, worst) in [
            ("null", most, most),
            ("max", most, most),
            ("min", least, least),
            ("mean", sorted.iter().sum::<f64>() / count, most),
            ("rms", (sorted.iter().map(|rate| rate * rate).sum::<f64>() / count).sqrt(), largest),
            ("p95", below + rank.fract() * (sorted[rank.ceil() as usize] - below), most),
            ("100 %", most, most),
        ] {
            let found = result(&format!("{FIELD}, below: 0.002, statistic: {statistic}, {window}"), &changes);
            assert!((found.value.unwrap() - value).abs() < 1e-15, "{statistic} {window}: {found:?} for {value}");
            assert_eq!(found.passed, value <= 0.002);
            assert_eq!(
                found.worst_time,
                samples.iter().find(|(_, rate)| *rate == worst).map(|(time, _)| *time),
                "{statistic} {window}"
            );
        }
    }
}

#[test]
fn a_statistic_goes_with_a_metric_and_a_field_takes_a_unit() {
    let drift = ["start.rate=[0, 0, 0]", "start.velocity=[2, 0, 0]", "components.controller=null"];
    let found = result("topic: /truth/odometry, field: pose.pose.position.x, below: 0.0199 km", &drift);
    // Only the closing sample is past the limit.
    assert_eq!((found.passed, found.worst_time), (false, Some(10.0)));
    let steady = result("metric: attitude_error, statistic: rms, above: 80 deg", &drift);
    assert!(steady.passed && (steady.value.unwrap() - 4.0 * libm::atan(0.14_f64.sqrt())).abs() < 1e-8, "{steady:?}");
}

#[test]
fn a_topic_is_judged_at_its_own_messages_and_is_woken_for_its_check() {
    let found = result(
        "topic: command/joint_torques, field: 'effort[3]', above: -1, last: 0",
        &["components.controller.period=4"],
    );
    assert_eq!(found.judged, Some([8.0, 8.0]));
    assert!(result("topic: controller/status, field: saturated, above: 1, statistic: max", &[]).passed);
}

#[test]
fn a_check_on_what_is_not_there_is_refused() {
    for (check, words) in [
        ("topic: truth/odometery, field: x", &["checks.it.topic", "did you mean `truth/odometry`"][..]),
        ("topic: truth/odometry, field: twist.angular.z", &["checks.it.field", "did you mean `twist.twist.angular.z`"]),
        ("topic: truth/odometry, field: child_frame_id", &["no number"]),
        ("topic: truth/odometry, field: pose.pose.position", &["no number"]),
        ("topic: truth/joint_states, field: 'velocity[4]'", &["past the end of its list"]),
        ("topic: truth/odometry", &["checks.it.field: is missing"]),
        ("metric: rate, topic: truth/odometry, field: x", &["cannot go with"]),
        ("metric: rate, statistic: average", &["checks.it.statistic", "valid: max"]),
        ("metric: rate, statistic: p101", &["from p0 to p100"]),
        ("metric: separation", &["two or more `vehicles`"]),
    ] {
        assert_mentions(
            try_scenario("wheels_only", &[&format!("checks.it={{{check}, below: 1}}")]).unwrap_err(),
            words,
        );
    }
}
