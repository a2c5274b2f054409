//! `tachometers`: the wheels' speeds, with noise and in steps.

use astrobed_document::units::WheelSpeed;
use astrobed_document::{Flaw, ensure};
use astrobed_messages::{JointStates, Topic, WheelSpeeds};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_sim::random::Stream;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A tachometer on each wheel.
#[derive(Debug, Clone, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Settings {
    /// The noise of a reading, before it is rounded.
    pub(crate) sigma: WheelSpeed,
    /// A reading is the nearest whole number of these steps. 0 leaves it as it is.
    pub(crate) resolution: WheelSpeed,
}

#[derive(Clone)]
pub struct Tachometers {
    settings: Settings,
    noise: Stream,
}

impl Component for Tachometers {
    const TYPE: &'static str = "tachometers";
    const STAGE: Stage = Stage::Navigation;
    const READS_TRUTH: bool = true;
    type Settings = Settings;
    type Ports = (Input<JointStates>, Output<WheelSpeeds>);

    fn check(_: &Settings, setup: &Setup) -> Result<(), Flaw> {
        ensure!(!setup.believed.vehicle.wheels.is_empty(), "", "needs a vehicle with wheels");
        Ok(())
    }

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> Self::Ports {
        (ports.input(Topic::JointStates), ports.output(Topic::Tachometers))
    }

    fn new(settings: &Settings, setup: &Setup) -> Self {
        Self { settings: settings.clone(), noise: setup.stream("white") }
    }

    fn configure(&mut self, settings: &Settings, _: &Setup) {
        self.settings = settings.clone();
    }

    fn step(&mut self, &(joints, readings): &Self::Ports, step: &mut Step) -> Result<(), String> {
        let Some(truth) = step.get(joints) else { return Ok(()) };
        let Settings { sigma, resolution } = self.settings;
        for (reading, speed) in step.publish(readings).0.iter_mut().zip(&truth.rates) {
            let noisy = speed + sigma.0 * self.noise.normal();
            let steps = noisy / resolution.0;
            *reading = if steps.is_finite() { steps.round() * resolution.0 } else { noisy };
        }
        Ok(())
    }
}
