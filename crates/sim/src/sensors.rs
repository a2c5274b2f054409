//! What a gyro, a star tracker and Sun sensors read. Vectors are in body axes.

use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};

use astrobed_gnc::attitude::angle_between;

use crate::noise::normal_vector;
use crate::random::Stream;

/// The short turn from one attitude to the next, as a rotation vector: what a gyro with coning compensation adds up.
pub fn turn_between(before: &UnitQuaternion<f64>, after: &UnitQuaternion<f64>) -> Vector3<f64> {
    let turn = before.inverse() * after;
    let sine = turn.imag().norm();
    turn.imag() * if sine > 0.0 { 2.0 * libm::atan(sine / turn.w) / sine } else { 0.0 }
}

/// A rate-integrating gyro in Farrenkopf's model: white noise on the rate, and a bias that walks.
#[derive(Clone, Debug)]
pub struct Gyro {
    /// rad/√s.
    pub angle_random_walk: f64,
    /// rad/s/√s.
    pub bias_walk: f64,
    bias: Vector3<f64>,
    noise: Stream,
    walk: Stream,
}

impl Gyro {
    /// Draws the bias with which it starts.
    pub fn new(bias_sigma: f64, seed: u64, source: &str) -> Self {
        let [noise, mut walk] = ["white", "bias"].map(|part| Stream::new(seed, &format!("{source}/{part}")));
        Self { angle_random_walk: 0.0, bias_walk: 0.0, bias: bias_sigma * normal_vector(&mut walk), noise, walk }
    }

    pub fn bias(&self) -> Vector3<f64> {
        self.bias
    }

    /// Of a reading's noise, over `span` seconds.
    pub fn variance(&self, span: f64) -> f64 {
        // The second term is the walk's mean about the straight line between its ends.
        self.angle_random_walk * self.angle_random_walk / span + self.bias_walk * self.bias_walk * span / 12.0
    }

    /// The mean error over the next `span` seconds. Its statistics are exact at any span.
    pub fn error(&mut self, span: f64) -> Vector3<f64> {
        let walked = self.bias_walk * span.sqrt() * normal_vector(&mut self.walk);
        self.bias += walked;
        self.bias - 0.5 * walked + self.variance(span).sqrt() * normal_vector(&mut self.noise)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct StarTracker {
    pub boresight: Unit<Vector3<f64>>,
    /// About each axis across the boresight.
    pub cross_sigma: f64,
    /// About the boresight.
    pub roll_sigma: f64,
    /// From the Sun's centre.
    pub sun_exclusion: f64,
    /// From the Earth's limb.
    pub earth_exclusion: f64,
    /// It may be infinite.
    pub max_rate: f64,
}

impl StarTracker {
    pub fn is_dazzled_by_sun(&self, sun: &Vector3<f64>) -> bool {
        angle_between(&self.boresight, sun) < self.sun_exclusion
    }

    /// The Earth is a sphere of that radius about `center`.
    pub fn is_blocked_by_earth(&self, center: &Vector3<f64>, radius: f64) -> bool {
        angle_between(&self.boresight, center) < libm::asin((radius / center.norm()).min(1.0)) + self.earth_exclusion
    }

    /// Of a fix's error, as a turn in body axes.
    pub fn covariance(&self) -> Matrix3<f64> {
        let along = *self.boresight * self.boresight.transpose();
        (Matrix3::identity() - along) * (self.cross_sigma * self.cross_sigma)
            + along * (self.roll_sigma * self.roll_sigma)
    }

    pub fn fix(&self, attitude: &UnitQuaternion<f64>, noise: &mut Stream) -> UnitQuaternion<f64> {
        let draw = normal_vector(noise);
        let along = *self.boresight * self.boresight.dot(&draw);
        attitude * UnitQuaternion::from_scaled_axis((draw - along) * self.cross_sigma + along * self.roll_sigma)
    }
}

/// Two-axis Sun sensors that are alike but for where they face.
#[derive(Clone, Debug, Default)]
pub struct SunSensors {
    normals: Vec<Unit<Vector3<f64>>>,
    /// Of half the field of view.
    least_cosine: f64,
    sigma: f64,
}

impl SunSensors {
    /// Below this share of full sunlight they report no Sun.
    pub const LEAST_ILLUMINATION: f64 = 0.5;

    /// Each sees a cone whose whole angle is `field_of_view`. `sigma` is about each axis across the Sun's direction.
    pub fn new(normals: Vec<Unit<Vector3<f64>>>, field_of_view: f64, sigma: f64) -> Self {
        Self { normals, least_cosine: libm::cos(0.5 * field_of_view), sigma }
    }

    pub fn see(&self, sun: &Unit<Vector3<f64>>) -> bool {
        self.normals.iter().any(|normal| normal.dot(sun) >= self.least_cosine)
    }

    pub fn direction(&self, sun: &Unit<Vector3<f64>>, noise: &mut Stream) -> Vector3<f64> {
        (**sun + self.sigma * normal_vector(noise).cross(sun)).normalize()
    }
}
