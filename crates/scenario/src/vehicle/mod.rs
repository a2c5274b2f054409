//! A vehicle file. Everything is in body axes, from the body origin.

mod appendages;
mod physics;
mod planar;

use astrobed_gnc::control::{ThrusterModel, WheelModel};
use astrobed_gnc::pointing::PointingAxes;
use nalgebra::{Unit, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

pub use appendages::{Array, BalanceMass, Gimbal, Panel, Surface, Thruster};
use appendages::{Facet, Tank};

use crate::magnetics::Magnetorquers;
use astrobed_document::geometry::{Direction, Inertia, Vector};
use astrobed_document::units::{
    Damping, Distance, Length, MomentOfInertia, PerSecond, Positive, PositiveMass, PositivePerSecond,
    PositivePerSecondSquared, PositiveTorque, SignedDipole, Span, TorqueSize, WheelSpeedLimit,
};
use astrobed_document::{Flaw, ensure};

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Vehicle {
    /// What the vehicle is, and where its figures come from.
    #[serde(default)]
    pub description: String,
    /// The rigid main body.
    pub hub: Hub,
    /// Reaction wheels. Their joints are named wheel_0, wheel_1 and so on.
    #[serde(default)]
    pub wheels: Vec<Wheel>,
    /// Solar arrays, each on a hinge. Their joints are named array_0, array_1 and so on.
    #[serde(default)]
    pub arrays: Vec<Array>,
    /// A thruster on two hinges, whose joints are named gimbal_tip and gimbal_tilt.
    pub gimbal: Option<Gimbal>,
    /// Thrusters fixed to the hub, for translation and attitude.
    #[serde(default)]
    pub thrusters: Vec<Thruster>,
    /// Flexible panels, which no motor drives. Their joints are named panel_0, panel_1 and so on.
    #[serde(default)]
    pub panels: Vec<Panel>,
    /// Propellant, in addition to the hub's mass. Without it, thrust uses none.
    pub tank: Option<Tank>,
    /// Sliding masses, which move the centre of mass of a table on a spherical bearing.
    #[serde(default)]
    pub balance_masses: Vec<BalanceMass>,
    /// Coils or rods that make a magnetic dipole.
    #[serde(default)]
    pub magnetorquers: Magnetorquers,
    /// The vehicle's own magnetic moment, on which the geomagnetic field acts.
    #[serde(default)]
    pub residual_dipole: Vector<SignedDipole>,
    /// Of each face that meets the air. Without it, 2.2.
    drag_coefficient: Option<Positive>,
    /// The body axes that the pointing laws aim.
    #[serde(default)]
    pub axes: Axes,
}

/// The rigid part of the vehicle, wheels included.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Hub {
    /// Without the parts that have a mass of their own.
    pub mass: PositiveMass,
    /// From the body origin.
    #[serde(default)]
    pub center_of_mass: Vector<Length>,
    /// About the centre of mass, without the wheels' spin inertia.
    pub inertia: Inertia,
    /// The box that is drawn. Without it, the uniform box of this mass and inertia.
    pub shape: Option<Cuboid>,
    /// With it, sunlight presses on the box's six faces.
    pub surface: Option<Surface>,
    /// Other flat faces on which sunlight and air press.
    #[serde(default)]
    pub facets: Vec<Facet>,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Cuboid {
    /// The lengths of its edges along x, y and z.
    pub size: Vector<Distance>,
    /// Where its middle is, in the axes of the body that it draws.
    #[serde(default)]
    pub center: Vector<Length>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Wheel {
    /// The spin axis, in body axes.
    pub axis: Direction,
    /// About the spin axis.
    pub inertia: MomentOfInertia,
    /// The most that the motor gives, either way.
    pub max_torque: PositiveTorque,
    /// The most that the motor drives it to, relative to the hub.
    pub max_speed: WheelSpeedLimit,
    /// The drag torque that does not depend on speed.
    #[serde(default)]
    pub coulomb_friction: TorqueSize,
    /// The drag torque for each unit of speed.
    #[serde(default)]
    pub viscous_friction: Damping,
    /// The time constant with which the motor follows its command.
    #[serde(default)]
    pub drive_lag: Span,
    /// A second-order response of the motor to its command, before any lag.
    pub drive_filter: Option<DriveFilter>,
}

/// The transfer function (b s + c) / (s² + a s + c), with two distinct real poles.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DriveFilter {
    /// The coefficient of s in the denominator.
    pub a: PositivePerSecond,
    /// The coefficient of s in the numerator.
    pub b: PerSecond,
    /// The constant term of both: the square of the natural frequency.
    pub c: PositivePerSecondSquared,
}

/// The directions that pointing cares about.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Axes {
    /// The direction of the thrust, unless a gimbal turns it.
    pub thrust: Direction,
    /// The solar arrays' drive axis, which should be square to the Sun.
    pub array: Direction,
    /// The normal of the cold face, which should be in shade.
    pub shaded: Direction,
    /// The axis that faces a target.
    pub docking: Direction,
}

impl Default for Axes {
    fn default() -> Self {
        let [thrust, array, shaded] = [Vector3::z_axis(), Vector3::x_axis(), -Vector3::y_axis()].map(Direction);
        Self { thrust, array, shaded, docking: thrust }
    }
}

impl Cuboid {
    /// The uniform box of this mass and these moments.
    pub fn uniform(mass: PositiveMass, inertia: &Inertia, center: Vector<Length>) -> Self {
        let moments = inertia.0.diagonal();
        let edge = |moment: f64| (6.0 * (moments.sum() - 2.0 * moment).max(0.0) / mass.0).sqrt();
        Self { size: Vector([0, 1, 2].map(|axis| Distance(edge(moments[axis])))), center }
    }
}

impl Hub {
    pub fn cuboid(&self) -> Cuboid {
        self.shape.unwrap_or_else(|| Cuboid::uniform(self.mass, &self.inertia, self.center_of_mass))
    }
}

impl Vehicle {
    /// Names the joints in the order of their topics.
    pub fn joint_names(&self) -> Vec<String> {
        let numbered = |kind, count| (0..count).map(move |index| format!("{kind}_{index}"));
        let gimbal = self.gimbal.iter().flat_map(|_| ["gimbal_tip", "gimbal_tilt"].map(str::to_owned));
        numbered("wheel", self.wheels.len())
            .chain(numbered("array", self.arrays.len()))
            .chain(gimbal)
            .chain(numbered("panel", self.panels.len()))
            .collect()
    }

    /// Lists the thrusters in the order of their topics: the gimbal's, then the hub's.
    pub fn all_thrusters(&self) -> impl Iterator<Item = &Thruster> {
        self.gimbal.iter().map(|gimbal| &gimbal.thruster).chain(&self.thrusters)
    }

    pub fn thruster_count(&self) -> usize {
        self.all_thrusters().count()
    }

    pub fn pointing_axes(&self) -> PointingAxes {
        PointingAxes { thrust: self.axes.thrust.0, array: self.axes.array.0, shaded: self.axes.shaded.0 }
    }

    /// The hub's thrusters, from this centre of mass.
    pub fn thruster_models(&self, center: &Vector3<f64>, is_on_floor: bool) -> impl Iterator<Item = ThrusterModel> {
        let model = move |thruster: &Thruster| {
            let (position, direction, max_thrust) =
                (thruster.position.get() - center, thruster.direction.0, thruster.thrust.0);
            if !is_on_floor {
                return ThrusterModel { position, direction, max_thrust };
            }
            // The floor takes up the rest, so no thruster need cancel it.
            let (direction, share) =
                Unit::try_new_and_get(direction.xy().push(0.0), 0.0).unwrap_or((Vector3::x_axis(), 0.0));
            ThrusterModel { position: position.xy().push(0.0), direction, max_thrust: share * max_thrust }
        };
        self.thrusters.iter().map(model)
    }

    pub fn wheel_models(&self) -> Vec<WheelModel> {
        let model = |wheel: &Wheel| WheelModel {
            axis: wheel.axis.0,
            inertia: wheel.inertia.0,
            max_torque: wheel.max_torque.0,
            max_speed: wheel.max_speed.0,
        };
        self.wheels.iter().map(model).collect()
    }

    pub(crate) fn check(&self) -> Result<(), Flaw> {
        self.hub.surface.iter().try_for_each(Surface::check).map_err(|flaw| flaw.under("hub.surface"))?;
        for (index, facet) in self.hub.facets.iter().enumerate() {
            facet.surface.check().map_err(|flaw| flaw.under(&format!("hub.facets.{index}.surface")))?;
        }
        for (index, filter) in
            self.wheels.iter().enumerate().filter_map(|(index, wheel)| Some((index, wheel.drive_filter?)))
        {
            ensure!(
                filter.a.0 * filter.a.0 > 4.0001 * filter.c.0,
                format!("wheels.{index}.drive_filter"),
                "needs a² above 4c"
            );
        }
        for (index, array) in self.arrays.iter().enumerate() {
            array.check().map_err(|flaw| flaw.under(&format!("arrays.{index}")))?;
        }
        self.gimbal
            .iter()
            .try_for_each(|gimbal| gimbal.thruster.check())
            .map_err(|flaw| flaw.under("gimbal.thruster"))?;
        for (index, thruster) in self.thrusters.iter().enumerate() {
            thruster.check().map_err(|flaw| flaw.under(&format!("thrusters.{index}")))?;
        }
        for (index, BalanceMass { position, travel, .. }) in self.balance_masses.iter().enumerate() {
            let path = format!("balance_masses.{index}.position");
            ensure!(position.0.abs() <= travel.0, path, "is {} m, beyond its travel of ±{} m", position.0, travel.0);
        }
        let sliding: f64 = self.balance_masses.iter().map(|slider| slider.mass.0).sum();
        ensure!(
            sliding < self.hub.mass.0,
            "balance_masses",
            "weigh {sliding} kg, and the hub's mass must include them"
        );
        let inertia = self.configuration().inertia();
        let moments = if inertia.sum().is_finite() { inertia.symmetric_eigenvalues() } else { Vector3::zeros() };
        ensure!(
            moments.min() > 1e-9 * moments.max(),
            "",
            "has parts whose masses or distances are out of all proportion"
        );
        Ok(())
    }
}
