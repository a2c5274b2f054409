//! Puts a vehicle's model at the scenario's start, and reads where it is.

use anyhow::{Context, ensure};
use astrobed_gazebo::site::{self, Site};
use astrobed_gnc::attitude::rotation_angle;
use astrobed_scenario::Mission;
use astrobed_sim::plant::Motion;
use nalgebra::{UnitQuaternion, Vector3};

use crate::engine::{Engine, Entity};
use crate::linkage::Linkage;

/// In SI units. Only a world that holds the model somehow misses the start by more.
const START_TOLERANCE: f64 = 1e-6;

/// The vehicle, as the world has it.
#[derive(Clone)]
pub struct Reading {
    pub motion: Motion,
    /// In the order of the joint topics.
    pub angles: Vec<f64>,
    pub rates: Vec<f64>,
}

pub struct Placement {
    pub linkage: Linkage,
    name: String,
    probe: Option<Entity>,
    /// It holds the start until the first reading.
    pub reading: Reading,
    /// Where the site's origin is in the world. A lab's floor or bearing may move it.
    pub place: Vector3<f64>,
    is_on_floor: bool,
}

impl Placement {
    pub fn new(engine: &Engine, mission: &Mission, site: &Site, linkage: Linkage) -> Self {
        let (angles, rates) = mission.start.joints(&mission.vehicle);
        Self {
            name: engine.name(linkage.model),
            linkage,
            probe: None,
            reading: Reading { motion: site.in_world(&site::start(mission)), angles, rates },
            place: site.place,
            is_on_floor: mission.environment.is_flat_floor(),
        }
    }

    /// Asks the engine for the state that is read from the next update on.
    pub fn probe(&mut self, engine: &Engine) {
        let Linkage { links, joints, root_pose, ball, .. } = &self.linkage;
        self.probe = Some(engine.add_probe(links[0], &root_pose.inverse()));
        joints.iter().for_each(|&joint| _ = engine.read_joint::<1>(joint));
        ball.iter().for_each(|&(joint, _)| _ = engine.read_joint::<3>(joint));
    }

    /// On a floor the model keeps its height, and on a ball its place.
    pub fn place(&mut self, engine: &Engine) -> anyhow::Result<()> {
        let (found, Reading { motion: start, angles, rates }) = (self.motion(engine)?, &mut self.reading);
        let Linkage { model, fit, joints, root_pose, ball, .. } = &self.linkage;
        let shift = match found.position - start.position {
            apart if ball.is_some() => apart,
            apart if self.is_on_floor => Vector3::z() * apart.z,
            _ => Vector3::zeros(),
        };
        (self.place, start.position) = (self.place + shift, start.position + shift);
        if let Some((joint, axes)) = ball {
            let (turn, _) = engine.read_joint::<3>(*joint).context("Gazebo's engine has no ball joints")?;
            let further = (found.attitude * axes).inverse() * start.attitude * axes;
            let turn = UnitQuaternion::from_scaled_axis(Vector3::from(turn)) * further;
            engine.set_joint::<3>(*joint, turn.scaled_axis().into(), (axes.inverse() * start.rate).into());
        } else {
            engine.place(*model, start, &root_pose.translation.vector);
        }
        for (index, (fitted, &joint)) in fit.joints.iter().zip(joints).enumerate() {
            engine.set_joint(joint, [fitted.zero + fitted.sign * angles[index]], [fitted.sign * rates[index]]);
        }
        Ok(())
    }

    /// Takes the first reading, and refuses it unless it is the start.
    pub fn confirm(&mut self, engine: &Engine) -> anyhow::Result<()> {
        let wanted = self.reading.clone();
        self.read(engine)?;
        let (is, should) = (&self.reading.motion, &wanted.motion);
        let worst =
            |found: &[f64], wanted: &[f64]| found.iter().zip(wanted).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        let errors = [
            ("position", (is.position - should.position).norm()),
            ("attitude", rotation_angle(&is.attitude, &should.attitude)),
            ("velocity", (is.velocity - should.velocity).norm()),
            ("rate", (is.rate - should.rate).norm()),
            ("joint angles", worst(&self.reading.angles, &wanted.angles)),
            ("joint rates", worst(&self.reading.rates, &wanted.rates)),
        ];
        for (what, error) in errors {
            let name = &self.name;
            ensure!(
                error < START_TOLERANCE,
                "Gazebo's model `{name}` misses the start's {what} by {error:.2e}: is it static?"
            );
        }
        Ok(())
    }

    pub fn read(&mut self, engine: &Engine) -> anyhow::Result<()> {
        let mut motion = self.motion(engine)?;
        // The engine has a matrix, so the quaternion's sign would jump.
        if motion.attitude.dot(&self.reading.motion.attitude) < 0.0 {
            motion.attitude = UnitQuaternion::new_unchecked(-*motion.attitude);
        }
        self.reading.motion = motion;
        for (index, (fitted, &joint)) in self.linkage.fit.joints.iter().zip(&self.linkage.joints).enumerate() {
            let lost = || format!("Gazebo's engine has no joint `{}` in the model `{}`", fitted.name, self.name);
            let ([angle], [rate]) = engine.read_joint(joint).with_context(lost)?;
            (self.reading.angles[index], self.reading.rates[index]) =
                (fitted.sign * (angle - fitted.zero), fitted.sign * rate);
        }
        Ok(())
    }

    fn motion(&self, engine: &Engine) -> anyhow::Result<Motion> {
        let motion = self.probe.and_then(|probe| engine.read_probe(probe));
        motion.with_context(|| format!("the model `{}` was removed from Gazebo's world", self.name))
    }

    pub fn release(&self, engine: &Engine) {
        self.probe.into_iter().for_each(|probe| engine.remove(probe));
    }
}
