//! The part of `controller` that drives the arrays and the gimbal.

use astrobed_gnc::control::{Servo, ServoGains};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_document::units::{Damping, PositiveTorque, ServoIntegralGain, Stiffness};
use astrobed_messages::{ArrayReference, NavigationState, PlatformReference};
use astrobed_scenario::Vehicle;

#[derive(Debug, Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Drive {
    /// N m/rad.
    angle_gain: Stiffness,
    /// N m s/rad.
    rate_gain: Damping,
    /// N m/(rad s).
    #[serde(default)]
    integral_gain: ServoIntegralGain,
    /// N m.
    max_torque: Option<PositiveTorque>,
}

impl Drive {
    fn gains(self) -> ServoGains {
        let max_torque = self.max_torque.map_or(f64::INFINITY, |torque| torque.0);
        ServoGains { angle: self.angle_gain.0, rate: self.rate_gain.0, integral: self.integral_gain.0, max_torque }
    }
}

#[derive(Clone)]
pub struct JointDrives {
    array_count: usize,
    /// Each hinge's servo and its last goal, which it holds while it has no reference.
    hinges: Vec<(Servo, Option<f64>)>,
}

impl JointDrives {
    pub fn new(vehicle: &Vehicle) -> Self {
        let hinges =
            vec![Default::default(); vehicle.joint_names().len() - vehicle.wheels.len() - vehicle.panels.len()];
        Self { array_count: vehicle.arrays.len(), hinges }
    }

    pub fn configure(&mut self, arrays: Option<Drive>, gimbal: Option<Drive>) {
        for (index, (servo, _)) in self.hinges.iter_mut().enumerate() {
            servo.gains = if index < self.array_count { arrays } else { gimbal }.map(Drive::gains).unwrap_or_default();
        }
    }

    /// Fills the hinges' `torques`.
    #[inline]
    pub fn drive(
        &mut self,
        state: &NavigationState,
        arrays: Option<&ArrayReference>,
        platform: Option<&PlatformReference>,
        elapsed: f64,
        torques: &mut [f64],
    ) {
        for (index, ((servo, goal), torque)) in self.hinges.iter_mut().zip(torques).enumerate() {
            let reference = match index.checked_sub(self.array_count) {
                None => arrays.map(|arrays| (arrays.angles[index], arrays.rates[index])),
                Some(axis) => platform.map(|platform| ([platform.aim.tip, platform.aim.tilt][axis], 0.0)),
            };
            let (angle, rate) = reference.unwrap_or((goal.unwrap_or(state.hinge_angles[index]), 0.0));
            *goal = Some(angle);
            *torque = servo.torque(angle - state.hinge_angles[index], rate - state.hinge_rates[index], elapsed);
        }
    }
}
