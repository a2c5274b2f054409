//! Finding a failed wheel or thruster, by comparing what was commanded with what was measured.
//!
//! Both monitors sum impulses with a fading memory. Differences of measurements cancel in such a sum, so its noise
//! stays near that of one measurement.

mod thrusters;
mod wheels;

pub use thrusters::{Condition, Impulse, ThrusterMonitor};
pub use wheels::{WatchedWheel, WheelMonitor};

/// A sound actuator may be off from its model by this share.
const MODEL_ERROR: f64 = 0.3;
/// So many measurements in a row must agree, so that one wild reading condemns nothing.
const CONFIRMATIONS: u32 = 3;

/// What is left of a sum after `dt`, when its memory lasts about `window`.
fn fading(dt: f64, window: f64) -> f64 {
    window / (window + dt)
}
