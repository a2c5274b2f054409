//! What URDF and SDF have in common: links, and the joints between them.

use astrobed_document::InputError;
use nalgebra::{Isometry3, Unit, UnitQuaternion, Vector3};

use super::element::{Element, LARGEST_NUMBER};
use crate::inertial::Inertial;

/// As a joint's parent, it names no link.
pub const WORLD: &str = "world";

/// Every pose is in the model's frame, with each joint at its zero.
pub struct Description<'a> {
    pub element: Element<'a>,
    pub links: Vec<Link<'a>>,
    pub joints: Vec<Joint<'a>>,
    /// What the file leaves out, and the format fills in.
    pub assumptions: Vec<String>,
}

pub struct Link<'a> {
    pub element: Element<'a>,
    pub name: String,
    pub pose: Isometry3<f64>,
    /// In the link's frame, as its boxes are.
    pub inertial: Inertial,
    pub boxes: Vec<(Isometry3<f64>, Vector3<f64>)>,
    /// Whether any of its collisions has no friction.
    pub is_slippery: bool,
}

pub struct Joint<'a> {
    pub element: Element<'a>,
    pub name: String,
    /// Its type, as the file spells it.
    pub kind: &'a str,
    pub parent: String,
    pub child: String,
    pub pose: Isometry3<f64>,
    pub axis: Unit<Vector3<f64>>,
    pub drive: Drive,
}

/// A revolute joint's limits, and what it applies by itself.
#[derive(Debug, Clone, Copy, Default)]
pub struct Drive {
    pub max_torque: Option<f64>,
    pub max_speed: Option<f64>,
    /// The least angle that it can turn either way, if it has end stops.
    pub travel: Option<f64>,
    pub damping: f64,
    pub friction: f64,
    pub stiffness: f64,
    /// The joint's angle where its spring is slack, which is where our angle is zero.
    pub zero: f64,
}

/// Files write "no limit" as a number that is huge, negative or zero.
pub fn limit(value: f64) -> Option<f64> {
    (value > 0.0 && value < LARGEST_NUMBER).then_some(value)
}

pub fn travel(lower: f64, upper: f64) -> Option<f64> {
    (lower.abs().max(upper.abs()) < LARGEST_NUMBER).then(|| lower.abs().min(upper.abs()))
}

pub fn pose(position: [f64; 3], [roll, pitch, yaw]: [f64; 3]) -> Isometry3<f64> {
    Isometry3::from_parts(position.into(), UnitQuaternion::from_euler_angles(roll, pitch, yaw))
}

pub fn direction(element: Element, parts: [f64; 3]) -> Result<Unit<Vector3<f64>>, InputError> {
    Unit::try_new(parts.into(), 0.0).ok_or_else(|| element.error("has an axis of no length"))
}

/// `entry` gives one of the inertia's entries by its name.
pub fn inertial(
    element: Element,
    mass: f64,
    pose: &Isometry3<f64>,
    entry: impl Fn(&'static str) -> Result<f64, InputError>,
) -> Result<Inertial, InputError> {
    if mass < 0.0 {
        return Err(element.error(format!("has a negative mass, {mass} kg")));
    }
    let mut own = Inertial { mass, ..Inertial::default() };
    for (name, (row, column)) in Inertial::ENTRIES {
        let value = entry(name)?;
        (own.inertia[(row, column)], own.inertia[(column, row)]) = (value, value);
    }
    let least = own.inertia.symmetric_eigenvalues().min();
    if least < -1e-9 * own.inertia.norm() {
        return Err(element.error(format!("has an inertia with the negative moment {least:.4} kg m²")));
    }
    Ok(own.moved(pose))
}
