//! Scenarios to test on, and runs to look at.

use std::sync::Arc;

use astrobed_testbed::components::{Request, Role, Stepper};
use astrobed_testbed::document::InputError;
use astrobed_testbed::in_process;
use astrobed_testbed::results::{Judge, Summary, View, Viewer};
use astrobed_testbed::scenario::{Draft, Scenario};
use astrobed_testbed::schedule::{Schedule, Tick};
use astrobed_testbed::time::seconds;
use astrobed_testbed::topics::Bus;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub type Step = (Tick, Bus);

pub fn try_scenario(base: &str, changes: &[&str]) -> Result<Scenario, InputError> {
    let mut draft = Draft::load(base)?;
    changes.iter().try_for_each(|change| draft.set(change, "--set"))?;
    draft.check()
}

pub fn scenario(base: &str, changes: &[&str]) -> Arc<Scenario> {
    Arc::new(try_scenario(base, changes).unwrap_or_else(|error| panic!("{error}")))
}

/// `wheels_only` for ten steps of a second, without its checks.
pub fn short(changes: &[&str]) -> Arc<Scenario> {
    scenario("wheels_only", &[&["duration=10", "components.period=1", "checks=null"], changes].concat())
}

/// The bus at the end of every tick.
pub fn trace(scenario: &Arc<Scenario>) -> Vec<Step> {
    let mut steps = Vec::new();
    in_process::run(scenario, |tick, bus| {
        steps.push((*tick, bus.clone()));
        Ok(())
    })
    .unwrap();
    steps
}

/// A run of one phase, whose sequencer gets these requests at these seconds, as from an action.
pub fn fly_with(scenario: &Arc<Scenario>, requests: &[(f64, Request)], mut watch: impl FnMut(&Tick, &View)) -> Bus {
    let mut steppers: Vec<_> = Role::ALL.into_iter().filter_map(|role| Stepper::new(role, scenario)).collect();
    let (mut schedule, mut bus, viewer) = (Schedule::new(scenario), Bus::default(), Viewer::new(scenario));
    while let Some(tick) = schedule.advance(&mut bus) {
        for stepper in steppers.iter_mut().filter(|stepper| tick.is_due(stepper.role)) {
            stepper.step(&tick, &mut bus).unwrap();
            let is_sequencer = stepper.role == Role::Sequencer;
            for (_, request) in requests.iter().filter(|(at, _)| is_sequencer && *at == seconds(tick.now)) {
                stepper.request(*request).unwrap();
            }
        }
        watch(&tick, &viewer.view(scenario, 0, &bus));
    }
    bus
}

pub fn summary(scenario: &Arc<Scenario>) -> Summary {
    let mut judge = Judge::new(scenario);
    let ending = in_process::run(scenario, |tick, bus| {
        judge.observe(tick, bus);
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
pub fn random_timeline(dice: &mut Dice) -> Arc<Scenario> {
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
