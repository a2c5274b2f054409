//! A vehicle as the rigid bodies that other engines expect, with the same dynamics as in our plant.
//!
//! They want each body to have a mass and an inertia that a real one could have. Our wheels have spin inertia alone, and
//! a gimbal's parts may be massless. So these borrow from the hub, in ways that turning a joint cannot show.

use anyhow::ensure;
use astrobed_scenario::Vehicle;
use astrobed_scenario::vehicle::{Cuboid, Wheel};
use nalgebra::{Isometry3, Matrix3, Vector3};

use crate::inertial::Inertial;

pub const HUB: &str = "base_link";

/// Of the hub's mass, for each body that has none: well above an engine's rounding.
const LENT_SHARE: f64 = 1e-4;

/// Its frame has its origin at its joint, and is parallel to the hub's when every joint is at zero.
pub struct Body {
    pub name: String,
    pub inertial: Inertial,
    pub drawn: Option<Cuboid>,
    /// The hub has none.
    pub joint: Option<Joint>,
}

#[derive(Default)]
pub struct Joint {
    pub name: String,
    /// An earlier body.
    pub parent: usize,
    /// In the parent's frame.
    pub position: Vector3<f64>,
    pub axis: Vector3<f64>,
    /// A wheel's torque and speed.
    pub limits: Option<(f64, f64)>,
    pub stiffness: f64,
    pub damping: f64,
    pub friction: f64,
}

impl Joint {
    /// Of its body, in the parent's frame.
    pub fn pose(&self, angle: f64) -> Isometry3<f64> {
        Isometry3::new(self.position, self.axis * angle)
    }
}

fn link_name(joint: &str) -> String {
    format!("{joint}_link")
}

/// A thin disc at the hub's centre of mass, which is where the hub misses it least.
fn wheel(name: &str, wheel: &Wheel, mass: f64, hub: &mut Inertial) -> Body {
    let axis = *wheel.axis.0;
    let along = axis * axis.transpose();
    let across = (Matrix3::identity() - along) * (wheel.inertia.0 / 2.0);
    hub.inertia -= across;
    hub.mass -= mass;
    let joint = Joint {
        name: name.to_owned(),
        parent: 0,
        position: hub.center,
        axis,
        limits: Some((wheel.max_torque.0, wheel.max_speed.0)),
        damping: wheel.viscous_friction.0,
        friction: wheel.coulomb_friction.0,
        ..Joint::default()
    };
    let inertial = Inertial { mass, center: Vector3::zeros(), inertia: along * wheel.inertia.0 + across };
    Body { name: link_name(name), inertial, drawn: None, joint: Some(joint) }
}

/// The hub with its tank full, then a body for each joint, in the order of the joint topics.
pub fn of(vehicle: &Vehicle) -> anyhow::Result<Vec<Body>> {
    let (plant, names) = (vehicle.plant(), vehicle.joint_names());
    let (wheel_names, hinge_names) = names.split_at(vehicle.wheels.len());
    let mut hub = Inertial { mass: plant.hub.mass, center: plant.hub.center_of_mass, inertia: plant.hub.inertia };
    let lent = LENT_SHARE * hub.mass;
    if let Some(tank) = plant.tank {
        hub.add_point(tank.mass, &tank.position);
    }
    let mut bodies: Vec<_> =
        wheel_names.iter().zip(&vehicle.wheels).map(|(name, each)| wheel(name, each, lent, &mut hub)).collect();

    let first_panel = plant.links.len() - vehicle.panels.len();
    for (index, (name, link)) in hinge_names.iter().zip(&plant.links).enumerate() {
        let mut inertial = Inertial { mass: link.mass, center: link.center_of_mass, inertia: link.inertia };
        let gimbal = vehicle.gimbal.as_ref().filter(|_| (vehicle.arrays.len()..first_panel).contains(&index));
        if let Some(gimbal) = gimbal.filter(|_| link.mass == 0.0) {
            // The pivot is at rest in the hub, the ring and the platform alike.
            inertial.add_point(lent, &Vector3::zeros());
            hub.add_point(-lent, &gimbal.pivot.get());
        }
        let joint = Joint {
            name: name.clone(),
            parent: link.parent.map_or(0, |parent| 1 + wheel_names.len() + parent),
            position: link.hinge_position,
            axis: *link.hinge_axis,
            stiffness: link.stiffness,
            damping: link.damping,
            ..Joint::default()
        };
        let drawn = gimbal.is_none().then(|| inertial.plate());
        bodies.push(Body { name: link_name(name), inertial, drawn, joint: Some(joint) });
    }

    let moments = hub.inertia.symmetric_eigenvalues();
    ensure!(
        moments.min() > 0.0 && 2.0 * moments.max() <= moments.sum() * (1.0 + 1e-12),
        "hub.inertia: no real body has the moments {:.4}, {:.4} and {:.4} kg m², which are what is left of it without \
         the wheels and the gimbal's pivot. It must include half of each wheel's inertia about the axes across that wheel",
        moments.x,
        moments.y,
        moments.z,
    );
    bodies.insert(0, Body { name: HUB.to_owned(), inertial: hub, drawn: Some(vehicle.hub.cuboid()), joint: None });
    Ok(bodies)
}

/// In the order of the joint topics. Joint `n` turns body `n + 1`.
pub fn joints(bodies: &[Body]) -> impl Iterator<Item = &Joint> {
    bodies.iter().filter_map(|body| body.joint.as_ref())
}

/// Each body's frame in the hub's.
pub fn set_poses(bodies: &[Body], angles: &[f64], poses: &mut Vec<Isometry3<f64>>) {
    poses.clear();
    poses.push(Isometry3::identity());
    for (joint, angle) in joints(bodies).zip(angles) {
        poses.push(poses[joint.parent] * joint.pose(*angle));
    }
}

#[cfg(test)]
mod tests {
    use astrobed_scenario::{Kind, load_vehicle};

    use super::*;

    /// Mass, centre and inertia of all the bodies, with their joints turned.
    fn assembled(bodies: &[Body], angles: &[f64]) -> Inertial {
        let (mut whole, mut poses) = (Inertial::default(), Vec::new());
        set_poses(bodies, angles, &mut poses);
        bodies.iter().zip(poses).for_each(|(body, pose)| whole.add(&body.inertial.moved(&pose)));
        whole
    }

    #[test]
    fn every_shipped_vehicle_keeps_the_plants_mass_properties_at_any_joint_angles() {
        for name in Kind::Vehicle.shelf().names() {
            let vehicle = load_vehicle(name).unwrap();
            let bodies = of(&vehicle).unwrap();
            assert!(bodies.iter().all(|body| body.inertial.mass > 0.0), "{name}");
            let (plant, mut expected) = (vehicle.plant(), vehicle.configuration());
            let spin: Matrix3<f64> = plant.wheels.iter().map(|w| *w.axis * w.axis.transpose() * w.inertia).sum();
            for turn in [0.0, 0.7, -2.3] {
                let angles: Vec<_> = (1..bodies.len()).map(|joint| turn * joint as f64).collect();
                expected.set(&angles[plant.wheels.len()..], plant.tank.map_or(0.0, |tank| tank.mass));
                let whole = assembled(&bodies, &angles);
                assert!((whole.mass / expected.mass() - 1.0).abs() < 1e-12, "{name}");
                assert!((whole.center - expected.center_of_mass()).norm() < 1e-12, "{name}");
                assert!((whole.inertia - spin - expected.inertia()).norm() < 1e-12 * whole.inertia.norm(), "{name}");
            }
        }
    }
}
