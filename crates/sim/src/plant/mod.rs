//! A spacecraft as a free-floating tree: a hub with wheels, hinged links, thrusters and sunlit facets, fully coupled.

mod batch;
mod bearing;
mod body;
mod compensated;
mod configuration;
mod decay;
mod fittings;
mod force_models;
mod hinge;
mod lanes;
mod placed_link;
mod propulsion;
mod runge_kutta;
mod spatial;
mod step;
mod surroundings;
mod symmetric;
mod tree;
mod vehicle;
mod wheel;
mod wheel_set;

use astrobed_gnc::attitude::wrap_angle;
pub use astrobed_gnc::radiation::Facet;
use nalgebra::{UnitQuaternion, Vector3};

pub use batch::PlantBatch;
pub use bearing::Bearing;
use bearing::Support;
use body::Body;
use compensated::CompensatedSum;
pub use configuration::{Configuration, Load};
pub use force_models::ForceModels;
pub use lanes::LANES;
use propulsion::Propulsion;
pub use propulsion::STANDARD_GRAVITY;
use step::{Drives, HubGain, Step};
pub use surroundings::{Oblateness, Sunlight, Surroundings};
use tree::Tree;
pub use vehicle::{Hub, Link, Tank, Thruster, Vehicle};
pub use wheel::Wheel;
use wheel_set::{WheelSet, WheelSums};

/// The state of the body frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    /// Of the body origin, inertial.
    pub position: Vector3<f64>,
    /// Of the body origin, inertial.
    pub velocity: Vector3<f64>,
    pub attitude: UnitQuaternion<f64>,
    /// In body axes.
    pub rate: Vector3<f64>,
}

impl Motion {
    /// Carried on at these rates to the middle of a step, where a load that is held over the step is best taken.
    pub fn half_way(&self, dt: f64) -> Self {
        let attitude = self.attitude * UnitQuaternion::from_scaled_axis(self.rate * (0.5 * dt));
        Self { position: self.position + self.velocity * (0.5 * dt), attitude, ..*self }
    }
}

/// What is held over a step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Inputs<'a> {
    /// The motors' commands, one for each joint.
    pub joint_torques: &'a [f64],
    /// One for each thruster, clamped to between 0 and 1.
    pub throttles: &'a [f64],
    /// An extra force on the hub, through the whole vehicle's centre of mass, in body axes.
    pub force: Vector3<f64>,
    /// An extra couple on the hub, in body axes.
    pub torque: Vector3<f64>,
    /// From this step on, in place of that of the surroundings. A [`PlantBatch`] takes none.
    pub sunlight: Option<Sunlight>,
}

/// The simulated vehicle. Slices of joint values hold the wheels, then the links, each in the order of the [`Vehicle`].
#[derive(Clone, Debug)]
pub struct Plant {
    body: Body,
    wheels: WheelSet,
    propulsion: Propulsion,
    bearing: Option<Support>,
    /// The hub's mean over the last step, in body axes.
    angular_acceleration: Vector3<f64>,
    /// The step for which the wheels and thrusters are set.
    dt: f64,
    joint_angles: Vec<f64>,
    joint_rates: Vec<f64>,
    joint_torques: Vec<f64>,
}

impl Plant {
    /// Motors and thrusters start from zero.
    ///
    /// # Panics
    /// As [`Configuration::new`] does, or if the vehicle's inertia is not positive definite, or there is not one angle
    /// and one rate for each joint, or a vehicle on a bearing has links or a tank.
    pub fn new(
        vehicle: &Vehicle,
        surroundings: &Surroundings,
        start: &Motion,
        joint_angles: &[f64],
        joint_rates: &[f64],
    ) -> Self {
        let (first_link, joints) = (vehicle.wheels.len(), vehicle.wheels.len() + vehicle.links.len());
        assert_eq!(joint_angles.len(), joints, "each joint needs one angle");
        assert_eq!(joint_rates.len(), joints, "each joint needs one rate");
        let is_rigid = vehicle.links.is_empty() && vehicle.tank.is_none();
        assert!(is_rigid || surroundings.bearing.is_none(), "a vehicle on a bearing must be rigid");
        let (wheel_angles, link_angles) = joint_angles.split_at(first_link);
        let (wheels, propulsion) = (WheelSet::new(&vehicle.wheels), Propulsion::new(vehicle));
        let mut configuration = Configuration::new(vehicle);
        configuration.set(link_angles, propulsion.propellant());
        assert!(configuration.inertia().cholesky().is_some(), "the vehicle's inertia must be positive definite");
        let (tree, hub_velocity, momentum) =
            Tree::new(&vehicle.links, &configuration, &start.rate, &joint_rates[first_link..]);
        let spins =
            vehicle.wheels.iter().zip(joint_rates).map(|(wheel, speed)| wheel.axis.scale(wheel.inertia * speed));
        let origin = -configuration.hub_center;
        let spin_inertia = wheel_set::spin_inertia(vehicle.wheels.iter());
        let body = Body {
            space: surroundings.space(),
            spin_inertia,
            steady_load: surroundings.steady_load(&configuration),
            inertia: configuration.central_inertia(),
            inverse_inertia: configuration.central_inertia().inverse(),
            position: CompensatedSum::new(start.position + start.attitude * configuration.center_of_mass()),
            velocity: CompensatedSum::new(start.velocity - start.attitude * hub_velocity.velocity_at(&origin)),
            attitude: start.attitude,
            hub_velocity,
            momentum: momentum + spin_inertia * start.rate + spins.sum::<Vector3<f64>>(),
            configuration,
            tree,
        };
        Self {
            body,
            bearing: surroundings.bearing.map(Support::new),
            angular_acceleration: Vector3::zeros(),
            dt: 0.0,
            joint_angles: wheel_angles.iter().copied().map(wrap_angle).chain(link_angles.iter().copied()).collect(),
            joint_rates: joint_rates.to_vec(),
            joint_torques: vec![0.0; joints],
            wheels,
            propulsion,
        }
    }

    /// Takes over the thrusts of another plant of the same vehicle, so that a lagging thruster need not start again.
    pub fn keep_thrusts_of(&mut self, other: &Self) {
        self.propulsion.clone_from(&other.propulsion);
    }

    /// Sets the dry friction that each wheel has beside its own, N m.
    pub fn hinder_wheels(&mut self, frictions: &[f64]) {
        self.wheels.hinder(frictions);
    }

    /// Advances by `dt`, which is positive.
    ///
    /// # Panics
    /// If there is not one torque for each joint and one throttle for each thruster.
    pub fn step(&mut self, inputs: &Inputs, dt: f64) {
        if inputs.sunlight.is_some() {
            self.body.space.sunlight = inputs.sunlight;
        }
        let (wheels, first_link) = (self.drive(inputs, dt), self.wheels.count());
        let (burn, link_torques) = (&self.propulsion.burn, &inputs.joint_torques[first_link..]);
        let drives = Drives { dt, wheels: &wheels, burn, link_torques, force: inputs.force, torque: inputs.torque };
        let (body, angles, rates) =
            (&mut self.body, &mut self.joint_angles[first_link..], &mut self.joint_rates[first_link..]);
        let gain = if !angles.is_empty() || self.propulsion.burns() {
            step_apart::<false, false>(body, &drives, angles, rates)
        } else if let Some(bearing) = &mut self.bearing {
            bearing.step(body, &drives, self.propulsion.is_burn_kept)
        } else if body.configuration.hub_fittings.is_empty() {
            step_apart::<true, true>(body, &drives, angles, rates)
        } else {
            step_apart::<true, false>(body, &drives, angles, rates)
        };
        self.turn_wheels(&gain);
    }

    /// Begins a step: takes the motors and thrusters through it.
    #[inline(always)]
    fn drive(&mut self, inputs: &Inputs, dt: f64) -> WheelSums {
        assert_eq!(inputs.joint_torques.len(), self.joint_torques.len(), "each joint needs one torque");
        if dt != self.dt {
            self.dt = dt;
            self.wheels.set_step(dt);
            self.propulsion.set_step(dt);
        }
        self.propulsion.plan(inputs.throttles, dt);
        if !self.body.configuration.links.is_empty() {
            self.joint_torques.copy_from_slice(inputs.joint_torques);
        }
        self.wheels.plan(inputs.joint_torques, &self.joint_rates, &self.angular_acceleration)
    }

    /// Ends a step.
    #[inline(always)]
    fn turn_wheels(&mut self, [rate_gain, turn_gain]: &HubGain) {
        self.angular_acceleration = rate_gain * (1.0 / self.dt);
        let (angles, rates) = (&mut self.joint_angles, &mut self.joint_rates);
        self.wheels.advance(rate_gain, turn_gain, self.dt, angles, rates, &mut self.joint_torques);
    }

    #[inline]
    pub fn motion(&self) -> Motion {
        let origin_velocity = self.body.hub_velocity.velocity_at(&-self.body.configuration.hub_center);
        Motion {
            position: self.body.position.value - self.body.attitude * self.body.configuration.center_of_mass(),
            velocity: self.body.velocity.value + self.body.attitude * origin_velocity,
            attitude: self.body.attitude,
            rate: self.body.hub_velocity.angular,
        }
    }

    /// The geometry and mass properties now.
    #[inline]
    pub fn configuration(&self) -> &Configuration {
        &self.body.configuration
    }

    /// Relative to each joint's parent. The wheels' are within ±π; the links' are not wrapped.
    #[inline]
    pub fn joint_angles(&self) -> &[f64] {
        &self.joint_angles
    }

    /// Relative to each joint's parent.
    #[inline]
    pub fn joint_rates(&self) -> &[f64] {
        &self.joint_rates
    }

    /// What the motors applied, after lag and limits: the mean over the last step.
    #[inline]
    pub fn joint_torques(&self) -> &[f64] {
        &self.joint_torques
    }

    /// Each thruster's force now, N.
    #[inline]
    pub fn thrusts(&self) -> &[f64] {
        self.propulsion.outputs()
    }

    /// What is left in the tank, kg; zero without one.
    #[inline]
    pub fn propellant(&self) -> f64 {
        self.propulsion.propellant()
    }
}

#[inline(never)]
fn step_apart<const RIGID: bool, const BARE: bool>(
    body: &mut Body,
    drives: &Drives,
    angles: &mut [f64],
    rates: &mut [f64],
) -> HubGain {
    Step::<_, RIGID, BARE>::run(body, drives, angles, rates)
}
