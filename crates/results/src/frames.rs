//! One vehicle's tree of frames and its robot description, which are the same in a bag and in a live run.

use astrobed_bag::msg::TransformStamped;
use astrobed_gnc::attitude::shortest_rotation;
use astrobed_gnc::time::Nanos;
use astrobed_messages::{BODY_FRAME, TARGET_FRAME, VehicleBus, transform};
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
            namespace,
        };
        let center = ("hub_center_of_mass".to_owned(), vehicle.plant().hub.center_of_mass.into());
        let thrusters = vehicle.thrusters.iter().enumerate().map(|(index, thruster)| {
            let attitude = shortest_rotation(&Vector3::x_axis(), &thruster.direction.0);
            (format!("thruster_{index}"), Isometry3::from_parts(thruster.position.get().into(), attitude))
        });
        let marker = mission.table.iter().map(|table| ("marker".to_owned(), table.mocap.marker.pose()));
        let fixed = [center].into_iter().chain(thrusters).chain(marker);
        frames.fixed = fixed.map(|(name, pose)| frames.attached(0, &name, &pose)).collect();
        frames
    }

    /// The body in the world, inertial axes at the body, and each other link of the robot description.
    pub fn of_vehicle(&self, stamp: Nanos, bus: VehicleBus) -> Vec<TransformStamped> {
        let Some((motion, joints)) = bus.odometry().zip(bus.joint_states()) else { return Vec::new() };
        let centered = (CENTERED_FRAME, Isometry3::from_parts(Default::default(), motion.attitude.inverse()));
        let names = self.bodies.iter().map(|link| link.name.as_str());
        let links = names.zip(bodies::poses(&self.bodies, &joints.angles)).skip(1);
        let attached = [centered].into_iter().chain(links).map(|(name, pose)| self.attached(stamp, name, &pose));
        [motion.transform(viewer_stamp(stamp), &self.body)].into_iter().chain(attached).collect()
    }

    pub fn of_target(&self, stamp: Nanos, bus: VehicleBus) -> Option<TransformStamped> {
        Some(bus.target_odometry()?.0.transform(viewer_stamp(stamp), &frame_in(&self.namespace, TARGET_FRAME)))
    }

    fn attached(&self, stamp: Nanos, name: &str, pose: &Isometry3<f64>) -> TransformStamped {
        transform(viewer_stamp(stamp), [&self.body, &frame_in(&self.namespace, name)], pose)
    }
}
