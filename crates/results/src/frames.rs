//! One vehicle's tree of frames and its robot description, which are the same in a bag and in a live run.

use astrobed_bag::msg::{Time, TransformStamped};
use astrobed_gnc::attitude::shortest_rotation;
use astrobed_gnc::time::Nanos;
use astrobed_messages::{BODY_FRAME, INERTIAL_FRAME, Odometry, TARGET_FRAME, VehicleBus, transform, transform_out};
use astrobed_runtime::lines::CENTERED_FRAME;
use astrobed_scenario::Mission;
use astrobed_urdf::bodies::{self, Body};
use astrobed_urdf::vehicle_urdf;
use nalgebra::{Isometry3, Vector3};

use crate::recorder::{frame_in, qualified};

pub const DESCRIPTION_TOPIC: &str = "robot_description";

/// A run's time as tf and the viewers must be given it. They take a stamp of 0 to mean "latest", or "not set".
pub fn viewer_stamp(stamp: Nanos) -> Nanos {
    stamp.max(1)
}

pub struct Frames {
    /// That of the vehicle's topics.
    pub namespace: String,
    /// The vehicle as URDF, or why no robot description can hold it.
    pub description: Result<String, String>,
    /// Those that never move in the body, for `/tf_static`.
    pub fixed: Vec<TransformStamped>,
    body: String,
    bodies: Vec<Body>,
    /// The names of the vehicle's moving frames, and of the target's.
    moving: Vec<TransformStamped>,
    target: TransformStamped,
    poses: Vec<Isometry3<f64>>,
}

impl Frames {
    /// `namespace` is the run's.
    pub fn new(mission: &Mission, namespace: &str) -> Self {
        let (vehicle, namespace) = (&mission.vehicle, qualified(namespace, &mission.prefix));
        let mut frames = Self {
            description: vehicle_urdf(&mission.name, vehicle).map_err(|error| error.to_string()),
            fixed: Vec::new(),
            body: frame_in(&namespace, BODY_FRAME),
            bodies: bodies::of(vehicle).unwrap_or_default(),
            moving: Vec::new(),
            target: in_world(&frame_in(&namespace, TARGET_FRAME)),
            poses: Vec::new(),
            namespace,
        };
        let links = frames.bodies.iter().skip(1).map(|link| link.name.as_str());
        let attached =
            [CENTERED_FRAME].into_iter().chain(links).map(|name| frames.attached(name, &Isometry3::identity()));
        frames.moving = [in_world(&frames.body)].into_iter().chain(attached).collect();
        let center = ("hub_center_of_mass".to_owned(), vehicle.plant().hub.center_of_mass.into());
        let thrusters = vehicle.thrusters.iter().enumerate().map(|(index, thruster)| {
            let attitude = shortest_rotation(&Vector3::x_axis(), &thruster.direction.0);
            (format!("thruster_{index}"), Isometry3::from_parts(thruster.position.get().into(), attitude))
        });
        let marker = mission.table.iter().map(|table| ("marker".to_owned(), table.mocap.marker.pose()));
        let fixed = [center].into_iter().chain(thrusters).chain(marker);
        frames.fixed = fixed.map(|(name, pose)| frames.attached(&name, &pose)).collect();
        frames
    }

    /// Sets the body in the world, inertial axes at the body, and each other link of the robot description.
    ///
    /// `transforms` is empty, or was last set by this. Gives whether the bus has what that needs.
    pub fn place_vehicle(&mut self, stamp: Nanos, bus: VehicleBus, transforms: &mut Vec<TransformStamped>) -> bool {
        let Some((motion, joints)) = bus.odometry().zip(bus.joint_states()) else { return false };
        bodies::set_poses(&self.bodies, &joints.angles, &mut self.poses);
        let centered = Isometry3::from_parts(Default::default(), motion.attitude.inverse());
        let poses = [pose_of(motion), centered].into_iter().chain(self.poses.iter().skip(1).copied());
        place(stamp, &self.moving, poses, transforms);
        true
    }

    /// As [`Self::place_vehicle`], for the target.
    pub fn place_target(&self, stamp: Nanos, bus: VehicleBus, transforms: &mut Vec<TransformStamped>) -> bool {
        let names = std::slice::from_ref(&self.target);
        bus.target_odometry().map(|target| place(stamp, names, [pose_of(&target.0)], transforms)).is_some()
    }

    fn attached(&self, name: &str, pose: &Isometry3<f64>) -> TransformStamped {
        transform(viewer_stamp(0), [&self.body, &frame_in(&self.namespace, name)], pose)
    }
}

fn in_world(frame: &str) -> TransformStamped {
    transform(0, [INERTIAL_FRAME, frame], &Isometry3::identity())
}

fn pose_of(motion: &Odometry) -> Isometry3<f64> {
    Isometry3::from_parts(motion.position.into(), motion.attitude)
}

fn place(
    stamp: Nanos,
    names: &[TransformStamped],
    poses: impl IntoIterator<Item = Isometry3<f64>>,
    transforms: &mut Vec<TransformStamped>,
) {
    if transforms.is_empty() {
        transforms.extend_from_slice(names);
    }
    let stamp = Time::from_nanos(viewer_stamp(stamp));
    for (placed, pose) in transforms.iter_mut().zip(poses) {
        (placed.header.stamp, placed.transform) = (stamp, transform_out(&pose));
    }
}
