//! `cm_estimator`: where the centre of mass is.

use astrobed_document::{Flaw, ensure};
use astrobed_gnc::control::{WheelModel, wheel_momentum};
use astrobed_gnc::estimation::{
    BalanceSample, BalanceTuning, Estimate, MomentumBalance, Push, SteadyState, TorqueMeasurement,
};
use astrobed_messages::{CenterOfMass, ControlStatus, NavigationState, Throttles, Topic, Vector};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::{Beliefs, Environment};
use astrobed_sim::plant::STANDARD_GRAVITY;
use nalgebra::{Matrix3, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::believed_thrust::BelievedThrust;
use astrobed_document::units::{
    Distance, LinearSpeedLimit, Positive, PositiveDistance, PositiveMomentum, PositiveThrust, PositiveTorque,
};
use astrobed_gnc::time::{Nanos, seconds};

const DAY: f64 = 86_400.0;
/// Seconds between two updates of `momentum_balance` in flight. On a table, whose run is short, each sample is one.
const CRUISE_UPDATE_PERIOD: f64 = 60.0;

/// Estimates where the centre of mass is.
#[derive(Debug, Clone, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Settings {
    /// Which filter estimates it.
    mode: Mode,
    /// Of each component of the first guess, which is `believed_center_of_mass`.
    initial_sigma: PositiveDistance,
    /// Of each component of the measured torque in `steady_state`, or of what the models miss in `momentum_balance`, N m.
    torque_sigma: PositiveTorque,
    /// For `steady_state`, the convergence error below which a measurement is used.
    threshold: Positive,
    /// For `momentum_balance`, the noise of measured momentum: about the inertia times the gyro's, N m s.
    momentum_sigma: PositiveMomentum,
    /// For `momentum_balance`, how far the centre of mass may wander in a day.
    daily_drift: Distance,
    /// For `momentum_balance`, of each component of the gimballed thrust. With it, that thrust is estimated too.
    thrust_sigma: Option<PositiveThrust>,
    /// With `thrust_sigma`, the noise of navigation's velocity.
    velocity_sigma: LinearSpeedLimit,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: Mode::MomentumBalance,
            initial_sigma: PositiveDistance(0.05),
            torque_sigma: PositiveTorque(1e-5),
            threshold: Positive(1e-6),
            momentum_sigma: PositiveMomentum(0.01),
            daily_drift: Distance(2e-4),
            thrust_sigma: None,
            velocity_sigma: LinearSpeedLimit(1e-3),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "EstimatorMode")]
enum Mode {
    /// Calaon's least squares on the controller's integral torque, once the attitude has settled.
    SteadyState,
    /// A Kalman filter on angular momentum, which takes out sunlight, follows drift and bears noise.
    MomentumBalance,
}

impl Settings {
    pub(crate) fn check(&self, believed: &Beliefs) -> Result<(), Flaw> {
        let has_gimbal = believed.vehicle.gimbal.is_some();
        ensure!(
            has_gimbal || believed.environment.max_tilt().is_some(),
            "",
            "needs a vehicle with a gimbal, or a spherical bearing"
        );
        ensure!(has_gimbal || self.mode == Mode::MomentumBalance, "mode", "must be `momentum_balance` on a bearing");
        ensure!(
            self.thrust_sigma.is_none() || (has_gimbal && self.mode == Mode::MomentumBalance),
            "thrust_sigma",
            "needs a gimbal, and `mode: momentum_balance`"
        );
        Ok(())
    }

    fn filter(&self, guess: Vector3<f64>, environment: &Environment) -> Filter {
        let variance = |sigma: f64| Vector3::repeat(sigma * sigma);
        let (initial_sigma, torque_sigma) = (self.initial_sigma.0, self.torque_sigma.0);
        match self.mode {
            Mode::SteadyState => Filter::SteadyState(Box::new(SteadyState::new(
                guess,
                variance(initial_sigma),
                variance(torque_sigma),
                self.threshold.0,
            ))),
            Mode::MomentumBalance => {
                let (momentum_sigma, wander) = (self.momentum_sigma.0, self.daily_drift.0 / DAY.sqrt());
                let update_period = if environment.bearing.is_some() { 0.0 } else { CRUISE_UPDATE_PERIOD };
                let (thrust_sigma, velocity_sigma) = (self.thrust_sigma.map_or(0.0, |it| it.0), self.velocity_sigma.0);
                let tuning = BalanceTuning {
                    initial_sigma,
                    momentum_sigma,
                    torque_sigma,
                    wander,
                    thrust_sigma,
                    velocity_sigma,
                    update_period,
                };
                Filter::MomentumBalance(Box::new(MomentumBalance::new(guess, tuning)))
            }
        }
    }
}

#[derive(Clone)]
enum Filter {
    SteadyState(Box<SteadyState>),
    MomentumBalance(Box<MomentumBalance>),
}

/// What the flight software believes of the loads on its vehicle.
#[derive(Clone)]
struct Model {
    thrust: BelievedThrust,
    wheels: Vec<WheelModel>,
    environment: Environment,
    /// While the gimballed thrust is estimated: the platform's link, and that thrust by the model, in its axes.
    sought: Option<(usize, Vector3<f64>)>,
}

impl Model {
    fn torque_measurement(
        &mut self,
        state: &NavigationState,
        throttles: &[f64],
        status: &ControlStatus,
    ) -> TorqueMeasurement {
        let load = self.thrust.load(state, throttles);
        let thrust_point = self.thrust.configuration.thrust_line(0).0;
        let swirl = load.torque - (thrust_point - self.thrust.configuration.center_of_mass()).cross(&load.force);
        let error = (status.attitude_error.norm_squared() + status.rate_error.norm_squared()).sqrt();
        TorqueMeasurement {
            thrust: load.force,
            thrust_point,
            torque: -status.integral_torque - swirl,
            // The wheels did not deliver the torque that the integral asked for.
            convergence_error: if status.saturated { f64::INFINITY } else { error },
        }
    }

    fn balance_sample(&mut self, state: &NavigationState, throttles: &[f64]) -> BalanceSample {
        let thrust = self.thrust.load(state, throttles);
        let configuration = &self.thrust.configuration;
        let pressure = self.environment.radiation_pressure(&state.position, seconds(state.measured));
        let light = configuration.radiation_load(&state.sun_direction, pressure);
        let applied = thrust.force + light.force;
        // A bearing cancels those and holds up the weight, all at the body origin.
        let force = match self.environment.bearing {
            Some(_) => {
                state.attitude.inverse_transform_vector(&Vector3::z()) * (configuration.mass() * STANDARD_GRAVITY)
            }
            None => applied,
        };
        let push = self.sought.map(|(link, _)| Push {
            platform: configuration.link_pose(link).rotation,
            throttle: throttles[0].clamp(0.0, 1.0),
            point: configuration.thrust_line(0).0,
            mass: configuration.mass(),
            velocity: state.velocity + state.attitude * state.rate.cross(&configuration.center_of_mass()),
            gravity: self.environment.gravity(&state.position),
        });
        BalanceSample {
            push,
            attitude: state.attitude,
            turning_momentum: configuration.angular_momentum(&state.rate, &state.hinge_rates),
            wheel_momentum: wheel_momentum(&self.wheels, &state.wheel_speeds),
            force,
            torque: thrust.torque + light.torque + configuration.center_of_mass().cross(&applied),
        }
    }
}

#[derive(Clone, Copy)]
pub struct EstimatorPorts {
    navigation: Input<NavigationState>,
    throttles: Input<Throttles>,
    control_status: Input<ControlStatus>,
    center_of_mass: Output<CenterOfMass>,
    thrust: Output<Vector>,
}

#[derive(Clone)]
pub struct CmEstimator {
    model: Model,
    settings: Settings,
    filter: Filter,
    has_thrusters: bool,
    estimate: Estimate,
    updates: u64,
    /// When the last state was measured, unless an input has been absent since.
    last: Option<Nanos>,
}

impl CmEstimator {
    /// Whether the inputs moved the estimate. One that is absent moves nothing.
    fn update(&mut self, ports: &EstimatorPorts, step: &Step) -> Option<bool> {
        let last = self.last.take();
        let (state, throttles) =
            (step.get(ports.navigation)?, if self.has_thrusters { &step.get(ports.throttles)?.0[..] } else { &[] });
        self.last = Some(state.measured);
        match (&mut self.filter, last) {
            // Navigation repeats a measurement when it has no new one.
            (_, Some(measured)) if measured >= state.measured => Some(false),
            (Filter::SteadyState(filter), _) => {
                Some(filter.update(&self.model.torque_measurement(state, throttles, step.get(ports.control_status)?)))
            }
            (Filter::MomentumBalance(filter), _) => {
                let elapsed = last.map(|measured| seconds(state.measured - measured));
                // Only the velocity's balance feels the mass that is spent.
                if self.model.sought.is_some() {
                    self.model.thrust.spend(elapsed.unwrap_or_default());
                }
                if last.is_none() {
                    filter.interrupt();
                }
                Some(filter.update(&self.model.balance_sample(state, throttles), elapsed.unwrap_or_default()))
            }
        }
    }
}

impl Component for CmEstimator {
    const TYPE: &'static str = "cm_estimator";
    const STAGE: Stage = Stage::Estimation;
    type Settings = Settings;
    type Ports = EstimatorPorts;

    fn check(settings: &Settings, setup: &Setup) -> Result<(), Flaw> {
        settings.check(setup.believed)
    }

    fn ports(settings: &Settings, _: &Setup, ports: &mut Ports) -> EstimatorPorts {
        EstimatorPorts {
            navigation: ports.input(Topic::Navigation),
            throttles: ports.optional_input(Topic::Throttles),
            control_status: ports.input_if(settings.mode == Mode::SteadyState, Topic::ControlStatus),
            center_of_mass: ports.output(Topic::CenterOfMass),
            thrust: ports.output_if(settings.thrust_sigma.is_some(), Topic::Thrust),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        let (vehicle, settings) = (&setup.believed.vehicle, Settings::default());
        let model = Model {
            thrust: BelievedThrust::new(vehicle),
            wheels: vehicle.wheel_models(),
            environment: setup.believed.environment.clone(),
            sought: None,
        };
        let estimate = Estimate { position: setup.believed.center_of_mass, covariance: Matrix3::zeros() };
        let filter = settings.filter(estimate.position, &model.environment);
        Self { model, filter, has_thrusters: vehicle.thruster_count() > 0, settings, estimate, updates: 0, last: None }
    }

    /// New settings start the filter again, from the present estimate.
    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        let vehicle = &setup.believed.vehicle;
        let thruster = vehicle.gimbal.as_ref().filter(|_| settings.thrust_sigma.is_some());
        // The platform comes after the arrays and the ring.
        self.model.sought =
            thruster.map(|it| (vehicle.arrays.len() + 1, it.geometry().thrust_direction.scale(it.thruster.thrust.0)));
        if *settings != self.settings {
            (self.filter, self.settings) =
                (settings.filter(self.estimate.position, &self.model.environment), settings.clone());
        }
    }

    fn step(&mut self, ports: &EstimatorPorts, step: &mut Step) -> Result<(), String> {
        self.last = self.last.filter(|_| step.elapsed > 0.0);
        self.updates += u64::from(self.update(ports, step) == Some(true));
        self.estimate = *match &self.filter {
            Filter::SteadyState(filter) => filter.estimate(),
            Filter::MomentumBalance(filter) => filter.estimate(),
        };
        if !(self.estimate.position.sum() + self.estimate.covariance.sum()).is_finite() {
            return Err("the estimate is no longer finite; check its sigmas".to_owned());
        }
        if let (Filter::MomentumBalance(filter), Some((_, modelled))) = (&self.filter, self.model.sought) {
            step.publish(ports.thrust).0 = modelled + filter.thrust_error();
        }
        let output = step.publish(ports.center_of_mass);
        if output.estimate != self.estimate {
            let half_prior = 0.5 * self.settings.initial_sigma.0;
            self.estimate.unseen_directions(half_prior * half_prior, &mut output.unseen_directions);
        }
        (output.estimate, output.updates) = (self.estimate, self.updates);
        Ok(())
    }
}
