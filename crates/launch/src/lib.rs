//! Runs astrobed's XML launch files where `ros2 launch` is absent.
//!
//! Only what those files use is known, and it means what it does in ROS 2 Jazzy. The rest is refused by name.

mod description;
mod error;
mod packages;
mod process;
mod resolve;
mod ros_arguments;
mod supervise;
mod sweeper;
mod template;

pub use error::LaunchError;
pub use packages::{find_program, program_folder, share_folder};
pub use process::Process;
pub use resolve::resolve;
pub use supervise::{Ending, die_with_launcher, supervise};

/// The nodes that `testbed.launch.xml` starts by name, each with a launch argument. The spawner starts any other.
pub const SWITCHED_NODES: [&str; 9] = [
    "dynamics",
    "navigation",
    "platform_reference",
    "attitude_reference",
    "slew_planner",
    "docking_guidance",
    "sequencer",
    "controller",
    "cm_estimator",
];
