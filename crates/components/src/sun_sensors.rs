//! `sun_sensors`: the Sun's direction, while it shines into one of their fields of view.

use astrobed_document::geometry::Direction;
use astrobed_document::units::Separation;
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::time::seconds;
use astrobed_messages::{Odometry, Topic, Vector};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::Environment;
use astrobed_sim::random::Stream;
use astrobed_sim::sensors;
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Two-axis Sun sensors, which read the Sun's direction while one of them has it in view and it is not eclipsed.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// Where each one faces, in body axes.
    normals: Vec<Direction>,
    /// The whole angle of the cone that each one sees: 120 deg for a data sheet's ±60 deg.
    field_of_view: Separation,
    /// The noise of a reading about each axis across the Sun's direction.
    pub(crate) sigma: Separation,
}

#[derive(Clone)]
pub struct SunSensors {
    model: sensors::SunSensors,
    environment: Environment,
    noise: Stream,
}

impl Component for SunSensors {
    const TYPE: &'static str = "sun_sensors";
    const STAGE: Stage = Stage::Navigation;
    const READS_TRUTH: bool = true;
    type Settings = Settings;
    type Ports = (Input<Odometry>, Output<Vector>);

    fn check(settings: &Settings, _: &Setup) -> Result<(), Flaw> {
        ensure!(!settings.normals.is_empty(), "normals", "is empty: give a direction for each sensor");
        ensure!(settings.field_of_view.0 > 0.0, "field_of_view", "must be above 0");
        Ok(())
    }

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> Self::Ports {
        (ports.input(Topic::Odometry), ports.output(Topic::SunSensors))
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        let environment = setup.truth.expect("the type reads the truth").mission.environment.clone();
        Self { model: sensors::SunSensors::default(), environment, noise: setup.stream("white") }
    }

    fn configure(&mut self, settings: &Settings, _: &Setup) {
        let normals = settings.normals.iter().map(|normal| normal.0).collect();
        self.model = sensors::SunSensors::new(normals, settings.field_of_view.0, settings.sigma.0);
    }

    fn step(&mut self, &(odometry, reading): &Self::Ports, step: &mut Step) -> Result<(), String> {
        let Some(Odometry { position, attitude, .. }) = step.get(odometry) else { return Ok(()) };
        let (world, time) = (&self.environment, seconds(step.now));
        let sun = attitude.inverse_transform_unit_vector(&world.sun_direction(position, time));
        let is_seen =
            self.model.see(&sun) && world.illumination(position, time) >= sensors::SunSensors::LEAST_ILLUMINATION;
        step.publish(reading).0 = if is_seen { self.model.direction(&sun, &mut self.noise) } else { Vector3::zeros() };
        Ok(())
    }
}
