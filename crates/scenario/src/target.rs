//! A second body, which no actuator moves. Its vectors are in its own axes, from its centre of mass.

use astrobed_gnc::docking;
use astrobed_sim::atmosphere::Atmosphere;
use astrobed_sim::contact::{Envelope, Port};
use astrobed_sim::drag::{Drag, USUAL_COEFFICIENT};
use astrobed_sim::plant::{self, Facet, Motion, Plant, Surroundings};
use nalgebra::{Unit, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::bearing::check_level;
use crate::environment::Environment;
use crate::vehicle::{Cuboid, Surface};
use astrobed_document::geometry::{Attitude, Inertia, Vector};
use astrobed_document::units::{
    Length, LinearSpeedLimit, Positive, PositiveDistance, PositiveMass, Rate, Separation, SpeedLimit, Velocity,
};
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
    /// From the vehicle's body origin, in inertial axes. It is needed unless there is `start.from_target`.
    position: Option<Vector<Length>>,
    /// Relative to the vehicle, in inertial axes.
    velocity: Option<Vector<Velocity>>,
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
    /// With it, sunlight and air press on the faces of those boxes. A latch needs it.
    mass: Option<PositiveMass>,
    /// Of those faces. Without it, they are black.
    surface: Option<Surface>,
    /// Of those faces. Without it, 2.2.
    drag_coefficient: Option<Positive>,
    /// Makes the port solid. A vehicle that meets it within these bounds is caught, and any other bounces.
    latch: Option<Latch>,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
struct Latch {
    /// How far short of the docking point contact comes. The latch draws the vehicle in from there.
    stroke: PositiveDistance,
    /// From the corridor's axis.
    offset: PositiveDistance,
    /// Relative to the port.
    speed: LinearSpeedLimit,
    /// Of the vehicle's docking axis from the corridor.
    angle: Separation,
    /// Relative to the target.
    rate: SpeedLimit,
}

impl Default for Latch {
    fn default() -> Self {
        Self {
            stroke: PositiveDistance(0.05),
            offset: PositiveDistance(0.05),
            speed: LinearSpeedLimit(0.05),
            angle: Separation(5_f64.to_radians()),
            rate: SpeedLimit(1_f64.to_radians()),
        }
    }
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

    /// There is one if it has a latch. `docking_axis` is the vehicle's.
    pub fn port(&self, docking_axis: Unit<Vector3<f64>>) -> Option<Port> {
        let (Latch { stroke, offset, speed, angle, rate }, docking_point) = (self.latch?, self.docking_point.get());
        Some(Port {
            docking_point,
            outwards: Unit::new_normalize(self.hover_point.get() - docking_point),
            radius: self.corridor_radius.0,
            stroke: stroke.0,
            envelope: Envelope { offset: offset.0, speed: speed.0, angle: angle.0, rate: rate.0 },
            docking_axis,
        })
    }

    /// There are none without a mass.
    pub fn faces(&self) -> Vec<Facet> {
        let boxes = self.shape.iter().filter(|_| self.mass.is_some());
        boxes.flat_map(|cuboid| cuboid.faces(self.surface.unwrap_or_default())).collect()
    }

    pub fn drag(&self, atmosphere: Atmosphere) -> Option<Drag> {
        let coefficient = self.drag_coefficient.map_or(USUAL_COEFFICIENT, |given| given.0);
        self.mass.map(|_| Drag { atmosphere, coefficient, faces: self.faces() })
    }

    /// Its position and velocity relative to the vehicle.
    fn offset(&self) -> (Vector3<f64>, Vector3<f64>) {
        (self.position.unwrap_or_default().get(), self.velocity.unwrap_or_default().get())
    }

    /// Beside a vehicle that moves so.
    pub fn plant(&self, environment: &Environment, beside: &Motion) -> Plant {
        // Without faces no force acts on it, and any mass will do.
        let mass = self.mass.map_or(1.0, |mass| mass.0);
        let hub = plant::Hub { mass, center_of_mass: Vector3::zeros(), inertia: self.inertia.0 };
        let surroundings = Surroundings { sunlight: environment.surroundings().sunlight, ..environment.free_fall() };
        let (position, velocity) = self.offset();
        let start = Motion {
            position: beside.position + position,
            velocity: beside.velocity + velocity,
            attitude: self.attitude.0,
            rate: self.rate.get(),
        };
        Plant::new(
            &plant::Vehicle { hub, facets: self.faces(), ..plant::Vehicle::default() },
            &surroundings,
            &start,
            &[],
            &[],
        )
    }

    /// Makes it start with its `own` position and velocity, beside a `vehicle` that starts so.
    pub(crate) fn place(&mut self, own: &Motion, vehicle: &Motion) -> Result<(), Flaw> {
        let given = [self.position.is_some(), self.velocity.is_some(), self.appears_in.is_some()];
        for (key, is_given) in ["position", "velocity", "appears_in"].into_iter().zip(given) {
            ensure!(!is_given, key, "cannot go with start.from_target; leave it out, or set it to null");
        }
        self.position = Some(Vector(<[f64; 3]>::from(own.position - vehicle.position).map(Length)));
        self.velocity = Some(Vector(<[f64; 3]>::from(own.velocity - vehicle.velocity).map(Velocity)));
        Ok(())
    }

    pub(crate) fn check_placed(&self) -> Result<(), Flaw> {
        ensure!(self.position.is_some(), "position", "is missing");
        Ok(())
    }

    pub(crate) fn check_on_floor(&self) -> Result<(), Flaw> {
        ensure!(self.latch.is_none(), "latch", "cannot go with a bearing");
        let (position, velocity) = self.offset();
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
        ensure!(self.mass.is_none() || self.vehicle.is_none(), "mass", "cannot go with `vehicle`, which has its own");
        let is_used = self.mass.is_none() || self.latch.is_some() || !self.shape.is_empty();
        ensure!(is_used, "mass", "needs a `shape`, whose faces are pressed on, or a `latch`");
        if let Some(Latch { stroke, offset, .. }) = self.latch {
            ensure!(self.mass.is_some(), "latch", "needs the target's `mass`");
            let height = (self.hover_point.get() - self.docking_point.get()).norm();
            ensure!(stroke.0 < height, "latch.stroke", "must be shorter than the corridor, which is {height} m");
            ensure!(offset.0 <= self.corridor_radius.0, "latch.offset", "must be within `corridor_radius`");
        }
        ensure!(self.mass.is_some() || self.surface.is_none(), "surface", "needs `mass`");
        ensure!(self.mass.is_some() || self.drag_coefficient.is_none(), "drag_coefficient", "needs `mass`");
        self.surface.iter().try_for_each(Surface::check).map_err(|flaw| flaw.under("surface"))
    }
}
