//! `fault_monitor`: finds a failed wheel or thruster from navigation and the commands alone.

use std::sync::Arc;

use astrobed_document::units::{LinearSpeedLimit, PositiveSpan, Unit, WheelSpeedLimit};
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::control::{WheelModel, wheel_momentum};
use astrobed_gnc::health::{Condition, Impulse, ThrusterMonitor, WatchedWheel, WheelMonitor};
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::{JointTorques, NavigationState, Numbers, Throttles, Topic};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::Beliefs;
use nalgebra::{Matrix3, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::navigation;

/// Each has its index as its number in a message.
const CONDITIONS: [Condition; 3] = [Condition::Sound, Condition::Failed, Condition::StuckOpen];

/// What a number on the monitor's topics stands for. One that it would never send counts as sound.
pub(crate) fn condition(number: f64) -> Condition {
    CONDITIONS.get(number as usize).copied().unwrap_or_default()
}

/// Finds a failed wheel or thruster, which the controller then does without.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Settings {
    /// How long it remembers. Longer finds smaller faults, and later.
    window: PositiveSpan,
    /// More than a wheel's measured speed ever errs by.
    speed_tolerance: WheelSpeedLimit,
    /// More than navigation's velocity ever errs by.
    velocity_tolerance: LinearSpeedLimit,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            window: PositiveSpan(5 * SECOND),
            speed_tolerance: WheelSpeedLimit(20.0 * Unit::RPM.size),
            velocity_tolerance: LinearSpeedLimit(0.01),
        }
    }
}

#[derive(Clone, Copy)]
pub struct MonitorPorts {
    navigation: Input<NavigationState>,
    joint_torques: Input<JointTorques>,
    throttles: Input<Throttles>,
    wheels: Output<Numbers>,
    thrusters: Output<Numbers>,
}

#[derive(Clone)]
pub struct FaultMonitor {
    believed: Arc<Beliefs>,
    wheel_models: Vec<WheelModel>,
    mass: f64,
    inertia: Matrix3<f64>,
    wheels: WheelMonitor,
    /// Of those on the hub.
    thrusters: ThrusterMonitor,
    period: f64,
    last: Option<Sample>,
}

/// The vehicle at one measurement, in inertial axes.
#[derive(Clone, Copy)]
struct Sample {
    measured: Nanos,
    attitude: UnitQuaternion<f64>,
    /// Of the centre of mass.
    velocity: Vector3<f64>,
    gravity: Vector3<f64>,
    angular_momentum: Vector3<f64>,
}

/// How old navigation's state can be when it is read, s.
fn navigation_lag(setup: &Setup) -> f64 {
    let periods = setup.timeline[setup.phase].components.iter().filter_map(|entry| entry.period);
    let delay = setup.neighbours::<navigation::Settings>().map(|given| given.delay.0).max().unwrap_or_default();
    seconds(delay + periods.max().unwrap_or_default())
}

impl FaultMonitor {
    fn sample(&self, state: &NavigationState) -> Sample {
        let NavigationState { measured, attitude, rate, position, velocity, .. } = *state;
        Sample {
            measured,
            attitude,
            velocity: velocity + attitude * rate.cross(&self.believed.center_of_mass),
            gravity: self.believed.environment.gravity(&position),
            angular_momentum: attitude
                * (self.inertia * rate + wheel_momentum(&self.wheel_models, &state.wheel_speeds)),
        }
    }

    /// What the vehicle has gained between two samples, but for gravity's pull, in the body axes of half-way.
    fn gain(&self, before: &Sample, after: &Sample, dt: f64) -> Impulse {
        let fall = (before.gravity + after.gravity) * (0.5 * dt);
        let linear = (after.velocity - before.velocity - fall) * self.mass;
        let angular = after.angular_momentum - before.angular_momentum;
        let [linear, angular] = [linear, angular].map(|gain| {
            (before.attitude.inverse_transform_vector(&gain) + after.attitude.inverse_transform_vector(&gain)) * 0.5
        });
        match self.believed.environment.is_flat_floor() {
            true => [linear.xy().push(0.0), Vector3::z() * angular.z],
            false => [linear, angular],
        }
    }

    fn measure(&mut self, state: &NavigationState) {
        let after = self.sample(state);
        let before = self.last.replace(after).filter(|before| before.measured < after.measured);
        let dt = before.map_or(0.0, |before| seconds(after.measured - before.measured));
        match before {
            None => {
                self.wheels.interrupt();
                self.thrusters.interrupt();
            }
            Some(_) if self.believed.vehicle.thrusters.is_empty() => {}
            Some(before) => self.thrusters.measure(self.gain(&before, &after, dt), dt),
        }
        self.wheels.measure(&state.wheel_speeds, &state.rate, dt);
    }
}

impl Component for FaultMonitor {
    const TYPE: &'static str = "fault_monitor";
    const STAGE: Stage = Stage::Estimation;
    type Settings = Settings;
    type Ports = MonitorPorts;

    fn check(_: &Settings, setup: &Setup) -> Result<(), Flaw> {
        let vehicle = &setup.believed.vehicle;
        ensure!(vehicle.wheels.len() + vehicle.thrusters.len() > 0, "", "needs wheels, or thrusters on the hub");
        let mut controllers = setup.timeline[setup.phase].components.iter().filter(|entry| entry.name == "controller");
        ensure!(
            controllers.all(|entry| entry.period.is_none_or(|period| period % setup.period == 0)),
            "period",
            "must divide the controller's, so that no command is missed"
        );
        Ok(())
    }

    fn ports(_: &Settings, setup: &Setup, ports: &mut Ports) -> MonitorPorts {
        let vehicle = &setup.believed.vehicle;
        MonitorPorts {
            navigation: ports.input(Topic::Navigation),
            joint_torques: ports.optional_input(Topic::JointTorques),
            throttles: ports.optional_input(Topic::Throttles),
            wheels: ports.output_if(!vehicle.wheels.is_empty(), Topic::FailedWheels),
            thrusters: ports.output_if(!vehicle.thrusters.is_empty(), Topic::FailedThrusters),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        let (believed, vehicle) = (setup.believed, &setup.believed.vehicle);
        let (wheel_models, configuration) = (vehicle.wheel_models(), vehicle.configuration());
        let watched = vehicle.wheels.iter().zip(&wheel_models).map(|(wheel, &model)| WatchedWheel {
            model,
            coulomb_friction: wheel.coulomb_friction.into(),
            viscous_friction: wheel.viscous_friction.into(),
            lag: wheel.lag(),
        });
        let thrusters = vehicle.thruster_models(&believed.center_of_mass, believed.environment.is_flat_floor());
        Self {
            believed: believed.clone(),
            mass: configuration.mass(),
            inertia: configuration.inertia(),
            wheels: WheelMonitor::new(watched),
            thrusters: ThrusterMonitor::new(&thrusters.collect::<Vec<_>>()),
            wheel_models,
            period: 0.0,
            last: None,
        }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        let (window, lag) = (settings.window.into(), navigation_lag(setup));
        let valve_lag = setup.believed.vehicle.thrusters.iter().map(|it| f64::from(it.start_lag)).fold(0.0, f64::max);
        (self.wheels.window, self.wheels.speed_tolerance, self.wheels.lag) = (window, settings.speed_tolerance.0, lag);
        (self.thrusters.window, self.thrusters.lag) = (window, lag + valve_lag);
        self.thrusters.tolerance = self.mass * settings.velocity_tolerance.0;
        self.period = seconds(setup.period);
    }

    fn step(&mut self, ports: &MonitorPorts, step: &mut Step) -> Result<(), String> {
        let state = step.get(ports.navigation);
        if state.is_none() || step.elapsed == 0.0 {
            self.last = None;
        }
        if let Some(state) = state.filter(|state| self.last.is_none_or(|last| last.measured != state.measured)) {
            self.measure(state);
        }
        step.get(ports.joint_torques).into_iter().for_each(|torques| self.wheels.command(&torques.0, self.period));
        let on_gimbal = self.believed.vehicle.thruster_count() - self.believed.vehicle.thrusters.len();
        if let Some((gimballed, of_hub)) = step.get(ports.throttles).map(|throttles| throttles.0.split_at(on_gimbal)) {
            self.thrusters.command(of_hub, self.period);
            // The gimballed thruster's push is in no model here.
            if gimballed.iter().any(|&throttle| throttle > 0.0) {
                self.thrusters.interrupt();
            }
        }

        let wheels = &mut step.publish(ports.wheels).0;
        wheels.clear();
        wheels.extend(self.wheels.failures().map(f64::from));
        let thrusters = &mut step.publish(ports.thrusters).0;
        thrusters.clear();
        thrusters.resize(on_gimbal, 0.0);
        thrusters.extend(self.thrusters.conditions().map(|condition| f64::from(condition as u8)));
        Ok(())
    }
}
