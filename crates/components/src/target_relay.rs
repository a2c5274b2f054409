//! `target_relay`: another vehicle's true motion, published as this one's target.

use astrobed_document::{Flaw, ensure};
use astrobed_gnc::time::seconds;
use astrobed_messages::{JointStates, Odometry, Propulsion, TargetOdometry, Topic};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::{Environment, Mission};
use astrobed_sim::plant::Configuration;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Publishes the vehicle that `target.vehicle` names as the target. It is there whenever that key is.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
pub struct Settings {}

#[derive(Clone, Copy)]
pub struct RelayPorts {
    odometry: Input<Odometry>,
    joint_states: Input<JointStates>,
    propulsion: Input<Propulsion>,
    target: Output<TargetOdometry>,
}

#[derive(Clone)]
pub struct TargetRelay {
    configuration: Configuration,
    wheel_count: usize,
    propellant: f64,
    environment: Environment,
}

fn followed<'a>(setup: &Setup<'a>) -> Option<&'a Mission> {
    let name = setup.truth?.mission.target.as_ref()?.vehicle.as_ref()?;
    setup.truth?.scenario.missions.iter().find(|mission| mission.name == *name).map(AsRef::as_ref)
}

impl Component for TargetRelay {
    const TYPE: &'static str = "target_relay";
    const STAGE: Stage = Stage::World;
    const READS_TRUTH: bool = true;
    type Settings = Settings;
    type Ports = RelayPorts;

    fn check(_: &Settings, setup: &Setup) -> Result<(), Flaw> {
        ensure!(followed(setup).is_some(), "", "needs target.vehicle");
        Ok(())
    }

    fn ports(_: &Settings, setup: &Setup, ports: &mut Ports) -> RelayPorts {
        let of_other = |topic: Topic| format!("/{}{}", followed(setup).expect("it was checked").prefix, topic.name());
        RelayPorts {
            odometry: ports.input(of_other(Topic::Odometry)),
            joint_states: ports.input(of_other(Topic::JointStates)),
            propulsion: ports.optional_input(of_other(Topic::Propulsion)),
            target: ports.output_if(setup.phase >= setup.believed.target_phase, Topic::TargetOdometry),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        let Mission { vehicle, environment, .. } = followed(setup).expect("it was checked");
        Self {
            configuration: vehicle.configuration(),
            wheel_count: vehicle.wheels.len(),
            propellant: vehicle.propellant(),
            environment: environment.clone(),
        }
    }

    fn configure(&mut self, _: &Settings, _: &Setup) {}

    fn step(&mut self, ports: &RelayPorts, step: &mut Step) -> Result<(), String> {
        let (Some(body), Some(joints), Some(stamp)) =
            (step.get(ports.odometry), step.get(ports.joint_states), step.stamp(ports.odometry))
        else {
            return Ok(());
        };
        self.propellant = step.get(ports.propulsion).map_or(self.propellant, |propulsion| propulsion.propellant);
        self.configuration.set(&joints.angles[self.wheel_count..], self.propellant);
        let mut center = body.at_point(&self.configuration.center_of_mass());
        // The other plant may have another period, and in orbit a late position is far from the true one.
        if stamp != step.now {
            center = center.carried_on(seconds(step.now - stamp), &self.environment.gravity(&center.position));
        }
        *step.publish(ports.target) = TargetOdometry(center);
        Ok(())
    }
}
