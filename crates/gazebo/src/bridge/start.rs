//! The scenario's start. A world begins at rest, and no stock topic sets a velocity, so one step's impulse does it.

use anyhow::ensure;
use astrobed_gnc::attitude::rotation_angle;
use astrobed_gnc::time::seconds;
use astrobed_scenario::Mission;
use astrobed_sim::plant::Motion;
use nalgebra::{Point3, Vector3};

use super::connection::Connection;
use super::{State, Wrench};
use crate::bodies::{self, Body};
use crate::world::{World, start_in_world};

/// In SI units, and as a share of the wanted size. Gazebo's poses hide speeds of 0.2 mm/s.
const TOLERANCE: f64 = 1e-3;

pub fn set_moving(connection: &mut Connection, world: &World, mission: &Mission) -> anyhow::Result<State> {
    let (motion, (angles, rates)) = (start_in_world(mission), mission.start.joints(&mission.vehicle));
    let joints = || bodies::joints(&world.bodies);

    let holding: Vec<_> = joints().zip(&world.angles).map(|(joint, angle)| joint.stiffness * angle).collect();
    connection.set_torques(&holding)?;
    connection.step_until_all_report()?;

    let (hub, joint_momenta) = momenta(world, &motion, &rates);
    let step = seconds(world.step);
    let torques = joints().enumerate().map(|(index, joint)| {
        let drag = joint.damping * rates[index]
            + if rates[index] == 0.0 { 0.0 } else { joint.friction.copysign(rates[index]) };
        joint_momenta[index] / step + holding[index] + drag
    });
    connection.set_torques(&torques.collect::<Vec<_>>())?;
    let [force, torque] = [hub.linear, hub.angular].map(|momentum| world.pose.rotation * momentum / step);
    connection.step(&[Wrench { body: 0, force, torque }], 1)?;
    connection.set_torques(&vec![0.0; rates.len()])?;

    let state = connection.state()?;
    check(&state, &State { motion, angles, rates }, step)?;
    Ok(state)
}

/// In the hub's axes, and about its origin.
#[derive(Clone, Copy)]
struct Momentum {
    linear: Vector3<f64>,
    angular: Vector3<f64>,
}

/// The whole vehicle's, and about each joint that of all beyond it. Only wheels start with a rate of their own.
fn momenta(world: &World, motion: &Motion, rates: &[f64]) -> (Momentum, Vec<f64>) {
    let poses = bodies::poses(&world.bodies, &world.angles);
    let velocity = world.pose.rotation.inverse() * motion.velocity;
    let own = |(index, Body { inertial, joint, .. }): (usize, &Body)| {
        let (center, turn) = ((poses[index] * Point3::from(inertial.center)).coords, poses[index].rotation);
        let spin = joint.as_ref().map_or(Vector3::zeros(), |joint| joint.axis * rates[index - 1]);
        let linear = (velocity + motion.rate.cross(&center)) * inertial.mass;
        let angular = center.cross(&linear) + turn * (inertial.inertia * (turn.inverse() * motion.rate + spin));
        Momentum { linear, angular }
    };
    let mut totals: Vec<_> = world.bodies.iter().enumerate().map(own).collect();
    let mut about_joints = vec![0.0; rates.len()];
    for (body, joint) in
        world.bodies.iter().enumerate().rev().filter_map(|(index, body)| Some((index, body.joint.as_ref()?)))
    {
        let Momentum { linear, angular } = totals[body];
        let about_hinge = angular - poses[body].translation.vector.cross(&linear);
        about_joints[body - 1] = (poses[body].rotation * joint.axis).dot(&about_hinge);
        totals[joint.parent].linear += linear;
        totals[joint.parent].angular += angular;
    }
    (totals[0], about_joints)
}

/// The impulse gives the wanted motion only to the wanted vehicle, so this finds a world that was edited.
fn check(found: &State, wanted: &State, step: f64) -> anyhow::Result<()> {
    let (is, should) = (&found.motion, &wanted.motion);
    let worst = |found: &[f64], wanted: &[f64]| {
        let errors = found.iter().zip(wanted).map(|(found, wanted)| (found - wanted).abs() / (1.0 + wanted.abs()));
        errors.max_by(f64::total_cmp).unwrap_or(0.0)
    };
    let unseen_speed = 2.0 * super::track::DEAD_BAND / step;
    let errors = [
        ("position", (is.position - should.position).norm()),
        ("attitude", rotation_angle(&is.attitude, &should.attitude)),
        ("velocity", worst(is.velocity.as_slice(), should.velocity.as_slice()) - unseen_speed),
        ("rate", worst(is.rate.as_slice(), should.rate.as_slice())),
        ("joint angles", worst(&found.angles, &wanted.angles)),
        ("joint rates", worst(&found.rates, &wanted.rates)),
    ];
    for (what, error) in errors {
        ensure!(
            error < TOLERANCE,
            "Gazebo misses the start's {what} by {error:.2e}: its world's masses, poses or gravity are not the scenario's"
        );
    }
    Ok(())
}
