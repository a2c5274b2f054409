//! The nodes of an air-bearing table.

pub mod air_bearing;
mod cameras;
pub mod emulator;
pub mod operator;
mod outputs;
mod truth_log;

use std::time::Instant;

use astrobed_gnc::time::Nanos;
use astrobed_table::Body;

fn since(began: Instant) -> Nanos {
    began.elapsed().as_nanos() as Nanos
}

/// An emulated table keeps off a real one's topics, so that neither's poses can drive the other.
fn emulated_topic(body: Body) -> &'static str {
    match body {
        Body::Vehicle => "emulator/pose",
        Body::Target => "emulator/target_pose",
    }
}

/// What pairs a bridge with its emulator.
fn run_name(namespace: &str) -> String {
    format!("{}{namespace}", std::env::var("ROS_DOMAIN_ID").unwrap_or("0".to_owned()))
}
