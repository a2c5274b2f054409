//! Vehicles as URDF and SDF, and Gazebo as a plant. Nothing here links against Gazebo or ROS.
//!
//! A [`Session`] starts or joins a world, and a [`Bridge`] stands for each vehicle's plant. The public modules are what
//! these share with the plug-in, which runs inside Gazebo's server.

mod bodies;
mod bridge;
pub mod fit;
mod import;
mod inertial;
pub mod model;
pub mod protocol;
mod sdf;
pub mod site;
mod urdf;
pub mod world;
mod xml;

use astrobed_scenario::Vehicle;
pub use bridge::{Bridge, Host, Session};
pub use import::{Imported, import};
use nalgebra::Isometry3;

/// A robot description, for RViz and `robot_state_publisher`.
pub fn vehicle_urdf(name: &str, vehicle: &Vehicle) -> anyhow::Result<String> {
    Ok(urdf::robot(&xml::word(name), &bodies::of(vehicle)?))
}

/// The links of a vehicle's robot description.
pub struct Links(Vec<bodies::Body>);

impl Links {
    pub fn of(vehicle: &Vehicle) -> anyhow::Result<Self> {
        bodies::of(vehicle).map(Self)
    }

    /// The name and pose of each but the hub, in the hub's frame.
    pub fn poses(&self, joint_angles: &[f64]) -> impl Iterator<Item = (&str, Isometry3<f64>)> {
        self.0.iter().map(|body| body.name.as_str()).zip(bodies::poses(&self.0, joint_angles)).skip(1)
    }
}

/// A weightless world with the vehicle at rest, for use without astrobed.
pub fn vehicle_sdf(name: &str, vehicle: &Vehicle) -> anyhow::Result<String> {
    Ok(sdf::stock_world(&xml::word(name), &bodies::of(vehicle)?))
}
