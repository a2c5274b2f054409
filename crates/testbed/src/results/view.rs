//! A run at one stamp, with what follows from its topics and the true vehicle. Vectors are in body axes.

use std::cell::{Cell, Ref, RefCell};

use astrobed_gnc::attitude::{Reference, angle_between};
use astrobed_gnc::control::{WheelModel, wheel_momentum};
use astrobed_gnc::docking;
use astrobed_sim::plant::{Configuration, Load};
use nalgebra::{UnitQuaternion, Vector3};

use crate::scenario::{Phase, Scenario, Target};
use crate::time::{Nanos, seconds};
use crate::topics::{Bus, Topic};

/// The true vehicle, posed only when a view needs it.
#[derive(Debug)]
pub struct Viewer {
    configuration: RefCell<Configuration>,
    posed_at: Cell<Option<Nanos>>,
    wheels: Vec<WheelModel>,
}

impl Viewer {
    pub fn new(scenario: &Scenario) -> Self {
        let vehicle = &scenario.vehicle;
        Self {
            configuration: vehicle.configuration().into(),
            posed_at: Cell::new(None),
            wheels: vehicle.wheel_models(),
        }
    }

    pub fn view<'a>(&'a self, scenario: &'a Scenario, phase: usize, bus: &'a Bus) -> View<'a> {
        View { scenario, phase: &scenario.phases[phase], bus, viewer: self }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct View<'a> {
    pub scenario: &'a Scenario,
    pub phase: &'a Phase,
    pub bus: &'a Bus,
    viewer: &'a Viewer,
}

impl View<'_> {
    pub fn configuration(&self) -> Option<Ref<'_, Configuration>> {
        let (vehicle, stamp) = (&self.scenario.vehicle, self.bus.stamp(Topic::JointStates));
        let angles = &self.bus.joint_states.get()?.angles[vehicle.wheels.len()..];
        if self.viewer.posed_at.replace(stamp) != stamp {
            let propellant = self.bus.propulsion.get().map_or(vehicle.propellant(), |propulsion| propulsion.propellant);
            self.viewer.configuration.borrow_mut().set(angles, propellant);
        }
        Some(self.viewer.configuration.borrow())
    }

    /// Carried on to the true state's stamp, so that a turn between two of the sequencer's steps is not taken for an error.
    pub(super) fn reference(&self) -> Option<Reference> {
        let sent = *self.bus.reference.get()?;
        let age = seconds(self.bus.stamp(Topic::Odometry)? - self.bus.stamp(Topic::Reference)?);
        if age == 0.0 {
            return Some(sent);
        }
        let turn = UnitQuaternion::from_scaled_axis((sent.rate + sent.acceleration * (0.5 * age)) * age);
        Some(Reference { attitude: turn * sent.attitude, rate: sent.rate + sent.acceleration * age, ..sent })
    }

    /// Towards the Sun.
    pub fn sun(&self) -> Option<Vector3<f64>> {
        let truth = self.bus.odometry.get()?;
        Some(truth.attitude.inverse_transform_vector(&self.scenario.environment.sun_direction(&truth.position)))
    }

    pub fn target(&self) -> Option<docking::Target> {
        self.scenario.target.as_ref().map(Target::model)
    }

    /// The position and velocity of our centre of mass in the target's turning frame. On a floor, height is left out.
    pub fn seen_from_target(&self) -> Option<(Vector3<f64>, Vector3<f64>)> {
        let (own, target, center) =
            (self.bus.odometry.get()?, self.bus.target_odometry.get()?.0, self.configuration()?.center_of_mass());
        let mut offset = own.position - target.position + own.attitude * center;
        if self.scenario.environment.is_flat_floor() {
            offset.z = 0.0;
        }
        let position = target.attitude.inverse() * offset;
        let velocity = own.attitude * (own.body_velocity + own.rate.cross(&center)) - target.velocity();
        Some((position, target.attitude.inverse() * velocity - target.rate.cross(&position)))
    }

    /// Of each cone.
    pub fn clearances(&self) -> Option<Vec<f64>> {
        let truth = self.bus.odometry.get()?;
        let sun = self.scenario.environment.sun_direction(&truth.position);
        Some(self.scenario.cones.clearances(&truth.attitude, &sun).collect())
    }

    /// One of [`Self::clearances`].
    pub fn clearance_from(&self, cone: usize) -> Option<f64> {
        let truth = self.bus.odometry.get()?;
        self.scenario.cones.clearance(cone, &truth.attitude, &self.scenario.environment.sun_direction(&truth.position))
    }

    pub fn thrust_direction(&self) -> Option<Vector3<f64>> {
        match self.scenario.vehicle.gimbal {
            Some(_) => Some(*self.configuration()?.thrust_line(0).1),
            None => Some(*self.scenario.vehicle.axes.thrust.0),
        }
    }

    pub fn thrust_load(&self) -> Option<Load> {
        Some(self.configuration()?.thrust_load(&self.bus.propulsion.get()?.thrusts))
    }

    pub fn radiation_load(&self) -> Option<Load> {
        let pressure = self.scenario.environment.radiation_pressure(&self.bus.odometry.get()?.position);
        Some(self.configuration()?.radiation_load(&self.sun()?, pressure))
    }

    pub fn wheel_momentum(&self) -> Option<Vector3<f64>> {
        Some(wheel_momentum(&self.viewer.wheels, &self.bus.joint_states.get()?.rates))
    }

    /// The angle of an array's normal from the Sun.
    pub fn array_incidence(&self, array: usize) -> Option<f64> {
        let normal = self.configuration()?.link_pose(array).rotation * self.scenario.vehicle.arrays[array].normal.0;
        Some(angle_between(&normal, &self.sun()?))
    }

    /// The estimate less the truth.
    pub fn center_of_mass_error(&self) -> Option<Vector3<f64>> {
        Some(self.bus.center_of_mass.get()?.estimate.position - self.configuration()?.center_of_mass())
    }
}
