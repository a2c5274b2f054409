//! From a reference to a torque, and from a torque to the wheels.

mod allocation;
pub mod authority;
mod feedback;
mod modulator;
mod predictive;
mod pulses;
mod servo;
mod sliding;
mod thrusters;
mod tracking;
mod wheel_filter;

use nalgebra::{Unit, Vector3};

pub use allocation::WheelAllocator;
pub use feedback::{MrpFeedback, MrpGains};
pub use modulator::{Modulator, PulseLimits};
pub use predictive::{Predictive, PredictiveInput, PredictiveModel};
pub use pulses::PulseAllocator;
pub use servo::{Servo, ServoGains};
pub use sliding::{SlidingMode, SlidingModeGains, SuperTwisting, SuperTwistingGains, SurfaceGains};
pub use thrusters::{ThrusterAllocator, ThrusterModel};
pub use tracking::PdTracking;
pub use wheel_filter::WheelFilter;

/// A reaction wheel as the flight software believes it to be. Limits may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WheelModel {
    /// The spin axis, in body axes.
    pub axis: Unit<Vector3<f64>>,
    /// About the spin axis.
    pub inertia: f64,
    pub max_torque: f64,
    /// Relative to the hub.
    pub max_speed: f64,
}

/// The wheels' momentum relative to the hub, in body axes. Calaon 2024, eq. 4.1.
pub fn wheel_momentum(wheels: &[WheelModel], speeds: &[f64]) -> Vector3<f64> {
    wheels.iter().zip(speeds).map(|(wheel, speed)| wheel.axis.scale(wheel.inertia * speed)).sum()
}
