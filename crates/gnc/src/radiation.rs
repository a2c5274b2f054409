//! The pressure of sunlight on flat, one-sided facets that cast no shadows. Calaon 2024, eq. 5.9.

use nalgebra::{SimdRealField, Unit, Vector3, convert};

/// m, as the IAU defined it in 2012.
pub const ASTRONOMICAL_UNIT: f64 = 149_597_870_700.0;
/// m/s.
const SPEED_OF_LIGHT: f64 = 299_792_458.0;

/// A flat surface, given in the frame of its link. It absorbs the light that it does not reflect.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facet<T: SimdRealField = f64> {
    /// The link that carries it, or `None` for the hub.
    pub link: Option<usize>,
    pub area: T,
    /// Outward: the facet is lit only from this side.
    pub normal: Unit<Vector3<T>>,
    /// Where the force acts.
    pub center: Vector3<T>,
    /// The fraction of light reflected as by a mirror.
    pub specular: T,
    /// The fraction of light scattered by Lambert's law.
    pub diffuse: T,
}

/// The pressure (Pa) on a black surface that faces the Sun from `distance`, for a `solar_flux` (W/m²) at 1 au.
#[inline(always)]
pub fn pressure<T: SimdRealField + Copy>(solar_flux: T, distance: T) -> T {
    solar_flux * convert(ASTRONOMICAL_UNIT * ASTRONOMICAL_UNIT / SPEED_OF_LIGHT) / (distance * distance)
}

impl<T: SimdRealField + Copy> Facet<T> {
    /// The force in the facet's frame, for a unit vector towards the Sun in that frame.
    #[inline(always)]
    pub fn force(&self, sun_direction: &Vector3<T>, pressure: T) -> Vector3<T> {
        let cosine = self.normal.dot(sun_direction).simd_max(T::zero());
        let intercepted = -pressure * self.area * cosine;
        let rebound = self.diffuse * convert(2.0 / 3.0) + self.specular * convert(2.0) * cosine;
        sun_direction * (intercepted * (T::one() - self.specular)) + *self.normal * (intercepted * rebound)
    }
}
