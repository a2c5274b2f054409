//! Gazebo in the plant's place. It is a program of its own, so that no other node links against Gazebo.

use std::process::ExitCode;

use astrobed_gazebo::Bridge;

fn main() -> ExitCode {
    astrobed_nodes::run_plant("gazebo_bridge", |graph| Ok(Box::new(Bridge::start(graph)?)))
}
