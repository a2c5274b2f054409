//! What fails a run, or is warned of, whatever its checks say.

use std::f64::consts::PI;

use astrobed_results::Summary;
use astrobed_scenario::Kind;
use astrobed_scenario::Metric;

use crate::support::*;

const EARTH_GRAVITY: f64 = 3.986_004_418e14;
const EARTH_EQUATOR: f64 = 6_378_137.0;
const COAST: [&str; 3] = ["checks=null", "components.controller=null", "timeline=[{name: coast, guidance: hold}]"];
const TARGET: &str = "target={inertia: [10, 20, 25], position: [9, 0, 0], keep_out: {radius: 1}, \
    hover_point: [2, 0, 0], docking_point: [1, 0, 0], corridor_radius: 0.1}";

fn coast(changes: &[&str]) -> Summary {
    summary(&scenario("wheels_only", &[&COAST[..], changes].concat()))
}

/// The number that follows `after`.
#[track_caller]
fn figure(message: &str, after: &str) -> f64 {
    let (_, rest) = message.split_once(after).unwrap_or_else(|| panic!("no `{after}` in: {message}"));
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[track_caller]
fn assert_fails(summary: &Summary, cause: &str) {
    let shown = summary.to_string();
    assert!(!summary.passed && summary.stopped_by().is_none() && !shown.contains("PASSED"), "{shown}");
    assert_mentions(shown, &["FAILED: ", cause]);
    assert_mentions(summary.error.as_ref().unwrap(), &[cause]);
}

#[test]
fn an_orbit_through_the_earth_fails_when_keplers_equation_says() {
    let (axis, eccentricity): (f64, f64) = (8e6, 0.25);
    let anomaly = libm::acos((1.0 - EARTH_EQUATOR / axis) / eccentricity);
    let impact = (PI - anomaly + eccentricity * libm::sin(anomaly)) * (axis * axis * axis / EARTH_GRAVITY).sqrt();
    let orbit = "start.orbit={semi_major_axis: 8000 km, eccentricity: 0.25, true_anomaly: 180 deg}";
    let fall = |duration| coast(&["environment.central_body=earth", orbit, "components.period=1", duration]);

    let whole = fall("duration=1 h");
    assert_fails(&whole, "the vehicle went under the surface of the Earth");
    assert_eq!(figure(&whole.breaches[0], "Earth at "), impact.ceil());
    let cut_short = fall("duration=10 min");
    assert!(cut_short.passed);
    assert_mentions(&cut_short.warnings[0], &["vehicle", "surface of the Earth"]);
}

#[test]
fn the_surface_is_the_ellipsoids_and_is_met_between_samples_too() {
    // The lowest point is 6377.9 km from the centre, and no sample is within 300 m of that.
    let graze = |place: &str| {
        let orbit =
            format!("start.orbit={{semi_major_axis: 12755.8 km, eccentricity: 0.5, true_anomaly: -3.5 deg, {place}}}");
        coast(&["environment.central_body=earth", &orbit, "components.period=27", "duration=108"])
    };
    assert_fails(&graze("inclination: 0"), "surface of the Earth at 54 s");
    let over_the_pole = graze("inclination: 90 deg, argument_of_periapsis: 90 deg");
    assert!(over_the_pole.passed && over_the_pole.warnings.is_empty(), "{over_the_pole}");
}

#[test]
fn a_target_that_falls_fails_the_run() {
    let orbit = ["environment.central_body=earth", "start.orbit.semi_major_axis=6800 km", "components.period=1"];
    let summary = coast(&[&orbit[..], &[TARGET, "target.velocity=[0, -1 km/s, 0]", "duration=20 min"]].concat());
    assert_fails(&summary, "the target went under the surface of the Earth");
    assert_eq!(summary.breaches.len(), 1);
}

#[test]
fn a_table_run_fails_at_the_first_sample_past_each_limit() {
    let floor =
        ["target=null", "components.docking_guidance=null", "environment.bearing.floor_tilt=null", "duration=9"];
    let glide = |start| summary(&scenario("table_docking", &[&COAST[..], &floor, &[start]].concat()));
    assert!(glide("start={velocity: [0.29, 0, 0], rate: [0, 0, 44 deg/s]}").passed);
    // From y = -0.5 m, the fence at -2 m is 6.383 s away.
    assert_fails(&glide("start.velocity=[0, -0.235, 0]"), "outside table.fence at 6.39 s");
    assert_fails(&glide("start.position=[2.1, 0, 0]"), "outside table.fence at 0 s");
    assert_fails(&glide("start.rate=[0, 0, -46 deg/s]"), "past table.max_rate, 45 deg/s, at 0 s");
    let both = glide("start.velocity=[0.3, 0.3, 0]");
    assert_fails(&both, "past table.max_speed, 0.3 m/s, at 0 s");
    assert_fails(&both, "table.fence");

    let ball =
        ["vehicle.hub={center_of_mass: [0, 0, 0], inertia: [1, 1, 1]}", "start.rate=[7 deg/s, 0, 0]", "duration=9"];
    let leaning = summary(&scenario("table_slew", &[&COAST[..], &ball].concat()));
    assert_fails(&leaning, "max_tilt, 30 deg, at 4.29 s");
}

#[test]
fn a_coarse_step_is_warned_of_with_the_damping_that_it_causes() {
    let tumble = |period: &str| {
        let slowest = "checks.c={metric: rate, above: 0, last: 10 min}";
        coast(&["duration=2 h", "start.rate=[24 deg/s, -17 deg/s, 14 deg/s]", slowest, period])
    };
    let (coarse, fine) = (tumble("components.period=1"), tumble("components.period=0.1"));
    assert_eq!(fine.warnings, [""; 0]);
    assert_mentions(&coarse.warnings[0], &["step of 1 s", "components.dynamics.period"]);
    let lost = 100.0 * (1.0 - coarse.checks[0].value.unwrap() / fine.checks[0].value.unwrap());
    let estimate = figure(&coarse.warnings[0], "tumble by ");
    assert!((0.5..3.0).contains(&(estimate / lost)), "{estimate} % estimated, and {lost} % lost");
}

#[test]
fn every_motion_that_a_step_can_be_too_coarse_for_is_watched() {
    let panel = "vehicle.panels=[{hinge: [1, 0, 0], axis: [0, 0, 1], mass: 4, center_of_mass: [1, 0, 0], \
        inertia: [4, 4, 4], stiffness: 8}]";
    let biased =
        ["vehicle.hub.inertia=[90, 100, 110]", "start={wheel_speeds: [200, 200, 200, 200], rate: [1e-3, 0, 0]}"];
    let cases: [(&[&str], _, _); 5] = [
        (&["start.rate=[0, 0, 0.8]", "vehicle.hub.inertia=[900, 900, 900]"], 1.0, "vehicle's attitude"),
        (&biased, 1.0, "vehicle's tumble"),
        (&[TARGET, "target={inertia: [3, 20, 21], rate: [0.7, 0.3, 0.3]}"], 1.0, "target's tumble"),
        (&[panel, "start.hinge_angles=[5 deg]"], 0.5, "swing of panel_0"),
        (&["environment.central_body=earth", "start.orbit.semi_major_axis=7000 km"], 200.0, "off its orbit"),
    ];
    for (changes, step, fault) in cases {
        let duration = format!("duration={}", 200.0 * step);
        let warnings =
            |step: f64| coast(&[changes, &[&duration, &format!("components.period={step}")]].concat()).warnings;
        assert_mentions(warnings(step).join("\n"), &["too coarse", fault]);
        assert_eq!(warnings(step / 10.0), [""; 0]);
    }
}

#[test]
fn a_broken_cone_is_warned_of_unless_a_check_covers_it() {
    // The x axis sweeps through +y at 9 s.
    let sweep = |check: &str| {
        let cone = "cones.keep_out=[{body_axis: [0, 0, 1], direction: sun, half_angle: 5 deg}, \
            {body_axis: [1, 0, 0], direction: [0, 1, 0], half_angle: 20.5 deg}]";
        let spin = ["vehicle.hub.inertia=[900, 900, 900]", "start.rate=[0, 0, 10 deg/s]", "duration=20"];
        coast(&[&spin[..], &[cone, &format!("checks.c={{{check}}}")]].concat())
    };
    let elsewhere = [
        "metric: rate, below: 1",
        "metric: cone_clearance, above: 0, to: 6",
        "metric: cone_clearance, above: 0, last: 5",
    ];
    for check in elsewhere {
        let summary = sweep(check);
        assert!(summary.passed && summary.warnings.len() == 1, "{summary}");
        assert_mentions(&summary.warnings[0], &["cones.keep_out.1", "20.5 deg", "between 7 s and 11 s"]);
    }
    let checked = sweep("metric: cone_clearance, above: 0");
    assert!(!checked.passed && checked.warnings.is_empty(), "{checked}");
}

#[test]
fn a_check_judges_the_last_sample_of_a_run_and_of_a_phase_and_those_between_the_sequencers() {
    let spin_up = [
        "vehicle={wheels: [], hub: {inertia: [100, 100, 100]}}",
        "environment={solar_flux: 0, disturbance: {torque: [0, 0, 1]}}",
        "components={period: 1, sequencer: {period: 4}}",
        "timeline=[{name: a, guidance: hold, duration: 6}, {name: b, guidance: hold}]",
        "duration=11",
        "checks={all: &c {metric: rate, below: 0.105}, end: {<<: *c, last: 0}, a: {<<: *c, phase: a}, \
         early: {<<: *c, to: 3}, turned: {metric: attitude_error, below: 1 rad, phase: a, last: 0}}",
    ];
    let summary = coast(&spin_up);
    for (check, expected) in summary.checks.iter().zip([0.11, 0.11, 0.06, 0.03, 0.18]) {
        assert!((check.value.unwrap() - expected).abs() < 1e-6, "{check:?}");
    }
    assert!(!summary.passed);
}

#[test]
fn a_moving_reference_is_not_stale_between_the_sequencers_steps() {
    let worst = |period| summary(&scenario("slew_flexible", &[period])).checks[0].value.unwrap();
    let (at_its_steps, between) = (worst("components.dynamics.period=0.1"), worst("components.dynamics.period=0.02"));
    // At its fastest the slew turns 0.1° in a period of 0.1 s.
    assert!((between - at_its_steps).abs() < 0.001_f64.to_radians(), "{between} against {at_its_steps}");
}

#[test]
fn every_shipped_scenario_checks_its_cones_throughout() {
    let with_cones = Kind::Scenario.shelf().names().into_iter().map(|name| scenario(name, &[]));
    let with_cones: Vec<_> = with_cones.filter(|it| mission(it).cones.names().any(|cone| cone != "max_tilt")).collect();
    assert!(with_cones.len() >= 3);
    for scenario in with_cones {
        let mut checks = scenario.scenario.checks.iter().filter(|check| {
            check.subject == astrobed_scenario::Subject::Metric(Metric::ConeClearance) && check.limit >= 0.0
        });
        assert!(
            checks.any(|check| check.window(&mission(&scenario).phases) == "the run"),
            "{}",
            scenario.scenario.name
        );
    }
}
