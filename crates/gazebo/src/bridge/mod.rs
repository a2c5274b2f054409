//! Gazebo in the plant's place. The world stays paused, and moves only by the steps that the bridge asks for.

mod actuators;
mod connection;
mod feedback;
mod free_fall;
mod server;
mod start;
mod track;

use anyhow::ensure;
use astrobed_components::{PlantPorts, TargetFlight};
use astrobed_gnc::attitude::wrap_angle;
use astrobed_gnc::time::seconds;
use astrobed_messages::Odometry;
use astrobed_runtime::{DynComponent, Graph, Step};
use astrobed_sim::plant::Motion;
use nalgebra::Vector3;

use crate::World;
use actuators::Actuators;
use connection::Connection;
use free_fall::FreeFall;

/// The vehicle, as Gazebo has it after a step.
struct State {
    motion: Motion,
    /// In the order of the joint topics.
    angles: Vec<f64>,
    rates: Vec<f64>,
}

/// On one of the world's bodies, at its origin.
#[derive(Clone, Copy, Default)]
struct Wrench {
    body: usize,
    force: Vector3<f64>,
    torque: Vector3<f64>,
}

pub struct Bridge {
    ports: PlantPorts,
    world: World,
    connection: Connection,
    actuators: Actuators,
    free_fall: Option<FreeFall>,
    target: TargetFlight,
    wheel_count: usize,
    state: State,
}

impl Bridge {
    /// Joins the server that runs the scenario's world, or starts one, and brings the vehicle to the scenario's start.
    pub fn start(graph: &Graph) -> anyhow::Result<Self> {
        let (mission, ports) =
            (graph.scenario.only_mission("Gazebo")?, PlantPorts::of(graph).map_err(anyhow::Error::msg)?);
        let world = World::of(mission)?;
        let mut connection = Connection::open(&world)?;
        let state = start::set_moving(&mut connection, &world, mission)?;
        Ok(Self {
            actuators: Actuators::new(mission),
            free_fall: FreeFall::new(mission, &world.bodies, &state),
            target: TargetFlight::new(mission),
            wheel_count: mission.vehicle.wheels.len(),
            ports,
            world,
            connection,
            state,
        })
    }

    fn advance(&mut self, step: &Step) -> anyhow::Result<()> {
        self.actuators.follow(&self.ports, step, &self.state.rates);
        self.connection.set_torques(&self.actuators.torques)?;
        let mut left = (step.elapsed / seconds(self.world.step)).round() as u32;
        while left > 0 {
            let wrenches = self.actuators.wrenches(&self.world.bodies, &self.state);
            left -= self.connection.step(&wrenches, left)?;
            self.state = self.connection.state()?;
        }
        self.free_fall.iter_mut().for_each(|fall| fall.advance(&self.world.bodies, &self.state, step.elapsed));
        let State { motion, rates, .. } = &self.state;
        let size = motion.position.norm() + motion.rate.norm() + rates.iter().sum::<f64>();
        ensure!(size.is_finite(), "Gazebo's motion is no longer finite; shorten components.dynamics.period");
        Ok(())
    }
}

impl DynComponent for Bridge {
    fn step(&mut self, step: &mut Step) -> Result<(), String> {
        let ports = self.ports;
        if step.elapsed > 0.0 {
            self.advance(step).map_err(|error| format!("{error:#}"))?;
        }
        self.actuators.valves.follow_period(&ports, step);

        let State { motion, angles, rates } = &self.state;
        let motion = self.free_fall.as_ref().map_or(*motion, |fall| fall.inertial(*motion));
        *step.publish(ports.odometry) = Odometry::of(&motion);
        self.target.step(&ports, step, &motion);
        let joints = step.publish(ports.joint_states);
        joints.angles.clone_from(angles);
        joints.angles[..self.wheel_count].iter_mut().for_each(|angle| *angle = wrap_angle(*angle));
        joints.rates.clone_from(rates);
        joints.torques.clone_from(&self.actuators.torques);
        if step.is_wanted(ports.propulsion) {
            step.publish(ports.propulsion).thrusts = self.actuators.thrusts();
        }
        Ok(())
    }
}
