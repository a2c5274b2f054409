//! The part of `controller` that gives fixed commands in place of a control law.

use astrobed_document::{Flaw, ensure};
use astrobed_scenario::Vehicle;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_document::units::{Fraction, Torque};

#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct OpenLoop {
    /// One for each thruster, from 0 to 1. Without them, zero.
    throttles: Option<Vec<Fraction>>,
    /// One for each joint, N m. Without them, zero.
    joint_torques: Option<Vec<Torque>>,
}

impl OpenLoop {
    pub fn check(&self, vehicle: &Vehicle) -> Result<(), Flaw> {
        let (thrusters, joints) = (vehicle.thruster_count(), vehicle.joint_names().len());
        let given = self.throttles.as_ref().map_or(thrusters, Vec::len);
        ensure!(given == thrusters, "throttles", "has {given} throttles for {thrusters} thrusters");
        let given = self.joint_torques.as_ref().map_or(joints, Vec::len);
        ensure!(given == joints, "joint_torques", "has {given} torques for {joints} joints");
        Ok(())
    }

    pub fn throttle(&self, thruster: usize) -> f64 {
        self.throttles.as_ref().map_or(0.0, |throttles| throttles[thruster].0)
    }

    pub fn joint_torque(&self, joint: usize) -> f64 {
        self.joint_torques.as_ref().map_or(0.0, |torques| torques[joint].0)
    }
}
