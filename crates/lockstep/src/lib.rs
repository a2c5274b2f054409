//! One process's part in a run among several, in lock-step, in real time or behind a bag's playback. No ROS.

mod inbox;
mod link;
mod participant;
pub mod program;
mod stall_timer;
mod step_logger;

pub use inbox::{Health, Inbox};
pub use link::{LONGEST_WAIT, Link};
pub use participant::{Participant, Turn};
pub use stall_timer::StallTimer;
pub use step_logger::StepLogger;
