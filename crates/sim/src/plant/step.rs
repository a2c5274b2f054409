//! One Runge-Kutta step of the whole vehicle.
//!
//! It integrates the total angular momentum, which no joint can change. The hub's rate is what is left once the wheels'
//! and the links' shares are taken out, so lag, friction and limits all conserve momentum by construction.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::runge_kutta::{Stage, stages};
use super::spatial::Spatial;
use super::surroundings::Light;
use super::symmetric::Symmetric;
use super::wheel_set::WheelSums;
use super::{Inputs, Plant};

/// The part of the state whose size is fixed. Position and velocity are those of the centre of mass.
#[derive(Default)]
pub(super) struct State {
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub attitude: Quaternion<f64>,
    /// The total angular momentum, in body axes.
    pub momentum: Vector3<f64>,
    /// The integral of the hub's gain in rate, which the wheels' angles need.
    pub turn: Vector3<f64>,
}

impl State {
    /// [`Stage::gain`] of each part, with this as the sum of the slopes.
    #[inline(always)]
    pub fn gains(&mut self, stage: &Stage, slope: Self) -> Self {
        Self {
            position: stage.gain(&mut self.position, slope.position),
            velocity: stage.gain(&mut self.velocity, slope.velocity),
            attitude: stage.gain(&mut self.attitude, slope.attitude),
            momentum: stage.gain(&mut self.momentum, slope.momentum),
            turn: stage.gain(&mut self.turn, slope.turn),
        }
    }
}

/// All loads but gravity, reduced to the centre of mass, in body axes.
#[derive(Clone, Copy)]
struct Forcing {
    torque: Vector3<f64>,
    acceleration: Vector3<f64>,
}

impl Forcing {
    #[inline(always)]
    fn new(plant: &Plant, inputs: &Inputs, load: &Spatial) -> Self {
        Self {
            torque: load.torque_about(&plant.configuration.center) + inputs.torque,
            acceleration: (load.linear + inputs.force) * plant.configuration.inverse_mass,
        }
    }
}

/// A step under way, compiled without the work that the vehicle does not need.
///
/// `RIGID` says that the mass properties cannot change in it, and `BARE` that there are also no thrusters or facets.
pub(super) struct Step<'a, const RIGID: bool, const BARE: bool> {
    plant: &'a mut Plant,
    inputs: &'a Inputs<'a>,
    wheels: &'a WheelSums,
    start_rate: Vector3<f64>,
    start_momentum: Vector3<f64>,
    /// Of a rigid vehicle and the wheels held to it.
    inverse_inertia: Symmetric,
    /// All that acts on a bare vehicle.
    steady_forcing: Forcing,
    /// Since the start, which keeps their digits.
    gains: State,
    rate_gain: Vector3<f64>,
    slopes: State,
}

impl<'a, const RIGID: bool, const BARE: bool> Step<'a, RIGID, BARE> {
    pub fn run(plant: &'a mut Plant, inputs: &'a Inputs<'a>, wheels: &'a WheelSums) {
        let start_rate = plant.hub_velocity.angular;
        let [first, second, third, fourth] = stages(plant.dt);
        let mut step = Self {
            inputs,
            wheels,
            start_rate,
            start_momentum: if RIGID {
                (plant.inertia + plant.wheels.spin_inertia) * start_rate + wheels.momentum
            } else {
                plant.momentum
            },
            inverse_inertia: wheels.held_inertia.map_or(plant.inverse_inertia, |held| (plant.inertia + held).inverse()),
            steady_forcing: Forcing::new(plant, inputs, &plant.steady_load),
            gains: State::default(),
            rate_gain: Vector3::zeros(),
            slopes: State::default(),
            plant,
        };
        // Not a loop, so that each stage is compiled with its own constants.
        step.take(&first);
        step.take(&second);
        step.take(&third);
        step.take(&fourth);
        step.finish();
    }

    #[inline(always)]
    fn take(&mut self, stage: &Stage) {
        let slope = self.slope(stage);
        self.gains = self.slopes.gains(stage, slope);
        let momentum_gain = self.gains.momentum - self.wheels.gain(stage.next);
        self.rate_gain = if RIGID {
            self.inverse_inertia * momentum_gain
        } else {
            self.solve_tree(stage, &momentum_gain) - self.start_rate
        };
    }

    #[inline(always)]
    fn slope(&mut self, stage: &Stage) -> State {
        let position = self.plant.position.value + self.gains.position;
        let attitude = UnitQuaternion::new_unchecked(*self.plant.attitude + self.gains.attitude);
        let rate = self.start_rate + self.rate_gain;
        let mut velocity = self.plant.velocity.value + self.gains.velocity;
        let Forcing { torque, acceleration } = if !RIGID {
            self.advance_tree(stage, &position, &attitude, &mut velocity)
        } else if BARE {
            self.steady_forcing
        } else {
            let light = self.plant.surroundings.light(&position, &attitude);
            Forcing::new(self.plant, self.inputs, &hub_load(self.plant, stage, light.as_ref()))
        };
        let gravity = self.plant.surroundings.gravity(&position);
        State {
            position: velocity,
            velocity: if acceleration == Vector3::zeros() { gravity } else { gravity + attitude * acceleration },
            attitude: attitude_rate(&attitude, &rate),
            momentum: torque - rate.cross(&(self.start_momentum + self.gains.momentum)),
            turn: self.rate_gain,
        }
    }

    /// Sums the loads on every body and takes the links through the stage.
    /// To `center_velocity` it adds the shift of the centre of mass away from an emptying tank.
    #[inline(always)]
    fn advance_tree(
        &mut self,
        stage: &Stage,
        position: &Vector3<f64>,
        attitude: &UnitQuaternion<f64>,
        center_velocity: &mut Vector3<f64>,
    ) -> Forcing {
        let plant = &mut *self.plant;
        let (configuration, light) = (&plant.configuration, plant.surroundings.light(position, attitude));
        let mut load = hub_load(plant, stage, light.as_ref());
        load += plant.tree.load(&configuration.links, plant.propulsion.thrusts(stage.instant), light.as_ref());
        if let Some(tank) = &configuration.tank_position {
            // Propellant takes its own momentum with it.
            let flow = plant.propulsion.flow(stage.instant);
            load += Spatial::force(plant.hub_velocity.velocity_at(tank) * -flow, tank);
            *center_velocity += attitude * (configuration.center - tank) * (flow * configuration.inverse_mass);
        }
        let (forcing, first) = (Forcing::new(plant, self.inputs, &load), plant.wheels.count());
        let (angles, rates) = (&mut plant.joint_angles[first..], &plant.joint_rates[first..]);
        let torques = &self.inputs.joint_torques[first..];
        plant.tree.advance(stage, &configuration.links, &forcing.acceleration, torques, angles, rates);
        forcing
    }

    /// Brings the configuration and every rate up to the state that `stage` led to, and gives the hub's rate.
    #[inline(always)]
    fn solve_tree(&mut self, stage: &Stage, momentum_gain: &Vector3<f64>) -> Vector3<f64> {
        let (plant, held_inertia) = (&mut *self.plant, self.wheels.held_inertia.unwrap_or_default());
        let first = plant.wheels.count();
        plant.configuration.set(&plant.joint_angles[first..], plant.propulsion.propellant(stage.next));
        let spin = self.wheels.momentum + (plant.wheels.spin_inertia - held_inertia) * self.start_rate;
        let momentum = self.start_momentum - spin + momentum_gain;
        plant.hub_velocity =
            plant.tree.solve(&plant.configuration, &held_inertia, &momentum, &mut plant.joint_rates[first..]);
        plant.hub_velocity.angular
    }

    #[inline(always)]
    fn finish(self) {
        let Self { plant, gains, rate_gain, .. } = self;
        plant.position.add(&gains.position);
        plant.velocity.add(&gains.velocity);
        plant.attitude = UnitQuaternion::new_normalize(*plant.attitude + gains.attitude);
        plant.momentum = self.start_momentum + gains.momentum;
        plant.angular_acceleration = rate_gain * (1.0 / plant.dt);
        let (angles, rates) = (&mut plant.joint_angles, &mut plant.joint_rates);
        plant.wheels.advance(&rate_gain, &gains.turn, plant.dt, angles, rates, &mut plant.joint_torques);
        if RIGID {
            plant.hub_velocity = Spatial::turning(self.start_rate + rate_gain, &plant.configuration.center);
        } else if plant.configuration.links.is_empty() {
            plant.inertia = plant.configuration.central_inertia();
            plant.inverse_inertia = plant.inertia.inverse();
        }
    }
}

#[inline(always)]
pub(super) fn hub_load(plant: &Plant, stage: &Stage, light: Option<&Light>) -> Spatial {
    plant.steady_load + plant.configuration.hub_fittings.load(Some(plant.propulsion.thrusts(stage.instant)), light)
}

#[inline(always)]
pub(super) fn attitude_rate(attitude: &Quaternion<f64>, rate: &Vector3<f64>) -> Quaternion<f64> {
    let (vector, half_rate) = (attitude.imag(), 0.5 * rate);
    Quaternion::from_parts(-vector.dot(&half_rate), attitude.w * half_rate + vector.cross(&half_rate))
}
