//! What a phase's pointing is meant to achieve, so that it can be judged from the truth alone.

use astrobed_document::Node;
use astrobed_document::geometry::{Attitude, Direction};
use astrobed_document::units::{Angle, Elevation, Length};
use astrobed_gnc::pointing::hill_reference;
use astrobed_sim::ground_site::GroundSite;
use nalgebra::{Unit, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::environment::Environment;

/// A place on the Earth to point at.
#[derive(Debug, Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GroundTarget {
    /// Geodetic, and positive to the north.
    latitude: Elevation,
    /// Positive to the east.
    longitude: Angle,
    /// Above the WGS 84 ellipsoid.
    #[serde(default)]
    altitude: Length,
    /// The target is in view while the vehicle is this high in its sky.
    #[serde(default)]
    pub min_elevation: Elevation,
}

impl GroundTarget {
    pub fn site(&self) -> GroundSite {
        GroundSite::new(self.latitude.0, self.longitude.0, self.altitude.0)
    }
}

/// A body axis, and what it should point at.
#[derive(Debug, Clone, Copy)]
pub struct Aim {
    pub axis: Unit<Vector3<f64>>,
    at: Object,
}

#[derive(Debug, Clone, Copy)]
enum Object {
    Inertial(Vector3<f64>),
    InHillFrame(Vector3<f64>),
    Nadir,
    Sun,
    Ground { site: GroundSite, min_elevation: f64 },
}

impl Aim {
    /// From the keys of `attitude_reference`, which that component checks.
    pub(crate) fn read(keys: &Node) -> Option<Self> {
        let direction = |key| Some(keys.get(key)?.read::<Direction>().ok()?.0);
        let attitude = keys.get("attitude").and_then(|node| node.read::<Attitude>().ok()).unwrap_or_default().0;
        let (axis, at) = match (keys.get("mode")?.text()?, direction("axis")) {
            ("inertial", Some(axis)) => (axis, Object::Inertial(attitude * *axis)),
            ("hill", Some(axis)) => (axis, Object::InHillFrame(attitude * *axis)),
            ("hill", None) => (attitude.inverse() * -Vector3::x_axis(), Object::Nadir),
            ("nadir", Some(axis)) => (axis, Object::Nadir),
            ("sun", _) => (direction("sun_axis")?, Object::Sun),
            ("ground_target", Some(axis)) => {
                let target: GroundTarget = keys.get("ground_target")?.read().ok()?;
                (axis, Object::Ground { site: target.site(), min_elevation: target.min_elevation.0 })
            }
            _ => return None,
        };
        Some(Self { axis, at })
    }

    /// A vector along which the axis should lie, in inertial axes. There is none while a ground target is out of view.
    pub fn direction(
        &self,
        environment: &Environment,
        [position, velocity]: [&Vector3<f64>; 2],
        time: f64,
    ) -> Option<Vector3<f64>> {
        match self.at {
            Object::Inertial(direction) => Some(direction),
            Object::InHillFrame(direction) => Some(hill_reference(position, velocity)?.attitude * direction),
            Object::Nadir => Some(-position),
            Object::Sun => Some(*environment.sun_direction(position, time)),
            Object::Ground { site, min_elevation } => {
                let site = site.turned(&environment.earth_attitude(time)?);
                (site.elevation(position) >= min_elevation).then(|| site.position - position)
            }
        }
    }
}
