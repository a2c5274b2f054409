//! An orbit. Gravity pulls every part alike, so Gazebo's weightless world is a frame that falls with the vehicle.

use astrobed_scenario::{CentralBody, Mission};
use astrobed_sim::plant::Motion;
use nalgebra::{Point3, Vector3};

use super::State;
use crate::bodies::{self, Body};

pub struct FreeFall {
    gravitational_parameter: f64,
    /// Of the world's origin, inertial.
    position: Vector3<f64>,
    velocity: Vector3<f64>,
    /// The vehicle's centre of mass, in the world.
    center: Vector3<f64>,
}

impl FreeFall {
    /// `None` in free space, where the world is the inertial frame.
    pub fn new(Mission { environment, start, .. }: &Mission, bodies: &[Body], state: &State) -> Option<Self> {
        let body = Some(environment.central_body).filter(|&body| body != CentralBody::None)?;
        let Motion { position, velocity, .. } = start.motion(body);
        let center = center_of_mass(bodies, state);
        Some(Self { gravitational_parameter: body.gravitational_parameter(), position, velocity, center })
    }

    /// A fourth-order Runge-Kutta-Nyström step, over which the vehicle has come to `state`.
    pub fn advance(&mut self, bodies: &[Body], state: &State, elapsed: f64) {
        let (before, after) = (self.center, center_of_mass(bodies, state));
        let gravity = |share: f64, acceleration: Vector3<f64>| {
            let time = share * elapsed;
            let place =
                self.position + (self.velocity + acceleration * (time / 2.0)) * time + before.lerp(&after, share);
            place * (-self.gravitational_parameter / (place.norm_squared() * place.norm()))
        };
        let first = gravity(0.0, Vector3::zeros());
        let middle = gravity(0.5, first);
        let last = gravity(1.0, middle);
        self.position += (self.velocity + (first + 2.0 * middle) * (elapsed / 6.0)) * elapsed;
        self.velocity += (first + 4.0 * middle + last) * (elapsed / 6.0);
        self.center = after;
    }

    pub fn inertial(&self, in_world: Motion) -> Motion {
        Motion { position: self.position + in_world.position, velocity: self.velocity + in_world.velocity, ..in_world }
    }
}

fn center_of_mass(bodies: &[Body], State { motion, angles, .. }: &State) -> Vector3<f64> {
    let placed = bodies.iter().zip(bodies::poses(bodies, angles));
    let moments =
        placed.map(|(Body { inertial, .. }, pose)| (pose * Point3::from(inertial.center)).coords * inertial.mass);
    let mass: f64 = bodies.iter().map(|body| body.inertial.mass).sum();
    motion.position + motion.attitude * moments.sum::<Vector3<f64>>() / mass
}
