//! Vehicles from URDF and to SDF, and Gazebo as a plant. Nothing here links against Gazebo or ROS.
//!
//! A [`Session`] starts or joins a world, and a [`Bridge`] stands for each vehicle's plant. The public modules are what
//! these share with the plug-in, which runs inside Gazebo's server.

mod bridge;
pub mod fit;
mod import;
pub mod model;
pub mod protocol;
mod sdf;
pub mod site;
pub mod world;

use astrobed_scenario::Vehicle;
use astrobed_urdf::{bodies, inertial, xml};
pub use bridge::{Bridge, Host, Session};
pub use import::{Imported, import};

/// A weightless world with the vehicle at rest, for use without astrobed.
pub fn vehicle_sdf(name: &str, vehicle: &Vehicle) -> anyhow::Result<String> {
    Ok(sdf::stock_world(&xml::word(name), &bodies::of(vehicle)?))
}
