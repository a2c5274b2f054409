//! What guidance believes of the target: two Kalman filters, which go on predicting when it is lost.

use nalgebra::{Matrix3, SMatrix, SVector, UnitQuaternion, Vector3};

use super::path_filter::PathFilter;
use super::{Input, Settings, Sighting};
use crate::docking::Tumble;

/// The state of the tumble's filter is the attitude's error, the rate, and six entries of the inertia's error.
type Square = SMatrix<f64, 12, 12>;
const RATE: usize = 3;
const INERTIA: usize = 6;
const ENTRIES: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];
/// How well debris' inertia is taken to be known at first, as a share of it.
const INERTIA_SIGMA: f64 = 0.1;
/// The spectral density of unmodelled angular acceleration, rad/s²/√Hz: in space, and on a floor, where air drags.
const TURNING: (f64, f64) = (1e-6, 2e-4);

/// With an inertia that is far off, the filter can grow sure of a wrong one. Its surprises then keep one sign. This is
/// the weight of each in their running means, and the doubt that the inertia regains at each such measurement.
const SURPRISE_WEIGHT: f64 = 0.05;
const REGAINED_DOUBT: f64 = 0.01;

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
    pub path: PathFilter,
    tumble_covariance: Square,
    /// The running means of the attitude's surprise, and of its square.
    surprise: (Vector3<f64>, f64),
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
            surprise: Default::default(),
            path: PathFilter::new(&sighting.position, &sighting.velocity, settings),
            tumble_covariance: Square::from_diagonal(&SVector::from_fn(|index, _| square(sigmas[index / 3]))),
        }
    }

    /// Our position in the target's axes, and its rate of change there.
    pub fn seen_from_target(&self) -> (Vector3<f64>, Vector3<f64>) {
        let position = self.tumble.attitude.inverse() * self.position;
        (position, self.tumble.attitude.inverse() * self.velocity - self.tumble.rate.cross(&position))
    }

    /// The root mean square error of that position, at a `distance` from the target's centre.
    pub fn error_at(&self, distance: f64) -> f64 {
        let turn_variance = self.tumble_covariance.fixed_view::<3, 3>(0, 0).trace();
        // A turn about the line to us moves nothing.
        (square(self.path.errors()[0]) + turn_variance * square(distance) * 2.0 / 3.0).sqrt()
    }

    pub fn update(&mut self, input: &Input, settings: &Settings) {
        let elapsed = input.time - std::mem::replace(&mut self.time, input.time);
        self.path.predict(input, elapsed);
        self.predict_tumble(elapsed, if settings.planar { TURNING.1 } else { TURNING.0 });
        if let Some(sighting) = input.sighting.filter(|sighting| sighting.time > self.seen) {
            let age = input.time - sighting.time;
            self.path.correct(&(sighting.position + sighting.velocity * age), &sighting.velocity, settings);
            self.correct_tumble(
                &Tumble { attitude: sighting.attitude, rate: sighting.rate }.after(&self.inertia, age),
                settings,
            );
            self.seen = sighting.time;
        }
        (self.position, self.velocity) = (self.path.position(), self.path.velocity());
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
        let (mean, mean_square) = &mut self.surprise;
        *mean += (surprises[0] - *mean) * SURPRISE_WEIGHT;
        *mean_square += (surprises[0].norm_squared() - *mean_square) * SURPRISE_WEIGHT;
        // Noise of any size leaves a mean that is far below its root mean square.
        if !settings.planar && mean.norm_squared() > (0.25 * *mean_square).max(square(settings.attitude_sigma)) {
            (RATE..INERTIA)
                .for_each(|index| self.tumble_covariance[(index, index)] += square(0.1 * settings.rate_sigma));
            (INERTIA..12).for_each(|index| self.tumble_covariance[(index, index)] += square(REGAINED_DOUBT));
        }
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
