//! A controller of one's own: a spring and a damper on the attitude.

use astrobed::gnc::control::WheelAllocator;
use astrobed::messages::{JointTorques, NavigationState, Reference};
use astrobed::units::{Damping, Stiffness};
use astrobed::{Component, Input, Output, Ports, Setup, Stage, Step, schemars, serde};

#[derive(Clone, Copy, serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(crate = "astrobed::serde")]
#[schemars(crate = "astrobed::schemars")]
struct Gains {
    /// The torque for each radian of error.
    stiffness: Stiffness,
    /// The torque for each rad/s of error.
    damping: Damping,
}

#[derive(Clone)]
struct Spring {
    gains: Gains,
    wheels: WheelAllocator,
}

impl Component for Spring {
    const TYPE: &'static str = "spring";
    const STAGE: Stage = Stage::Control;
    type Settings = Gains;
    type Ports = (Input<NavigationState>, Input<Reference>, Output<JointTorques>);

    fn ports(_: &Gains, _: &Setup, ports: &mut Ports) -> Self::Ports {
        (ports.input("navigation/state"), ports.input("reference/attitude"), ports.output("command/joint_torques"))
    }

    fn new(&gains: &Gains, setup: &Setup) -> Self {
        Self { gains, wheels: WheelAllocator::new(&setup.believed.vehicle.wheel_models()) }
    }

    fn configure(&mut self, &gains: &Gains, _: &Setup) {
        self.gains = gains;
    }

    fn step(&mut self, &(state, reference, torques): &Self::Ports, step: &mut Step) -> Result<(), String> {
        let (Some(state), Some(reference)) = (step.get(state), step.get(reference)) else { return Ok(()) };
        let angle = (reference.attitude.inverse() * state.attitude).scaled_axis();
        let rate = state.rate - state.attitude.inverse() * reference.rate;
        let torque = -self.gains.stiffness.0 * angle - self.gains.damping.0 * rate;
        self.wheels.allocate(&torque, &state.wheel_speeds, &mut step.publish(torques).0[..state.wheel_speeds.len()]);
        Ok(())
    }
}

fn main() -> std::process::ExitCode {
    astrobed::main(astrobed::registry().with::<Spring>())
}
