//! `star_tracker`: the attitude, unless the Sun, the Earth or a high rate blinds it.

use astrobed_document::geometry::Direction;
use astrobed_document::units::{Separation, Span, SpeedLimit};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{Imu, Odometry, Topic};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::{CentralBody, Environment};
use astrobed_sim::earth::EQUATORIAL_RADIUS;
use astrobed_sim::random::Stream;
use astrobed_sim::sensors;
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A star tracker, which reads the attitude unless the Sun, the Earth or a high rate blinds it.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// Where it looks, in body axes.
    boresight: Direction,
    /// The noise of a fix about each axis across the boresight.
    cross_sigma: Separation,
    /// The noise of a fix about the boresight.
    roll_sigma: Separation,
    /// It is blind while a Sun that is not eclipsed is nearer to the boresight than this.
    sun_exclusion: Separation,
    /// It is blind while the Earth's limb is nearer to the boresight than this.
    #[serde(default)]
    earth_exclusion: Separation,
    /// It is blind above this body rate. Without it, at none.
    max_rate: Option<SpeedLimit>,
    /// For how long it must see again, after it was blind, before it gives a fix.
    #[serde(default)]
    recovery: Span,
}

impl Settings {
    fn model(&self) -> sensors::StarTracker {
        sensors::StarTracker {
            boresight: self.boresight.0,
            cross_sigma: self.cross_sigma.0,
            roll_sigma: self.roll_sigma.0,
            sun_exclusion: self.sun_exclusion.0,
            earth_exclusion: self.earth_exclusion.0,
            max_rate: self.max_rate.map_or(f64::INFINITY, f64::from),
        }
    }
}

#[derive(Clone)]
pub struct StarTracker {
    model: sensors::StarTracker,
    environment: Environment,
    noise: Stream,
    recovery: Nanos,
    blind_at: Option<Nanos>,
}

impl StarTracker {
    fn is_blind(&self, truth: &Odometry, time: f64) -> bool {
        let (model, world) = (&self.model, &self.environment);
        let in_body = |vector: &Vector3<f64>| truth.attitude.inverse_transform_vector(vector);
        truth.rate.norm() > model.max_rate
            || (world.central_body == CentralBody::Earth
                && model.is_blocked_by_earth(&in_body(&-truth.position), EQUATORIAL_RADIUS))
            || (model.is_dazzled_by_sun(&in_body(&world.sun_direction(&truth.position, time)))
                && world.illumination(&truth.position, time) > 0.0)
    }
}

impl Component for StarTracker {
    const TYPE: &'static str = "star_tracker";
    const STAGE: Stage = Stage::Navigation;
    const READS_TRUTH: bool = true;
    type Settings = Settings;
    type Ports = (Input<Odometry>, Output<Imu>);

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> Self::Ports {
        (ports.input(Topic::Odometry), ports.output(Topic::StarTracker))
    }

    fn new(settings: &Settings, setup: &Setup) -> Self {
        let environment = setup.truth.expect("the type reads the truth").mission.environment.clone();
        Self { model: settings.model(), environment, noise: setup.stream("white"), recovery: 0, blind_at: None }
    }

    fn configure(&mut self, settings: &Settings, _: &Setup) {
        (self.model, self.recovery) = (settings.model(), settings.recovery.0);
    }

    fn step(&mut self, &(odometry, fix): &Self::Ports, step: &mut Step) -> Result<(), String> {
        let Some(truth) = step.get(odometry) else { return Ok(()) };
        if self.is_blind(truth, seconds(step.now)) {
            self.blind_at = Some(step.now);
        }
        let nothing = Imu::of_rate(Vector3::zeros(), Imu::ABSENT);
        *step.publish(fix) = match self.blind_at {
            Some(blind_at) if step.now <= blind_at + self.recovery => nothing,
            _ => {
                let attitude = self.model.fix(&truth.attitude, &mut self.noise);
                Imu { attitude, attitude_covariance: self.model.covariance(), ..nothing }
            }
        };
        Ok(())
    }
}
