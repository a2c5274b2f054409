//! The place in which a vehicle moves: the frame of its goals, its obstacles, and a table's limits.

use astrobed_document::geometry::Vector;
use astrobed_document::units::{Length, PositiveDistance};
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::position::{Ball, Braking, Frame, Workspace};
use nalgebra::{UnitQuaternion, Vector2, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::coasting::CoastingPoint;
use crate::environment::CentralBody;
use crate::file::MissionFile;
use crate::vehicle::{Cuboid, Vehicle};

/// Planning takes time with the cube of their number.
const MOST_OBSTACLES: usize = 50;
/// Gravity's pull is taken to change in proportion to the distance from a Hill frame's origin, which holds this far (m).
const FARTHEST: f64 = 1e4;

/// A ball that the vehicle must not touch, or on a flat floor an upright cylinder. It is planned around, and is not solid.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Obstacle {
    /// In the frame of the goals. `center` is taken too.
    #[serde(alias = "center")]
    centre: Vector<Length>,
    /// Its own, without the vehicle's.
    radius: PositiveDistance,
}

#[derive(Debug, Clone)]
pub struct Site {
    /// As they are, without the vehicle's reach.
    pub obstacles: Vec<Ball>,
    /// The least x and y, and the greatest.
    pub fence: Option<[Vector2<f64>; 2]>,
    /// These two are infinite without a table that limits them.
    pub max_speed: f64,
    pub max_rate: f64,
    is_flat: bool,
    /// There is one in orbit.
    coasting: Option<CoastingPoint>,
}

impl Site {
    /// Paths are from the vehicle's keys.
    pub(crate) fn new(file: &MissionFile) -> Result<Self, Flaw> {
        let (environment, table, count) = (&file.environment, file.table.as_ref(), file.obstacles.len());
        ensure!(count <= MOST_OBSTACLES, "obstacles", "are {count}, and the limit is {MOST_OBSTACLES}");
        ensure!(count == 0 || environment.max_tilt().is_none(), "obstacles", "have no meaning on a spherical bearing");
        let (start, corner) =
            (file.start.motion(environment.central_body), |[x, y]: [Length; 2]| Vector2::new(x.0, y.0));
        let mut site = Self {
            obstacles: Vec::new(),
            fence: table.and_then(|table| table.fence).map(|fence| [corner(fence.min), corner(fence.max)]),
            max_speed: table.and_then(|table| table.max_speed).map_or(f64::INFINITY, |speed| speed.0),
            max_rate: table.map_or(f64::INFINITY, |table| table.max_rate.0),
            is_flat: environment.is_flat_floor(),
            coasting: (environment.central_body != CentralBody::None)
                .then(|| CoastingPoint::new(environment, [start.position, start.velocity])),
        };
        for (index, Obstacle { centre, radius }) in file.obstacles.iter().enumerate() {
            let center = site.flattened(centre.get());
            site.check_place(&center).map_err(|cause| Flaw::new(format!("obstacles.{index}.centre"), cause))?;
            ensure!(radius.0 <= FARTHEST, format!("obstacles.{index}.radius"), "is over the limit of {FARTHEST} m");
            site.obstacles.push(Ball { center, radius: radius.0 });
        }
        Ok(site)
    }

    pub fn is_in_orbit(&self) -> bool {
        self.coasting.is_some()
    }

    /// On a floor, height counts for nothing.
    pub fn flattened(&self, vector: Vector3<f64>) -> Vector3<f64> {
        if self.is_flat { vector.xy().push(0.0) } else { vector }
    }

    /// Says why a goal or an obstacle cannot be here.
    pub fn check_place(&self, place: &Vector3<f64>) -> Result<(), String> {
        let (distance, limit) = (place.norm(), if self.is_in_orbit() { FARTHEST } else { 100.0 * FARTHEST });
        match () {
            _ if self.is_flat && place.z != 0.0 => Err("must have z = 0 on a flat floor".to_owned()),
            _ if distance <= limit => Ok(()),
            _ if self.is_in_orbit() => Err(format!(
                "is {distance:.3e} m away, over the limit of {limit} m: in orbit it counts from the target or the start"
            )),
            _ => Err(format!("is {distance:.3e} m from the origin, over the limit of {limit} m")),
        }
    }

    /// The frame of goals and obstacles at a time. `target` is its inertial position and velocity, if it is there.
    ///
    /// It is the world's, or in orbit the Hill frame of the target, or else of a point that coasts from the start.
    pub fn frame(&self, time: f64, target: Option<[Vector3<f64>; 2]>) -> Frame {
        self.coasting.as_ref().map_or(Frame::default(), |point| Frame::hill(target.unwrap_or_else(|| point.at(time))))
    }

    /// Where this vehicle's body origin may be, however it is turned.
    pub fn workspace(&self, vehicle: &Vehicle, braking: Braking) -> Workspace {
        let Cuboid { size, center } = vehicle.hub.cuboid();
        let reach = self.flattened(center.get().abs() + 0.5 * size.get()).norm();
        Workspace {
            obstacles: self.obstacles.iter().map(|ball| Ball { radius: ball.radius + reach, ..*ball }).collect(),
            fence: self.fence,
            max_speed: self.max_speed,
            max_rate: self.max_rate,
            braking,
            planar: self.is_flat,
        }
    }

    /// From the hub's box to the nearest obstacle, at a pose in the frame. It is negative once they overlap.
    pub fn clearance(&self, vehicle: &Vehicle, position: &Vector3<f64>, attitude: &UnitQuaternion<f64>) -> Option<f64> {
        let Cuboid { size, center } = vehicle.hub.cuboid();
        let gap = |ball: &Ball| {
            let offset = attitude.inverse_transform_vector(&self.flattened(ball.center - position)) - center.get();
            let beyond = self.flattened(offset.abs() - 0.5 * size.get());
            beyond.map(|side| side.max(0.0)).norm() - ball.radius
        };
        self.obstacles.iter().map(gap).reduce(f64::min)
    }
}
