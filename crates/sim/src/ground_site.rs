//! A place on the WGS 84 ellipsoid, which turns with the Earth.

use astrobed_gnc::attitude::angle_between;
use nalgebra::{UnitQuaternion, Vector3};

use crate::earth::{EQUATORIAL_RADIUS, ROTATION_RATE};

const FLATTENING: f64 = 1.0 / 298.257_223_563;

/// Its vectors are in Earth-fixed axes, or in inertial ones once it is [turned](Self::turned).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GroundSite {
    /// From the Earth's centre.
    pub position: Vector3<f64>,
    /// The ellipsoid's normal.
    up: Vector3<f64>,
    earth_rate: Vector3<f64>,
}

impl GroundSite {
    /// The latitude is geodetic, and the altitude is above the ellipsoid.
    pub fn new(latitude: f64, longitude: f64, altitude: f64) -> Self {
        let ((sine, cosine), (east, greenwich)) = (libm::sincos(latitude), libm::sincos(longitude));
        let up = Vector3::new(cosine * greenwich, cosine * east, sine);
        let eccentricity_squared = FLATTENING * (2.0 - FLATTENING);
        let to_axis = EQUATORIAL_RADIUS / (1.0 - eccentricity_squared * sine * sine).sqrt();
        let position = up * (to_axis + altitude) - Vector3::z() * (eccentricity_squared * to_axis * sine);
        Self { position, up, earth_rate: Vector3::z() * ROTATION_RATE }
    }

    /// `earth` turns Earth-fixed vectors into the inertial frame.
    pub fn turned(&self, earth: &UnitQuaternion<f64>) -> Self {
        Self { position: earth * self.position, up: earth * self.up, earth_rate: earth * self.earth_rate }
    }

    pub fn velocity(&self) -> Vector3<f64> {
        self.earth_rate.cross(&self.position)
    }

    pub fn acceleration(&self) -> Vector3<f64> {
        self.earth_rate.cross(&self.velocity())
    }

    /// The angle of a position above the site's horizon, without refraction.
    pub fn elevation(&self, position: &Vector3<f64>) -> f64 {
        std::f64::consts::FRAC_PI_2 - angle_between(&self.up, &(position - self.position))
    }
}
