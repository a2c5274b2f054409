//! What the world and the bridge must call the same.

pub const WORLD: &str = "astrobed";
/// In a scenario's world.
pub const MODEL: &str = "spacecraft";
pub const IMU: &str = "imu";

pub const FENCE_TOPIC: &str = "/astrobed/fence";
pub const ACKNOWLEDGEMENT_TOPIC: &str = "/astrobed/receipt";
/// This text acknowledges a fence that is `true`. Any other reply is the world's digest, a space and a topic.
pub const FENCE_ACKNOWLEDGEMENT: &str = "fence";

pub fn wrench_topic() -> String {
    format!("/world/{WORLD}/wrench")
}

pub fn torque_topic(joint: &str) -> String {
    format!("/model/{MODEL}/joint/{joint}/cmd_force")
}
