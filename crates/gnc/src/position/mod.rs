//! Going from place to place, round obstacles and within a table's limits.
//!
//! Positions are those of the body origin, in the axes of a [`Frame`]. Attitudes and their rates are inertial.

mod frame;
mod guidance;
mod leg;
mod route;
mod timed;
mod track;
mod workspace;

pub use frame::{Frame, coast};
pub use guidance::{Course, Guidance, PlanRequest, Stage, Waypoint};
pub use leg::{Limits, Refusal, admit};
pub use timed::{TimedPose, timed_track};
pub use track::{Motion, Track};
pub use workspace::{Ball, Boundary, Braking, Workspace};
