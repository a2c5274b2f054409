//! Runs astrobed's XML launch files where `ros2 launch` is absent.
//!
//! Only what those files use is known, and it means what it does in ROS 2 Jazzy. The rest is refused by name.

mod description;
mod error;
mod packages;
mod resolve;
mod ros_arguments;
mod supervise;
mod sweeper;
mod template;

use std::path::PathBuf;

pub use error::LaunchError;
pub use packages::{program_folder, share_folder};
pub use resolve::resolve;
pub use supervise::{Ending, die_with_launcher, supervise};

/// A node, ready to start.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Process {
    pub node: String,
    pub program: PathBuf,
    pub arguments: Vec<String>,
    /// Whether its end is the launch's.
    pub is_vital: bool,
}
