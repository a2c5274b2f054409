//! The Earth's main magnetic field: IGRF-14, to degree 13.
//!
//! Solid harmonics come from Cunningham's recursion in Cartesian coordinates, which needs no trigonometry and has no
//! trouble at the poles.

use std::ops::RangeInclusive;

use nalgebra::Vector3;

use crate::earth::{Epoch, Orientation};

/// The years that the coefficients cover.
pub const YEARS: RangeInclusive<f64> = 1900.0..=2030.0;
const YEARS_BETWEEN_MODELS: f64 = 5.0;
const COEFFICIENTS: &str = include_str!("../data/IGRF14.shc");
/// m.
const REFERENCE_RADIUS: f64 = 6.371_2e6;
const NANOTESLA: f64 = 1e-9;
const DEGREE: usize = 13;
/// From degree 0 to one past the model's, which a gradient needs.
const SIZE: usize = DEGREE + 2;

/// By degree, then order: a pair of numbers.
type Triangle = [[[f64; 2]; SIZE]; SIZE];

/// The field as it is at an epoch, turning with the Earth.
#[derive(Clone, Debug)]
pub struct GeomagneticField {
    epoch: Epoch,
    /// Without it, the Earth turns about the inertial z axis, from the epoch.
    earth: Option<Orientation>,
    /// Of the cosine and the sine, unnormalised, in tesla.
    coefficients: Box<Triangle>,
    /// The weights of the two degrees below.
    recursion: Box<Triangle>,
}

impl GeomagneticField {
    /// The epoch is within [`YEARS`].
    pub fn new(epoch: Epoch) -> Self {
        let place = (epoch.year() - YEARS.start()) / YEARS_BETWEEN_MODELS;
        let (mut coefficients, mut recursion) = (Box::<Triangle>::default(), Box::<Triangle>::default());
        for line in COEFFICIENTS.lines().filter(|line| !line.starts_with('#')).skip(2) {
            let numbers: Vec<f64> =
                line.split_whitespace().map(|word| word.parse().expect("the table holds only numbers")).collect();
            let (degree, order, models) = (numbers[0] as usize, numbers[1].abs() as usize, &numbers[2..]);
            let before = (place as usize).min(models.len() - 2);
            let value = models[before] + (place - before as f64) * (models[before + 1] - models[before]);
            let factorials: f64 = (degree - order + 1..=degree + order).map(|factor| factor as f64).product();
            let schmidt = if order == 0 { 1.0 } else { (2.0 / factorials).sqrt() };
            coefficients[degree][order][usize::from(numbers[1] < 0.0)] = value * schmidt * NANOTESLA;
        }
        for degree in 1..SIZE {
            for order in 0..degree {
                recursion[degree][order] =
                    [2 * degree - 1, degree + order - 1].map(|weight| weight as f64 / (degree - order) as f64);
            }
        }
        Self { epoch, earth: None, coefficients, recursion }
    }

    /// The same coefficients on an Earth that turns so. Times then count from that Earth's epoch.
    pub fn turning_with(self, earth: Orientation) -> Self {
        Self { earth: Some(earth), ..self }
    }

    /// In tesla, `time` seconds after the epoch. The position and the field are inertial.
    pub fn inertial(&self, position: &Vector3<f64>, time: f64) -> Vector3<f64> {
        let earth = self.earth.map_or_else(|| self.epoch.earth_attitude(time), |earth| earth.attitude(time));
        earth * self.earth_fixed(&earth.inverse_transform_vector(position))
    }

    /// In tesla. The position and the field are Earth-fixed.
    pub fn earth_fixed(&self, position: &Vector3<f64>) -> Vector3<f64> {
        let harmonics = self.harmonics(position);
        let mut field = Vector3::zeros();
        for degree in 1..=DEGREE {
            let (coefficients, next) = (&self.coefficients[degree], &harmonics[degree + 1]);
            field += coefficients[0][0] * Vector3::new(next[1][0], next[1][1], (degree + 1) as f64 * next[0][0]);
            for order in 1..=degree {
                let ([g, h], gap) = (coefficients[order], (degree - order + 1) as f64);
                let in_phase = |[cosine, sine]: [f64; 2]| g * cosine + h * sine;
                let across = |[cosine, sine]: [f64; 2]| g * sine - h * cosine;
                let (above, below, weight) = (next[order + 1], next[order - 1], gap * (gap + 1.0));
                field.x += 0.5 * (in_phase(above) - weight * in_phase(below));
                field.y += 0.5 * (across(above) + weight * across(below));
                field.z += gap * in_phase(next[order]);
            }
        }
        field
    }

    /// (a/r)ⁿ⁺¹ Pₙₘ(sin latitude), times the cosine and the sine of m · longitude.
    fn harmonics(&self, position: &Vector3<f64>) -> Triangle {
        let scale = REFERENCE_RADIUS / position.norm_squared();
        let (scaled, ratio_squared) = (position * scale, REFERENCE_RADIUS * scale);
        let mut harmonics = Triangle::default();
        harmonics[0][0][0] = ratio_squared.sqrt();
        for degree in 1..SIZE {
            for (order, [near, far]) in self.recursion[degree][..degree].iter().enumerate() {
                let (last, older) = (harmonics[degree - 1][order], harmonics[degree.saturating_sub(2)][order]);
                let (near, far) = (near * scaled.z, far * ratio_squared);
                harmonics[degree][order] = [near * last[0] - far * older[0], near * last[1] - far * older[1]];
            }
            let ([cosine, sine], odd) = (harmonics[degree - 1][degree - 1], (2 * degree - 1) as f64);
            harmonics[degree][degree] =
                [odd * (scaled.x * cosine - scaled.y * sine), odd * (scaled.x * sine + scaled.y * cosine)];
        }
        harmonics
    }
}
