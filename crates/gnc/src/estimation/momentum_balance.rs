//! A Kalman filter on the vehicle's angular momentum, which needs neither a settled attitude nor exact navigation.
//!
//! The inertial momentum H changes by the outside torque about the centre of mass c: H' = R (L + F × c + b), where the
//! known force F and torque L about the body origin include thrust and sunlight, and b is what the models miss. That is
//! linear in c, and H is measured by the gyros and the wheels' tachometers. Noise then averages out over hours, where a
//! torque read off the controller would be lost in it.
//!
//! To that balance, a thruster that is askew looks like a centre of mass that is shifted. The velocity tells them apart,
//! so the filter may take the thrust's error as a state too, and the velocity as a measurement.

use nalgebra::{Matrix3, SMatrix, SVector, UnitQuaternion, Vector3};

use super::Estimate;

/// The state is the momentum, the centre of mass, the unmodelled torque, the velocity and the thrust's error, at these places.
const MOMENTUM: usize = 0;
const CENTER: usize = 3;
const TORQUE: usize = 6;
const VELOCITY: usize = 9;
const THRUST: usize = 12;
type State = SVector<f64, 15>;
type Square = SMatrix<f64, 15, 15>;

/// The time (s) over which the unmodelled torque changes by its own size, as the Sun and the arrays move.
const TORQUE_MEMORY: f64 = 10.0 * 86400.0;
/// Of the thrust's random walk after one second, as a share of its first doubt: about a thousandth in a day.
const THRUST_WANDER: f64 = 3e-6;
/// The momentum of turning bodies counts as this uncertain. It is far more than an inertia's error, because that
/// error lasts through a whole turn and does not average out.
const TURNING_ERROR: f64 = 0.5;
/// The part of a change of torque between two samples that the trapezoid rule may misplace.
const QUADRATURE_ERROR: f64 = 0.3;

/// All but the period are standard deviations, of each component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BalanceTuning {
    /// Of the first guess.
    pub initial_sigma: f64,
    /// Of a measurement of momentum at rest: mostly the inertia times the gyro's noise.
    pub momentum_sigma: f64,
    /// Of the torque that the models miss.
    pub torque_sigma: f64,
    /// Of the centre of mass's random walk, after one second.
    pub wander: f64,
    /// Of the first guess of the thrust, and of a measurement of velocity. They serve samples with a [`Push`].
    pub thrust_sigma: f64,
    pub velocity_sigma: f64,
    /// The least seconds between two updates. Samples in between only add up the torque.
    pub update_period: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BalanceSample {
    pub attitude: UnitQuaternion<f64>,
    /// The momentum of the hub and what is hinged to it, about the centre of mass.
    pub turning_momentum: Vector3<f64>,
    /// Relative to the hub.
    pub wheel_momentum: Vector3<f64>,
    pub force: Vector3<f64>,
    /// About the body origin.
    pub torque: Vector3<f64>,
    pub push: Option<Push>,
}

/// The thruster whose error is sought, and the motion that shows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Push {
    /// Turns the platform's vectors into body axes.
    pub platform: UnitQuaternion<f64>,
    pub throttle: f64,
    /// Where the thrust acts, from the body origin.
    pub point: Vector3<f64>,
    pub mass: f64,
    /// Of the centre of mass, inertial.
    pub velocity: Vector3<f64>,
    pub gravity: Vector3<f64>,
}

/// The change of inertial momentum and velocity as a function of the state, or its rate.
#[derive(Clone, Copy, Debug, Default)]
struct Change {
    known: Vector3<f64>,
    by_center: Matrix3<f64>,
    by_torque: Matrix3<f64>,
    by_thrust: Matrix3<f64>,
    known_velocity: Vector3<f64>,
    velocity_by_thrust: Matrix3<f64>,
}

impl Change {
    /// By the trapezoid rule.
    fn add(&mut self, before: &Self, after: &Self, elapsed: f64) {
        let half = 0.5 * elapsed;
        self.known += (before.known + after.known) * half;
        self.by_center += (before.by_center + after.by_center) * half;
        self.by_torque += (before.by_torque + after.by_torque) * half;
        self.by_thrust += (before.by_thrust + after.by_thrust) * half;
        self.known_velocity += (before.known_velocity + after.known_velocity) * half;
        self.velocity_by_thrust += (before.velocity_by_thrust + after.velocity_by_thrust) * half;
    }
}

/// A part of the state, its measured value, and the variance of each component.
type Measurement = (usize, Vector3<f64>, f64);

#[derive(Clone, Debug)]
pub struct MomentumBalance {
    tuning: BalanceTuning,
    state: State,
    covariance: Square,
    /// The last sample's rate, and the torque that it means with the present estimate.
    last: Option<(Change, Vector3<f64>)>,
    /// Since the last update.
    change: Change,
    quadrature_variance: f64,
    span: f64,
    estimate: Estimate,
}

impl MomentumBalance {
    pub fn new(guess: Vector3<f64>, tuning: BalanceTuning) -> Self {
        let mut state = State::zeros();
        state.fixed_rows_mut::<3>(CENTER).copy_from(&guess);
        let covariance = blocks([0.0, tuning.initial_sigma, tuning.torque_sigma, 0.0, tuning.thrust_sigma].map(square));
        let estimate = Estimate { position: guess, covariance: covariance.fixed_view::<3, 3>(CENTER, CENTER).into() };
        Self {
            tuning,
            state,
            covariance,
            last: None,
            change: Change::default(),
            quadrature_variance: 0.0,
            span: 0.0,
            estimate,
        }
    }

    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// What the thruster gives at full throttle beyond its model, in the platform's axes.
    pub fn thrust_error(&self) -> Vector3<f64> {
        self.state.fixed_rows::<3>(THRUST).into()
    }

    /// Says that samples were missed, so that the next one starts the balance afresh.
    pub fn interrupt(&mut self) {
        self.last = None;
    }

    /// Takes a sample `elapsed` seconds after the last, and says whether the estimate was updated.
    pub fn update(&mut self, sample: &BalanceSample, elapsed: f64) -> bool {
        let rotation = sample.attitude.to_rotation_matrix().into_inner();
        let mut rate = Change {
            known: rotation * sample.torque,
            by_center: rotation * sample.force.cross_matrix(),
            by_torque: rotation,
            ..Change::default()
        };
        if let Some(Push { platform, throttle, point, mass, gravity, .. }) = sample.push {
            // The torque holds the product of two states, which is linearised about their estimates.
            let (to_body, center) = (platform.to_rotation_matrix().into_inner() * throttle, self.estimate.position);
            let by_center = rotation * (to_body * self.thrust_error()).cross_matrix();
            (rate.by_center, rate.known) = (rate.by_center + by_center, rate.known - by_center * center);
            rate.by_thrust = rotation * (point - center).cross_matrix() * to_body;
            rate.known_velocity = gravity + rotation * sample.force / mass;
            rate.velocity_by_thrust = rotation * to_body / mass;
        }
        let velocity = sample.push.map(|push| (VELOCITY, push.velocity, square(self.tuning.velocity_sigma)));
        let torque = sample.torque + sample.force.cross(&self.estimate.position);
        let momentum = rotation * (sample.turning_momentum + sample.wheel_momentum);
        let variance =
            square(self.tuning.momentum_sigma) + square(TURNING_ERROR) * sample.turning_momentum.norm_squared();

        let measurements = [Some((MOMENTUM, momentum, variance)), velocity].into_iter().flatten();

        let Some((last_rate, last_torque)) = self.last.replace((rate, torque)) else {
            measurements.for_each(|measurement| self.restart(measurement));
            return false;
        };
        self.change.add(&last_rate, &rate, elapsed);
        self.quadrature_variance += square(QUADRATURE_ERROR * elapsed) * (torque - last_torque).norm_squared();
        self.span += elapsed;
        if self.span < self.tuning.update_period {
            return false;
        }
        self.predict();
        measurements.for_each(|measurement| self.correct(measurement));
        self.estimate = Estimate {
            position: self.state.fixed_rows::<3>(CENTER).into(),
            covariance: self.covariance.fixed_view::<3, 3>(CENTER, CENTER).into(),
        };
        true
    }

    fn restart(&mut self, (part, value, variance): Measurement) {
        self.state.fixed_rows_mut::<3>(part).copy_from(&value);
        self.covariance.fixed_rows_mut::<3>(part).fill(0.0);
        self.covariance.fixed_columns_mut::<3>(part).fill(0.0);
        self.covariance.fixed_view_mut::<3, 3>(part, part).fill_diagonal(variance);
        (self.change, self.quadrature_variance, self.span) = Default::default();
    }

    fn predict(&mut self) {
        let mut transition = Square::identity();
        transition.fixed_view_mut::<3, 3>(MOMENTUM, CENTER).copy_from(&self.change.by_center);
        transition.fixed_view_mut::<3, 3>(MOMENTUM, TORQUE).copy_from(&self.change.by_torque);
        transition.fixed_view_mut::<3, 3>(MOMENTUM, THRUST).copy_from(&self.change.by_thrust);
        transition.fixed_view_mut::<3, 3>(VELOCITY, THRUST).copy_from(&self.change.velocity_by_thrust);
        self.state = transition * self.state;
        let mut velocity = self.state.fixed_rows_mut::<3>(VELOCITY);
        velocity += self.change.known_velocity;
        let mut momentum = self.state.fixed_rows_mut::<3>(MOMENTUM);
        momentum += self.change.known;

        let BalanceTuning { wander, torque_sigma, thrust_sigma, .. } = self.tuning;
        let walks = [square(wander), square(torque_sigma) / TORQUE_MEMORY, square(THRUST_WANDER * thrust_sigma)];
        let walks = walks.map(|rate| rate * self.span);
        self.covariance = transition * self.covariance * transition.transpose()
            + blocks([self.quadrature_variance, walks[0], walks[1], 0.0, walks[2]]);
        (self.change, self.quadrature_variance, self.span) = Default::default();
    }

    /// One component at a time, in Joseph's form, which keeps the covariance positive definite.
    fn correct(&mut self, (part, value, variance): Measurement) {
        for (axis, measured) in (part..).zip(&value) {
            let gain = self.covariance.column(axis) / (self.covariance[(axis, axis)] + variance);
            self.state += gain * (measured - self.state[axis]);
            let once = self.covariance - gain * self.covariance.row(axis);
            self.covariance = once - once.column(axis) * gain.transpose() + gain * gain.transpose() * variance;
        }
        self.covariance = self.covariance.symmetric_part();
    }
}

fn square(value: f64) -> f64 {
    value * value
}

/// A diagonal matrix with one variance for each part of the state.
fn blocks(variances: [f64; 5]) -> Square {
    Square::from_diagonal(&SVector::from_fn(|index, _| variances[index / 3]))
}
