use std::sync::Arc;

use astrobed_gnc::time::seconds;
use astrobed_runtime::Graph;

use crate::support::*;

fn stamps(scenario: &Arc<Graph>, name: &str) -> Vec<f64> {
    let (component, mut stamps) = (scenario.component(name).unwrap(), Vec::new());
    watch_run(scenario, |run| stamps.extend(run.schedule().is_due(component).then(|| seconds(run.time()))));
    stamps
}

/// Each phase's start, and then the run's end.
fn boundaries(steps: &[Step]) -> Vec<f64> {
    let ticks = steps.iter().map(|(tick, _)| tick).filter(|tick| tick.now == tick.phase_start || tick.is_last);
    ticks.map(|tick| seconds(tick.now)).collect()
}

#[test]
fn each_component_keeps_its_own_period_and_only_the_plant_closes_the_run() {
    let scenario = short(&["duration=6", "components={navigation: {period: 2}, controller: {period: 3}}"]);
    assert_eq!(stamps(&scenario, "dynamics"), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!(stamps(&scenario, "navigation"), [0.0, 2.0, 4.0]);
    assert_eq!(stamps(&scenario, "controller"), [0.0, 3.0]);
}

#[test]
fn periods_count_from_the_start_of_each_phase_and_change_for_it_alone() {
    let scenario = short(&[
        "duration=8",
        "components.sequencer.period=2",
        "timeline=[{name: a, duration: 3}, {name: b, duration: 1.5, components: {period: 0.5}}, {name: c}]",
    ]);
    assert_eq!(stamps(&scenario, "dynamics"), [0.0, 1.0, 2.0, 3.0, 3.5, 4.0, 4.5, 5.5, 6.5, 7.5, 8.5]);
    assert_eq!(stamps(&scenario, "sequencer"), [0.0, 2.0, 3.0, 4.5, 6.5]);
}

#[test]
fn a_run_ends_at_the_first_step_past_its_duration_or_with_its_timeline() {
    for (duration, expected) in [
        ("0.1", &[0.0, 1.0][..]),
        ("2.5", &[0.0, 3.0]),
        ("4", &[0.0, 4.0]),
        ("4.1", &[0.0, 4.0, 5.0]),
        ("99", &[0.0, 4.0, 6.0]),
    ] {
        let timeline = "timeline=[{name: a, duration: 4}, {name: b, duration: 2}]";
        assert_eq!(boundaries(&trace(&short(&[&format!("duration={duration}"), timeline]))), expected);
    }
}

#[test]
fn the_longest_periods_do_not_overflow_the_schedule() {
    let steps = trace(&short(&["duration=1e9", "components={period: 9.5e8, controller: null}"]));
    assert_eq!(steps[0].1.vehicle(0).phase().unwrap().settled_until, steps[2].0.now);
}

#[test]
fn a_condition_ends_its_phase_one_period_after_the_next_announcement() {
    // Announcements fall at 0, 9, 18 and 27 s.
    for (until, end) in [
        ("rate_error_below: 1", 1.0),
        ("rate_error_below: 1, held_for: 9", 10.0),
        ("rate_error_below: 1, held_for: 10", 19.0),
        ("rate_error_below: 1, attitude_error_below: 1 deg", 25.0),
        ("wheel_speed_below: 1 rpm, held_for: 5", 25.0),
    ] {
        let timeline = format!("timeline=[{{name: a, duration: 25, until: {{{until}}}}}, {{name: b}}]");
        assert_eq!(boundaries(&trace(&short(&["duration=30", &timeline]))), [0.0, end, 30.0], "{until}");
    }
}

#[test]
fn the_motors_are_driven_up_to_a_controllers_sleep_and_not_during_it() {
    let scenario = short(&[
        "duration=6",
        "timeline=[{name: a, duration: 2}, {name: b, duration: 2, components: {controller: {awake: false}}}, {name: c}]",
    ]);
    assert_eq!(stamps(&scenario, "controller"), [0.0, 1.0, 4.0, 5.0]);
    // Each stamp reports the torque of the step that led to it.
    let driven: Vec<_> =
        trace(&scenario).iter().map(|(_, bus)| bus.vehicle(0).joint_states().unwrap().torques != [0.0; 4]).collect();
    assert_eq!(driven, [false, true, true, false, false, true, true]);
}

#[test]
fn hold_keeps_the_attitude_of_its_phases_start_and_rate_damping_follows_the_body() {
    let steps = trace(&short(&[
        "start.rate=[0.01, 0, 0]",
        "timeline=[{name: a, guidance: rate_damping, duration: 3}, {name: b, guidance: hold, duration: 3}, \
         {name: c, guidance: hold}]",
    ]));
    for ((_, bus), source) in steps.iter().zip([0, 1, 2, 3, 3, 3, 6, 6, 6, 6]) {
        let reference = bus.vehicle(0).reference().unwrap();
        assert_eq!(reference.attitude, steps[source].1.vehicle(0).odometry().unwrap().attitude);
        assert_eq!(reference.rate.norm(), 0.0);
    }
}
