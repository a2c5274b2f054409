//! What acts on a vehicle from outside.

use astrobed_gnc::radiation::pressure;
use nalgebra::{Unit, UnitQuaternion, Vector3};

use super::lanes::{Real, gather, turned};
use super::spatial::Spatial;
use super::{Bearing, Configuration};

/// Gravity, sunlight, and a force and a torque on the hub that are constant in body axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Surroundings {
    /// Of a point mass at the inertial origin; zero for free space.
    pub gravitational_parameter: f64,
    pub oblateness: Option<Oblateness>,
    pub force: Vector3<f64>,
    /// Where the force acts, from the body origin.
    pub force_point: Vector3<f64>,
    /// A pure couple.
    pub torque: Vector3<f64>,
    pub sunlight: Option<Sunlight>,
    /// With its own gravity, in place of the point mass. The vehicle must start in a motion that it allows.
    pub bearing: Option<Bearing>,
}

impl Surroundings {
    pub(super) fn space(&self) -> Space {
        Space {
            gravitational_parameter: self.gravitational_parameter,
            oblateness: self.oblateness,
            sunlight: self.sunlight,
        }
    }

    /// The central body's pull at an inertial position.
    pub fn gravity(&self, position: &Vector3<f64>) -> Vector3<f64> {
        self.space().gravity(position)
    }

    /// The force and the torque, about the hub's centre of mass.
    pub(super) fn steady_load(&self, configuration: &Configuration) -> Spatial {
        let mut load = Spatial::force(self.force, &(self.force_point - configuration.hub_center));
        load.angular += self.torque;
        load
    }
}

/// The central body's bulge, as the second zonal harmonic of its gravity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Oblateness<T: Real = f64> {
    /// J2 times the square of the equatorial radius, m².
    pub moment: T,
    /// Inertial.
    pub pole: Unit<Vector3<T>>,
}

/// The Sun, which stays as it is over a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sunlight<T: Real = f64> {
    /// W/m² at 1 au, less what a shadow takes.
    pub solar_flux: T,
    /// Inertial.
    pub sun_position: Vector3<T>,
}

/// Sunlight as it reaches the vehicle.
pub(super) struct Light<T: Real = f64> {
    /// Towards the Sun, in body axes.
    pub direction: Vector3<T>,
    pub pressure: T,
}

/// Those of the surroundings that depend on where the vehicle is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Space<T: Real = f64> {
    pub gravitational_parameter: T,
    pub oblateness: Option<Oblateness<T>>,
    pub sunlight: Option<Sunlight<T>>,
}

gather!(Space: gravitational_parameter, oblateness, sunlight);
gather!(Oblateness: moment, pole);
gather!(Sunlight: solar_flux, sun_position);

impl<T: Real> Space<T> {
    #[inline(always)]
    pub(super) fn gravity(&self, position: &Vector3<T>) -> Vector3<T> {
        if self.gravitational_parameter == T::zero() {
            return Vector3::zeros();
        }
        let radius_squared = position.norm_squared();
        let pull = -self.gravitational_parameter / (radius_squared * radius_squared.root());
        let Some(Oblateness { moment, pole }) = &self.oblateness else { return position * pull };
        let (north, inverse_square) = (pole.dot(position), T::one() / radius_squared);
        let share = T::splat(1.5) * *moment * inverse_square;
        let radial = T::one() + share * (T::one() - T::splat(5.0) * north * north * inverse_square);
        (position * radial + **pole * (T::splat(2.0) * share * north)) * pull
    }

    #[inline(always)]
    pub(super) fn light(&self, position: &Vector3<T>, attitude: &UnitQuaternion<T>) -> Option<Light<T>> {
        let sunlight = self.sunlight.as_ref()?;
        let to_sun = sunlight.sun_position - position;
        let distance = to_sun.norm_squared().root();
        Some(Light {
            direction: turned(&attitude.inverse(), &to_sun) * (T::one() / distance),
            pressure: pressure(sunlight.solar_flux, distance),
        })
    }
}
