//! The directions that body axes must keep out of, or within.

use astrobed_gnc::slew;
use nalgebra::{Unit, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

use astrobed_document::geometry::Direction;
use astrobed_document::units::Separation;
use astrobed_document::{Flaw, ensure};

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Cones {
    /// Cones that a body axis must stay out of.
    keep_out: Vec<KeepOut>,
    /// Cones that one of several body axes must stay in.
    keep_in: Vec<KeepIn>,
    /// A spherical bearing's, after the others.
    #[serde(skip)]
    tilt_limit: Option<KeepIn>,
}

/// The axis stays at least `half_angle` from the direction.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct KeepOut {
    /// The axis that must stay out, such as a telescope's.
    body_axis: Direction,
    /// The cone's axis, in inertial axes.
    direction: Towards,
    /// From the cone's axis to its side.
    half_angle: Separation,
}

/// At every instant, one of the axes is within `half_angle` of the direction.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct KeepIn {
    /// At least one of them must be inside.
    body_axes: Vec<Direction>,
    /// The cone's axis, in inertial axes.
    direction: Towards,
    /// From the cone's axis to its side.
    half_angle: Separation,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected `sun`, or three numbers that are not all zero")]
enum Towards {
    Inertial(Direction),
    Body(Luminary),
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Luminary {
    Sun,
}

impl Towards {
    fn get(self, sun: &Unit<Vector3<f64>>) -> Unit<Vector3<f64>> {
        match self {
            Self::Inertial(direction) => direction.0,
            Self::Body(Luminary::Sun) => *sun,
        }
    }
}

impl KeepOut {
    fn get(&self, sun: &Unit<Vector3<f64>>) -> slew::KeepOut {
        slew::KeepOut { body_axis: self.body_axis.0, direction: self.direction.get(sun), half_angle: self.half_angle.0 }
    }
}

impl KeepIn {
    fn get(&self, sun: &Unit<Vector3<f64>>) -> slew::KeepIn {
        let body_axes = self.body_axes.iter().map(|axis| axis.0).collect();
        slew::KeepIn { body_axes, direction: self.direction.get(sun), half_angle: self.half_angle.0 }
    }
}

/// `sun` is the inertial direction towards it.
impl Cones {
    pub fn is_empty(&self) -> bool {
        self.keep_out.is_empty() && self.keep_in.is_empty() && self.tilt_limit.is_none()
    }

    /// How many of them the scenario itself lists.
    pub fn declared(&self) -> usize {
        self.keep_out.len() + self.keep_in.len()
    }

    pub fn keep_out(&self, sun: &Unit<Vector3<f64>>) -> impl Iterator<Item = slew::KeepOut> {
        self.keep_out.iter().map(|cone| cone.get(sun))
    }

    pub fn keep_in(&self, sun: &Unit<Vector3<f64>>) -> impl Iterator<Item = slew::KeepIn> {
        self.keep_in.iter().chain(&self.tilt_limit).map(|cone| cone.get(sun))
    }

    /// The angle to each cone's edge, keep-outs first. It is negative on the wrong side.
    pub fn clearances(&self, attitude: &UnitQuaternion<f64>, sun: &Unit<Vector3<f64>>) -> impl Iterator<Item = f64> {
        self.keep_out(sun)
            .map(|cone| cone.clearance(attitude))
            .chain(self.keep_in(sun).map(|cone| cone.clearance(attitude)))
    }

    /// One of [`Self::clearances`].
    pub fn clearance(&self, index: usize, attitude: &UnitQuaternion<f64>, sun: &Unit<Vector3<f64>>) -> Option<f64> {
        Some(match index.checked_sub(self.keep_out.len()) {
            None => self.keep_out[index].get(sun).clearance(attitude),
            Some(later) => self.keep_in.iter().chain(&self.tilt_limit).nth(later)?.get(sun).clearance(attitude),
        })
    }

    /// Names the cones in the order of [`Self::clearances`].
    pub fn names(&self) -> impl Iterator<Item = String> {
        let numbered = |kind, count| (0..count).map(move |index| format!("{kind}.{index}"));
        numbered("keep_out", self.keep_out.len())
            .chain(numbered("keep_in", self.keep_in.len()))
            .chain(self.tilt_limit.iter().map(|_| "max_tilt".to_owned()))
    }

    pub(crate) fn limit_tilt(&mut self, max_tilt: f64) {
        let up = Direction(Vector3::z_axis());
        self.tilt_limit =
            Some(KeepIn { body_axes: vec![up], direction: Towards::Inertial(up), half_angle: Separation(max_tilt) });
    }

    pub(crate) fn check(&self) -> Result<(), Flaw> {
        for (index, cone) in self.keep_in.iter().enumerate() {
            ensure!(!cone.body_axes.is_empty(), format!("cones.keep_in.{index}.body_axes"), "is empty");
        }
        Ok(())
    }
}
