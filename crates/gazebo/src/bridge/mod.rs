//! Gazebo in the plant's place. The world stays paused, and moves only by the steps that the bridge asks for.

mod actuators;
mod connection;
mod feedback;
mod free_fall;
mod server;
mod start;
mod track;

use std::sync::Arc;

use anyhow::ensure;
use astrobed_gnc::attitude::wrap_angle;
use astrobed_sim::plant::Motion;
use astrobed_testbed::components::{Component, Step, TargetFlight};
use astrobed_testbed::scenario::{Phase, Scenario};
use astrobed_testbed::time::seconds;
use astrobed_testbed::topics::{Bus, Odometry, Topic};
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
    pub fn start(scenario: &Arc<Scenario>) -> anyhow::Result<Self> {
        let world = World::of(scenario)?;
        let mut connection = Connection::open(&world)?;
        let state = start::set_moving(&mut connection, &world, scenario)?;
        Ok(Self {
            actuators: Actuators::new(scenario),
            free_fall: FreeFall::new(scenario, &world.bodies, &state),
            target: TargetFlight::new(scenario),
            wheel_count: scenario.vehicle.wheels.len(),
            world,
            connection,
            state,
        })
    }

    fn advance(&mut self, step: Step, bus: &Bus) -> anyhow::Result<()> {
        self.actuators.follow(step, bus, &self.state.rates);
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

impl Component for Bridge {
    fn configure(&mut self, phase: &Phase) {
        self.actuators.configure(phase);
    }

    fn step(&mut self, step: Step, bus: &mut Bus) -> Result<(), String> {
        if step.elapsed > 0.0 {
            self.advance(step, bus).map_err(|error| format!("{error:#}"))?;
        }
        self.actuators.enter_phase();

        let State { motion, angles, rates } = &self.state;
        let motion = self.free_fall.as_ref().map_or(*motion, |fall| fall.inertial(*motion));
        *bus.odometry.publish(step.now) = Odometry::of(&motion);
        self.target.step(step, &motion, bus);
        let joints = bus.joint_states.publish(step.now);
        joints.angles.clone_from(angles);
        joints.angles[..self.wheel_count].iter_mut().for_each(|angle| *angle = wrap_angle(*angle));
        joints.rates.clone_from(rates);
        joints.torques.clone_from(&self.actuators.torques);
        if step.tick.has(Topic::Propulsion) {
            bus.propulsion.publish(step.now).thrusts = self.actuators.thrusts();
        }
        Ok(())
    }
}
