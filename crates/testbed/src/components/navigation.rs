//! `navigation`: truth in, a noisy, late or interrupted estimate out. Calaon 2024, section 2.4.

use std::collections::VecDeque;

use astrobed_sim::noise::{ErrorModel, ErrorSource};
use astrobed_sim::random::Stream;
use nalgebra::{Unit, UnitQuaternion};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sensor_errors::Errors;
use super::target_sensor::{self, TargetSensor};
use super::{Component, Step};
use crate::scenario::units::{
    Angle, Distance, FieldStrength, Fraction, Length, LinearSpeed, MagneticField, Period, Rate, Separation, Span,
    Speed, Velocity,
};
use crate::scenario::{Environment, Flaw, Phase, Scenario, ensure};
use crate::time::Nanos;
use crate::topics::{Bus, JointStates, NavigationState, Odometry};

/// Bounds the memory that a delay takes.
const MOST_DELAYED_STEPS: Nanos = 100_000;

#[derive(Debug, Clone, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(rename = "Navigation")]
pub struct Settings {
    pub period: Option<Period>,
    /// A rotation vector, in body axes.
    attitude: Errors<Separation, Angle>,
    /// In body axes.
    rate: Errors<Speed, Rate>,
    /// In inertial axes.
    position: Errors<Distance, Length>,
    /// In inertial axes, m/s.
    velocity: Errors<LinearSpeed, Velocity>,
    /// A rotation vector, in body axes.
    sun_direction: Errors<Separation, Angle>,
    /// In body axes, T. It is neither delayed nor lost.
    magnetic_field: Errors<FieldStrength, MagneticField>,
    /// How old a measurement is when it is published, rounded up to whole periods. The first is shown at once.
    delay: Span,
    /// The chance that a measurement is lost, and the one before it repeated.
    dropout: Fraction,
    target: target_sensor::Settings,
}

impl Settings {
    pub(super) fn check(&self, shared_period: Period) -> Result<(), Flaw> {
        let steps = self.delay.0 / self.period.unwrap_or(shared_period).0;
        ensure!(steps <= MOST_DELAYED_STEPS, "delay", "is longer than {MOST_DELAYED_STEPS} periods");
        Ok(())
    }
}

pub struct Navigation {
    sensors: Sensors,
    target: TargetSensor,
    magnetometer: ErrorSource,
    delay: Nanos,
    dropout: f64,
    losses: Stream,
    /// The measurement on show, then those on their way.
    pending: VecDeque<NavigationState>,
    /// Measurements that are done with, whose memory serves the next.
    spare: Vec<NavigationState>,
}

struct Sensors {
    environment: Environment,
    wheel_count: usize,
    attitude: ErrorSource,
    rate: ErrorSource,
    position: ErrorSource,
    velocity: ErrorSource,
    sun_direction: ErrorSource,
}

impl Navigation {
    pub fn new(scenario: &Scenario) -> Self {
        let source = |name| ErrorSource::new(&ErrorModel::default(), scenario.seed, &format!("navigation/{name}"));
        Self {
            sensors: Sensors {
                environment: scenario.environment.clone(),
                wheel_count: scenario.vehicle.wheels.len(),
                attitude: source("attitude"),
                rate: source("rate"),
                position: source("position"),
                velocity: source("velocity"),
                sun_direction: source("sun_direction"),
            },
            target: TargetSensor::new(scenario.seed),
            magnetometer: source("magnetic_field"),
            delay: 0,
            dropout: 0.0,
            losses: Stream::new(scenario.seed, "navigation/dropout"),
            pending: VecDeque::new(),
            spare: Vec::new(),
        }
    }
}

impl Sensors {
    #[inline]
    fn measure(&mut self, step: Step, truth: &Odometry, joints: &JointStates, state: &mut NavigationState) {
        let turn = |source: &mut ErrorSource| source.sample(step.elapsed).map(UnitQuaternion::from_scaled_axis);
        let add = |source: &mut ErrorSource, value| source.sample(step.elapsed).map_or(value, |error| value + error);
        let sun = truth.attitude.inverse_transform_unit_vector(&self.environment.sun_direction(&truth.position));

        state.measured = step.now;
        state.attitude = turn(&mut self.attitude).map_or(truth.attitude, |error| truth.attitude * error);
        state.rate = add(&mut self.rate, truth.rate);
        state.position = add(&mut self.position, truth.position);
        state.velocity = add(&mut self.velocity, truth.velocity());
        state.sun_direction = turn(&mut self.sun_direction).map_or(sun, |error| Unit::new_normalize(error * *sun));
        joints.rates[..self.wheel_count].clone_into(&mut state.wheel_speeds);
        if joints.rates.len() > self.wheel_count {
            joints.angles[self.wheel_count..].clone_into(&mut state.hinge_angles);
            joints.rates[self.wheel_count..].clone_into(&mut state.hinge_rates);
        }
    }
}

impl Component for Navigation {
    fn configure(&mut self, phase: &Phase) {
        let (settings, sensors) = (&phase.components.navigation, &mut self.sensors);
        sensors.attitude.set_model(&settings.attitude.model());
        sensors.rate.set_model(&settings.rate.model());
        sensors.position.set_model(&settings.position.model());
        sensors.velocity.set_model(&settings.velocity.model());
        sensors.sun_direction.set_model(&settings.sun_direction.model());
        self.magnetometer.set_model(&settings.magnetic_field.model());
        self.target.configure(&settings.target);
        (self.delay, self.dropout) = (settings.delay.0, settings.dropout.0);
    }

    fn step(&mut self, step: Step, bus: &mut Bus) -> Result<(), String> {
        let (Some(truth), Some(joints)) = (bus.odometry.get(), bus.joint_states.get()) else { return Ok(()) };
        if let Some(target) = bus.target_odometry.get() {
            *bus.target.publish(step.now) = self.target.measure(step.now, truth, &target.0);
        }
        if let Some(field) = bus.true_field.get() {
            bus.measured_field.publish(step.now).0 =
                field.0 + self.magnetometer.sample(step.elapsed).unwrap_or_default();
        }
        if self.delay == 0 && self.dropout == 0.0 {
            self.pending.clear();
            self.sensors.measure(step, truth, joints, bus.navigation.publish(step.now));
            return Ok(());
        }
        // A lost measurement is drawn all the same, so that dropout leaves the other errors as they were.
        let mut state = self.spare.pop().unwrap_or_default();
        self.sensors.measure(step, truth, joints, &mut state);
        let lost = self.losses.uniform() < self.dropout && !self.pending.is_empty();
        if lost {
            self.spare.push(state)
        } else {
            self.pending.push_back(state)
        }

        while self.pending.get(1).is_some_and(|next| next.measured + self.delay <= step.now) {
            self.spare.extend(self.pending.pop_front());
        }
        bus.navigation.publish(step.now).copy_from(&self.pending[0]);
        Ok(())
    }
}
