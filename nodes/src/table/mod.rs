//! The nodes of an air-bearing table.

pub mod air_bearing;
pub mod emulator;
pub mod operator;
mod outputs;
mod partners;
mod sensors;
mod truth_log;

use std::time::Instant;

use astrobed_gnc::time::Nanos;

pub const BRIDGE: &str = "air_bearing";
pub const EMULATOR: &str = "table_emulator";

fn since(began: Instant) -> Nanos {
    began.elapsed().as_nanos() as Nanos
}

/// What pairs a bridge with its emulator.
fn run_name(namespace: &str) -> String {
    format!("{}{namespace}", std::env::var("ROS_DOMAIN_ID").unwrap_or("0".to_owned()))
}
