//! An IMU's pose, velocity and biases, carried forward by its readings and corrected by poses.
//!
//! It is an error-state Kalman filter. Gravity is a state too, since neither a floor nor the cameras' frame is quite level.

use nalgebra::{Isometry3, Matrix3, SMatrix, SVector, UnitQuaternion, Vector3};

/// Where each error begins in the state. The turn and the biases are in the IMU's axes.
const POSITION: usize = 0;
const VELOCITY: usize = 3;
const TURN: usize = 6;
const RATE_BIAS: usize = 9;
const FORCE_BIAS: usize = 12;
const GRAVITY: usize = 15;
const SIZE: usize = 18;

const DOWN: Vector3<f64> = Vector3::new(0.0, 0.0, -9.81);
/// The first doubt of the velocity (m/s), of a cheap gyro's bias (rad/s), and of its accelerometer's and of gravity (m/s²).
const FIRST_SIGMAS: [f64; 4] = [0.3, 0.03, 0.3, 0.05];
/// A bias of this many of those is a wrong unit or mounting.
const WORST_BIAS: f64 = 4.0;
/// How fast the biases wander (rad/s and m/s², each in √s).
const RATE_WANDER: f64 = 1e-4;
const FORCE_WANDER: f64 = 5e-4;
/// How far an axis's scale and direction may be off, and for how long one motion shows that (s).
const SCALE_ERROR: f64 = 0.02;
const SCALE_ERROR_TIME: f64 = 0.5;
/// A residual of more standard deviations than this is of some other motion.
const GATE: f64 = 15.0;

/// In the IMU's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub rate: Vector3<f64>,
    /// What an accelerometer measures: at rest, gravity's opposite.
    pub specific_force: Vector3<f64>,
}

/// The best guess, which can be carried forward without the cost of its covariance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    pub time: f64,
    pub pose: Isometry3<f64>,
    pub velocity: Vector3<f64>,
    pub bias: Reading,
    gravity: Vector3<f64>,
}

impl Guess {
    /// To `time`, under one reading. Gives the acceleration.
    pub fn advance(&mut self, time: f64, reading: &Reading) -> Vector3<f64> {
        let dt = time - std::mem::replace(&mut self.time, time);
        let half_turn = UnitQuaternion::from_scaled_axis((reading.rate - self.bias.rate) * (0.5 * dt));
        let midway = self.pose.rotation * half_turn;
        let acceleration = midway * (reading.specific_force - self.bias.specific_force) + self.gravity;
        self.pose.translation.vector += (self.velocity + acceleration * (0.5 * dt)) * dt;
        self.pose.rotation = midway * half_turn;
        self.velocity += acceleration * dt;
        acceleration
    }
}

#[derive(Clone, Debug)]
pub(super) struct Strapdown {
    pub guess: Guess,
    covariance: SMatrix<f64, SIZE, SIZE>,
}

impl Strapdown {
    /// From one pose, with the standard deviations of its position and attitude.
    pub fn new(time: f64, pose: Isometry3<f64>, [position, turn]: [f64; 2]) -> Self {
        let [velocity, rate_bias, force_bias, gravity] = FIRST_SIGMAS;
        let variances = [position, velocity, turn, rate_bias, force_bias, gravity].map(|sigma| sigma * sigma);
        let bias = Reading { rate: Vector3::zeros(), specific_force: Vector3::zeros() };
        Self {
            guess: Guess { time, pose, velocity: Vector3::zeros(), bias, gravity: DOWN },
            covariance: SMatrix::from_diagonal(&SVector::from_fn(|index, _| variances[index / 3])),
        }
    }

    /// `densities` are the squared noise densities of the specific force and the rate.
    pub fn advance(&mut self, time: f64, reading: &Reading, densities: [f64; 2]) {
        let Guess { time: from, pose, bias, .. } = self.guess;
        let (dt, rate, axes) = (time - from, reading.rate - bias.rate, *pose.rotation.to_rotation_matrix().matrix());
        let acceleration = self.guess.advance(time, reading);
        let mut transition = SMatrix::<f64, SIZE, SIZE>::identity();
        for (row, column, slope) in [
            (POSITION, VELOCITY, Matrix3::identity()),
            (VELOCITY, TURN, -axes * (reading.specific_force - bias.specific_force).cross_matrix()),
            (VELOCITY, FORCE_BIAS, -axes),
            (VELOCITY, GRAVITY, Matrix3::identity()),
            (TURN, RATE_BIAS, -Matrix3::identity()),
        ] {
            transition.fixed_view_mut::<3, 3>(row, column).copy_from(&(slope * dt));
        }
        let turned_back = UnitQuaternion::from_scaled_axis(rate * -dt).to_rotation_matrix();
        transition.fixed_view_mut::<3, 3>(TURN, TURN).copy_from(turned_back.matrix());
        self.covariance = transition * self.covariance * transition.transpose();
        let of_scale = SCALE_ERROR * SCALE_ERROR * SCALE_ERROR_TIME;
        for (first, density) in [
            (VELOCITY, densities[0] + of_scale * acceleration.norm_squared()),
            (TURN, densities[1] + of_scale * rate.norm_squared()),
            (RATE_BIAS, RATE_WANDER * RATE_WANDER),
            (FORCE_BIAS, FORCE_WANDER * FORCE_WANDER),
        ] {
            (first..first + 3).for_each(|index| self.covariance[(index, index)] += density * dt);
        }
    }

    /// Takes in a pose, and gives what that changed of the velocity and the attitude. One that is too far off changes nothing.
    pub fn correct(&mut self, pose: &Isometry3<f64>, sigmas: [f64; 2]) -> Option<[Vector3<f64>; 2]> {
        let guess = &mut self.guess;
        let shift = pose.translation.vector - guess.pose.translation.vector;
        let turn = (guess.pose.rotation.inverse() * pose.rotation).scaled_axis();
        let rows = [(POSITION, shift, sigmas[0]), (TURN, turn, sigmas[1])]
            .into_iter()
            .flat_map(|(first, residual, sigma)| (0..3).map(move |axis| (first + axis, residual[axis], sigma * sigma)));
        let surprise = |(row, residual, variance)| residual * residual / (self.covariance[(row, row)] + variance);
        let surprise: f64 = rows.clone().map(surprise).sum();
        if surprise.is_nan() || surprise > GATE * GATE {
            return None;
        }
        let mut error = SVector::<f64, SIZE>::zeros();
        for (row, residual, variance) in rows {
            let (shared, spread) = (self.covariance.column(row).into_owned(), self.covariance[(row, row)] + variance);
            error += shared * ((residual - error[row]) / spread);
            self.covariance -= shared * shared.transpose() / spread;
        }
        self.covariance.fill_lower_triangle_with_upper_triangle();
        let part = |first: usize| error.fixed_rows::<3>(first).into_owned();
        guess.pose.translation.vector += part(POSITION);
        guess.pose.rotation *= UnitQuaternion::from_scaled_axis(part(TURN));
        guess.pose.rotation.renormalize_fast();
        guess.velocity += part(VELOCITY);
        guess.bias.rate += part(RATE_BIAS);
        guess.bias.specific_force += part(FORCE_BIAS);
        guess.gravity += part(GRAVITY);
        Some([part(VELOCITY), part(TURN)])
    }

    pub fn has_plausible_biases(&self) -> bool {
        let ([_, of_rate, of_force, _], Reading { rate, specific_force }) = (FIRST_SIGMAS, self.guess.bias);
        rate.norm() < WORST_BIAS * of_rate && specific_force.norm() < WORST_BIAS * of_force
    }
}
