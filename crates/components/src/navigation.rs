//! `navigation`: truth in, a noisy, late or interrupted estimate out. Calaon 2024, section 2.4.

use std::collections::VecDeque;

use astrobed_document::{Flaw, ensure};
use astrobed_messages::{self as messages, JointStates, NavigationState, Odometry, TargetOdometry, TargetState, Topic};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::Environment;
use astrobed_sim::noise::{ErrorModel, ErrorSource};
use astrobed_sim::random::Stream;
use nalgebra::{Unit, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::sensed_state::{SensedPorts, SensedState};
use crate::sensor_errors::Errors;
use crate::target_sensor::{self, TargetSensor};
use astrobed_document::units::{
    Angle, Distance, FieldStrength, Fraction, Length, LinearSpeed, MagneticField, Rate, Separation, Span, Speed,
    Velocity,
};
use astrobed_gnc::time::{Nanos, seconds};

/// Bounds the memory that a delay takes.
const MOST_DELAYED_STEPS: Nanos = 100_000;

/// Turns the truth into a noisy, late or interrupted estimate. Sensors and a filter take the truth's place where there are any.
#[derive(Debug, Clone, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Settings {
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
    pub(crate) delay: Span,
    /// The chance that a measurement is lost, and the one before it repeated.
    dropout: Fraction,
    /// How the target is measured.
    target: target_sensor::Settings,
}

#[derive(Clone, Copy)]
pub struct NavigationPorts {
    odometry: Input<Odometry>,
    joint_states: Input<JointStates>,
    target_odometry: Input<TargetOdometry>,
    true_field: Input<messages::MagneticField>,
    true_latch: Input<messages::Numbers>,
    sensed: SensedPorts,
    navigation: Output<NavigationState>,
    target: Output<TargetState>,
    measured_field: Output<messages::MagneticField>,
    latch: Output<messages::Numbers>,
}

#[derive(Clone)]
pub struct Navigation {
    sensors: Sensors,
    sensed: SensedState,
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

#[derive(Clone)]
struct Sensors {
    environment: Environment,
    wheel_count: usize,
    attitude: ErrorSource,
    rate: ErrorSource,
    position: ErrorSource,
    velocity: ErrorSource,
    sun_direction: ErrorSource,
}

/// What the errors are added to.
struct Sources<'a> {
    truth: &'a Odometry,
    joints: &'a JointStates,
    /// The attitude and the rate: a filter's, or else the true ones.
    rotation: (UnitQuaternion<f64>, Vector3<f64>),
    /// Those of tachometers.
    wheel_speeds: Option<&'a [f64]>,
}

impl Sensors {
    #[inline(always)]
    fn measure(
        &mut self,
        (now, elapsed): (Nanos, f64),
        Sources { truth, joints, rotation: (attitude, rate), wheel_speeds }: Sources,
        state: &mut NavigationState,
    ) {
        let turn = |source: &mut ErrorSource| source.sample(elapsed).map(UnitQuaternion::from_scaled_axis);
        let add = |source: &mut ErrorSource, value| source.sample(elapsed).map_or(value, |error| value + error);
        let sun =
            attitude.inverse_transform_unit_vector(&self.environment.sun_direction(&truth.position, seconds(now)));

        state.measured = now;
        state.attitude = turn(&mut self.attitude).map_or(attitude, |error| attitude * error);
        state.rate = add(&mut self.rate, rate);
        state.position = add(&mut self.position, truth.position);
        state.velocity = add(&mut self.velocity, truth.velocity());
        state.sun_direction = turn(&mut self.sun_direction).map_or(sun, |error| Unit::new_normalize(error * *sun));
        wheel_speeds.unwrap_or(&joints.rates[..self.wheel_count]).clone_into(&mut state.wheel_speeds);
        if joints.rates.len() > self.wheel_count {
            joints.angles[self.wheel_count..].clone_into(&mut state.hinge_angles);
            joints.rates[self.wheel_count..].clone_into(&mut state.hinge_rates);
        }
    }
}

impl Navigation {
    /// Makes room for every measurement that can be on its way, so that no step allocates.
    fn reserve(&mut self, setup: &Setup) {
        const MOST_RESERVED: usize = 10_000;
        let on_their_way = usize::try_from(self.delay / setup.period.max(1)).unwrap_or(MOST_RESERVED);
        let most = on_their_way.min(MOST_RESERVED) + 3;
        let (wheels, vehicle) = (self.sensors.wheel_count, &setup.believed.vehicle);
        let hinges = vehicle.joint_names().len() - vehicle.wheels.len();
        let empty = || NavigationState {
            wheel_speeds: vec![0.0; wheels],
            hinge_angles: vec![0.0; hinges],
            hinge_rates: vec![0.0; hinges],
            ..NavigationState::default()
        };
        self.spare.resize_with(most, empty);
        self.spare.reserve(self.pending.len());
        self.pending.reserve(most);
    }
}

impl Component for Navigation {
    const TYPE: &'static str = "navigation";
    const STAGE: Stage = Stage::Navigation;
    const READS_TRUTH: bool = true;
    type Settings = Settings;
    type Ports = NavigationPorts;

    fn check(settings: &Settings, setup: &Setup) -> Result<(), Flaw> {
        ensure!(
            settings.delay.0 / setup.period <= MOST_DELAYED_STEPS,
            "delay",
            "is longer than {MOST_DELAYED_STEPS} periods"
        );
        Ok(())
    }

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> NavigationPorts {
        let (odometry, joint_states) = (ports.input(Topic::Odometry), ports.input(Topic::JointStates));
        let (target_odometry, true_field) =
            (ports.optional_input(Topic::TargetOdometry), ports.optional_input(Topic::TrueField));
        let true_latch = ports.optional_input(Topic::TrueLatch);
        NavigationPorts {
            odometry,
            joint_states,
            target_odometry,
            true_field,
            true_latch,
            sensed: SensedPorts::declare(ports),
            navigation: ports.output(Topic::Navigation),
            target: ports.output_with(target_odometry, Topic::Target),
            measured_field: ports.output_with(true_field, Topic::MeasuredField),
            latch: ports.output_with(true_latch, Topic::Latch),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        let source = |name| ErrorSource::new(&ErrorModel::default(), setup.seed, &format!("{}/{name}", setup.name));
        Self {
            sensors: Sensors {
                environment: setup.believed.environment.clone(),
                wheel_count: setup.believed.vehicle.wheels.len(),
                attitude: source("attitude"),
                rate: source("rate"),
                position: source("position"),
                velocity: source("velocity"),
                sun_direction: source("sun_direction"),
            },
            sensed: SensedState::new(setup.believed),
            target: TargetSensor::new(setup.seed, setup.name),
            magnetometer: source("magnetic_field"),
            delay: 0,
            dropout: 0.0,
            losses: setup.stream("dropout"),
            pending: VecDeque::new(),
            spare: Vec::new(),
        }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        let sensors = &mut self.sensors;
        sensors.attitude.set_model(&settings.attitude.model());
        sensors.rate.set_model(&settings.rate.model());
        sensors.position.set_model(&settings.position.model());
        sensors.velocity.set_model(&settings.velocity.model());
        sensors.sun_direction.set_model(&settings.sun_direction.model());
        self.magnetometer.set_model(&settings.magnetic_field.model());
        self.target.configure(&settings.target);
        (self.delay, self.dropout) = (settings.delay.0, settings.dropout.0);
        self.reserve(setup);
    }

    fn step(&mut self, ports: &NavigationPorts, step: &mut Step) -> Result<(), String> {
        let (Some(truth), Some(joints)) = (step.get(ports.odometry), step.get(ports.joint_states)) else {
            return Ok(());
        };
        if ports.sensed.is_overdue(step) {
            return Ok(());
        }
        let time = (step.now, step.elapsed);
        let rotation = self.sensed.rotation(&ports.sensed, step).unwrap_or((truth.attitude, truth.rate));
        if let Some(target) = step.get(ports.target_odometry) {
            *step.publish(ports.target) = self.target.measure(step.now, truth, &target.0);
        }
        if let Some(truth) = step.get(ports.true_latch) {
            let switch = &mut step.publish(ports.latch).0;
            switch.clear();
            switch.extend(truth.0.iter().take(2));
        }
        if let Some(field) = step.get(ports.true_field) {
            let field = self.sensed.field(&ports.sensed, step, rotation, &truth.position).unwrap_or(field.0);
            step.publish(ports.measured_field).0 = field + self.magnetometer.sample(step.elapsed).unwrap_or_default();
        }
        let sources = Sources { truth, joints, rotation, wheel_speeds: self.sensed.wheel_speeds(&ports.sensed, step) };
        if self.delay == 0 && self.dropout == 0.0 {
            self.pending.clear();
            self.sensors.measure(time, sources, step.publish(ports.navigation));
            return Ok(());
        }
        // A lost measurement is drawn all the same, so that dropout leaves the other errors as they were.
        let mut state = self.spare.pop().unwrap_or_default();
        self.sensors.measure(time, sources, &mut state);
        let lost = self.losses.uniform() < self.dropout && !self.pending.is_empty();
        if lost {
            self.spare.push(state)
        } else {
            self.pending.push_back(state)
        }

        while self.pending.get(1).is_some_and(|next| next.measured + self.delay <= step.now) {
            self.spare.extend(self.pending.pop_front());
        }
        step.publish(ports.navigation).copy_from(&self.pending[0]);
        Ok(())
    }
}
