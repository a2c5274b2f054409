//! One vehicle's flight: at each of the engine's steps, its state is read and our models' loads are applied.

use anyhow::ensure;
use astrobed_gazebo::protocol::{Command, State};
use astrobed_gazebo::site::Site;
use astrobed_gnc::attitude::wrap_angle;
use astrobed_scenario::Mission;
use astrobed_sim::plant::{ForceModels, Hub, Inputs, Load, Motion, Plant, Sunlight, Surroundings, Vehicle};
use nalgebra::{Isometry3, Matrix3, Point3, Vector3};

use crate::corrections::{Midpoint, SpentPropellant};
use crate::engine::{Engine, Entity};
use crate::linkage::Linkage;
use crate::placement::{Placement, Reading};

/// A turn in one of the engine's steps (rad) past which its error is worth a warning, and one that ends the run.
const COARSE_TURN: f64 = 0.1;
const LARGEST_TURN: f64 = 1.0;
/// A vehicle that has sunk so far (m) has no floor under it.
const DEEPEST_SINKING: f64 = 0.05;
const SHORTEN: &str = "shorten gazebo.step, or your world's <max_step_size>";

pub struct Flight {
    /// Its index in the scenario.
    pub vehicle: usize,
    pub placement: Placement,
    /// What its warnings begin with.
    subject: String,
    models: ForceModels,
    spent: Option<SpentPropellant>,
    midpoint: Midpoint,
    /// It has the central body's gravity alone.
    free_fall: Surroundings,
    /// A point mass, whose free fall the site's origin follows.
    site_origin: Plant,
    /// What a bearing's gravity adds to the world's, or else what cancels the world's.
    steady_gravity: Vector3<f64>,
    world_gravity: Vector3<f64>,
    /// The height at which it began, if it is on a floor.
    floor: Option<f64>,
    is_on_floor: bool,
    collisions: Vec<Entity>,
    touched: Vec<Entity>,
    command: Command,
    /// The sums of the motors' torques over the present command, and the count of its steps.
    impulses: (Vec<f64>, u32),
    /// The length of the last step, until the state that it led to is read.
    unread_step: Option<f64>,
    is_coarse: bool,
    warnings: Vec<String>,
}

impl Flight {
    pub fn new(engine: &Engine, vehicle: usize, mission: &Mission, site: &Site, mut linkage: Linkage) -> Self {
        let (surroundings, world_gravity) = (mission.environment.surroundings(), engine.gravity());
        let point =
            Vehicle { hub: Hub { mass: 1.0, inertia: Matrix3::identity(), ..Hub::default() }, ..Vehicle::default() };
        let free_fall = mission.environment.free_fall();
        let subject = if mission.prefix.is_empty() { "the vehicle".to_owned() } else { mission.name.clone() };
        let warnings = linkage.fit.warnings.drain(..).map(|warning| format!("{}{warning}", mission.prefix));
        let mut flight = Self {
            vehicle,
            subject,
            warnings: warnings.collect(),
            models: ForceModels::new(&linkage.fit.vehicle, &surroundings),
            spent: SpentPropellant::of(&linkage.fit.vehicle),
            midpoint: Midpoint::default(),
            free_fall,
            site_origin: Plant::new(&point, &free_fall, &site.origin, &[], &[]),
            steady_gravity: surroundings.bearing.map_or(Vector3::zeros(), |bearing| bearing.gravity()) - world_gravity,
            world_gravity,
            floor: None,
            is_on_floor: mission.environment.is_flat_floor(),
            collisions: engine.watch_contacts(linkage.model),
            touched: Vec::new(),
            command: Command::default(),
            impulses: (vec![0.0; linkage.joints.len()], 0),
            unread_step: None,
            is_coarse: false,
            placement: Placement::new(engine, mission, site, linkage),
        };
        flight.command(engine, Command::default());
        flight
    }

    pub fn begin(&mut self, engine: &Engine) -> anyhow::Result<()> {
        self.placement.confirm(engine)?;
        self.floor = self.is_on_floor.then_some(self.placement.reading.motion.position.z);
        Ok(())
    }

    /// Lists that it lacks are filled with zeros.
    pub fn command(&mut self, engine: &Engine, mut command: Command) {
        let Linkage { fit, joints, target, .. } = &self.placement.linkage;
        command.joint_torques.resize(joints.len(), 0.0);
        command.throttles.resize(fit.vehicle.thrusters.len(), 0.0);
        if let (Some(model), Some(motion)) = (target, command.target.map(Motion::from)) {
            let position = motion.position - self.site_origin.motion().position + self.placement.place;
            engine.show(*model, &Motion { position, ..motion });
        }
        self.models.hinder_wheels(&command.wheel_frictions);
        self.command = command;
        self.impulses.0.fill(0.0);
        self.impulses.1 = 0;
    }

    /// Reads what the last step led to, once. `time` is the run's.
    pub fn observe(&mut self, engine: &Engine, time: f64) -> anyhow::Result<()> {
        let Some(dt) = self.unread_step.take() else { return Ok(()) };
        self.placement.read(engine)?;
        let (Reading { motion, rates, .. }, subject) = (&self.placement.reading, &self.subject);
        let hinge_rates = &rates[self.placement.linkage.fit.vehicle.wheels.len()..];
        let turn = dt * hinge_rates.iter().fold(motion.rate.norm(), |fastest, rate| fastest.max(rate.abs()));
        let size = motion.position.norm() + motion.velocity.norm() + motion.rate.norm() + rates.iter().sum::<f64>();
        ensure!(size.is_finite() && turn < LARGEST_TURN, "{subject} moves too fast for Gazebo's step: {SHORTEN}");
        if turn > COARSE_TURN && !std::mem::replace(&mut self.is_coarse, true) {
            self.warnings
                .push(format!("{subject} turned {turn:.2} rad in one of Gazebo's steps at {time} s: {SHORTEN}"));
        }
        let has_sunk = self.floor.is_some_and(|floor| motion.position.z < floor - DEEPEST_SINKING);
        ensure!(
            !has_sunk,
            "{subject} has fallen in Gazebo's world: it needs a collision, and a floor right under that"
        );
        for other in self.collisions.iter().filter_map(|&collision| engine.touched(collision, self.is_on_floor)) {
            if !self.touched.contains(&other) {
                self.touched.push(other);
                self.warnings.push(format!("{subject} touched `{}` in Gazebo at {time} s", engine.name(other)));
            }
        }
        Ok(())
    }

    fn inertial_motion(&self) -> Motion {
        let (motion, origin) = (self.placement.reading.motion, self.site_origin.motion());
        let position = origin.position + (motion.position - self.placement.place);
        Motion { position, velocity: origin.velocity + motion.velocity, ..motion }
    }

    pub fn state(&mut self) -> State {
        let (Reading { angles, rates, .. }, (sums, count)) = (&self.placement.reading, &self.impulses);
        let wheel_count = self.placement.linkage.fit.vehicle.wheels.len();
        let wrapped = |(joint, &angle): (usize, &f64)| if joint < wheel_count { wrap_angle(angle) } else { angle };
        State {
            motion: self.inertial_motion().into(),
            joint_angles: angles.iter().enumerate().map(wrapped).collect(),
            joint_rates: rates.clone(),
            joint_torques: sums.iter().map(|sum| sum / f64::from(*count).max(1.0)).collect(),
            thrusts: self.models.thrusts().to_vec(),
            propellant: self.models.propellant(),
            warnings: std::mem::take(&mut self.warnings),
        }
    }

    /// Gives the engine the loads of its next step.
    pub fn apply(&mut self, engine: &Engine, dt: f64) {
        let (inertial, Reading { motion, angles, rates }) = (self.inertial_motion(), &self.placement.reading);
        let Command { joint_torques, throttles, force, torque, sunlight, .. } = &self.command;
        let sunlight = sunlight.map(|(solar_flux, position)| Sunlight { solar_flux, sun_position: position.into() });
        let inputs = Inputs { joint_torques, throttles, force: (*force).into(), torque: (*torque).into(), sunlight };
        self.models.step(&inertial, angles, rates, &inputs, dt);
        let Linkage { fit, links, joints, .. } = &self.placement.linkage;
        for ((fitted, &joint), torque) in fit.joints.iter().zip(joints).zip(self.models.net_torques()) {
            engine.drive_joint(joint, fitted.sign * torque);
        }
        self.impulses.0.iter_mut().zip(self.models.motor_torques()).for_each(|(sum, torque)| *sum += torque);
        self.impulses.1 += 1;

        let (configuration, to_body) = (self.models.configuration(), motion.attitude.inverse());
        let (center, origin) = (configuration.center_of_mass(), self.site_origin.motion().position);
        let from_origin = motion.position - self.placement.place + motion.attitude * center;
        let tide = self.free_fall.gravity(&(origin + from_origin)) - self.free_fall.gravity(&origin);
        let field = to_body * (self.steady_gravity + tide);
        let mut on_hub = self.models.loads()[0];
        on_hub.torque += self.midpoint.torque(&fit.vehicle, configuration, &motion.rate, rates);
        if let Some(spent) = &mut self.spent {
            let force =
                spent.force(motion, self.models.propellant(), &(self.world_gravity + self.steady_gravity + tide), dt);
            on_hub =
                Load { force: on_hub.force + force, torque: on_hub.torque + (spent.position - center).cross(&force) };
        }
        for (index, (body, &link)) in fit.bodies.iter().zip(links).enumerate() {
            let (load, pose) = match index.checked_sub(1) {
                None => (on_hub, Isometry3::identity()),
                Some(hinge) => (self.models.loads()[index], configuration.link_pose(hinge)),
            };
            let [own_center, link_origin] =
                [body.center, body.link_origin].map(|point| (pose * Point3::from(point)).coords);
            let weight = field * body.mass;
            let torque =
                load.torque + (center - link_origin).cross(&load.force) + (own_center - link_origin).cross(&weight);
            engine.push_link(link, motion.attitude * (load.force + weight), motion.attitude * torque);
        }
        self.site_origin.step(&Inputs::default(), dt);
        self.unread_step = Some(dt);
    }
}
