//! `platform_reference`: where the thruster's gimbal should point.

use astrobed_document::{Flaw, ensure};
use astrobed_gnc::control::{WheelModel, wheel_momentum};
use astrobed_gnc::momentum::{Gimbal, ThrusterDumping};
use astrobed_messages::{self as topics, CenterOfMass, NavigationState, Topic, Vector};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use nalgebra::{Unit, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_document::units::{Fraction, PerSecond, PerSecondSquared};

/// Aims the thruster's gimbal, and so unloads the wheels. While it sleeps, the thruster is off.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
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

#[derive(Clone, Copy)]
pub struct PlatformPorts {
    navigation: Input<NavigationState>,
    center_of_mass: Input<CenterOfMass>,
    thrust: Input<Vector>,
    platform: Output<topics::PlatformReference>,
}

#[derive(Clone)]
pub struct PlatformReference {
    gimbal: Gimbal,
    wheels: Vec<WheelModel>,
    full_thrust: f64,
    throttle: f64,
    /// The latest estimate, which outlasts the estimator's sleep.
    center_of_mass: Vector3<f64>,
    dumping: ThrusterDumping,
}

impl Component for PlatformReference {
    const TYPE: &'static str = "platform_reference";
    const STAGE: Stage = Stage::Guidance;
    type Settings = Settings;
    type Ports = PlatformPorts;

    fn check(_: &Settings, setup: &Setup) -> Result<(), Flaw> {
        ensure!(setup.believed.vehicle.gimbal.is_some(), "", "needs a vehicle with a gimbal");
        Ok(())
    }

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> PlatformPorts {
        PlatformPorts {
            navigation: ports.input(Topic::Navigation),
            center_of_mass: ports.optional_input(Topic::CenterOfMass),
            thrust: ports.optional_input(Topic::Thrust),
            platform: ports.output(Topic::Platform),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        let gimbal = setup.believed.vehicle.gimbal.as_ref().expect("it was checked");
        Self {
            gimbal: gimbal.geometry(),
            wheels: setup.believed.vehicle.wheel_models(),
            full_thrust: gimbal.thruster.thrust.0,
            throttle: 0.0,
            center_of_mass: setup.believed.center_of_mass,
            dumping: ThrusterDumping::default(),
        }
    }

    fn configure(&mut self, settings: &Settings, _: &Setup) {
        (self.dumping.gain, self.dumping.integral_gain) = (settings.dumping_gain.0, settings.integral_gain.0);
        self.throttle = settings.throttle.0;
    }

    fn step(&mut self, ports: &PlatformPorts, step: &mut Step) -> Result<(), String> {
        let Some(state) = step.get(ports.navigation) else { return Ok(()) };
        self.center_of_mass =
            step.get(ports.center_of_mass).map_or(self.center_of_mass, |found| found.estimate.position);
        if let Some(found) = step.get(ports.thrust).and_then(|thrust| Unit::try_new_and_get(thrust.0, 0.0)) {
            (self.gimbal.thrust_direction, self.full_thrust) = found;
        }
        let (thrust, momentum) = (self.throttle * self.full_thrust, wheel_momentum(&self.wheels, &state.wheel_speeds));
        let aim = self.dumping.aim(&self.gimbal, &self.center_of_mass, thrust, &momentum, step.elapsed);
        let (_, thrust_direction) = self.gimbal.thrust_line(aim.tip, aim.tilt);
        *step.publish(ports.platform) = topics::PlatformReference { aim, throttle: self.throttle, thrust_direction };
        Ok(())
    }
}
