//! Commands as torques and wrenches. Gazebo has no valves, lags or motor limits, so they are modelled here.

use astrobed_components::{PlantPorts, Valves};
use astrobed_gnc::control::WheelFilter;
use astrobed_runtime::Step;
use astrobed_scenario::Mission;
use astrobed_sim::plant::{Surroundings, Thruster, Wheel};

use super::{State, Wrench};
use crate::bodies::{self, Body};

pub struct Actuators {
    /// Each joint's mean over the plant's step.
    pub torques: Vec<f64>,
    motors: Vec<Motor>,
    pub valves: Valves,
    thrusters: Vec<(Thruster, Lag)>,
    disturbance: Wrench,
}

struct Motor {
    wheel: Wheel,
    filter: Option<WheelFilter>,
    lag: Lag,
}

/// A first-order response to a command that is held over each step.
#[derive(Default)]
struct Lag {
    mean: f64,
    latest: f64,
}

impl Lag {
    fn follow(&mut self, command: f64, time_constant: f64, elapsed: f64) {
        let closed = -libm::expm1(-elapsed / time_constant);
        // Left alone, a dying thrust would never reach zero, and would cost a round trip each step for ever.
        let shortfall = Some(self.latest - command).filter(|shortfall| shortfall.abs() > 1e-15).unwrap_or(0.0);
        self.mean = command + shortfall * closed * time_constant / elapsed;
        self.latest = command + shortfall * (1.0 - closed);
    }
}

impl Motor {
    fn torque(&mut self, command: f64, speed: f64, elapsed: f64) -> f64 {
        let Wheel { inertia, max_torque, max_speed, coulomb_friction, viscous_friction, drive_lag, .. } = self.wheel;
        let limited = |torque: f64| torque.clamp(-max_torque, max_torque);
        let filtered = self.filter.as_mut().map_or(command, |filter| filter.step(limited(command), elapsed));
        self.lag.follow(limited(filtered), drive_lag, elapsed);
        let (torque, onward_speed) = (self.lag.mean, speed * self.lag.mean.signum());
        let to_top_speed =
            inertia * (max_speed - onward_speed) / elapsed + coulomb_friction + viscous_friction * onward_speed;
        torque.abs().min(to_top_speed.max(0.0)).copysign(torque)
    }
}

impl Actuators {
    pub fn new(Mission { vehicle, environment, .. }: &Mission) -> Self {
        let (plant, Surroundings { force, force_point, torque, .. }) = (vehicle.plant(), environment.surroundings());
        let motors = plant.wheels.iter().zip(&vehicle.wheels).map(|(&wheel, given)| Motor {
            wheel,
            filter: given.drive_filter.map(|filter| WheelFilter::new(filter.b.0, filter.a.0, filter.c.0)),
            lag: Lag::default(),
        });
        Self {
            torques: vec![0.0; vehicle.joint_names().len()],
            motors: motors.collect(),
            valves: Valves::new(vehicle),
            thrusters: plant.thrusters.iter().map(|&thruster| (thruster, Lag::default())).collect(),
            disturbance: Wrench { body: 0, force, torque: torque + force_point.cross(&force) },
        }
    }

    /// Works out what acts over the step up to now. A command that is absent, or has timed out, is zero.
    pub fn follow(&mut self, ports: &PlantPorts, step: &Step, joint_rates: &[f64]) {
        let elapsed = step.elapsed;
        match step.get(ports.joint_torques) {
            Some(commanded) => self.torques.clone_from(&commanded.0),
            None => self.torques.fill(0.0),
        }
        for ((motor, torque), &speed) in self.motors.iter_mut().zip(&mut self.torques).zip(joint_rates) {
            *torque = motor.torque(*torque, speed, elapsed);
        }
        let throttles = self.valves.mean_throttles(ports, step);
        for ((thruster, thrust), throttle) in self.thrusters.iter_mut().zip(throttles) {
            thrust.follow(throttle.clamp(0.0, 1.0) * thruster.max_thrust, thruster.start_lag, elapsed);
        }
    }

    pub fn thrusts(&self) -> Vec<f64> {
        self.thrusters.iter().map(|(_, thrust)| thrust.latest).collect()
    }

    /// In the world's axes: one for each body that something pushes.
    pub fn wrenches(&self, bodies: &[Body], state: &State) -> Vec<Wrench> {
        let mut wrenches: Vec<_> = (0..bodies.len()).map(|body| Wrench { body, ..Wrench::default() }).collect();
        wrenches[0] = self.disturbance;
        for (thruster, thrust) in &self.thrusters {
            let wrench = &mut wrenches[thruster.link.map_or(0, |link| 1 + self.motors.len() + link)];
            let force = thruster.direction.scale(thrust.mean);
            wrench.force += force;
            wrench.torque += thruster.position.cross(&force) + force * thruster.swirl;
        }
        let poses = bodies::poses(bodies, &state.angles);
        let in_world = |Wrench { body, force, torque }| {
            let turn = state.motion.attitude * poses[body].rotation;
            Wrench { body, force: turn * force, torque: turn * torque }
        };
        wrenches.into_iter().filter(|wrench| wrench.force.norm() + wrench.torque.norm() > 0.0).map(in_world).collect()
    }
}
