//! Where the vehicle flies.

use astrobed_sim::atmosphere::{Atmosphere, Layer};
use astrobed_sim::earth::{EQUATORIAL_RADIUS, J2, Orientation};
use astrobed_sim::orbit::{ASTRONOMICAL_UNIT, EARTH_GRAVITATIONAL_PARAMETER, SUN_GRAVITATIONAL_PARAMETER};
use astrobed_sim::plant::{Oblateness, Sunlight, Surroundings};
use astrobed_sim::{geomagnetism, sun};
use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::magnetics::GeomagneticField;
use astrobed_document::geometry::{Direction, Vector};
use astrobed_document::units::{Density, Distance, Force, Irradiance, Length, PositiveDistance, Torque};
use astrobed_document::{Flaw, ensure};

use crate::bearing::Bearing;
use crate::date::Date;

/// The IAU's nominal value, W/m².
const SOLAR_FLUX: f64 = 1361.0;
/// The Sun's velocity is taken as its mean over this time (s).
const SUN_CHORD: f64 = 60.0;

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Environment {
    /// The point mass at the inertial origin.
    pub central_body: CentralBody,
    /// Towards the Sun, in inertial axes, where it is not the central body and there is no `epoch`. Without it, +x.
    pub sun_direction: Option<Direction>,
    /// At 1 au. Without it, 1361 W/m². 0 turns the pressure of sunlight off.
    pub solar_flux: Option<Irradiance>,
    /// A constant load on the vehicle.
    pub disturbance: Disturbance,
    /// The model of the Earth's magnetic field. Without it, there is none.
    pub geomagnetic_field: Option<GeomagneticField>,
    /// Whether the central body's gravity puts a torque on the vehicle and on its target.
    pub gravity_gradient: bool,
    /// Whether the Earth's gravity has its J2 term.
    pub oblateness: bool,
    /// Whether the Earth's air presses on the vehicle's faces, and on those of a target that has a mass.
    drag: bool,
    /// For `drag`. Without it, a mean atmosphere in 28 layers.
    atmosphere: Option<ExponentialAtmosphere>,
    /// Puts the vehicle on an air-bearing table.
    pub bearing: Option<Bearing>,
    /// The scenario's `epoch`, and how the Earth stands then.
    #[serde(skip)]
    dated: Option<(Date, Orientation)>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum CentralBody {
    #[default]
    None,
    Sun,
    Earth,
}

/// Loads that are constant in body axes, and unknown to the flight software.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Disturbance {
    /// In body axes.
    pub force: Vector<Force>,
    /// Where the force acts, from the body origin.
    pub force_point: Vector<Length>,
    /// A pure couple.
    pub torque: Vector<Torque>,
}

/// Air whose density falls by a factor of e in each scale height.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ExponentialAtmosphere {
    /// Above the Earth's ellipsoid.
    altitude: Distance,
    /// At that altitude.
    density: Density,
    /// The climb over which the density falls by a factor of e.
    scale_height: PositiveDistance,
}

impl CentralBody {
    pub fn gravitational_parameter(self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Sun => SUN_GRAVITATIONAL_PARAMETER,
            Self::Earth => EARTH_GRAVITATIONAL_PARAMETER,
        }
    }

    /// Gives the radii at the equator and at the poles, which are on the z axis: the IAU's nominal Sun, and WGS 84.
    pub(crate) fn radii(self) -> (f64, f64) {
        match self {
            Self::None => (0.0, 0.0),
            Self::Sun => (sun::RADIUS, sun::RADIUS),
            Self::Earth => (6.378_137e6, 6.356_752e6),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "no body",
            Self::Sun => "the Sun",
            Self::Earth => "the Earth",
        }
    }

    /// Whether an inertial position is under its surface.
    #[inline]
    pub fn holds(self, position: &Vector3<f64>) -> bool {
        let (equatorial, polar) = self.radii();
        (position.xy() * polar).push(position.z * equatorial).norm() < equatorial * polar
    }

    /// The lowest point of the orbit through an inertial state.
    pub fn periapsis(self, position: &Vector3<f64>, velocity: &Vector3<f64>) -> Vector3<f64> {
        let (momentum, gravity) = (position.cross(velocity), self.gravitational_parameter());
        let eccentricity = velocity.cross(&momentum) / gravity - position.normalize();
        let direction = eccentricity.try_normalize(0.0).unwrap_or_else(|| position.normalize());
        direction * (momentum.norm_squared() / gravity / (1.0 + eccentricity.norm()))
    }
}

impl Environment {
    /// The same world, without what flight software cannot know of it.
    pub(crate) fn as_believed(&self) -> Self {
        let level = Bearing::Flat { floor_tilt: Default::default() };
        let bearing = if self.is_flat_floor() { Some(level) } else { self.bearing };
        Self { disturbance: Disturbance::default(), bearing, ..self.clone() }
    }

    pub(crate) fn set_epoch(&mut self, epoch: Option<Date>) {
        self.dated = epoch.map(|date| (date, Orientation::new(date.epoch())));
    }

    /// When the run starts. Every `time` here is in seconds since then.
    pub fn epoch(&self) -> Option<Date> {
        self.dated.map(|(date, _)| date)
    }

    /// There is one if the Earth is the central body and the run has an epoch.
    fn earth(&self) -> Option<Orientation> {
        self.dated.filter(|_| self.central_body == CentralBody::Earth).map(|(_, earth)| earth)
    }

    /// Turns Earth-fixed vectors into inertial axes, if the Earth is the central body and the run has an epoch.
    pub fn earth_attitude(&self, time: f64) -> Option<UnitQuaternion<f64>> {
        self.earth().map(|earth| earth.attitude(time))
    }

    /// The Earth's axis, which is z in a run without an epoch.
    fn pole(&self) -> Unit<Vector3<f64>> {
        self.earth().map_or(Vector3::z_axis(), |earth| earth.pole())
    }

    /// It takes a while to make, so a component keeps it.
    pub fn magnetic_field_model(&self) -> Option<geomagnetism::GeomagneticField> {
        self.geomagnetic_field?.model(self.earth())
    }

    pub fn is_flat_floor(&self) -> bool {
        matches!(self.bearing, Some(Bearing::Flat { .. }))
    }

    /// Only a spherical bearing has a limit on its tilt.
    pub fn max_tilt(&self) -> Option<f64> {
        match self.bearing? {
            Bearing::Spherical { max_tilt } => Some(max_tilt.0),
            Bearing::Flat { .. } => None,
        }
    }

    /// Towards the Sun from `position`, both inertial.
    #[inline]
    pub fn sun_direction(&self, position: &Vector3<f64>, time: f64) -> Unit<Vector3<f64>> {
        match self.central_body {
            CentralBody::Sun => Unit::new_normalize(-position),
            _ if self.dated.is_some() => Unit::new_normalize(self.sun_position(time) - position),
            _ => self.sun_direction.map_or(Vector3::x_axis(), |direction| direction.0),
        }
    }

    /// How fast [`Self::sun_direction`] changes.
    pub fn sun_direction_rate(&self, position: &Vector3<f64>, velocity: &Vector3<f64>, time: f64) -> Vector3<f64> {
        let (position, velocity) = match self.central_body {
            CentralBody::Sun => (*position, *velocity),
            _ if self.dated.is_some() => {
                let sun = self.sun_position(time);
                (position - sun, velocity - (self.sun_position(time + SUN_CHORD) - sun) / SUN_CHORD)
            }
            _ => return Vector3::zeros(),
        };
        let radius = position.norm();
        if radius == 0.0 {
            return Vector3::zeros();
        }
        (position * (position.dot(&velocity) / (radius * radius)) - velocity) / radius
    }

    /// The share of the Sun's disc that shows at an inertial `position`. Only a run with an epoch has the Earth's shadow.
    pub fn illumination(&self, position: &Vector3<f64>, time: f64) -> f64 {
        self.earth().map_or(1.0, |_| sun::illumination(&self.sun_position(time), position))
    }

    /// How a point mass's pull changes for each metre from an inertial `position`.
    pub fn gravity_gradient(&self, position: &Vector3<f64>) -> Matrix3<f64> {
        let Some((radial, radius)) = Unit::try_new_and_get(*position, 0.0) else { return Matrix3::zeros() };
        (3.0 * *radial * radial.transpose() - Matrix3::identity())
            * (self.central_body.gravitational_parameter() / (radius * radius * radius))
    }

    fn sun_position(&self, time: f64) -> Vector3<f64> {
        let distance = match (self.central_body, &self.dated) {
            (CentralBody::Sun, _) => 0.0,
            (_, Some((_, earth))) => return sun::position(earth.epoch, time),
            (_, None) => ASTRONOMICAL_UNIT,
        };
        self.sun_direction.map_or(Vector3::x(), |direction| *direction.0) * distance
    }

    fn unshaded_sunlight(&self, time: f64) -> Sunlight {
        Sunlight {
            solar_flux: self.solar_flux.map_or(SOLAR_FLUX, |flux| flux.0),
            sun_position: self.sun_position(time),
        }
    }

    /// Whether [`Self::sunlight`] changes from step to step.
    pub fn has_moving_sunlight(&self) -> bool {
        self.dated.is_some() && self.central_body != CentralBody::Sun && self.surroundings().sunlight.is_some()
    }

    /// Its flux is what the Earth's shadow leaves at an inertial `position`.
    pub fn sunlight(&self, position: &Vector3<f64>, time: f64) -> Sunlight {
        let light = self.unshaded_sunlight(time);
        let share = self.earth().map_or(1.0, |_| sun::illumination(&light.sun_position, position));
        Sunlight { solar_flux: light.solar_flux * share, ..light }
    }

    /// The pressure of sunlight at an inertial `position`.
    pub fn radiation_pressure(&self, position: &Vector3<f64>, time: f64) -> f64 {
        let Sunlight { solar_flux, sun_position } = self.sunlight(position, time);
        astrobed_gnc::radiation::pressure(solar_flux, (sun_position - position).norm())
    }

    pub fn surroundings(&self) -> Surroundings {
        let Disturbance { force, force_point, torque } = &self.disturbance;
        Surroundings {
            force: force.get(),
            force_point: force_point.get(),
            torque: torque.get(),
            sunlight: Some(self.unshaded_sunlight(0.0)).filter(|sunlight| sunlight.solar_flux > 0.0),
            bearing: self.bearing.map(Bearing::plant),
            ..self.free_fall()
        }
    }

    /// The central body's gravity alone.
    pub fn free_fall(&self) -> Surroundings {
        let moment = J2 * EQUATORIAL_RADIUS * EQUATORIAL_RADIUS;
        Surroundings {
            gravitational_parameter: self.central_body.gravitational_parameter(),
            oblateness: self.oblateness.then(|| Oblateness { moment, pole: self.pole() }),
            ..Surroundings::default()
        }
    }

    /// The central body's pull at an inertial position.
    pub fn gravity(&self, position: &Vector3<f64>) -> Vector3<f64> {
        self.free_fall().gravity(position)
    }

    /// There is none without `drag`.
    pub fn air(&self) -> Option<Atmosphere> {
        let layer = self.atmosphere.map(|given| Layer {
            altitude: given.altitude.0,
            density: given.density.0,
            scale_height: given.scale_height.0,
        });
        self.drag.then(|| Atmosphere { pole: self.pole(), layer })
    }

    pub(crate) fn check(&self) -> Result<(), Flaw> {
        let body = self.central_body;
        ensure!(
            body != CentralBody::Sun || self.sun_direction.is_none(),
            "environment.sun_direction",
            "follows from the position when the Sun is the central body; leave it out"
        );
        ensure!(
            body == CentralBody::Earth || self.geomagnetic_field.is_none(),
            "environment.geomagnetic_field",
            "needs `central_body: earth`"
        );
        if let Some(field) = self.geomagnetic_field {
            field.check(self.epoch()).map_err(|flaw| flaw.under("environment.geomagnetic_field"))?;
        }
        ensure!(
            self.epoch().is_none() || self.sun_direction.is_none(),
            "environment.sun_direction",
            "follows from the epoch; leave it out, or set it to null"
        );
        ensure!(
            body != CentralBody::None || !self.gravity_gradient,
            "environment.gravity_gradient",
            "needs a central body"
        );
        for (key, is_on) in [("environment.oblateness", self.oblateness), ("environment.drag", self.drag)] {
            ensure!(body == CentralBody::Earth || !is_on, key, "needs `central_body: earth`");
        }
        ensure!(self.drag || self.atmosphere.is_none(), "environment.atmosphere", "needs `drag: true`");
        Ok(())
    }
}
