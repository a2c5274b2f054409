//! Between values and message fields. Nothing that is not finite comes in.

use std::borrow::Borrow;

use astrobed_bag::msg::{self, Header, Time};
use astrobed_bag::{Message, decode};
use nalgebra::{Isometry3, Quaternion, Unit, UnitQuaternion, Vector3};

use astrobed_gnc::time::Nanos;

pub const INERTIAL_FRAME: &str = "world";
pub const BODY_FRAME: &str = "base_link";
/// Inertial axes at the vehicle's body origin. A viewer's single precision cannot hold an orbit's coordinates.
pub const CENTERED_FRAME: &str = "centered_world";

/// A length this near to one is left as it is, so that a value survives the wire to the bit.
const ROUNDED_NORM: f64 = 1e-9;
/// A length further from one than this is a mistake, not single precision.
const WORST_NORM: f64 = 0.01;
/// Beyond any quantity of ours, and small enough that products of several stay finite.
const LARGEST_NUMBER: f64 = 1e30;

/// The names that messages carry and the bus does not.
#[derive(Debug, Clone)]
pub struct Layout {
    pub joints: Vec<String>,
    pub wheel_count: usize,
    pub array_count: usize,
    pub thruster_count: usize,
    pub phases: Vec<String>,
}

impl Layout {
    pub fn hinge_count(&self) -> usize {
        self.joints.len() - self.wheel_count
    }
}

/// Without `names`, the values are taken to be in the order of `joints` already.
pub(crate) fn in_joint_order(
    field: &str,
    values: Vec<f64>,
    names: &[String],
    joints: &[String],
) -> Result<Vec<f64>, String> {
    if names.is_empty() || names == joints {
        return list_in(field, values, joints.len());
    }
    let values = list_in(field, values, names.len())?;
    let value_of = |joint: &String| {
        let index = names.iter().position(|name| name == joint);
        index.map(|index| values[index]).ok_or_else(|| format!("name lacks the joint {joint}"))
    };
    joints.iter().map(value_of).collect()
}

/// A topic's value, and the one place where it becomes a message.
pub(crate) trait Signal: Default {
    /// Its first field is a header.
    type Message: Message;

    /// The value's message, in the memory of an `old` one.
    fn refill(&self, old: Self::Message, stamp: Nanos, layout: &Layout) -> Self::Message;

    /// A large message has its own, which spares copying it.
    #[inline]
    fn overwrite(&self, message: &mut Self::Message, stamp: Nanos, layout: &Layout) {
        *message = self.refill(std::mem::take(message), stamp, layout);
    }
    fn from_message(message: Self::Message, layout: &Layout) -> Result<Self, String>;

    /// A quick test, with no allocation, that passes only values which would cross the wire unchanged.
    fn is_plainly_valid(&self, stamp: Nanos, layout: &Layout) -> bool;

    fn to_message(&self, stamp: Nanos, layout: &Layout) -> Self::Message {
        self.refill(Self::Message::default(), stamp, layout)
    }

    fn blank(_: &Layout) -> Self {
        Self::default()
    }
}

pub(crate) fn are_finite(lists: &[&[f64]]) -> bool {
    lists.iter().all(|numbers| numbers.iter().all(|number| number.abs() <= LARGEST_NUMBER))
}

pub(crate) fn are_finite_vectors(vectors: &[Vector3<f64>]) -> bool {
    vectors.iter().all(|vector| are_finite(&[vector.as_slice()]))
}

pub(crate) fn are_lists_of(length: usize, lists: &[&[f64]]) -> bool {
    lists.iter().all(|numbers| numbers.len() == length) && are_finite(lists)
}

pub(crate) fn is_unit_length(length: f64) -> bool {
    (length - 1.0).abs() <= ROUNDED_NORM
}

/// The stamp of a message that begins with a header.
pub fn stamp_of(cdr: &[u8]) -> Result<Nanos, String> {
    const ENCAPSULATION_AND_STAMP: usize = 12;
    let start = cdr.get(..ENCAPSULATION_AND_STAMP).unwrap_or(cdr);
    decode::<Time>(start).map(|time| time.nanos()).map_err(|error| error.to_string())
}

#[inline]
pub(crate) fn header(old: Header, stamp: Nanos, frame: &str) -> Header {
    Header { stamp: Time::from_nanos(stamp), frame_id: renamed(old.frame_id, frame) }
}

/// A list in the memory of an `old` one.
#[inline]
pub(crate) fn copied(mut old: Vec<f64>, new: &[f64]) -> Vec<f64> {
    new.clone_into(&mut old);
    old
}

/// Text in the memory of an `old` one. That is not written to if it is the same, for another core may hold it.
#[inline]
pub(crate) fn renamed<T: ToOwned + Eq + ?Sized>(mut old: T::Owned, new: &T) -> T::Owned {
    if old.borrow() != new {
        new.clone_into(&mut old);
    }
    old
}

#[inline]
pub(crate) fn joint_state(old: msg::JointState, stamp: Nanos, names: &[String], lists: [&[f64]; 3]) -> msg::JointState {
    msg::JointState {
        header: header(old.header, stamp, ""),
        name: renamed(old.name, names),
        position: copied(old.position, lists[0]),
        velocity: copied(old.velocity, lists[1]),
        effort: copied(old.effort, lists[2]),
    }
}

pub fn vector_out(vector: &Vector3<f64>) -> msg::Vector3 {
    msg::Vector3 { x: vector.x, y: vector.y, z: vector.z }
}

pub(crate) fn point_out(point: &Vector3<f64>) -> msg::Point {
    msg::Point { x: point.x, y: point.y, z: point.z }
}

pub(crate) fn attitude_out(attitude: &UnitQuaternion<f64>) -> msg::Quaternion {
    msg::Quaternion { x: attitude.i, y: attitude.j, z: attitude.k, w: attitude.w }
}

pub(crate) fn finite<T: AsRef<[f64]>>(field: &str, numbers: T) -> Result<T, String> {
    match numbers.as_ref().iter().find(|number| number.is_nan() || number.abs() > LARGEST_NUMBER) {
        Some(number) => Err(format!("{field} holds {number:e}")),
        None => Ok(numbers),
    }
}

pub(crate) fn list_in(field: &str, numbers: Vec<f64>, length: usize) -> Result<Vec<f64>, String> {
    if numbers.len() != length {
        return Err(format!("{field} has {} values, and needs {length}", numbers.len()));
    }
    finite(field, numbers)
}

pub fn vector_in(field: &str, vector: msg::Vector3) -> Result<Vector3<f64>, String> {
    finite(field, [vector.x, vector.y, vector.z]).map(Vector3::from)
}

pub(crate) fn point_in(field: &str, point: msg::Point) -> Result<Vector3<f64>, String> {
    finite(field, [point.x, point.y, point.z]).map(Vector3::from)
}

pub(crate) fn direction_in(field: &str, vector: msg::Vector3) -> Result<Unit<Vector3<f64>>, String> {
    let vector = vector_in(field, vector)?;
    Ok(Unit::new_unchecked(vector / length_to_remove(field, vector.norm())?))
}

pub(crate) fn attitude_in(field: &str, parts: msg::Quaternion) -> Result<UnitQuaternion<f64>, String> {
    let quaternion = Quaternion::from(finite(field, [parts.x, parts.y, parts.z, parts.w])?);
    Ok(Unit::new_unchecked(quaternion / length_to_remove(field, quaternion.norm())?))
}

pub fn pose_in(pose: msg::Pose) -> Result<Isometry3<f64>, String> {
    Ok(Isometry3::from_parts(
        point_in("position", pose.position)?.into(),
        attitude_in("orientation", pose.orientation)?,
    ))
}

pub fn pose_out(pose: &Isometry3<f64>) -> msg::Pose {
    msg::Pose { position: point_out(&pose.translation.vector), orientation: attitude_out(&pose.rotation) }
}

fn length_to_remove(field: &str, length: f64) -> Result<f64, String> {
    match (length - 1.0).abs() {
        error if error <= ROUNDED_NORM => Ok(1.0),
        error if error <= WORST_NORM => Ok(length),
        _ => Err(format!("{field} has length {length:.4}, and needs 1")),
    }
}
