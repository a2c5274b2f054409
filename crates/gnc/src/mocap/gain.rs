//! The Kalman gain of a value, its rate and an unknown acceleration, which is the same on all three axes.
//!
//! It listens for a bias in its residuals, and quickens while there is one. So it is smooth on a floating table, and
//! still follows a push or a hand.

use nalgebra::{Matrix3, Vector3};

/// The filter's natural frequency at 100 frames a second, when all is quiet and at its quickest (rad/s).
const SLOWEST: f64 = 2.0;
const QUICKEST: f64 = 150.0;
const NOMINAL_PERIOD: f64 = 0.01;
/// The weight of the latest residual in their running mean.
const MEAN_WEIGHT: f64 = 0.2;
/// The mean's square over its expected size, which noise passes once in 50,000 frames (χ², 3 degrees, over 3).
const BIASED: f64 = 8.0;
/// What one biased frame does to the natural frequency, and the time in which that fades (s).
const QUICKENING: f64 = 1.4;
const CALMING_TIME: f64 = 0.7;
/// How far thrust may be from what is believed, and for how long such an error lasts (s).
const THRUST_ERROR: f64 = 0.15;
const THRUST_ERROR_TIME: f64 = 0.1;
/// A residual of more standard deviations than this is a wrong solution.
const GATE: f64 = 15.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Gain {
    covariance: Matrix3<f64>,
    variance: f64,
    frequency: f64,
    /// In standard deviations.
    mean_residual: Vector3<f64>,
}

impl Gain {
    /// From one measurement of this `sigma`. At first, a rate and an acceleration of about one unit are no surprise.
    pub fn new(sigma: f64) -> Self {
        let variance = sigma * sigma;
        let covariance = Matrix3::from_diagonal(&Vector3::new(variance, 1.0, 1.0));
        Self { covariance, variance, frequency: SLOWEST, mean_residual: Vector3::zeros() }
    }

    /// Over `dt`, under a known acceleration of this size.
    pub fn advance(&mut self, dt: f64, known: f64) {
        let transition = Matrix3::new(1.0, dt, 0.5 * dt * dt, 0.0, 1.0, dt, 0.0, 0.0, 1.0);
        let cube = self.frequency * self.frequency * self.frequency;
        let jerk = cube * cube * self.variance * NOMINAL_PERIOD;
        let thrust = THRUST_ERROR * THRUST_ERROR * known * known * THRUST_ERROR_TIME;
        let (of_jerk, of_thrust) = (Vector3::new(dt * dt / 6.0, 0.5 * dt, 1.0), Vector3::new(0.5 * dt, 1.0, 0.0));
        self.covariance = transition * self.covariance * transition.transpose()
            + (jerk * of_jerk * of_jerk.transpose() + thrust * of_thrust * of_thrust.transpose()) * dt.abs();
    }

    /// The gains on a residual, unless it is an outlier. `blur` is an error beside the measurement's own.
    pub fn weigh(&mut self, residual: &Vector3<f64>, blur: f64, interval: f64) -> Option<Vector3<f64>> {
        let noise = self.variance + blur * blur;
        let scaled = residual / (self.covariance.m11 + noise).sqrt();
        if scaled.norm() > GATE {
            return None;
        }
        self.mean_residual += MEAN_WEIGHT * (scaled - self.mean_residual);
        let expected = 3.0 * MEAN_WEIGHT / (2.0 - MEAN_WEIGHT);
        let bias = self.mean_residual.norm_squared() / expected;
        if bias > BIASED {
            self.frequency = (self.frequency * QUICKENING).min(QUICKEST);
            // What was believed of the rate is in doubt too.
            self.covariance *= QUICKENING;
        } else {
            self.frequency = (self.frequency * (1.0 - interval / CALMING_TIME)).max(SLOWEST);
        }
        let spread = self.covariance.m11 + noise;
        let gains = self.covariance.column(0) / spread;
        self.covariance -= gains * gains.transpose() * spread;
        // Or the quickening would blow rounding up.
        self.covariance.fill_lower_triangle_with_upper_triangle();
        Some(gains)
    }
}
