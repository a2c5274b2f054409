//! What guidance believes of the target: two Kalman filters, which go on predicting when it is lost.

use nalgebra::{Matrix2, Matrix3, SMatrix, SVector, UnitQuaternion, Vector3};

use super::{Input, Settings, Sighting};
use crate::docking::Tumble;

/// The state of the tumble's filter is the attitude's error, the rate, and six entries of the inertia's error.
type Square = SMatrix<f64, 12, 12>;
const RATE: usize = 3;
const INERTIA: usize = 6;
const ENTRIES: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];
/// How well debris' inertia is taken to be known at first, as a share of it.
const INERTIA_SIGMA: f64 = 0.1;
/// The spectral densities of unmodelled angular acceleration, rad/s²/√Hz, and of unmodelled acceleration, m/s²/√Hz.
const IN_SPACE: Unmodelled = Unmodelled { turning: 1e-6, pushing: 3e-4 };
/// A floor slopes, air drags, and valves lag.
const ON_A_FLOOR: Unmodelled = Unmodelled { turning: 2e-4, pushing: 2e-3 };

#[derive(Clone)]
struct Unmodelled {
    turning: f64,
    pushing: f64,
}

#[derive(Clone)]
pub(super) struct Tracker {
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub tumble: Tumble,
    /// Its shape is learnt from the nutation. Its size cannot be, and does not matter.
    pub inertia: Matrix3<f64>,
    /// When the target was last measured.
    pub seen: f64,
    time: f64,
    /// Of position and velocity, alike on each axis.
    path_covariance: Matrix2<f64>,
    tumble_covariance: Square,
}

fn square(value: f64) -> f64 {
    value * value
}

impl Tracker {
    pub fn new(sighting: &Sighting, inertia: Matrix3<f64>, settings: &Settings) -> Self {
        let sigmas = [settings.attitude_sigma, settings.rate_sigma, INERTIA_SIGMA, INERTIA_SIGMA];
        Self {
            position: sighting.position,
            velocity: sighting.velocity,
            tumble: Tumble { attitude: sighting.attitude, rate: sighting.rate },
            inertia,
            seen: sighting.time,
            time: sighting.time,
            path_covariance: Matrix2::new(square(settings.position_sigma), 0.0, 0.0, square(settings.velocity_sigma)),
            tumble_covariance: Square::from_diagonal(&SVector::from_fn(|index, _| square(sigmas[index / 3]))),
        }
    }

    /// Our position in the target's axes, and its rate of change there.
    pub fn seen_from_target(&self) -> (Vector3<f64>, Vector3<f64>) {
        let position = self.tumble.attitude.inverse() * self.position;
        (position, self.tumble.attitude.inverse() * self.velocity - self.tumble.rate.cross(&position))
    }

    pub fn update(&mut self, input: &Input, settings: &Settings) {
        let elapsed = input.time - std::mem::replace(&mut self.time, input.time);
        let Unmodelled { turning, pushing } = if settings.planar { ON_A_FLOOR } else { IN_SPACE };
        self.predict_path(input, elapsed, pushing);
        self.predict_tumble(elapsed, turning);
        if let Some(sighting) = input.sighting.filter(|sighting| sighting.time > self.seen) {
            let age = input.time - sighting.time;
            self.correct_path(&(sighting.position + sighting.velocity * age), &sighting.velocity, settings);
            self.correct_tumble(
                &Tumble { attitude: sighting.attitude, rate: sighting.rate }.after(&self.inertia, age),
                settings,
            );
            self.seen = sighting.time;
        }
    }

    fn predict_path(&mut self, input: &Input, elapsed: f64, pushing: f64) {
        let gained = (input.acceleration + input.gravity_gradient * self.position) * elapsed;
        self.position += (self.velocity + 0.5 * gained) * elapsed;
        self.velocity += gained;
        let transition = Matrix2::new(1.0, elapsed, 0.0, 1.0);
        let noise =
            Matrix2::new(square(elapsed) / 3.0, 0.5 * elapsed, 0.5 * elapsed, 1.0) * (square(pushing) * elapsed);
        self.path_covariance = transition * self.path_covariance * transition.transpose() + noise;
    }

    fn correct_path(&mut self, position: &Vector3<f64>, velocity: &Vector3<f64>, settings: &Settings) {
        for (row, sigma) in [settings.position_sigma, settings.velocity_sigma].into_iter().enumerate() {
            let surprise = if row == 0 { position - self.position } else { velocity - self.velocity };
            let gain = self.path_covariance.column(row) / (self.path_covariance[(row, row)] + square(sigma));
            self.position += surprise * gain[0];
            self.velocity += surprise * gain[1];
            self.path_covariance -= gain * self.path_covariance.row(row);
        }
    }

    /// The change of inertia for a unit of one entry of its error.
    fn inertia_change(&self, (row, column): (usize, usize)) -> Matrix3<f64> {
        let mut change = Matrix3::zeros();
        let size = (self.inertia[(row, row)] * self.inertia[(column, column)]).sqrt();
        (change[(row, column)], change[(column, row)]) = (size, size);
        change
    }

    fn predict_tumble(&mut self, elapsed: f64, turning: f64) {
        let (rate, inverse) = (self.tumble.rate, self.inertia.try_inverse().unwrap_or_default());
        let mut slopes = Square::zeros();
        slopes.fixed_view_mut::<3, 3>(0, 0).copy_from(&-rate.cross_matrix());
        slopes.fixed_view_mut::<3, 3>(0, RATE).fill_with_identity();
        let by_rate = inverse * ((self.inertia * rate).cross_matrix() - rate.cross_matrix() * self.inertia);
        slopes.fixed_view_mut::<3, 3>(RATE, RATE).copy_from(&by_rate);
        let acceleration = self.tumble.acceleration(&self.inertia);
        for (index, entry) in ENTRIES.into_iter().enumerate() {
            let change = self.inertia_change(entry);
            let by_entry = inverse * ((change * rate).cross(&rate) - change * acceleration);
            slopes.fixed_view_mut::<3, 1>(RATE, INERTIA + index).copy_from(&by_entry);
        }
        let step = slopes * elapsed;
        let transition = Square::identity() + step + step * step * 0.5;
        self.tumble_covariance = transition * self.tumble_covariance * transition.transpose();
        (RATE..INERTIA).for_each(|index| self.tumble_covariance[(index, index)] += square(turning) * elapsed);
        self.tumble = self.tumble.after(&self.inertia, elapsed);
    }

    fn correct_tumble(&mut self, measured: &Tumble, settings: &Settings) {
        let surprises =
            [(self.tumble.attitude.inverse() * measured.attitude).scaled_axis(), measured.rate - self.tumble.rate];
        let mut error = SVector::<f64, 12>::zeros();
        for row in 0..INERTIA {
            let variance = square([settings.attitude_sigma, settings.rate_sigma][row / 3]);
            let gain = self.tumble_covariance.column(row) / (self.tumble_covariance[(row, row)] + variance);
            error += gain * (surprises[row / 3][row % 3] - error[row]);
            self.tumble_covariance -= gain * self.tumble_covariance.row(row);
        }
        self.tumble_covariance = self.tumble_covariance.symmetric_part();
        self.tumble.attitude *= UnitQuaternion::from_scaled_axis(error.fixed_rows::<3>(0).into_owned());
        self.tumble.rate += error.fixed_rows::<3>(RATE);
        let changes =
            ENTRIES.into_iter().enumerate().map(|(index, entry)| self.inertia_change(entry) * error[INERTIA + index]);
        let inertia = self.inertia + changes.sum::<Matrix3<f64>>();
        if inertia.cholesky().is_some() {
            self.inertia = inertia;
        }
    }
}
