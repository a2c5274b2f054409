//! Both ends of the link to an air-bearing table, without ROS.
//!
//! The [`Bridge`] takes poses and commands, keeps the [`safety`] rules and makes [`packet`]s. The [`Emulator`] takes
//! packets and makes poses. Neither reads a clock: `now` is nanoseconds of the caller's steady one.

mod agreement;
pub mod bodies;
mod brake;
mod bridge;
pub mod desk;
mod drive;
mod emulator;
mod imu;
mod limits;
pub mod packet;
mod partners;
pub mod port;
mod pose;
mod receiver;
mod recorded_pose;
pub mod safety;
mod scatter;
mod serial;
mod sharing;
mod tracker;
mod trail;
mod valve_check;

use astrobed_scenario::table::Table;
use astrobed_scenario::{Bearing, Mission};

pub use bridge::{Bridge, Command, Output};
pub use emulator::{Emulator, Shot, Truth};
pub use partners::Report;
pub use pose::{Body, PoseType};
pub use recorded_pose::recorded_pose;
pub use sharing::check_sharing;
pub use valve_check::Findings;

/// A scenario's table and bearing, or why it cannot run on one.
pub fn table_of(mission: &Mission) -> Result<(&Table, Bearing), String> {
    let (name, vehicle) = (&mission.name, &mission.vehicle);
    if vehicle.thrusters.len() > packet::MOST_VALVES || vehicle.wheels.len() > packet::MOST_WHEELS {
        let (valves, wheels) = (packet::MOST_VALVES, packet::MOST_WHEELS);
        return Err(format!("{name}: a table's vehicle has at most {valves} thrusters and {wheels} wheels"));
    }
    let missing = || format!("{name}: table is missing, and air_bearing moves nothing without its safety limits");
    mission.table.as_ref().zip(mission.environment.bearing).ok_or_else(missing)
}
