//! The values that components exchange, their ROS messages, and the bus that holds the latest of each topic.
//!
//! A value holds exactly what its message does, so it makes no difference whether it crossed a wire.

mod bias;
mod bus;
mod cruise;
mod docking;
mod flight;
mod general;
mod goal;
mod magnetics;
mod outside;
mod plant;
pub mod ros;
mod sensors;
mod topic;
mod value;
mod wire;

pub use astrobed_gnc::attitude::Reference;
pub use bias::BiasShape;
pub use bus::{Slot, VehicleBus, VehicleSlots};
pub use cruise::{ArrayReference, CenterOfMass, ControlStatus, PlatformReference};
pub use docking::{TARGET_FRAME, TargetOdometry, TargetState, TranslationReference};
pub use flight::{Announcement, NavigationState};
pub use general::{Numbers, Vector};
pub use goal::{DockingStage, Goal, GuidanceStatus, Interlock, Progress, Request, Task};
pub use magnetics::{Dipole, MagneticField};
pub use outside::{CommandFrame, GoalPose, Twist, Wrench};
pub use plant::{JointStates, JointTorques, Odometry, Propulsion, Throttles, transform, transform_out};
pub use sensors::{Imu, WheelSpeeds};
pub use topic::Topic;
pub use value::{Kind, Outgoing, Payload, Value};
pub use wire::{
    BODY_FRAME, CENTERED_FRAME, INERTIAL_FRAME, Layout, pose_in, pose_out, stamp_of, vector_in, vector_out,
};
