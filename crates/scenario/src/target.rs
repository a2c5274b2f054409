//! A second body, which tumbles free of torque. Its vectors are in its own axes, from its centre of mass.

use astrobed_gnc::docking;
use astrobed_sim::plant::{self, Motion, Plant, Surroundings};
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::bearing::check_level;
use crate::environment::Environment;
use crate::vehicle::Cuboid;
use astrobed_document::geometry::{Attitude, Inertia, Vector};
use astrobed_document::units::{Length, PositiveDistance, Rate, Velocity};
use astrobed_document::{Flaw, ensure};

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Target {
    /// One of the other `vehicles`, whose true motion then replaces `position`, `velocity`, `attitude` and `rate`.
    pub vehicle: Option<String>,
    /// About its centre of mass. With `vehicle` it may be left out, and is then what that vehicle is believed to have.
    pub inertia: Inertia,
    /// Turns the target's vectors into inertial axes.
    #[serde(default)]
    attitude: Attitude,
    /// In the target's axes.
    #[serde(default)]
    rate: Vector<Rate>,
    /// From the vehicle's body origin, in inertial axes.
    position: Vector<Length>,
    /// Relative to the vehicle, in inertial axes.
    #[serde(default)]
    velocity: Vector<Velocity>,
    /// The phase at whose start the target is placed so. Without it, the first.
    pub appears_in: Option<String>,
    /// What the vehicle's centre of mass must stay out of, but for the corridor.
    keep_out: KeepOut,
    /// Where the vehicle's centre of mass waits, outside the keep-out.
    hover_point: Vector<Length>,
    /// Where the vehicle's centre of mass is when docked.
    docking_point: Vector<Length>,
    /// Of the way through the keep-out, from the hover point to the docking point.
    pub corridor_radius: PositiveDistance,
    /// The boxes that are drawn.
    #[serde(default)]
    pub shape: Vec<Cuboid>,
}

/// A sphere's radius, or an elliptic cylinder along x.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "TargetKeepOut")]
struct KeepOut {
    /// Of a sphere, in place of the other two keys.
    radius: Option<PositiveDistance>,
    /// Along y and z.
    semi_axes: Option<[PositiveDistance; 2]>,
    /// Of the cylinder, along x.
    half_length: Option<PositiveDistance>,
}

impl KeepOut {
    fn get(self) -> Option<docking::KeepOut> {
        match (self.radius, self.semi_axes, self.half_length) {
            (Some(radius), None, None) => Some(docking::KeepOut::Sphere { radius: radius.0 }),
            (None, Some(axes), Some(half)) => {
                Some(docking::KeepOut::Cylinder { semi_axes: axes.map(|axis| axis.0), half_length: half.0 })
            }
            _ => None,
        }
    }
}

impl Target {
    pub fn model(&self) -> docking::Target {
        docking::Target {
            inertia: self.inertia.0,
            keep_out: self.keep_out.get().expect("the keep-out was checked"),
            docking_point: self.docking_point.get(),
            hover_point: self.hover_point.get(),
        }
    }

    /// Beside a vehicle that moves so. It feels gravity and nothing else, so its mass does not matter.
    pub fn plant(&self, environment: &Environment, beside: &Motion) -> Plant {
        let hub = plant::Hub { mass: 1.0, center_of_mass: Vector3::zeros(), inertia: self.inertia.0 };
        let surroundings = Surroundings {
            gravitational_parameter: environment.central_body.gravitational_parameter(),
            ..Surroundings::default()
        };
        let start = Motion {
            position: beside.position + self.position.get(),
            velocity: beside.velocity + self.velocity.get(),
            attitude: self.attitude.0,
            rate: self.rate.get(),
        };
        Plant::new(&plant::Vehicle { hub, ..plant::Vehicle::default() }, &surroundings, &start, &[], &[])
    }

    pub(crate) fn check_on_floor(&self) -> Result<(), Flaw> {
        let (position, velocity) = (self.position.get(), self.velocity.get());
        check_level(&Motion { position, velocity, attitude: self.attitude.0, rate: self.rate.get() })?;
        for (key, point) in [("hover_point", self.hover_point), ("docking_point", self.docking_point)] {
            ensure!(point.get().z == 0.0, key, "must have z = 0 on a flat floor");
        }
        ensure!(
            self.inertia.0.column(2).xy().norm() == 0.0,
            "inertia",
            "must have z as a principal axis on a flat floor"
        );
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<(), Flaw> {
        ensure!(self.keep_out.get().is_some(), "keep_out", "needs `radius`, or `semi_axes` and `half_length`");
        ensure!(self.hover_point != self.docking_point, "hover_point", "must differ from the docking point");
        Ok(())
    }
}
