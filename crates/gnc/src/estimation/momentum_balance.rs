//! A Kalman filter on the vehicle's angular momentum, which needs neither a settled attitude nor exact navigation.
//!
//! The inertial momentum H changes by the outside torque about the centre of mass c: H' = R (L + F × c + b), where the
//! known force F and torque L about the body origin include thrust and sunlight, and b is what the models miss. That is
//! linear in c, and H is measured by the gyros and the wheels' tachometers. Noise then averages out over hours, where a
//! torque read off the controller would be lost in it.

use nalgebra::{Matrix3, SMatrix, SVector, UnitQuaternion, Vector3};

use super::Estimate;

/// The state is the momentum, the centre of mass and the unmodelled torque, at these places.
const MOMENTUM: usize = 0;
const CENTER: usize = 3;
const TORQUE: usize = 6;
type Square = SMatrix<f64, 9, 9>;

/// The time (s) over which the unmodelled torque changes by its own size, as the Sun and the arrays move.
const TORQUE_MEMORY: f64 = 10.0 * 86400.0;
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
}

/// The change of inertial momentum as a function of the state, or its rate.
#[derive(Clone, Copy, Debug, Default)]
struct Change {
    known: Vector3<f64>,
    by_center: Matrix3<f64>,
    by_torque: Matrix3<f64>,
}

#[derive(Clone, Debug)]
pub struct MomentumBalance {
    tuning: BalanceTuning,
    state: SVector<f64, 9>,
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
        let mut state = SVector::<f64, 9>::zeros();
        state.fixed_rows_mut::<3>(CENTER).copy_from(&guess);
        let covariance = blocks([0.0, square(tuning.initial_sigma), square(tuning.torque_sigma)]);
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

    /// Says that samples were missed, so that the next one starts the balance afresh.
    pub fn interrupt(&mut self) {
        self.last = None;
    }

    /// Takes a sample `elapsed` seconds after the last, and says whether the estimate was updated.
    pub fn update(&mut self, sample: &BalanceSample, elapsed: f64) -> bool {
        let rotation = sample.attitude.to_rotation_matrix().into_inner();
        let rate = Change {
            known: rotation * sample.torque,
            by_center: rotation * sample.force.cross_matrix(),
            by_torque: rotation,
        };
        let torque = sample.torque + sample.force.cross(&self.estimate.position);
        let momentum = rotation * (sample.turning_momentum + sample.wheel_momentum);
        let variance =
            square(self.tuning.momentum_sigma) + square(TURNING_ERROR) * sample.turning_momentum.norm_squared();

        let Some((last_rate, last_torque)) = self.last.replace((rate, torque)) else {
            self.restart(&momentum, variance);
            return false;
        };
        let half = 0.5 * elapsed;
        self.change.known += (last_rate.known + rate.known) * half;
        self.change.by_center += (last_rate.by_center + rate.by_center) * half;
        self.change.by_torque += (last_rate.by_torque + rate.by_torque) * half;
        self.quadrature_variance += square(QUADRATURE_ERROR * elapsed) * (torque - last_torque).norm_squared();
        self.span += elapsed;
        if self.span < self.tuning.update_period {
            return false;
        }
        self.predict();
        self.correct(&momentum, variance);
        self.estimate = Estimate {
            position: self.state.fixed_rows::<3>(CENTER).into(),
            covariance: self.covariance.fixed_view::<3, 3>(CENTER, CENTER).into(),
        };
        true
    }

    fn restart(&mut self, momentum: &Vector3<f64>, variance: f64) {
        self.state.fixed_rows_mut::<3>(MOMENTUM).copy_from(momentum);
        self.covariance.fixed_rows_mut::<3>(MOMENTUM).fill(0.0);
        self.covariance.fixed_columns_mut::<3>(MOMENTUM).fill(0.0);
        self.covariance += blocks([variance, 0.0, 0.0]);
        (self.change, self.quadrature_variance, self.span) = Default::default();
    }

    fn predict(&mut self) {
        let mut transition = Square::identity();
        transition.fixed_view_mut::<3, 3>(MOMENTUM, CENTER).copy_from(&self.change.by_center);
        transition.fixed_view_mut::<3, 3>(MOMENTUM, TORQUE).copy_from(&self.change.by_torque);
        self.state = transition * self.state;
        let mut momentum = self.state.fixed_rows_mut::<3>(MOMENTUM);
        momentum += self.change.known;

        let BalanceTuning { wander, torque_sigma, .. } = self.tuning;
        let walks = [square(wander), square(torque_sigma) / TORQUE_MEMORY].map(|rate| rate * self.span);
        self.covariance = transition * self.covariance * transition.transpose()
            + blocks([self.quadrature_variance, walks[0], walks[1]]);
        (self.change, self.quadrature_variance, self.span) = Default::default();
    }

    /// One component at a time, in Joseph's form, which keeps the covariance positive definite.
    fn correct(&mut self, momentum: &Vector3<f64>, variance: f64) {
        for axis in MOMENTUM..MOMENTUM + 3 {
            let gain = self.covariance.column(axis) / (self.covariance[(axis, axis)] + variance);
            self.state += gain * (momentum[axis] - self.state[axis]);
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
fn blocks(variances: [f64; 3]) -> Square {
    Square::from_diagonal(&SVector::from_fn(|index, _| variances[index / 3]))
}
