//! A lab's own types of component, any type under any name, and wiring that is refused.

use std::sync::Arc;

use astrobed::messages::{JointTorques, NavigationState, Numbers, Odometry, Vector};
use astrobed::time::SECOND;
use astrobed::{
    Component, Draft, Input, InputError, NoSettings, Output, Ports, Registry, Setup, Simulation, Stage, Step,
};
use astrobed_runtime::Graph;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::lockstep::{in_one_process, on_threads};
use crate::support::*;

#[derive(Clone, Copy, Default, Deserialize, Serialize, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
enum Fault {
    #[default]
    None,
    Nan,
    TooShort,
    Silence,
    Panic,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct Damper {
    /// N m s.
    gain: astrobed::units::Damping,
    /// What it does wrong from 3 s on.
    fault: Fault,
    count: i32,
}

impl Component for Damper {
    const TYPE: &'static str = "damper";
    const STAGE: Stage = Stage::Control;
    type Settings = Self;
    type Ports = (Input<NavigationState>, Output<JointTorques>);

    fn ports(_: &Self, _: &Setup, ports: &mut Ports) -> Self::Ports {
        (ports.input("navigation/state"), ports.output("command/joint_torques"))
    }

    fn new(settings: &Self, setup: &Setup) -> Self {
        assert!(setup.truth.is_none() && setup.believed.environment.disturbance.torque.get().norm() == 0.0);
        *settings
    }

    fn configure(&mut self, settings: &Self, _: &Setup) {
        *self = *settings;
    }

    fn step(&mut self, &(state, torques): &Self::Ports, step: &mut Step) -> Result<(), String> {
        let torque = self.gain.0 * step.get(state).map_or(0.0, |state| state.rate.z);
        match if step.now < 3 * SECOND { Fault::None } else { self.fault } {
            Fault::None => step.publish(torques).0.fill(torque),
            Fault::Nan => step.publish(torques).0[1] = f64::NAN,
            Fault::TooShort => step.publish(torques).0.truncate(1),
            Fault::Silence => {}
            Fault::Panic => panic!("out of ideas"),
        }
        Ok(())
    }
}

/// Publishes the rate that navigation gives, on a topic of its own.
#[derive(Clone)]
struct Tap;

impl Component for Tap {
    const TYPE: &'static str = "tap";
    const STAGE: Stage = Stage::Guidance;
    type Settings = NoSettings;
    type Ports = (Input<NavigationState>, Output<Vector>);

    fn ports(_: &NoSettings, _: &Setup, ports: &mut Ports) -> Self::Ports {
        (ports.input("navigation/state"), ports.output("tap/rate"))
    }

    fn new(_: &NoSettings, _: &Setup) -> Self {
        Self
    }

    fn configure(&mut self, _: &NoSettings, _: &Setup) {}

    fn step(&mut self, &(state, rate): &Self::Ports, step: &mut Step) -> Result<(), String> {
        step.publish(rate).0 = step.get(state).map(|state| state.rate).unwrap_or_default();
        Ok(())
    }
}

/// Reads the true motion, and declares so only if `IS_HONEST`.
#[derive(Clone)]
struct Spy<const IS_HONEST: bool>;

impl<const IS_HONEST: bool> Component for Spy<IS_HONEST> {
    const TYPE: &'static str = if IS_HONEST { "sensor" } else { "spy" };
    const STAGE: Stage = Stage::Navigation;
    const READS_TRUTH: bool = IS_HONEST;
    type Settings = NoSettings;
    type Ports = (Input<Odometry>, Output<Numbers>);

    fn ports(_: &NoSettings, _: &Setup, ports: &mut Ports) -> Self::Ports {
        (ports.input("truth/odometry"), ports.output("seen"))
    }

    fn new(_: &NoSettings, _: &Setup) -> Self {
        Self
    }

    fn configure(&mut self, _: &NoSettings, _: &Setup) {}

    fn step(&mut self, &(truth, seen): &Self::Ports, step: &mut Step) -> Result<(), String> {
        step.publish(seen).0 = Vec::from_iter(step.get(truth).map(|truth| truth.position.x));
        Ok(())
    }
}

fn registry() -> Registry {
    astrobed::registry().with::<Damper>().with::<Tap>().with::<Spy<true>>().with::<Spy<false>>()
}

pub fn with_own_types(base: &str, changes: &[&str]) -> Result<Arc<Graph>, InputError> {
    Graph::of_draft(draft(base, changes)?, &registry())
}

fn brief(changes: &[&str]) -> Arc<Graph> {
    let usual = ["duration=10", "components.period=1", "checks=null", "start.rate=[0, 0, 0.01]"];
    with_own_types("wheels_only", &[&usual, changes].concat()).unwrap_or_else(|error| panic!("{error}"))
}

/// `lines` begin at line 4 of mine.yaml, under `components`.
fn refusal(lines: &str) -> String {
    let text = format!("version: 1\nextends: wheels_only\ncomponents:\n{lines}\n");
    Draft::parse(&text, "mine.yaml").and_then(|draft| Graph::of_draft(draft, &registry())).unwrap_err().to_string()
}

#[test]
fn a_type_replaces_the_built_in_of_that_name_and_drops_its_settings() {
    let spin = [
        "duration=30 min",
        "environment.disturbance.torque=[0, 0, 1e-6]",
        "checks.slow={topic: truth/odometry, field: twist.twist.angular.z, statistic: rms, below: 1e-4, last: 10 s}",
    ];
    for replacement in [
        &["components.controller={type: damper, gain: 20, count: -3}"][..],
        &["components.controller.gain=20", "components.controller.type=damper"],
    ] {
        assert!(summary(&brief(&[&spin, replacement].concat())).passed);
    }
    assert!(!summary(&brief(&[&spin[..], &["components.controller={type: damper}"]].concat())).passed);
    // The servicer's phases change the controller's gains, which the new type does not have.
    with_own_types("servicer", &["components.controller={type: damper}"]).unwrap();
}

#[test]
fn a_built_in_type_gives_the_same_bytes_under_another_name() {
    let gains = "attitude_gain: 9, rate_gain: 275, integral_gain: 1.0e-5, integral_limit: 2.0e+4";
    let renamed = brief(&["components.controller=null", &format!("components.pilot={{type: controller, {gains}}}")]);
    assert!(rest_of_run(&mut simulation(&renamed)) == rest_of_run(&mut simulation(&brief(&[]))));
}

#[test]
fn a_type_can_be_there_twice_each_with_noise_of_its_own() {
    let noise = "rate: {sigma: 1e-3}";
    let second = format!("components.backup={{type: navigation, {noise}, remap: {{navigation/state: backup/state}}}}");
    let scenario = brief(&[
        &format!("components.navigation={{{noise}}}"),
        &second,
        "components.controller.remap={navigation/state: backup/state}",
    ]);
    let mut simulation = simulation(&scenario);
    simulation.step().unwrap();
    let rate = |topic| simulation.read::<NavigationState>(topic).unwrap().unwrap().rate;
    assert_ne!(rate("navigation/state"), rate("backup/state"));
    assert!(on_threads(&scenario) == in_one_process(&scenario));
}

#[test]
fn there_is_no_cap_on_topics_or_components() {
    let taps: Vec<_> = (0..300)
        .map(|index| format!("components.tap_{index}={{type: tap, remap: {{tap/rate: rates/r{index}}}}}"))
        .collect();
    let mut simulation = simulation(&brief(&taps.iter().map(String::as_str).collect::<Vec<_>>()));
    simulation.step().unwrap();
    assert_eq!(simulation.read::<Vector>("rates/r299").unwrap().unwrap().0.z, 0.01);
}

#[test]
fn own_components_give_the_bytes_of_one_process_in_lock_step() {
    let scenario = brief(&[
        "components.controller={type: damper, gain: 20}",
        "components.tap={type: tap, period: 3}",
        "components.eye={type: sensor}",
    ]);
    assert!(on_threads(&scenario) == in_one_process(&scenario));
}

#[test]
fn wrong_wiring_is_refused_with_its_file_and_line() {
    for (lines, words) in [
        (
            "  tap: {type: tap,\n    remap: {navigation/state: navigation/stat}}",
            &["mine.yaml:5", "no component writes", "did you mean `navigation/state`"][..],
        ),
        ("  navigation: {awake: false}", &["reads navigation/state, which no component writes"]),
        (
            "  second: {type: damper}",
            &["mine.yaml:4: components.second", "writes command/joint_torques, and so does `controller`"],
        ),
        (
            "  tap:\n    type: tap\n    remap: {navigation/state: reference/attitude}",
            &["mine.yaml:6", "as NavigationState, and `sequencer` writes it as Reference"],
        ),
        (
            "  tap: {type: tap, remap: {tap/rate: command/throttles}}",
            &["mine.yaml:4", "as Vector, and that topic carries Throttles"],
        ),
        ("  eye: {type: spy}", &["mine.yaml:4: components.eye", "is the truth", "READS_TRUTH"]),
        ("  tap: {type: tap, remap: {tap/rat: x}}", &["mine.yaml:4", "none of its ports", "did you mean `tap/rate`"]),
        ("  tap: {type: tap, remap: {tap/rate: a b}}", &["mine.yaml:4", "no name for a topic"]),
        ("  tap: {type: tap, remap: {tap/rate: summary}}", &["mine.yaml:4", "keeps for itself"]),
        ("  tap: {type: tapp}", &["mine.yaml:4: components.tap.type", "did you mean `tap`"]),
        ("  controler: {rate_gain: 1}", &["mine.yaml:4", "unknown key `controler`", "did you mean `controller`"]),
        ("  controller: {type: damper, gian: 1}", &["mine.yaml:4", "did you mean `gain`"]),
        ("  controller: {type: damper, gain: 1 kg}", &["mine.yaml:4: components.controller.gain", "cannot be in kg"]),
        ("  controller: {perod: 1}", &["did you mean `period`"]),
        ("  my-law: {type: tap}", &["mine.yaml:4", "no name for a component"]),
        ("  dynamics: {type: tap}", &["components"]),
        ("  sequencer: {awake: false}", &["mine.yaml:4", "cannot be false"]),
        (
            "  tap: {type: tap}\ntimeline: [{name: a, components: {tap: {type: sensor}}}]",
            &["mine.yaml:5", "cannot differ from one phase to another"],
        ),
        (
            "  period: 1\ntimeline: [{name: a, duration: 1}, {name: b, components: {navigation: {awake: false}}}]",
            &["`navigation` does not write in the phase b"],
        ),
    ] {
        assert_mentions(refusal(lines), words);
    }
}

#[test]
fn what_a_node_would_refuse_ends_a_run_in_one_process_too() {
    for (fault, cause) in [
        ("nan", "effort holds NaN"),
        ("too_short", "effort has 1 values, and needs 4"),
        ("silence", "published nothing on command/joint_torques"),
        ("panic", "panicked: out of ideas"),
    ] {
        let summary = summary(&brief(&[&format!("components.controller={{type: damper, fault: {fault}}}")]));
        assert!(!summary.passed);
        assert_mentions(summary.error.unwrap(), &["controller at 3 s", cause]);
    }
}

#[test]
fn a_phase_changes_an_own_components_settings_and_a_campaign_disperses_them_with_units() {
    let phases = "timeline=[{name: a, duration: 2}, {name: b, components: {controller: {gain: 5}}}]";
    let torques: Vec<_> = trace(&brief(&["components.controller={type: damper}", phases]))
        .iter()
        .map(|(_, bus)| bus.vehicle(0).joint_torques().unwrap().0[0] > 0.0)
        .collect();
    assert_eq!(torques[..4], [false, false, true, true]);
    let dispersed = brief(&[
        "components.controller={type: damper, gain: 5}",
        "dispersions={components.controller.gain: {uniform: [1 mN m s, 2 mN m s]}}",
    ]);
    assert!(
        (1e-3..2e-3).contains(&dispersed.dispersed(0).unwrap().1["components.controller.gain"].parse::<f64>().unwrap())
    );
}

#[test]
fn a_stored_scenario_is_wired_alike_by_a_program_that_lacks_its_types_and_is_not_run_by_it() {
    let own = brief(&["components.controller={type: damper, gain: 20}", "components.tap={type: tap}"]);
    let stored = checked(Draft::parse(&own.text(), "bag").unwrap()).unwrap();
    let topics = |graph: &Graph| graph.topics().map(|topic| graph[topic].clone()).collect::<Vec<_>>();
    assert_eq!((stored.text(), topics(&stored)), (own.text(), topics(&own)));
    assert_mentions(Simulation::of(&stored).unwrap_err(), &["no type that this program has"]);
}
