//! `excitation`: in the controller's place, it fires each thruster in turn, for `astrobed identify`.

use astrobed_document::{Flaw, ensure};
use astrobed_gnc::attitude::yaw;
use astrobed_gnc::control::PulseLimits;
use astrobed_gnc::identification::{Envelope, Excitation, PlanarMotion};
use astrobed_gnc::time::seconds;
use astrobed_messages::{JointTorques, NavigationState, Throttles, Topic};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::Site;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Fires each thruster in turn on a flat floor, well within the table's limits. It takes the controller's place.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {}

#[derive(Clone, Copy)]
pub struct ExcitationPorts {
    navigation: Input<NavigationState>,
    joint_torques: Output<JointTorques>,
    throttles: Output<Throttles>,
}

#[derive(Clone)]
pub struct ThrusterExcitation(Excitation);

/// Only a flat floor's table has a fence, and it has both speed limits too.
fn envelope(site: &Site) -> Option<Envelope> {
    Some(Envelope { fence: site.fence?, max_speed: site.max_speed, max_rate: site.max_rate })
}

fn excitation(setup: &Setup) -> Excitation {
    let vehicle = &setup.believed.vehicle;
    let none = PulseLimits { min_pulse: 0.0, max_pulse: f64::INFINITY, min_gap: 0.0 };
    let limits = vehicle.thrusters.iter().map(|thruster| thruster.pulse_limits()).fold(none, |all, own| PulseLimits {
        min_pulse: all.min_pulse.max(own.min_pulse),
        max_pulse: all.max_pulse.min(own.max_pulse),
        min_gap: all.min_gap.max(own.min_gap),
    });
    let envelope = envelope(&setup.believed.site).expect("the check has found the table's limits");
    Excitation::new(&vehicle.planar(), limits, envelope, seconds(setup.period))
}

impl Component for ThrusterExcitation {
    const TYPE: &'static str = "excitation";
    const STAGE: Stage = Stage::Control;
    type Settings = Settings;
    type Ports = ExcitationPorts;

    fn check(_: &Settings, setup: &Setup) -> Result<(), Flaw> {
        ensure!(envelope(&setup.believed.site).is_some(), "", "needs a flat floor, and the limits of a `table`");
        let can_push = setup.believed.vehicle.planar().strongest() > 0.0;
        ensure!(can_push, "", "has nothing to fire: the vehicle has no thruster that pushes along the floor");
        Ok(())
    }

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> ExcitationPorts {
        ExcitationPorts {
            navigation: ports.input(Topic::Navigation),
            joint_torques: ports.output(Topic::JointTorques),
            throttles: ports.output(Topic::Throttles),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        Self(excitation(setup))
    }

    fn configure(&mut self, _: &Settings, setup: &Setup) {
        self.0 = excitation(setup);
    }

    fn step(&mut self, ports: &ExcitationPorts, step: &mut Step) -> Result<(), String> {
        let motion = step.get(ports.navigation).map(|state| PlanarMotion {
            position: state.position.xy(),
            yaw: yaw(&state.attitude),
            velocity: state.velocity.xy(),
            rate: state.rate.z,
        });
        step.publish(ports.joint_torques).0.fill(0.0);
        let throttles = &mut step.publish(ports.throttles).0;
        match motion {
            Some(motion) => self.0.step(&motion, throttles),
            None => throttles.fill(0.0),
        }
        Ok(())
    }
}
