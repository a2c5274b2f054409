//! How a vehicle starts.

use astrobed_document::geometry::{Attitude, Vector};
use astrobed_document::units::{Angle, Inclination, Length, NonNegative, Rate, Velocity, WheelRate};
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::pointing::hill_reference;
use astrobed_gnc::position::Frame;
use astrobed_sim::earth::DAY;
use astrobed_sim::orbit::Elements;
use astrobed_sim::plant::Motion;
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::date::Date;
use crate::environment::{CentralBody, Environment};
use crate::orbit_files::{Ephemeris, MeanElements, Tle};
use crate::vehicle::Vehicle;

/// Mean elements that are further than this from the run's epoch earn a warning.
const FRESH_DAYS: f64 = 14.0;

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
    /// In place of position and velocity: a two-line element set, as a file or as a list of its two lines.
    #[schemars(with = "Option<FileOr<Vec<String>>>")]
    tle: Option<Tle>,
    /// In place of position and velocity: a CCSDS OMM for SGP4, as a file or as keys.
    #[schemars(with = "Option<FileOr<MeanElements>>")]
    omm: Option<MeanElements>,
    /// In place of position and velocity: a CCSDS OEM, as a file or as a list of states.
    #[schemars(with = "Option<FileOr<Ephemeris>>")]
    oem: Option<Ephemeris>,
    /// Where the vehicle is in the target's Hill frame. The orbit that the other keys give is then the target's.
    pub(crate) from_target: Option<HillOffset>,
}

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code, reason = "it only describes a key, whose file is read before the scenario is")]
enum FileOr<T> {
    File(String),
    Written(T),
}

/// In a frame with x away from the central body, z along the orbit's normal, and y towards the motion.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct HillOffset {
    /// Of the body origin: radial, along the track, and across it.
    position: Vector<Length>,
    /// As it is seen in that turning frame.
    #[serde(default)]
    velocity: Vector<Velocity>,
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

impl Start {
    pub fn motion(&self, central_body: CentralBody) -> Motion {
        let (position, velocity) = match &self.orbit {
            Some(orbit) => orbit.elements().state(central_body.gravitational_parameter()),
            None => (self.position.unwrap_or_default().get(), self.velocity.unwrap_or_default().get()),
        };
        Motion { position, velocity, attitude: self.attitude.0, rate: self.rate.get() }
    }

    fn mean_elements(&self) -> Option<MeanElements> {
        self.tle.map(|tle| tle.0).or(self.omm)
    }

    /// That of its TLE, OMM or OEM.
    pub(crate) fn own_epoch(&self) -> Option<Date> {
        self.mean_elements().map(|elements| elements.epoch).or_else(|| self.oem.as_ref()?.first_date())
    }

    /// A warning about elements that are too old or too new for the run.
    pub(crate) fn doubt(&self, environment: &Environment) -> Option<String> {
        let days = environment.epoch()?.seconds_since(self.mean_elements()?.epoch).abs() / DAY;
        (days > FRESH_DAYS).then(|| {
            format!("has elements from {days:.0} days off the epoch, and SGP4 errs by kilometres for each day")
        })
    }

    /// Works out the position and velocity that a TLE, OMM or OEM gives at the run's epoch.
    pub(crate) fn take_orbit_file(&mut self, environment: &Environment) -> Result<(), Flaw> {
        let given = [
            ("start.tle", self.tle.is_some()),
            ("start.omm", self.omm.is_some()),
            ("start.oem", self.oem.is_some()),
            ("start.orbit", self.orbit.is_some()),
            ("start.position", self.position.is_some()),
            ("start.velocity", self.velocity.is_some()),
        ];
        let mut keys = given.into_iter().filter_map(|(key, is_given)| is_given.then_some(key));
        let state = match (self.mean_elements(), &self.oem, environment.epoch()) {
            (Some(elements), _, Some(epoch)) => elements.state(epoch),
            (_, Some(ephemeris), Some(epoch)) => ephemeris.state(epoch),
            (_, Some(_), None) => Err("holds no state".to_owned()),
            _ => return Ok(()),
        };
        let key = keys.next().unwrap_or_default();
        if let Some(other) = keys.next() {
            return Err(Flaw::new(key, format!("cannot go with {other}; leave one out, or set it to null")));
        }
        ensure!(environment.central_body == CentralBody::Earth, key, "needs `environment.central_body: earth`");
        self.place(state.map_err(|cause| Flaw::new(key, cause))?);
        Ok(())
    }

    /// Puts the vehicle at `from_target` from a target that moves so.
    pub(crate) fn place_from(&mut self, target: &Motion, offset: HillOffset) -> Result<(), Flaw> {
        let has_frame = hill_reference(&target.position, &target.velocity).is_some();
        ensure!(has_frame, "start.from_target", "needs the target's orbit, from the other keys of its `start`");
        let frame = Frame::hill([target.position, target.velocity]);
        let [position, velocity, _] = frame.carry([offset.position.get(), offset.velocity.get(), Vector3::zeros()]);
        self.place([target.position + position, target.velocity + velocity]);
        Ok(())
    }

    fn place(&mut self, [position, velocity]: [Vector3<f64>; 2]) {
        self.orbit = None;
        self.position = Some(Vector(<[f64; 3]>::from(position).map(Length)));
        self.velocity = Some(Vector(<[f64; 3]>::from(velocity).map(Velocity)));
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
        environment.check()?;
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
