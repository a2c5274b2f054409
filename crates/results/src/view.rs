//! One vehicle at one stamp, with what follows from its topics and the true vehicle. Vectors are in body axes.

use std::cell::{Cell, Ref, RefCell};

use astrobed_gnc::attitude::{Reference, angle_between};
use astrobed_gnc::control::{WheelModel, wheel_momentum};
use astrobed_gnc::docking;
use astrobed_sim::plant::{Configuration, Load};
use nalgebra::{Unit, UnitQuaternion, Vector3};

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{Topic, VehicleBus};
use astrobed_scenario::{Mission, Phase, Target};

/// The true vehicle, posed only when a view needs it.
#[derive(Debug)]
pub struct Viewer {
    configuration: RefCell<Configuration>,
    posed_at: Cell<Option<Nanos>>,
    wheels: Vec<WheelModel>,
    /// The centre of mass of a vehicle that has no hinge and no tank to move it.
    fixed_center: Option<Vector3<f64>>,
}

impl Viewer {
    pub fn new(mission: &Mission) -> Self {
        let vehicle = &mission.vehicle;
        Self {
            configuration: vehicle.configuration().into(),
            posed_at: Cell::new(None),
            wheels: vehicle.wheel_models(),
            fixed_center: (mission.layout.hinge_count() == 0 && vehicle.tank.is_none())
                .then(|| vehicle.configuration().center_of_mass()),
        }
    }

    #[inline]
    pub fn view<'a>(&'a self, mission: &'a Mission, phase: usize, bus: VehicleBus<'a>) -> View<'a> {
        View { mission, phase: &mission.phases[phase], bus, viewer: self }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct View<'a> {
    pub mission: &'a Mission,
    pub phase: &'a Phase,
    pub bus: VehicleBus<'a>,
    viewer: &'a Viewer,
}

impl View<'_> {
    pub fn configuration(&self) -> Option<Ref<'_, Configuration>> {
        let (vehicle, stamp) = (&self.mission.vehicle, self.bus.stamp(Topic::JointStates));
        let angles = &self.bus.joint_states()?.angles[vehicle.wheels.len()..];
        if self.viewer.posed_at.replace(stamp) != stamp {
            let propellant = self.bus.propulsion().map_or(vehicle.propellant(), |propulsion| propulsion.propellant);
            self.viewer.configuration.borrow_mut().set(angles, propellant);
        }
        Some(self.viewer.configuration.borrow())
    }

    /// Carried on to the true state's stamp, so that a turn between two of the sequencer's steps is not taken for an error.
    pub(crate) fn reference(&self) -> Option<Reference> {
        let sent = *self.bus.reference()?;
        let age = seconds(self.bus.stamp(Topic::Odometry)? - self.bus.stamp(Topic::Reference)?);
        if age == 0.0 {
            return Some(sent);
        }
        let turn = UnitQuaternion::from_scaled_axis((sent.rate + sent.acceleration * (0.5 * age)) * age);
        Some(Reference { attitude: turn * sent.attitude, rate: sent.rate + sent.acceleration * age, ..sent })
    }

    /// Of the true state, in seconds.
    fn time(&self) -> Option<f64> {
        self.bus.stamp(Topic::Odometry).map(seconds)
    }

    /// Towards the Sun, in inertial axes.
    pub fn inertial_sun(&self) -> Option<Unit<Vector3<f64>>> {
        Some(self.mission.environment.sun_direction(&self.bus.odometry()?.position, self.time()?))
    }

    /// Towards the Sun.
    pub fn sun(&self) -> Option<Vector3<f64>> {
        let truth = self.bus.odometry()?;
        Some(truth.attitude.inverse_transform_vector(&*self.inertial_sun()?))
    }

    pub fn target(&self) -> Option<docking::Target> {
        self.mission.target.as_ref().map(Target::model)
    }

    /// The position and velocity of our centre of mass in the target's turning frame. On a floor, height is left out.
    pub fn seen_from_target(&self) -> Option<(Vector3<f64>, Vector3<f64>)> {
        let (own, target, center) =
            (self.bus.odometry()?, self.bus.target_odometry()?.0, self.configuration()?.center_of_mass());
        let mut offset = own.position - target.position + own.attitude * center;
        if self.mission.environment.is_flat_floor() {
            offset.z = 0.0;
        }
        let position = target.attitude.inverse() * offset;
        let velocity = own.attitude * (own.body_velocity + own.rate.cross(&center)) - target.velocity();
        Some((position, target.attitude.inverse() * velocity - target.rate.cross(&position)))
    }

    #[inline]
    pub(crate) fn center_of_mass(&self) -> Option<Vector3<f64>> {
        self.viewer.fixed_center.or_else(|| Some(self.configuration()?.center_of_mass()))
    }

    pub(crate) fn least_clearance(&self) -> Option<f64> {
        let truth = self.bus.odometry()?;
        let sun = self.inertial_sun()?;
        self.mission.cones.clearances(&truth.attitude, &sun).reduce(f64::min)
    }

    /// The angle to the edge of one cone, by its place among the cones' names.
    pub fn clearance_from(&self, cone: usize) -> Option<f64> {
        let truth = self.bus.odometry()?;
        self.mission.cones.clearance(cone, &truth.attitude, &self.inertial_sun()?)
    }

    pub fn thrust_direction(&self) -> Option<Vector3<f64>> {
        match self.mission.vehicle.gimbal {
            Some(_) => Some(*self.configuration()?.thrust_line(0).1),
            None => Some(*self.mission.vehicle.axes.thrust.0),
        }
    }

    pub fn thrust_load(&self) -> Option<Load> {
        Some(self.configuration()?.thrust_load(&self.bus.propulsion()?.thrusts))
    }

    pub fn radiation_load(&self) -> Option<Load> {
        let pressure = self.mission.environment.radiation_pressure(&self.bus.odometry()?.position, self.time()?);
        Some(self.configuration()?.radiation_load(&self.sun()?, pressure))
    }

    pub fn wheel_momentum(&self) -> Option<Vector3<f64>> {
        Some(wheel_momentum(&self.viewer.wheels, &self.bus.joint_states()?.rates))
    }

    /// The angle of an array's normal from the Sun.
    pub fn array_incidence(&self, array: usize) -> Option<f64> {
        let normal = self.configuration()?.link_pose(array).rotation * self.mission.vehicle.arrays[array].normal.0;
        Some(angle_between(&normal, &self.sun()?))
    }

    /// The estimate less the truth.
    pub fn center_of_mass_error(&self) -> Option<Vector3<f64>> {
        Some(self.bus.center_of_mass()?.estimate.position - self.configuration()?.center_of_mass())
    }
}
