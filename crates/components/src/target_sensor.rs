//! The part of `navigation` that measures the target's pose and rate.

use astrobed_sim::noise::{ErrorModel, ErrorSource};
use nalgebra::UnitQuaternion;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::sensor_errors::Errors;
use astrobed_document::units::{
    Angle, Distance, Interval, Length, LinearSpeed, Rate, Separation, Span, Speed, Velocity,
};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{Odometry, TargetState};

#[derive(Debug, Clone, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(rename = "TargetSensor")]
pub struct Settings {
    /// In inertial axes.
    position: Errors<Distance, Length>,
    /// In inertial axes, m/s.
    velocity: Errors<LinearSpeed, Velocity>,
    /// A rotation vector, in the target's axes.
    attitude: Errors<Separation, Angle>,
    /// In the target's axes.
    rate: Errors<Speed, Rate>,
    /// The least time between two measurements. The last is repeated meanwhile.
    interval: Interval,
    /// From this time of the run on, the target is lost.
    lost_from: Option<Span>,
}

#[derive(Clone)]
pub struct TargetSensor {
    /// Of position, velocity, attitude and rate.
    errors: [ErrorSource; 4],
    interval: Nanos,
    lost_from: Nanos,
    last: Option<TargetState>,
}

impl TargetSensor {
    pub fn new(seed: u64, component: &str) -> Self {
        let source = |name| ErrorSource::new(&ErrorModel::default(), seed, &format!("{component}/target/{name}"));
        Self {
            errors: ["position", "velocity", "attitude", "rate"].map(source),
            interval: 0,
            lost_from: Nanos::MAX,
            last: None,
        }
    }

    pub fn configure(&mut self, settings: &Settings) {
        let models =
            [settings.position.model(), settings.velocity.model(), settings.attitude.model(), settings.rate.model()];
        self.errors.iter_mut().zip(&models).for_each(|(source, model)| source.set_model(model));
        (self.interval, self.lost_from) = (settings.interval.0, settings.lost_from.map_or(Nanos::MAX, |time| time.0));
    }

    pub fn measure(&mut self, now: Nanos, own: &Odometry, target: &Odometry) -> TargetState {
        if let Some(last) = self.last.filter(|last| now >= self.lost_from || now < last.measured + self.interval) {
            return last;
        }
        let elapsed = self.last.map_or(0.0, |last| seconds(now - last.measured));
        let [position, velocity, turn, rate] =
            self.errors.each_mut().map(|source| source.sample(elapsed).unwrap_or_default());
        *self.last.insert(TargetState {
            measured: now,
            position: target.position - own.position + position,
            velocity: target.velocity() - own.velocity() + velocity,
            attitude: target.attitude * UnitQuaternion::from_scaled_axis(turn),
            rate: target.rate + rate,
        })
    }
}
