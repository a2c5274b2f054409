//! Gazebo in the place of one vehicle's plant.

mod discovery;
mod installation;
mod server;
mod session;
mod waiting;

use std::sync::Arc;

use astrobed_components::{PlantPorts, PlantShell, PlantState};
use astrobed_gnc::time::{Nanos, SECOND};
use astrobed_runtime::{DynComponent, Graph, Step};
use astrobed_sim::plant::Configuration;
pub use session::Session;
use waiting::{Loss, await_reply};

use crate::protocol::{Channel, Command, Reply, Request, State};

/// Where a bridge finds its world.
#[derive(Clone)]
pub enum Host {
    /// This process holds the world.
    Here(Arc<Session>),
    /// Another process does, in this partition.
    Elsewhere(String),
    /// There is none, for this reason. The bridge then fails its first step, so that the run still leaves its results.
    Missing(String),
}

impl Host {
    /// `note` is told how the run is flown.
    pub fn of(session: anyhow::Result<Session>, note: impl FnMut(&String)) -> Self {
        let session = session.inspect(|session| session.notes.iter().for_each(note));
        session.map_or_else(|error| Self::Missing(format!("{error:#}")), |session| Self::Here(Arc::new(session)))
    }

    fn explain(&self, loss: &Loss) -> String {
        if let Self::Here(session) = self { session.explain(loss) } else { loss.to_string() }
    }
}

pub struct Bridge {
    ports: PlantPorts,
    shell: PlantShell,
    configuration: Configuration,
    wheel_count: usize,
    /// Without a connection, this says why.
    channel: Result<Channel, String>,
    /// Whether the world has been asked for the state of the next step.
    has_asked: bool,
    state: State,
    warnings: Vec<String>,
    host: Host,
}

impl Bridge {
    /// Fails only for a scenario that [`Session::check`] refuses.
    pub fn new(graph: &Graph, vehicle: usize, host: Host) -> anyhow::Result<Self> {
        let attach = |partition: &str| {
            let mut channel = Channel::connect(partition).map_err(|_| "Gazebo is not running".to_owned())?;
            // If this fails, the reply says why.
            let _ = channel.send(&Request::Attach { vehicle });
            Ok(channel)
        };
        let mission = &graph.scenario.missions[vehicle];
        Ok(Self {
            ports: PlantPorts::of(graph, vehicle).map_err(anyhow::Error::msg)?,
            shell: PlantShell::new(mission),
            configuration: mission.vehicle.configuration(),
            wheel_count: mission.vehicle.wheels.len(),
            channel: match &host {
                Host::Here(session) => attach(&session.partition),
                Host::Elsewhere(partition) => attach(partition),
                Host::Missing(cause) => Err(cause.clone()),
            },
            has_asked: true,
            state: State::default(),
            warnings: Vec::new(),
            host,
        })
    }

    fn ask(&mut self, step: &Step) {
        let Self { shell, configuration, state, .. } = self;
        let target = shell.target().map(Into::into);
        let wheel_frictions = shell.wheel_frictions().to_vec();
        let inputs = shell.inputs(&self.ports, step, || {
            configuration.set(&state.joint_angles[self.wheel_count..], state.propellant);
            (state.motion.into(), configuration)
        });
        let command = Command {
            span: (step.elapsed * SECOND as f64).round() as Nanos,
            joint_torques: inputs.joint_torques.to_vec(),
            throttles: inputs.throttles.to_vec(),
            force: inputs.force.into(),
            wheel_frictions,
            torque: inputs.torque.into(),
            sunlight: inputs.sunlight.map(|light| (light.solar_flux, light.sun_position.into())),
            target,
        };
        let loads = command.force.iter().chain(&command.torque);
        if !command.joint_torques.iter().chain(&command.throttles).chain(loads).all(|it| it.is_finite()) {
            self.channel = Err("its commands are no longer finite".to_owned());
        }
        if let Ok(channel) = &mut self.channel {
            // If this fails, the reply says why.
            let _ = channel.send(&Request::Advance(Box::new(command)));
        }
        self.has_asked = true;
    }
}

impl DynComponent for Bridge {
    fn look_ahead(&mut self, step: &Step) {
        self.ask(step);
    }

    fn step(&mut self, step: &mut Step) -> Result<(), String> {
        if !self.has_asked {
            self.ask(step);
        }
        self.has_asked = false;
        let channel = self.channel.as_mut().map_err(|cause| cause.clone())?;
        self.state = match await_reply(channel).map_err(|loss| self.host.explain(&loss))? {
            Reply::State(state) => *state,
            _ => return Err("Gazebo's plug-in gave an answer out of turn".to_owned()),
        };
        self.warnings.append(&mut self.state.warnings);
        if step.tick.is_last {
            // Other vehicles may have a step to go, and the world must not wait for this one.
            self.channel = Err("its run is over".to_owned());
        }
        let State { motion, joint_angles, joint_rates, joint_torques, thrusts, propellant, .. } = &self.state;
        let state = PlantState {
            motion: (*motion).into(),
            joint_angles,
            joint_rates,
            joint_torques,
            thrusts,
            propellant: *propellant,
        };
        self.shell.publish(&self.ports, step, &state)
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
