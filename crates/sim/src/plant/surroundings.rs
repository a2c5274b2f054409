//! What acts on a vehicle from outside.

use astrobed_gnc::radiation::pressure;
use nalgebra::{UnitQuaternion, Vector3};

use super::Bearing;

/// Gravity, sunlight, and a force and a torque on the hub that are constant in body axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Surroundings {
    /// Of a point mass at the inertial origin; zero for free space.
    pub gravitational_parameter: f64,
    pub force: Vector3<f64>,
    /// Where the force acts, from the body origin.
    pub force_point: Vector3<f64>,
    /// A pure couple.
    pub torque: Vector3<f64>,
    pub sunlight: Option<Sunlight>,
    /// With its own gravity, in place of the point mass. The vehicle must start in a motion that it allows.
    pub bearing: Option<Bearing>,
}

/// A Sun that stays where it is, and is never eclipsed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sunlight {
    /// W/m² at 1 au.
    pub solar_flux: f64,
    /// Inertial.
    pub sun_position: Vector3<f64>,
}

/// Sunlight as it reaches the vehicle.
pub(super) struct Light {
    /// Towards the Sun, in body axes.
    pub direction: Vector3<f64>,
    pub pressure: f64,
}

impl Surroundings {
    #[inline(always)]
    pub(super) fn gravity(&self, position: &Vector3<f64>) -> Vector3<f64> {
        if self.gravitational_parameter == 0.0 {
            return Vector3::zeros();
        }
        let radius_squared = position.norm_squared();
        position * (-self.gravitational_parameter / (radius_squared * radius_squared.sqrt()))
    }

    #[inline(always)]
    pub(super) fn light(&self, position: &Vector3<f64>, attitude: &UnitQuaternion<f64>) -> Option<Light> {
        let sunlight = self.sunlight.as_ref()?;
        let to_sun = sunlight.sun_position - position;
        let distance = to_sun.norm();
        Some(Light {
            direction: attitude.inverse() * to_sun * (1.0 / distance),
            pressure: pressure(sunlight.solar_flux, distance),
        })
    }
}
