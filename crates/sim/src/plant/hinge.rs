//! The rotation of a hinge, with few calls for a sine or a cosine.

use nalgebra::{Matrix3, SimdBool, Unit, Vector3};

use super::lanes::{Real, gather};

/// The spacing of the angles at which `libm` is asked, rad. Within half of it, the series below are exact to rounding.
const GRID: f64 = 1.0 / 16.0;

/// Remembers the sine and cosine at the nearest angle of a fixed grid, so no result depends on the angles before it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Hinge<T: Real = f64> {
    pub axis: Vector3<T>,
    grid_angle: T,
    grid_sine_cosine: (T, T),
}

gather!(Hinge: axis, grid_angle, grid_sine_cosine);

impl Hinge {
    pub fn new(axis: &Unit<Vector3<f64>>) -> Self {
        Self { axis: axis.into_inner(), grid_angle: 0.0, grid_sine_cosine: (0.0, 1.0) }
    }
}

impl<T: Real> Hinge<T> {
    /// Turns the link's vectors into its parent's.
    #[inline(always)]
    pub fn rotation(&mut self, angle: T) -> Matrix3<T> {
        let (sine, cosine) = self.sine_cosine(angle);
        let (axis, across, along) = (self.axis, self.axis * sine, self.axis * (T::one() - cosine));
        let (xy, xz, yz) = (along.x * axis.y, along.x * axis.z, along.y * axis.z);
        Matrix3::from_columns(&[
            Vector3::new(along.x * axis.x + cosine, xy + across.z, xz - across.y),
            Vector3::new(xy - across.z, along.y * axis.y + cosine, yz + across.x),
            Vector3::new(xz + across.y, yz - across.x, along.z * axis.z + cosine),
        ])
    }

    #[inline(always)]
    fn sine_cosine(&mut self, angle: T) -> (T, T) {
        if (angle - self.grid_angle).simd_abs().simd_ge(T::splat(0.5 * GRID)).any() {
            self.move_to(angle);
        }
        let rest = angle - self.grid_angle;
        let (square, over) = (rest * rest, |divisor: f64| T::splat(1.0 / divisor));
        let rest_sine = rest + rest * square * (over(-6.0) + square * (over(120.0) - square * over(5040.0)));
        let rest_versine = square * (over(2.0) + square * (over(-24.0) + square * over(720.0)));
        let (sine, cosine) = self.grid_sine_cosine;
        (sine + (cosine * rest_sine - sine * rest_versine), cosine - (sine * rest_sine + cosine * rest_versine))
    }

    #[cold]
    fn move_to(&mut self, angle: T) {
        let gap = angle - self.grid_angle;
        for lane in (0..T::LANES).filter(|&lane| gap.extract(lane).abs() >= 0.5 * GRID) {
            let nearest = libm::round(angle.extract(lane) / GRID) * GRID;
            let (sine, cosine) = libm::sincos(nearest);
            self.grid_angle.replace(lane, nearest);
            self.grid_sine_cosine.0.replace(lane, sine);
            self.grid_sine_cosine.1.replace(lane, cosine);
        }
    }
}
