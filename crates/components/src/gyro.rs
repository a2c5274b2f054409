//! `gyro`: the body's mean rate over each period, with white noise and a bias that walks.

use astrobed_document::units::{AngleRandomWalk, RateRandomWalk, Speed};
use astrobed_gnc::time::seconds;
use astrobed_messages::{Imu, Odometry, Topic};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_sim::sensors;
use nalgebra::{Matrix3, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Past this turn in one period (rad), two attitudes no longer show which way round the body went.
const LARGEST_TURN: f64 = 2.0;

/// A three-axis gyro that reads the mean rate over its period. Each figure is of one axis.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The density of the white noise, such as 0.15 deg/sqrt(h) or 0.0025 deg/s/sqrt(Hz).
    pub(crate) angle_random_walk: AngleRandomWalk,
    /// How the bias walks, which is the rate random walk, such as 1 deg/h/sqrt(h).
    #[serde(default)]
    pub(crate) bias_walk: RateRandomWalk,
    /// The standard deviation of the bias at the start, which is drawn from the seed. No phase can change it.
    #[serde(default)]
    #[schemars(extend("readOnly" = true))]
    pub(crate) bias_sigma: Speed,
}

#[derive(Clone)]
pub struct Gyro {
    model: sensors::Gyro,
    period: f64,
    last: Option<Odometry>,
}

/// The steady rate that makes the same turn.
fn mean_rate(before: &Odometry, after: &Odometry, span: f64) -> Vector3<f64> {
    let rough = 0.5 * (before.rate + after.rate);
    if rough.norm() * span > LARGEST_TURN {
        return rough;
    }
    sensors::turn_between(&before.attitude, &after.attitude) / span
}

impl Component for Gyro {
    const TYPE: &'static str = "gyro";
    const STAGE: Stage = Stage::Navigation;
    const READS_TRUTH: bool = true;
    type Settings = Settings;
    type Ports = (Input<Odometry>, Output<Imu>);

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> Self::Ports {
        (ports.input(Topic::Odometry), ports.output(Topic::Gyro))
    }

    fn new(settings: &Settings, setup: &Setup) -> Self {
        Self { model: sensors::Gyro::new(settings.bias_sigma.0, setup.seed, setup.name), period: 0.0, last: None }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        (self.model.angle_random_walk, self.model.bias_walk) = (settings.angle_random_walk.0, settings.bias_walk.0);
        self.period = seconds(setup.period);
    }

    fn step(&mut self, &(odometry, reading): &Self::Ports, step: &mut Step) -> Result<(), String> {
        let before = self.last.take().filter(|_| step.elapsed > 0.0);
        let Some(truth) = step.get(odometry) else { return Ok(()) };
        // In real time the truth may be an earlier step's, and the turn to it is then not that of the period.
        self.last = Some(*truth).filter(|_| step.stamp(odometry) == Some(step.now));
        let (rate, span) = match before.zip(self.last) {
            Some((before, after)) => (mean_rate(&before, &after, step.elapsed), step.elapsed),
            None => (truth.rate, self.period),
        };
        let covariance = Matrix3::from_diagonal_element(self.model.variance(span));
        *step.publish(reading) = Imu::of_rate(rate + self.model.error(span), covariance);
        Ok(())
    }
}
