//! A docking problem as a file, in YAML or JSON.

use std::path::Path;

use astrobed_gnc::docking::{self, KeepOut, Problem, Tumble};
use astrobed_sim::plant::STANDARD_GRAVITY;
use nalgebra::Matrix3;
use serde::Deserialize;

use crate::{check_version, parse};
use astrobed_document::geometry::{Attitude, Inertia, Vector};
use astrobed_document::units::{
    GravityGradient, Length, Measure, MomentOfInertia, PositiveDistance, PositiveMass, PositiveThrust, PositiveTorque,
    Quantity, Rate, SpecificImpulse, Velocity,
};
use astrobed_document::{InputError, Node};

/// A problem, and what turns its delta-v into propellant.
pub struct Docking {
    pub problem: Problem,
    pub specific_impulse: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProblemFile {
    version: Option<u64>,
    target: Target,
    chaser: Chaser,
    latest_arrival: Quantity,
    hover_duration: Quantity,
    descent_duration: Option<Quantity>,
    #[serde(default)]
    margin: Length,
    /// Rows.
    #[serde(default)]
    gravity_gradient: [[GravityGradient; 3]; 3],
    fail_safe: Option<FailSafe>,
    #[serde(default)]
    spare_from_plume: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Target {
    inertia: Inertia,
    attitude: Attitude,
    rate: Vector<Rate>,
    keep_out_radius: Option<PositiveDistance>,
    keep_out_cylinder: Option<Cylinder>,
    docking_point: Vector<Length>,
    hover_point: Vector<Length>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Cylinder {
    semi_axes: [PositiveDistance; 2],
    half_length: PositiveDistance,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Chaser {
    mass: PositiveMass,
    max_thrust: PositiveThrust,
    specific_impulse: Option<SpecificImpulse>,
    position: Vector<Length>,
    #[serde(default)]
    velocity: Vector<Velocity>,
    single_thruster: Option<SingleThruster>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SingleThruster {
    inertia: MomentOfInertia,
    max_torque: PositiveTorque,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FailSafe {
    radius: PositiveDistance,
    horizon: Quantity,
}

impl Docking {
    /// Gives the propellant in kg, by the rocket equation.
    pub fn propellant(&self, delta_v: f64) -> Option<f64> {
        self.specific_impulse.map(|impulse| -self.problem.mass * libm::expm1(-delta_v / (STANDARD_GRAVITY * impulse)))
    }
}

impl Target {
    fn get(&self) -> Option<docking::Target> {
        let keep_out = match (self.keep_out_radius, &self.keep_out_cylinder) {
            (Some(radius), None) => KeepOut::Sphere { radius: radius.0 },
            (None, Some(Cylinder { semi_axes, half_length })) => {
                KeepOut::Cylinder { semi_axes: semi_axes.map(f64::from), half_length: half_length.0 }
            }
            _ => return None,
        };
        let (docking_point, hover_point) = (self.docking_point.get(), self.hover_point.get());
        Some(docking::Target { inertia: self.inertia.0, keep_out, docking_point, hover_point })
    }
}

pub fn load(path: &Path) -> Result<Docking, InputError> {
    read(&parse(path)?)
}

pub fn read(tree: &Node) -> Result<Docking, InputError> {
    let file: ProblemFile = tree.read()?;
    check_version(tree, file.version)?;
    let seconds = |key: &str, time: &Quantity, may_be_zero: bool| match Measure::of("s").read(time) {
        Ok(time) if time > 0.0 || (may_be_zero && time == 0.0) => Ok(time),
        Ok(time) => Err(tree.error(key, format!("is too short, at {time} s"))),
        Err(cause) => Err(tree.error(key, cause)),
    };
    if file.margin.0 < 0.0 {
        return Err(tree.error("margin", format!("must not be negative, and is {} m", file.margin.0)));
    }
    let ProblemFile { target, chaser, .. } = &file;
    let fail_safe = file.fail_safe.as_ref().map(|FailSafe { radius, horizon }| {
        seconds("fail_safe.horizon", horizon, false).map(|horizon| docking::FailSafe { radius: radius.0, horizon })
    });
    let problem = Problem {
        planar: false,
        confines: None,
        target: target
            .get()
            .ok_or_else(|| tree.error("target", "needs one of keep_out_radius and keep_out_cylinder"))?,
        tumble: Tumble { attitude: target.attitude.0, rate: target.rate.get() },
        mass: chaser.mass.0,
        max_thrust: chaser.max_thrust.0,
        position: chaser.position.get(),
        velocity: chaser.velocity.get(),
        latest_arrival: seconds("latest_arrival", &file.latest_arrival, false)?,
        hover_duration: seconds("hover_duration", &file.hover_duration, true)?,
        descent_duration: file
            .descent_duration
            .as_ref()
            .map(|time| seconds("descent_duration", time, false))
            .transpose()?,
        margin: file.margin.0,
        gravity_gradient: Matrix3::from(file.gravity_gradient.map(|row| row.map(f64::from))).transpose(),
        fail_safe: fail_safe.transpose()?,
        spare_from_plume: file.spare_from_plume,
        single_thruster: chaser.single_thruster.as_ref().map(|SingleThruster { inertia, max_torque }| {
            docking::SingleThruster { inertia: inertia.0, max_torque: max_torque.0 }
        }),
    };
    match problem.flaw() {
        Some(flaw) => Err(tree.error("target", format!("cannot be planned for: {flaw}"))),
        None => Ok(Docking { problem, specific_impulse: chaser.specific_impulse.map(f64::from) }),
    }
}
