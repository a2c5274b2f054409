//! Several vehicles in one scenario.

use std::sync::Arc;

use astrobed::messages::{NavigationState, Odometry};
use astrobed::nalgebra::Vector3;
use astrobed::{Draft, InputError};
use astrobed_runtime::Graph;

use crate::lockstep::{in_one_process, on_threads};
use crate::support::*;

const DOCKING_PAIR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/docking_pair.yaml");

/// `lines` begin at line 2 of mine.yaml.
fn try_parse(lines: &str, changes: &[&str]) -> Result<Arc<Graph>, InputError> {
    let mut draft = Draft::parse(&format!("version: 1\n{lines}\n"), "mine.yaml")?;
    changes.iter().try_for_each(|change| draft.set(change, "--set"))?;
    checked(draft)
}

fn parse(lines: &str, changes: &[&str]) -> Arc<Graph> {
    try_parse(lines, changes).unwrap_or_else(|error| panic!("{error}"))
}

const PAIR: &str = "vehicles:\n  a: {extends: wheels_only}\n  b: {extends: wheels_only, start: {position: [5, 0, 0]}}";

#[test]
fn a_vehicle_among_others_flies_as_it_does_alone() {
    let other = "other: {extends: wheels_only, components: {period: 0.25}, vehicle: {hub: {mass: 100}}}";
    let together = rest_of_run(&mut simulation(&parse(
        &format!("duration: 30\nvehicles: {{{other}, own: {{extends: wheels_only}}}}"),
        &[],
    )));
    let own: Vec<_> =
        together.into_iter().filter_map(|(name, cdr)| Some((name.strip_prefix("own/")?.to_owned(), cdr))).collect();
    assert!(own == rest_of_run(&mut simulation(&scenario("wheels_only", &["duration=30"]))));
}

#[test]
fn lock_step_gives_the_bytes_of_one_process_whatever_each_vehicles_timeline() {
    let mut dice = Dice::new(8);
    for _ in 0..25 {
        let mut entry = |name| {
            format!(
                "  {name}:\n    {}",
                random_timeline(&mut dice).text().replace("version: 1\n", "").replace('\n', "\n    ")
            )
        };
        let text = format!("vehicles:\n{}\n{}\n{}", entry("a"), entry("b"), entry("c"));
        let scenario = parse(&text, &["vehicles.b.components.sequencer.remap={navigation/state: /c/navigation/state}"]);
        assert!(on_threads(&scenario) == in_one_process(&scenario), "{}", scenario.text());
    }
}

#[test]
fn separation_is_the_least_of_every_pair_at_every_sample() {
    let mut dice = Dice::new(7);
    for count in [2, 3, 40] {
        let mut vector = |size: f64| Vector3::from_fn(|_, _| size * (dice.below(2001) as f64 / 1000.0 - 1.0));
        let starts: Vec<_> = (0..count).map(|_| (vector(30.0), vector(2.0))).collect();
        let entry = |(index, (at, by)): (usize, &(Vector3<f64>, Vector3<f64>))| {
            let period = [0.5, 1.0, 1.5][index % 3];
            format!(
                "  v{index}: {{start: {{position: {:?}, velocity: {:?}}}, components: {{period: {period}}}}}\n",
                at.as_slice(),
                by.as_slice()
            )
        };
        let head = "duration: 12\nvehicle: hub\ntimeline: [{name: drift, guidance: hold}]\nchecks: {apart: {metric: separation, above: 0}}";
        let found = summary(&parse(
            &format!("{head}\nvehicles:\n{}", starts.iter().enumerate().map(entry).collect::<String>()),
            &[],
        ))
        .checks
        .remove(0);
        let pairs = || (0..count).flat_map(|first| (0..first).map(move |second| (first, second)));
        let at = |time: f64| {
            pairs()
                .map(|(a, b)| (starts[a].0 - starts[b].0 + (starts[a].1 - starts[b].1) * time).norm())
                .fold(f64::INFINITY, f64::min)
        };
        let least = (0..=24).map(|step| at(0.5 * f64::from(step))).fold(f64::INFINITY, f64::min);
        assert!(
            (found.value.unwrap() - least).abs() < 1e-9 && (at(found.worst_time.unwrap()) - least).abs() < 1e-9,
            "{found:?} for {least}"
        );
    }
}

#[test]
fn the_formation_keeps_the_side_that_hills_equations_give_even_with_unequal_steps() {
    // The side is 2√3 a e. Hill's equations leave out terms of the side over the radius, and the centres are off the origins.
    let side = 2.0 * 3_f64.sqrt() * 7e6 * 4.12393e-6;
    let exact = [
        "vehicle.hub.center_of_mass=[0, 0, 0]",
        "checks.most={metric: separation, below: 200}",
        "checks.least={metric: separation, above: 0}",
    ];
    for steps in [&[][..], &["vehicles.second.components.period=0.75"]] {
        let summary = summary(&scenario("formation", &[&exact, steps].concat()));
        for check in summary.checks.iter().filter(|check| ["most", "least"].contains(&check.name.as_str())) {
            assert!((check.value.unwrap() - side).abs() < 0.05, "{check:?}");
        }
    }
}

#[test]
fn a_vehicle_docks_with_another_whose_centre_is_off_its_origin() {
    for changes in [
        &[][..],
        &["vehicles.client.vehicle.hub.center_of_mass=[0.2, 0, 0.1]", "vehicles.client.components.period=0.3"],
    ] {
        let summary = summary(&scenario(DOCKING_PAIR, changes));
        assert!(summary.passed && summary.warnings.is_empty(), "{summary}");
        assert!(summary.checks.iter().any(|check| check.name == "chaser/docked"));
    }
    let short = scenario(DOCKING_PAIR, &["duration=5"]);
    assert!(on_threads(&short) == in_one_process(&short));
}

#[test]
fn vehicles_that_extend_one_scenario_have_noise_of_their_own_that_follows_the_seed() {
    let rates = |seed| {
        let mut simulation = simulation(&parse("vehicles: {a: {extends: pointing}, b: {extends: pointing}}", &[seed]));
        simulation.step().unwrap();
        ["a", "b"]
            .map(|name| simulation.read::<NavigationState>(&format!("{name}/navigation/state")).unwrap().unwrap().rate)
    };
    let (first, second) = (rates("seed=1"), rates("seed=2"));
    assert!(first[0] != first[1] && first[0] != second[0] && first == rates("seed=1"));
}

#[test]
fn shared_keys_lie_over_what_a_vehicle_extends_and_under_its_own() {
    let text = format!("start: {{position: [1, 2, 3]}}\ncomponents: {{period: 2}}\n{PAIR}");
    let scenario = parse(
        &text,
        &["vehicle.wheels.0.max_torque=0.1", "vehicles.b.vehicle.hub.mass=7", "vehicles.c={extends: wheels_only}"],
    );
    let mut simulation = simulation(&scenario);
    simulation.step().unwrap();
    let x = |topic| simulation.read::<Odometry>(topic).unwrap().unwrap().position.x;
    assert!((x("a/truth/odometry") - 1.0).abs() < 1e-12 && (x("b/truth/odometry") - 5.0).abs() < 1e-12);
    let [a, b, _] = &scenario.scenario.missions[..] else { panic!("there are not three") };
    assert_eq!(
        (a.phases[0].plant_period, b.vehicle.wheels[0].max_torque.0, a.vehicle.hub.mass.0, b.vehicle.hub.mass.0),
        (2_000_000_000, 0.1, 2500.0, 7.0)
    );
    assert_eq!(checked(Draft::parse(&scenario.text(), "bag").unwrap()).unwrap().text(), scenario.text());
}

#[test]
fn a_shared_check_on_one_vehicle_is_made_for_each() {
    let checks = "checks: {calm: {metric: rate, below: 1}, near: {topic: b/truth/odometry, field: pose.pose.position.x, above: 0}}";
    let names = |changes| {
        parse(&format!("{PAIR}\n{checks}"), changes)
            .scenario
            .checks
            .iter()
            .map(|check| check.name.clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(names(&[]), ["a/arrived", "b/arrived", "a/calm", "b/calm", "near"]);
    assert!(names(&["checks=null"]).is_empty());
}

#[test]
fn each_vehicle_gets_draws_of_its_own_that_its_flight_software_does_not_know() {
    let nominal = parse(
        &format!(
            "{PAIR}\ndispersions: {{vehicle.hub.mass: {{sigma: 50 kg}}, vehicles.b.start.position: {{sigma: 1 mm}}}}"
        ),
        &[],
    );
    let (draft, draws) = nominal.dispersed(1).unwrap();
    assert_eq!(
        Vec::from_iter(draws.keys()),
        ["vehicles.a.vehicle.hub.mass", "vehicles.b.vehicle.hub.mass", "vehicles.b.start.position"]
    );
    let run = checked(draft).unwrap();
    let [a, b] = &run.scenario.missions[..] else { panic!("there are not two") };
    assert!(
        a.vehicle.hub.mass != b.vehicle.hub.mass
            && b.believed.vehicle.hub.mass.0 == 2500.0
            && !run.scenario.has_dispersions()
    );
}

#[test]
fn a_fault_among_vehicles_names_the_vehicle_the_file_and_the_line() {
    for (change, words) in [
        ("vehicles.b.start.rat=[0, 0, 0]", &["vehicles.b.start", "did you mean `rate`"][..]),
        ("vehicles.c.start.rate=[0, 0, 0]", &["`c` is none of the vehicles"]),
        ("vehicles.b.components.controller.rate_gain=-1", &["vehicles.b.components.controller.rate_gain"]),
        (
            "vehicles.b={environment: {central_body: earth}, start: {position: [7e6, 0, 0]}}",
            &["vehicles.b.environment.central_body", "all vehicles need the same"],
        ),
        ("vehicles.b.target={vehicle: b}", &["vehicles.b.target.vehicle", "did you mean `a`"]),
        ("vehicles.b={extends: formation}", &["vehicles.b", "cannot be inside"]),
        ("vehicles.2nd={extends: wheels_only}", &["no name for a vehicle"]),
        ("vehicles.b=wheels_only", &["must be keys and values"]),
        ("vehicles=[a, b]", &["must map each vehicle's name"]),
        ("vehicles={a: null, b: null}", &["from 1 to 500 vehicles"]),
        ("checks.it={metric: separation, between: [a, c], above: 1}", &["checks.it.between", "`c` is none"]),
        ("checks.it={metric: separation, phase: run, above: 1}", &["checks.it.phase"]),
        (
            "vehicles.c={extends: slew_flexible, components: {controller: {remap: {navigation/state: /a/navigation/state}}}}",
            &["other joints or thrusters"],
        ),
    ] {
        assert_mentions(try_parse(PAIR, &[change]).unwrap_err(), words);
    }
    assert_mentions(
        try_parse(&PAIR.replace("[5, 0, 0]", "[5, 0]"), &[]).unwrap_err(),
        &["mine.yaml:4: vehicles.b.start.position"],
    );
}

#[test]
fn a_breach_and_a_failure_name_their_vehicle() {
    let summary = summary(&parse(PAIR, &["duration=5", "vehicles.b.start.rate=[20 rad/s, 0, 0]"]));
    assert_mentions(summary.error.unwrap(), &["b/dynamics at 0.1 s"]);
}

#[test]
fn a_vehicle_that_is_added_later_starts_from_the_shared_keys() {
    let fourth = "fourth: {start: {orbit: {true_anomaly: 0.01 deg}}}";
    let by_file = parse(&format!("extends: formation\nvehicles: {{{fourth}}}"), &[]);
    let by_flag = scenario("formation", &["vehicle.hub.mass=2400", &format!("vehicles={{{fourth}}}")]);
    for (graph, mass) in [(by_file, 2500.0), (by_flag, 2400.0)] {
        assert_eq!(graph.scenario.missions[3].vehicle.hub.mass.0, mass);
        assert!(graph.component("fourth/controller").is_some());
    }
}

#[test]
fn the_text_of_several_vehicles_reads_back_unchanged() {
    for changes in [&[][..], &["checks=null"], &["dispersions=null", "gazebo.step=0.1"]] {
        let text = scenario("formation", changes).text();
        assert_eq!(checked(astrobed::Draft::parse(&text, "text").unwrap()).unwrap().text(), text, "{changes:?}");
    }
}
