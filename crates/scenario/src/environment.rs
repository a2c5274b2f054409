//! Where the vehicle flies, and how it starts.

use astrobed_sim::earth::Orientation;
use astrobed_sim::orbit::{ASTRONOMICAL_UNIT, EARTH_GRAVITATIONAL_PARAMETER, Elements, SUN_GRAVITATIONAL_PARAMETER};
use astrobed_sim::plant::{Motion, Sunlight, Surroundings};
use astrobed_sim::{geomagnetism, sun};
use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::magnetics::GeomagneticField;
use astrobed_document::geometry::{Attitude, Direction, Vector};
use astrobed_document::units::{
    Angle, Force, Inclination, Irradiance, Length, NonNegative, Rate, Torque, Velocity, WheelRate,
};
use astrobed_document::{Flaw, ensure};

use crate::bearing::Bearing;
use crate::date::Date;
use crate::vehicle::Vehicle;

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
    /// Whether the central body's gravity puts a torque on the vehicle.
    pub gravity_gradient: bool,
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

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Start {
    /// Turns body vectors into inertial axes.
    pub attitude: Attitude,
    /// In body axes.
    pub rate: Vector<Rate>,
    /// One for each wheel, relative to the hub. Without them, at rest.
    pub wheel_speeds: Option<Vec<WheelRate>>,
    /// One for each array, the gimbal's tip and tilt, and each panel. Without them, zero.
    pub hinge_angles: Option<Vec<Angle>>,
    /// Of the body origin, inertial.
    pub position: Option<Vector<Length>>,
    /// Of the body origin, inertial.
    pub velocity: Option<Vector<Velocity>>,
    /// In place of position and velocity.
    pub orbit: Option<Orbit>,
}

/// Classical elements about the central body.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Orbit {
    /// Half the ellipse's long axis, from the central body's centre and not its surface.
    pub semi_major_axis: Length,
    /// 0 is a circle.
    #[serde(default)]
    pub eccentricity: NonNegative,
    /// Of the orbit to the inertial x-y plane.
    #[serde(default)]
    pub inclination: Inclination,
    /// The angle from +x to where the orbit rises through that plane.
    #[serde(default)]
    pub ascending_node: Angle,
    /// The angle from the ascending node to the lowest point.
    #[serde(default)]
    pub argument_of_periapsis: Angle,
    /// The angle from the lowest point to the vehicle.
    #[serde(default)]
    pub true_anomaly: Angle,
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
    fn radii(self) -> (f64, f64) {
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

    /// The pull of a point mass at an inertial position.
    pub fn gravity(self, position: &Vector3<f64>) -> Vector3<f64> {
        match self {
            Self::None => Vector3::zeros(),
            _ => position * (-self.gravitational_parameter() / (position.norm() * position.norm_squared())),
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

    /// How gravity's pull changes for each metre from an inertial `position`.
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
            gravitational_parameter: self.central_body.gravitational_parameter(),
            force: force.get(),
            force_point: force_point.get(),
            torque: torque.get(),
            sunlight: Some(self.unshaded_sunlight(0.0)).filter(|sunlight| sunlight.solar_flux > 0.0),
            bearing: self.bearing.map(Bearing::plant),
        }
    }
}

impl Start {
    pub fn motion(&self, central_body: CentralBody) -> Motion {
        let (position, velocity) = match &self.orbit {
            Some(orbit) => orbit.elements().state(central_body.gravitational_parameter()),
            None => (self.position.unwrap_or_default().get(), self.velocity.unwrap_or_default().get()),
        };
        Motion { position, velocity, attitude: self.attitude.0, rate: self.rate.get() }
    }

    fn wheel_speeds(&self, vehicle: &Vehicle) -> Vec<f64> {
        match &self.wheel_speeds {
            Some(speeds) => speeds.iter().map(|speed| speed.0).collect(),
            None => vec![0.0; vehicle.wheels.len()],
        }
    }

    /// The angles and the rates of all joints.
    pub fn joints(&self, vehicle: &Vehicle) -> (Vec<f64>, Vec<f64>) {
        let (mut angles, mut rates) = (vec![0.0; vehicle.wheels.len()], self.wheel_speeds(vehicle));
        angles.extend(self.hinge_angles.iter().flatten().map(|angle| angle.0));
        for list in [&mut angles, &mut rates] {
            list.resize(vehicle.joint_names().len(), 0.0);
        }
        (angles, rates)
    }

    pub(crate) fn check(&self, environment: &Environment, vehicle: &Vehicle) -> Result<(), Flaw> {
        let body = environment.central_body;
        ensure!(
            body != CentralBody::Sun || environment.sun_direction.is_none(),
            "environment.sun_direction",
            "follows from the position when the Sun is the central body; leave it out"
        );
        ensure!(
            body == CentralBody::Earth || environment.geomagnetic_field.is_none(),
            "environment.geomagnetic_field",
            "needs `central_body: earth`"
        );
        if let Some(field) = environment.geomagnetic_field {
            field.check(environment.epoch()).map_err(|flaw| flaw.under("environment.geomagnetic_field"))?;
        }
        ensure!(
            environment.epoch().is_none() || environment.sun_direction.is_none(),
            "environment.sun_direction",
            "follows from the epoch; leave it out, or set it to null"
        );
        ensure!(
            body != CentralBody::None || !environment.gravity_gradient,
            "environment.gravity_gradient",
            "needs a central body"
        );
        if let Some(bearing) = environment.bearing {
            ensure!(body == CentralBody::None, "environment.central_body", "cannot go with a bearing");
            ensure!(self.orbit.is_none(), "start.orbit", "cannot go with a bearing");
            bearing.check(vehicle, &self.motion(body))?;
        }
        if let Some(orbit) = &self.orbit {
            ensure!(body != CentralBody::None, "start.orbit", "needs environment.central_body");
            ensure!(
                self.position.is_none() && self.velocity.is_none(),
                "start.orbit",
                "cannot go with a position or velocity"
            );
            ensure!(
                orbit.eccentricity.0 < 1.0,
                "start.orbit.eccentricity",
                "must be below 1; give position and velocity"
            );
            ensure!(orbit.semi_major_axis.0 > 0.0, "start.orbit.semi_major_axis", "must be above 0");
        }
        let (radius, (_, least)) = (self.motion(body).position.norm(), body.radii());
        ensure!(
            radius >= least,
            "start",
            "is {radius:e} m from the centre, inside the central body, under its surface"
        );

        let speeds = self.wheel_speeds(vehicle);
        let (given, wheels) = (speeds.len(), vehicle.wheels.len());
        ensure!(given == wheels, "start.wheel_speeds", "has {given} speeds for {wheels} wheels");
        let hinges = vehicle.joint_names().len() - wheels;
        let given = self.hinge_angles.as_ref().map_or(hinges, Vec::len);
        ensure!(given == hinges, "start.hinge_angles", "has {given} angles for {hinges} hinges");
        for (index, (speed, wheel)) in speeds.iter().zip(&vehicle.wheels).enumerate() {
            ensure!(speed.abs() <= wheel.max_speed.0, format!("start.wheel_speeds.{index}"), "is past max_speed");
        }
        Ok(())
    }
}

impl Orbit {
    fn elements(&self) -> Elements {
        Elements {
            semi_major_axis: self.semi_major_axis.0,
            eccentricity: self.eccentricity.0,
            inclination: self.inclination.0,
            ascending_node: self.ascending_node.0,
            argument_of_periapsis: self.argument_of_periapsis.0,
            true_anomaly: self.true_anomaly.0,
        }
    }
}
