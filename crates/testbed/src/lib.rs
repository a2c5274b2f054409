//! Scenarios, topics, components, the schedule, and the ways to run them. No ROS.
//!
//! A [`scenario::Scenario`] fixes a [`schedule`]. [`in_process`] walks it and steps every component on one
//! [`topics::Bus`]. A [`participant`] walks the same schedule, steps one component, and fills its bus from messages.

pub mod campaign;
pub mod components;
pub mod document;
pub mod in_process;
mod interruption;
pub mod participant;
pub mod problems;
pub mod rerun;
pub mod results;
pub mod scenario;
pub mod schedule;
pub mod shipped;
pub mod sketch;
pub mod time;
pub mod topics;

pub use interruption::interruption;

/// Why a run ended before its time.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("interrupted")]
    Interrupted,
    #[error("{0}")]
    Fault(String),
}

impl From<astrobed_bag::BagError> for Stop {
    fn from(error: astrobed_bag::BagError) -> Self {
        Self::Fault(error.to_string())
    }
}
