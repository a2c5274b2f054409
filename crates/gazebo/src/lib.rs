//! Vehicles as URDF and SDF, and Gazebo as a plant. No ROS.
//!
//! Only the features `harmonic` and `fortress` link against Gazebo, and bring the `Bridge`.

mod acknowledgements;
mod bodies;
#[cfg(feature = "bridge")]
mod bridge;
mod names;
mod sdf;
mod unmodelled;
mod urdf;
mod world;
mod xml;

use astrobed_scenario::Vehicle;
#[cfg(feature = "bridge")]
pub use bridge::Bridge;
use nalgebra::Isometry3;
pub use world::World;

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

/// A weightless world with the vehicle at rest, for use without the bridge.
pub fn vehicle_sdf(name: &str, vehicle: &Vehicle) -> anyhow::Result<String> {
    Ok(sdf::world(&xml::word(name), &bodies::of(vehicle)?, None))
}
