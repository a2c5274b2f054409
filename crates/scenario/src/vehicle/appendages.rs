//! What a vehicle file may hang on the hub.

use std::f64::consts::FRAC_PI_2;

use astrobed_gnc::control::{Modulator, PulseLimits};
use astrobed_gnc::momentum::{self, ArrayDrive};
use nalgebra::{Unit, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

use astrobed_document::geometry::{Attitude, Direction, Inertia, Vector};
use astrobed_document::units::{
    Area, Damping, Fraction, Length, Mass, PositiveDistance, PositiveMass, PositiveSpan, PositiveStiffness, Separation,
    Span, SpecificImpulse, Stiffness, Thrust,
};
use astrobed_document::{Flaw, ensure};

/// Directions typed to a few digits are this near to square.
const TYPED_COSINE: f64 = 1e-3;

/// The parts of the light that a face reflects. It absorbs the rest.
#[derive(Debug, Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Surface {
    /// The share of the light that is reflected as by a mirror.
    pub specular: Fraction,
    /// The share of the light that is scattered. What is left is absorbed.
    pub diffuse: Fraction,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Facet {
    /// Of its lit side.
    pub area: Area,
    /// Of its one lit side.
    pub normal: Direction,
    /// Its centre of pressure, from the body origin.
    pub center: Vector<Length>,
    /// How it reflects light.
    #[serde(default)]
    pub surface: Surface,
}

/// Its vectors are from the hinge, in body axes at angle zero.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Array {
    /// From the body origin.
    pub hinge: Vector<Length>,
    /// Of the hinge, in body axes.
    pub axis: Direction,
    /// Of the cells, square to the axis.
    pub normal: Direction,
    /// Of the whole wing.
    pub mass: PositiveMass,
    /// Also its centre of pressure.
    pub center_of_mass: Vector<Length>,
    /// About its centre of mass.
    pub inertia: Inertia,
    /// Of one side.
    pub area: Area,
    /// How the side with the cells reflects light.
    #[serde(default)]
    pub front: Surface,
    /// How the other side reflects light.
    #[serde(default)]
    pub back: Surface,
    /// Of a spring on the hinge.
    #[serde(default)]
    pub stiffness: Stiffness,
    /// The hinge's drag torque for each unit of its rate.
    #[serde(default)]
    pub damping: Damping,
}

/// A flexible panel, as a rigid plate on a spring. Its vectors are from the hinge, in body axes at rest.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Panel {
    /// From the body origin.
    pub hinge: Vector<Length>,
    /// Of the hinge, in body axes.
    pub axis: Direction,
    /// Of the whole panel.
    pub mass: PositiveMass,
    /// From the hinge, with the panel unbent.
    pub center_of_mass: Vector<Length>,
    /// About its centre of mass.
    pub inertia: Inertia,
    /// Of the spring that stands for its bending.
    pub stiffness: PositiveStiffness,
    /// The hinge's drag torque for each unit of its rate.
    #[serde(default)]
    pub damping: Damping,
}

/// The platform tips about the mount's x axis, then tilts about its own y axis.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Gimbal {
    /// Where the two axes meet.
    #[serde(default)]
    pub pivot: Vector<Length>,
    /// Turns the mount's vectors into body axes.
    #[serde(default)]
    pub mount: Attitude,
    /// Bounds the reference. The plant has no end stop.
    #[serde(default = "right_angle")]
    pub max_tip: Separation,
    /// Bounds the reference about the second axis, as `max_tip` does about the first.
    #[serde(default = "right_angle")]
    pub max_tilt: Separation,
    /// What only tips.
    pub ring: Part,
    /// What tips and tilts.
    pub platform: Part,
    /// The thruster that it carries, in the platform's axes.
    pub thruster: Thruster,
}

fn right_angle() -> Separation {
    Separation(FRAC_PI_2)
}

/// From the pivot, in its own axes, which are the mount's at zero angles.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Part {
    /// It may be zero.
    pub mass: Mass,
    /// From the pivot, in the part's axes.
    #[serde(default)]
    pub center_of_mass: Vector<Length>,
    /// About its centre of mass.
    pub inertia: Inertia,
}

/// A thruster. On a gimbal, its vectors are from the pivot and in the platform's axes.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Thruster {
    /// Where the force acts.
    #[serde(default)]
    pub position: Vector<Length>,
    /// Of the force on the vehicle.
    #[serde(default = "along_z")]
    pub direction: Direction,
    /// At full throttle.
    pub thrust: Thrust,
    /// It sets how fast the tank empties.
    pub specific_impulse: SpecificImpulse,
    /// The time constant with which thrust follows the throttle.
    #[serde(default)]
    pub start_lag: Span,
    /// The torque along the thrust for each newton.
    #[serde(default)]
    pub swirl: Length,
    /// With it, the valve is open or shut: open for the throttle's share of each command's period, if that is this long.
    pub min_pulse: Option<Span>,
    /// The longest that such a valve stays open.
    pub max_pulse: Option<PositiveSpan>,
    /// The least time that it stays shut between two pulses.
    pub min_gap: Option<PositiveSpan>,
}

fn along_z() -> Direction {
    Direction(Vector3::z_axis())
}

/// A point mass, fixed in the hub.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Tank {
    /// At the start.
    pub mass: Mass,
    /// Where the propellant is, as a point mass, from the body origin.
    pub position: Vector<Length>,
}

/// A mass on a rail, for balancing a table. The hub's mass and inertia include it, and its centre of mass is with it at 0.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BalanceMass {
    /// Along which it slides.
    pub axis: Direction,
    /// Of the part that slides.
    pub mass: PositiveMass,
    /// How far it can go, either way from 0.
    pub travel: PositiveDistance,
    /// Where it is now, along the axis.
    #[serde(default)]
    pub position: Length,
}

impl Thruster {
    pub fn is_on_off(&self) -> bool {
        self.min_pulse.is_some()
    }

    pub fn pulse_limits(&self) -> PulseLimits {
        PulseLimits {
            min_pulse: self.min_pulse.map_or(0.0, Into::into),
            max_pulse: self.max_pulse.map_or(f64::INFINITY, Into::into),
            min_gap: self.min_gap.map_or(0.0, Into::into),
        }
    }

    pub fn modulator(&self) -> Modulator {
        Modulator::new(self.pulse_limits())
    }

    pub(super) fn check(&self) -> Result<(), Flaw> {
        let PulseLimits { min_pulse, max_pulse, .. } = self.pulse_limits();
        ensure!(self.min_gap.is_none() || self.is_on_off(), "min_gap", "needs `min_pulse`, which may be 0");
        ensure!(self.max_pulse.is_none() || self.min_gap.is_some(), "max_pulse", "needs `min_gap`, the rest after it");
        ensure!(max_pulse >= min_pulse, "max_pulse", "is below min_pulse");
        Ok(())
    }
}

impl Surface {
    pub(crate) fn check(&self) -> Result<(), Flaw> {
        let reflected = self.specular.0 + self.diffuse.0;
        ensure!(reflected <= 1.0 + f64::EPSILON, "", "reflects {reflected} of the light, which is more than all");
        Ok(())
    }
}

impl Array {
    pub(super) fn check(&self) -> Result<(), Flaw> {
        ensure!(self.axis.0.dot(&self.normal.0).abs() < TYPED_COSINE, "normal", "must be square to the axis");
        self.front.check().map_err(|flaw| flaw.under("front"))?;
        self.back.check().map_err(|flaw| flaw.under("back"))
    }

    pub fn drive(&self) -> ArrayDrive {
        let (axis, normal) = (self.axis.0, self.normal.0);
        ArrayDrive { axis, normal: Unit::new_normalize(*normal - axis.scale(axis.dot(&normal))) }
    }
}

impl Gimbal {
    pub fn geometry(&self) -> momentum::Gimbal {
        momentum::Gimbal {
            mount: self.mount.0,
            pivot: self.pivot.get(),
            thrust_point: self.thruster.position.get(),
            thrust_direction: self.thruster.direction.0,
            max_tip: self.max_tip.0,
            max_tilt: self.max_tilt.0,
        }
    }
}
