//! A vehicle as the rigid bodies that viewers and other engines expect, and as a robot description.

pub mod bodies;
pub mod inertial;
mod robot;
pub mod xml;

use astrobed_scenario::Vehicle;

/// A robot description, for RViz and `robot_state_publisher`.
pub fn vehicle_urdf(name: &str, vehicle: &Vehicle) -> anyhow::Result<String> {
    Ok(robot::robot(&xml::word(name), &bodies::of(vehicle)?))
}
