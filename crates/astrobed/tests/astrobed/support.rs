//! Scenarios to test on, and runs to look at.

use std::sync::Arc;

use astrobed_document::InputError;
use astrobed_gnc::time::seconds;
use astrobed_messages::Request;
use astrobed_results::{Judge, Summary, View, Viewer};
use astrobed_runtime::{Bus, Graph, Simulation, Tick};
use astrobed_scenario::{Draft, Mission};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub type Step = (Tick, Bus);

pub fn draft(base: &str, changes: &[&str]) -> Result<Draft, InputError> {
    let mut draft = Draft::load(base)?;
    changes.iter().try_for_each(|change| draft.set(change, "--set"))?;
    Ok(draft)
}

pub fn checked(draft: Draft) -> Result<Arc<Graph>, InputError> {
    Graph::of_draft(draft, &astrobed::registry())
}

pub fn try_scenario(base: &str, changes: &[&str]) -> Result<Arc<Graph>, InputError> {
    checked(draft(base, changes)?)
}

pub fn scenario(base: &str, changes: &[&str]) -> Arc<Graph> {
    try_scenario(base, changes).unwrap_or_else(|error| panic!("{error}"))
}

/// The first vehicle's.
pub fn mission(scenario: &Graph) -> &Arc<Mission> {
    &scenario.scenario.missions[0]
}

pub fn simulation(scenario: &Arc<Graph>) -> Simulation {
    Simulation::of(scenario).unwrap()
}

/// Shows `watch` the simulation after each tick of a run that must reach its end.
pub fn watch_run(scenario: &Arc<Graph>, mut watch: impl FnMut(&Simulation)) {
    let ending = simulation(scenario).run(|simulation| {
        watch(simulation);
        Ok(())
    });
    ending.unwrap();
}

/// Shows `take` each message of the last tick, as CDR with its topic's name.
pub fn each_message(simulation: &Simulation, mut take: impl FnMut(&str, &[u8])) {
    let (graph, mut cdr) = (simulation.graph(), Vec::new());
    for topic in graph.topics().filter(|&topic| simulation.schedule().carries(topic)) {
        simulation.bus().encode(topic, &mut cdr);
        take(&graph[topic].name, &cdr);
    }
}

/// Every message from here to the end of the run.
pub fn rest_of_run(simulation: &mut Simulation) -> Vec<(String, Vec<u8>)> {
    let mut log = Vec::new();
    while simulation.step().unwrap() {
        each_message(simulation, |name, cdr| log.push((name.to_owned(), cdr.to_vec())));
    }
    log
}

/// `wheels_only` for ten steps of a second, without its checks.
pub fn short(changes: &[&str]) -> Arc<Graph> {
    scenario("wheels_only", &[&["duration=10", "components.period=1", "checks=null"], changes].concat())
}

/// The bus at the end of every tick.
pub fn trace(scenario: &Arc<Graph>) -> Vec<Step> {
    let mut steps = Vec::new();
    watch_run(scenario, |simulation| steps.push((*simulation.schedule().tick(0), simulation.bus().clone())));
    steps
}

/// A run of one phase, whose sequencer gets these requests at these seconds, as from an action.
pub fn fly_with(scenario: &Arc<Graph>, requests: &[(f64, Request)], mut watch: impl FnMut(&Tick, &View)) -> Bus {
    let (mut simulation, viewer) = (simulation(scenario), Viewer::new(mission(scenario)));
    while simulation.step().unwrap() {
        let tick = *simulation.schedule().tick(0);
        for (_, request) in requests.iter().filter(|(at, _)| *at == seconds(tick.now)) {
            simulation.request(scenario.sequencer(0), *request).unwrap();
        }
        watch(&tick, &viewer.view(mission(scenario), 0, simulation.bus().vehicle(0)));
    }
    simulation.bus().clone()
}

pub fn summary(scenario: &Arc<Graph>) -> Summary {
    let mut simulation = simulation(scenario);
    let mut judge = Judge::new(&simulation);
    let ending = simulation.run(|simulation| {
        judge.observe(simulation);
        Ok(())
    });
    judge.summary(&ending, None)
}

#[track_caller]
pub fn assert_mentions(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "expected {parts:?} in: {message}");
}

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// `pointing` with one to four phases, each with its own periods, guidance, sleepers and ending.
pub fn random_timeline(dice: &mut Dice) -> Arc<Graph> {
    let phase = |index| {
        let step = dice.pick(&[100, 250, 500]);
        let guidance = dice.pick(&["attitude_reference", "hold", "rate_damping"]);
        let (guides, controls) = (guidance == "attitude_reference" || dice.below(2) == 0, dice.below(3) > 0);
        let [navigation, reference, sequencer, controller] = [(); 4].map(|()| step * (1 + dice.below(4)));
        let (duration, delay) = (step * (1 + dice.below(60)), dice.pick(&[0, 700]));
        let until = dice.pick(&["null", "null", "{rate_error_below: 1, held_for: 1}", "{wheel_speed_below: 1 rpm}"]);
        format!(
            "{{name: p{index}, guidance: {guidance}, duration: {duration} ms, until: {until}, components: {{\
             period: {step} ms, navigation: {{period: {navigation} ms, delay: {delay} ms}}, \
             attitude_reference: {{period: {reference} ms, awake: {guides}}}, sequencer: {{period: {sequencer} ms}}, \
             controller: {{period: {controller} ms, awake: {controls}}}}}}}"
        )
    };
    let phases: Vec<_> = (0..4).map(phase).collect();
    let timeline = format!("timeline=[{}]", phases[..=dice.below(4)].join(", "));
    let (duration, seed) = (format!("duration={} ms", 1 + dice.below(40_000)), format!("seed={}", dice.below(1000)));
    let drawn = [&*timeline, &duration, &seed, "checks=null", "components.navigation.dropout=0.2"];
    scenario("pointing", &drawn)
}

/// Holds one of the project's files to the text that the code gives for it.
pub fn assert_generated(file: &str, text: &str) {
    let path = format!("{}/../../{file}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("ASTROBED_UPDATE").is_some_and(|value| value == "1") {
        std::fs::write(&path, text).unwrap();
    }
    assert!(
        std::fs::read_to_string(&path).unwrap() == text,
        "{file} is out of date: run this test with ASTROBED_UPDATE=1"
    );
}
