//! `attitude_filter`: attitude, rate and gyro bias from whichever sensors the scenario has.

use astrobed_document::units::{
    AngleRandomWalk, FieldStrength, Positive, PositiveSpan, RateRandomWalk, Separation, Speed,
};
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::attitude_filter::{self as filter, Beacon, Fix, Sighting, Tuning};
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::{Imu, MagneticField, NavigationState, Payload, Topic, Vector};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::Environment;
use astrobed_sim::geomagnetism::GeomagneticField;
use nalgebra::{Matrix3, Unit, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{gyro, magnetometer, sun_sensors};

/// A gyro is given up once it has been silent for this many of its periods. A shorter gap is bridged.
const SILENT_PERIODS: Nanos = 3;

/// A multiplicative Kalman filter for the attitude and the gyro's bias. `navigation` passes on what it finds.
#[derive(Debug, Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Settings {
    /// What it takes the gyro's to be. Without it, that of `gyro`.
    angle_random_walk: Option<AngleRandomWalk>,
    /// What it takes the gyro's to be. Without it, that of `gyro`.
    bias_walk: Option<RateRandomWalk>,
    /// What it takes the gyro's to be. Without it, that of `gyro`.
    bias_sigma: Option<Speed>,
    /// The noise of a star fix about every axis. Without it, the covariance that the fix states.
    star_sigma: Option<Separation>,
    /// The error of a Sun reading. Without it, `sigma` of `sun_sensors`.
    sun_sigma: Option<Separation>,
    /// The error of a field reading and of the field's model. Without it, the noise and the bias of `magnetometer` together.
    field_sigma: Option<FieldStrength>,
    /// How the body's rate is taken to wander over a time that no gyro reading covers.
    rate_walk: RateRandomWalk,
    /// A reading that is more standard deviations off than this is left out.
    gate: Positive,
    /// For how long a sensor is left out before the filter may start again from it.
    restart_after: PositiveSpan,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            angle_random_walk: None,
            bias_walk: None,
            bias_sigma: None,
            star_sigma: None,
            sun_sigma: None,
            field_sigma: None,
            rate_walk: RateRandomWalk(0.1_f64.to_radians()),
            gate: Positive(5.0),
            restart_after: PositiveSpan(10 * SECOND),
        }
    }
}

impl Settings {
    /// Fills the gaps from the sensors that are awake, with no more than their data sheets would tell.
    fn beside(&self, setup: &Setup) -> Self {
        let gyro = setup.neighbours::<gyro::Settings>().next();
        let sun_sensors = setup.neighbours::<sun_sensors::Settings>().next();
        let magnetometer = setup.neighbours::<magnetometer::Settings>().next();
        let field_sigma = magnetometer.map(|it| FieldStrength(libm::hypot(it.sigma.0, it.bias_sigma.0)));
        Self {
            angle_random_walk: self.angle_random_walk.or(gyro.map(|it| it.angle_random_walk)),
            bias_walk: self.bias_walk.or(gyro.map(|it| it.bias_walk)),
            bias_sigma: self.bias_sigma.or(gyro.map(|it| it.bias_sigma)),
            sun_sigma: self.sun_sigma.or(sun_sensors.map(|it| it.sigma)),
            field_sigma: self.field_sigma.or(field_sigma),
            ..*self
        }
    }
}

#[derive(Clone, Copy)]
pub struct FilterPorts {
    gyro: Input<Imu>,
    star_tracker: Input<Imu>,
    sun_sensors: Input<Vector>,
    magnetometer: Input<MagneticField>,
    /// For the position alone. It is the last step's.
    navigation: Input<NavigationState>,
    estimate: Output<Imu>,
    bias: Output<Imu>,
}

/// The last reading that was taken from a sensor, with its stamp.
#[derive(Clone, Default)]
struct Latest<T>(Option<(Nanos, T)>);

impl<T: Payload + PartialEq> Latest<T> {
    /// Gives each reading once. One that repeats the last to the bit, though it should be noisy, is of a frozen sensor.
    fn take_new<'a>(
        &mut self,
        step: &Step<'a>,
        input: Input<T>,
        is_noisy: impl Fn(&T) -> bool,
    ) -> Option<(Nanos, &'a T)> {
        let (stamp, reading) = step.stamp(input).zip(step.get(input))?;
        if self.0.as_ref().is_some_and(|(taken, last)| stamp <= *taken || (reading == last && is_noisy(last))) {
            return None;
        }
        self.0 = Some((stamp, reading.clone()));
        Some((stamp, reading))
    }
}

#[derive(Clone)]
pub struct AttitudeFilter {
    filter: filter::AttitudeFilter,
    environment: Environment,
    field_model: Option<GeomagneticField>,
    settings: Settings,
    rate: Latest<Imu>,
    fix: Latest<Imu>,
    sun: Latest<Vector>,
    field: Latest<MagneticField>,
    /// The time from which the gyro counts as silent.
    gyro_due: Nanos,
}

fn untuned(key: &str, topic: Topic) -> String {
    format!("`{key}` is missing, and {} is not from a built-in sensor, which would tell it", topic.name())
}

impl AttitudeFilter {
    fn take_rate(&mut self, ports: &FilterPorts, step: &Step) -> Result<(), String> {
        let is_noisy = self.filter.tuning.angle_random_walk > 0.0;
        let reading = self.rate.take_new(step, ports.gyro, |last| is_noisy && last.rate_covariance.m11 > 0.0);
        match reading.filter(|(_, reading)| reading.has_rate()).zip(step.period_of(ports.gyro)) {
            Some(_) if self.settings.angle_random_walk.is_none() => {
                return Err(untuned("angle_random_walk", Topic::Gyro));
            }
            Some(((stamp, reading), period)) => {
                self.filter.take_rate(stamp, period, &reading.rate);
                self.gyro_due = step.now + SILENT_PERIODS * period;
            }
            None if step.now >= self.gyro_due => self.filter.coast(step.now),
            None => {}
        }
        Ok(())
    }

    fn take_fix(&mut self, ports: &FilterPorts, step: &Step) {
        let fix = self.fix.take_new(step, ports.star_tracker, |last| last.attitude_covariance.trace() > 0.0);
        let Some((time, fix)) = fix.filter(|(_, fix)| fix.has_attitude()) else { return };
        let covariance =
            self.settings.star_sigma.map_or(fix.attitude_covariance, |sigma| Matrix3::identity() * (sigma.0 * sigma.0));
        self.filter.take_fix(&Fix { time, attitude: fix.attitude, covariance });
    }

    fn position(&self, state: &NavigationState, time: Nanos) -> Vector3<f64> {
        let age = seconds(time - state.measured);
        state.position + (state.velocity + self.environment.gravity(&state.position) * (0.5 * age)) * age
    }

    fn take_sun(&mut self, ports: &FilterPorts, step: &Step, state: &NavigationState) -> Result<(), String> {
        let sigma = self.settings.sun_sigma.map(f64::from);
        let reading = self.sun.take_new(step, ports.sun_sensors, |_| sigma != Some(0.0));
        let Some((time, measured)) = reading.and_then(|(time, sun)| Some((time, Unit::try_new(sun.0, 0.0)?))) else {
            return Ok(());
        };
        let sigma = sigma.ok_or_else(|| untuned("sun_sigma", Topic::SunSensors))?;
        let reference = self.environment.sun_direction(&self.position(state, time), seconds(time));
        self.filter.take_sighting(Beacon::Sun, &Sighting { time, measured, reference, variance: sigma * sigma });
        Ok(())
    }

    fn take_field(&mut self, ports: &FilterPorts, step: &Step, state: &NavigationState) -> Result<(), String> {
        /// The share of the field by which even an exact reading may miss the model, since the position is carried on.
        const LEAST_ERROR: f64 = 1e-6;
        let sigma = self.settings.field_sigma.map(f64::from);
        let reading = self.field.take_new(step, ports.magnetometer, |_| sigma != Some(0.0));
        let Some((time, reading)) = reading else { return Ok(()) };
        let sigma = sigma.ok_or_else(|| untuned("field_sigma", Topic::Magnetometer))?;
        let model = self.field_model.as_ref().ok_or("a magnetometer needs environment.geomagnetic_field")?;
        let (reference, strength) = Unit::new_and_get(model.inertial(&self.position(state, time), seconds(time)));
        let angle = (sigma / strength).max(LEAST_ERROR);
        // No error of the attitude explains a field of the wrong strength.
        let is_sound = |(_, read): &(_, f64)| (read / strength - 1.0).abs() <= self.filter.tuning.gate * angle;
        if let Some((measured, _)) = Unit::try_new_and_get(reading.0, 0.0).filter(is_sound) {
            self.filter.take_sighting(Beacon::Field, &Sighting { time, measured, reference, variance: angle * angle });
        }
        Ok(())
    }
}

impl Component for AttitudeFilter {
    const TYPE: &'static str = "attitude_filter";
    const STAGE: Stage = Stage::Navigation;
    type Settings = Settings;
    type Ports = FilterPorts;

    fn check(settings: &Settings, _: &Setup) -> Result<(), Flaw> {
        ensure!(settings.gate.0 >= 1.0, "gate", "must be 1 or more, or most sound readings are left out");
        Ok(())
    }

    fn ports(settings: &Settings, setup: &Setup, ports: &mut Ports) -> FilterPorts {
        let (gyro, star_tracker) = (ports.optional_input(Topic::Gyro), ports.optional_input(Topic::StarTracker));
        let Settings { angle_random_walk, sun_sigma, field_sigma, .. } = settings.beside(setup);
        if angle_random_walk.is_none() && sun_sigma.is_none() && field_sigma.is_none() {
            let cause = "needs a sensor that is awake: gyro, star_tracker, sun_sensors or magnetometer";
            ports.require(star_tracker, Flaw::new(format!("components.{}", setup.name), cause));
        }
        FilterPorts {
            gyro,
            star_tracker,
            sun_sensors: ports.optional_input(Topic::SunSensors),
            magnetometer: ports.optional_input(Topic::Magnetometer),
            navigation: ports.input(Topic::Navigation),
            estimate: ports.output(Topic::AttitudeEstimate),
            bias: ports.output_with(gyro, Topic::GyroBias),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        let environment = setup.believed.environment.clone();
        Self {
            filter: filter::AttitudeFilter::new(Tuning::default(), 0),
            field_model: environment.magnetic_field_model(),
            environment,
            settings: Settings::default(),
            rate: Latest::default(),
            fix: Latest::default(),
            sun: Latest::default(),
            field: Latest::default(),
            gyro_due: 0,
        }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        self.settings = settings.beside(setup);
        let Settings { angle_random_walk, bias_walk, bias_sigma, rate_walk, gate, restart_after, .. } = self.settings;
        // A sleeping gyro keeps its figures, since its bias goes on walking.
        let before = self.filter.tuning;
        self.filter.tuning = Tuning {
            angle_random_walk: angle_random_walk.map_or(before.angle_random_walk, f64::from),
            bias_walk: bias_walk.map_or(before.bias_walk, f64::from),
            bias_sigma: bias_sigma.map_or(before.bias_sigma, f64::from),
            rate_walk: rate_walk.0,
            gate: gate.0,
            restart_after: restart_after.0,
        };
    }

    fn step(&mut self, ports: &FilterPorts, step: &mut Step) -> Result<(), String> {
        if step.elapsed == 0.0 {
            self.filter = filter::AttitudeFilter::new(self.filter.tuning, step.now);
        }
        self.take_rate(ports, step)?;
        self.take_fix(ports, step);
        if let Some(state) = step.get(ports.navigation) {
            self.take_sun(ports, step, state)?;
            self.take_field(ports, step, state)?;
        }
        let (Fix { attitude, covariance, .. }, (rate, rate_covariance)) =
            (self.filter.attitude(step.now), self.filter.rate());
        if !(covariance.trace() + rate.norm_squared() + attitude.w).is_finite() {
            return Err("the estimate is no longer finite; check the sensors' figures".to_owned());
        }
        let attitude_covariance = if self.filter.has_started() { covariance } else { Imu::ABSENT };
        *step.publish(ports.estimate) = Imu { attitude, attitude_covariance, rate, rate_covariance };
        let (bias, bias_covariance) = self.filter.bias();
        *step.publish(ports.bias) = Imu::of_rate(bias, bias_covariance);
        Ok(())
    }
}
