//! A run's hold on a world: one that the user has started, or else one of its own.

use std::sync::{Mutex, PoisonError};

use anyhow::{anyhow, bail};
use astrobed_components::PlantPorts;
use astrobed_gnc::time::seconds;
use astrobed_runtime::{Graph, Pacing};

use super::discovery::users_server;
use super::server::Server;
use super::waiting::{Loss, await_reply};
use crate::protocol::{Channel, Reply, Request, VERSION, own_partition};
use crate::world::World;

/// The world is the run's until this is dropped. A server of the run's own then ends, and a user's is left paused.
pub struct Session {
    /// That of the server, by which each vehicle's bridge finds it.
    pub partition: String,
    /// What the user should know of how the run is flown.
    pub notes: Vec<String>,
    _hold: Channel,
    server: Option<Mutex<Server>>,
}

impl Session {
    /// Refuses what no server could run, without starting one.
    pub fn check(graph: &Graph, pacing: Pacing) -> anyhow::Result<World> {
        let missions = &graph.scenario.missions;
        (0..missions.len())
            .try_for_each(|vehicle| PlantPorts::of(graph, vehicle).map(drop))
            .map_err(anyhow::Error::msg)?;
        let mut periods = missions.iter().flat_map(|mission| mission.phases.iter().map(|phase| phase.plant_period));
        if pacing == Pacing::RealTime
            && missions.len() > 1
            && periods.any(|it| it != missions[0].phases[0].plant_period)
        {
            bail!(
                "{}: in real time, Gazebo needs one components.dynamics.period for all vehicles",
                graph.scenario.name
            );
        }
        World::of(&graph.scenario)
    }

    /// Brings these vehicles to the scenario's start. Each then needs a [`Bridge`](super::Bridge).
    pub fn open(graph: &Graph, pacing: Pacing, vehicles: Vec<usize>) -> anyhow::Result<Self> {
        let world = Self::check(graph, pacing)?;
        let (server, mut hold) = match users_server()? {
            Some(channel) => (None, channel),
            // What a window needs would halve the speed of lock-step, and costs real time nothing.
            None => Server::start(&world.sdf(pacing == Pacing::RealTime)).map(|(server, it)| (Some(server), it))?,
        };
        let partition = server.as_ref().map_or_else(own_partition, |server| server.partition.clone());
        let how = match server {
            Some(_) => format!("started Gazebo with GZ_PARTITION={partition}"),
            None => "joined the Gazebo server that is running".to_owned(),
        };
        let uses_propellant = graph.scenario.missions.iter().any(|mission| mission.vehicle.tank.is_some());
        // If this fails, the reply says why.
        let _ = hold.send(&Request::Join { version: VERSION.to_owned(), scenario: graph.scenario.text(), vehicles });
        let reply = await_reply(&mut hold);
        let mut session = Self { partition, notes: Vec::new(), _hold: hold, server: server.map(Mutex::new) };
        let Reply::Joined(step) = reply.map_err(|loss| anyhow!(session.explain(&loss)))? else {
            bail!("Gazebo's plug-in gave an answer out of turn");
        };
        session.notes.push(format!("{how}, whose step is {} s", seconds(step)));
        session.notes.extend(
            uses_propellant.then(|| "Gazebo cannot change a mass, so spent propellant acts as a force".to_owned()),
        );
        Ok(session)
    }

    pub(super) fn explain(&self, loss: &Loss) -> String {
        let server = self.server.as_ref().filter(|_| matches!(loss, Loss::Ended));
        let ending = server.and_then(|server| server.lock().unwrap_or_else(PoisonError::into_inner).ending());
        format!("{loss}{}", ending.unwrap_or_default())
    }
}
