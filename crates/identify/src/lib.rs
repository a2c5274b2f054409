//! A vehicle file from the bag of a flight on a flat floor.
//!
//! A [`Recording`] is what the bag holds of the flight. [`Findings`] are its fit in a vehicle's own terms, with what it
//! cannot tell, and [`vehicle_file`] lays them over the vehicle that was believed.

mod findings;
mod messages;
mod pulses;
mod recording;
mod table_text;
mod vehicle_file;

pub use findings::{Figure, Findings, ThrusterFindings};
pub use recording::{PoseSource, Recording};
pub use vehicle_file::vehicle_file;
