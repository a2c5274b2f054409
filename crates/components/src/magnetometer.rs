//! `magnetometer`: the Earth's field, with noise and a bias.

use astrobed_document::units::FieldStrength;
use astrobed_document::{Flaw, ensure};
use astrobed_messages::{MagneticField, Topic};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_sim::noise::normal_vector;
use astrobed_sim::random::Stream;
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A three-axis magnetometer. Each figure is of one axis.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The noise of a reading.
    pub(crate) sigma: FieldStrength,
    /// The standard deviation of a constant bias, which is drawn from the seed.
    #[serde(default)]
    pub(crate) bias_sigma: FieldStrength,
}

#[derive(Clone)]
pub struct Magnetometer {
    settings: Settings,
    /// In units of its standard deviation.
    bias: Vector3<f64>,
    noise: Stream,
}

impl Component for Magnetometer {
    const TYPE: &'static str = "magnetometer";
    const STAGE: Stage = Stage::Navigation;
    const READS_TRUTH: bool = true;
    type Settings = Settings;
    type Ports = (Input<MagneticField>, Output<MagneticField>);

    fn check(_: &Settings, setup: &Setup) -> Result<(), Flaw> {
        ensure!(setup.believed.environment.geomagnetic_field.is_some(), "", "needs environment.geomagnetic_field");
        Ok(())
    }

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> Self::Ports {
        (ports.input(Topic::TrueField), ports.output(Topic::Magnetometer))
    }

    fn new(settings: &Settings, setup: &Setup) -> Self {
        Self {
            settings: settings.clone(),
            bias: normal_vector(&mut setup.stream("bias")),
            noise: setup.stream("white"),
        }
    }

    fn configure(&mut self, settings: &Settings, _: &Setup) {
        self.settings = settings.clone();
    }

    fn step(&mut self, &(field, reading): &Self::Ports, step: &mut Step) -> Result<(), String> {
        let Some(truth) = step.get(field) else { return Ok(()) };
        let Settings { sigma, bias_sigma } = self.settings;
        step.publish(reading).0 = truth.0 + bias_sigma.0 * self.bias + sigma.0 * normal_vector(&mut self.noise);
        Ok(())
    }
}
