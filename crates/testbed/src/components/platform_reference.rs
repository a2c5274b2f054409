//! `platform_reference`: where the thruster's gimbal should point.

use astrobed_gnc::control::{WheelModel, wheel_momentum};
use astrobed_gnc::momentum::{Gimbal, ThrusterDumping};
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Component, Step, yes};
use crate::scenario::units::{Fraction, PerSecond, PerSecondSquared, Period};
use crate::scenario::{Phase, Scenario};
use crate::topics::{self, Bus};

#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "PlatformReference")]
pub struct Settings {
    pub period: Option<Period>,
    /// While it sleeps the thruster is off.
    #[serde(default = "yes")]
    pub awake: bool,
    /// From 0 to 1.
    #[serde(default = "full")]
    throttle: Fraction,
    /// κ, on the wheels' momentum, 1/s. 0 aims at the centre of mass.
    #[serde(default)]
    dumping_gain: PerSecond,
    /// κ_I, on its integral, 1/s².
    #[serde(default)]
    integral_gain: PerSecondSquared,
}

fn full() -> Fraction {
    Fraction(1.0)
}

pub struct PlatformReference {
    gimbal: Gimbal,
    wheels: Vec<WheelModel>,
    full_thrust: f64,
    throttle: f64,
    /// The latest estimate, which outlasts the estimator's sleep.
    center_of_mass: Vector3<f64>,
    dumping: ThrusterDumping,
}

impl PlatformReference {
    pub fn new(scenario: &Scenario) -> Option<Self> {
        let gimbal = scenario.believed_vehicle.gimbal.as_ref()?;
        Some(Self {
            gimbal: gimbal.geometry(),
            wheels: scenario.believed_vehicle.wheel_models(),
            full_thrust: gimbal.thruster.thrust.0,
            throttle: 0.0,
            center_of_mass: scenario.believed_center_of_mass,
            dumping: ThrusterDumping::default(),
        })
    }
}

impl Component for PlatformReference {
    fn configure(&mut self, phase: &Phase) {
        let Some(settings) = &phase.components.platform_reference else { return };
        (self.dumping.gain, self.dumping.integral_gain) = (settings.dumping_gain.0, settings.integral_gain.0);
        self.throttle = settings.throttle.0;
    }

    fn step(&mut self, Step { now, elapsed, .. }: Step, bus: &mut Bus) -> Result<(), String> {
        let Some(state) = bus.navigation.get() else { return Ok(()) };
        self.center_of_mass = bus.center_of_mass.get().map_or(self.center_of_mass, |found| found.estimate.position);
        let (thrust, momentum) = (self.throttle * self.full_thrust, wheel_momentum(&self.wheels, &state.wheel_speeds));
        let aim = self.dumping.aim(&self.gimbal, &self.center_of_mass, thrust, &momentum, elapsed);
        let (_, thrust_direction) = self.gimbal.thrust_line(aim.tip, aim.tilt);
        *bus.platform.publish(now) = topics::PlatformReference { aim, throttle: self.throttle, thrust_direction };
        Ok(())
    }
}
