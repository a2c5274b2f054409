//! Where each vehicle is in Gazebo's world.
//!
//! An engine loses its digits at an orbit's distances and speeds. So vehicles that start near each other share a site,
//! which in orbit is a frame that falls freely and does not turn. Vehicles that cannot meet get sites far apart.

use std::sync::Arc;

use astrobed_scenario::{Bearing, CentralBody, Mission};
use astrobed_sim::plant::Motion;
use nalgebra::Vector3;

/// Vehicles in orbit share a site if they start within this distance (m) and this speed (m/s) of each other.
const NEAR: f64 = 10e3;
const SLOW: f64 = 20.0;
/// Between two sites along the world's y axis, m.
const SPACING: f64 = 1e6;

#[derive(Clone)]
pub struct Site {
    /// Of its origin, in the world.
    pub place: Vector3<f64>,
    /// The inertial position and velocity of its origin at the start.
    pub origin: Motion,
    /// By their index in the scenario.
    pub vehicles: Vec<usize>,
}

pub fn start(mission: &Mission) -> Motion {
    mission.start.motion(mission.environment.central_body)
}

pub fn sites(missions: &[Arc<Mission>]) -> Vec<Site> {
    let mut sites: Vec<Site> = Vec::new();
    for (vehicle, mission) in missions.iter().enumerate() {
        let origin = origin(mission);
        let is_shared = |site: &&mut Site| {
            let (ours, theirs) = (&mission.environment, &missions[site.vehicles[0]].environment);
            let bearings = (ours.bearing, theirs.bearing);
            matches!(bearings, (None, None) | (Some(Bearing::Flat { .. }), Some(Bearing::Flat { .. })))
                && ours.central_body == theirs.central_body
                && (origin.position - site.origin.position).norm() < NEAR
                && (origin.velocity - site.origin.velocity).norm() < SLOW
        };
        match sites.iter_mut().find(is_shared) {
            Some(site) => site.vehicles.push(vehicle),
            None => {
                sites.push(Site { place: Vector3::y() * SPACING * sites.len() as f64, origin, vehicles: vec![vehicle] })
            }
        }
    }
    sites
}

/// In orbit it goes with the centre of mass, which then stays near it. Elsewhere it is the inertial origin.
fn origin(mission: &Mission) -> Motion {
    if mission.environment.central_body == CentralBody::None {
        return Motion::default();
    }
    let (start, (angles, _)) = (start(mission), mission.start.joints(&mission.vehicle));
    let mut configuration = mission.vehicle.configuration();
    configuration.set(&angles[mission.vehicle.wheels.len()..], mission.vehicle.propellant());
    let center = configuration.center_of_mass();
    Motion {
        position: start.position + start.attitude * center,
        velocity: start.velocity + start.attitude * start.rate.cross(&center),
        ..Motion::default()
    }
}

impl Site {
    /// A motion at the run's start, as the world has it.
    pub fn in_world(&self, inertial: &Motion) -> Motion {
        let position = inertial.position - self.origin.position + self.place;
        Motion { position, velocity: inertial.velocity - self.origin.velocity, ..*inertial }
    }
}
