//! One Runge-Kutta step of the whole vehicle.
//!
//! It integrates the total angular momentum, which no joint can change. The hub's rate is what is left once the wheels'
//! and the links' shares are taken out, so lag, friction and limits all conserve momentum by construction.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::body::Body;
use super::lanes::{Real, turned};
use super::propulsion::Burn;
use super::runge_kutta::{Stage, stages};
use super::spatial::Spatial;
use super::surroundings::Light;
use super::symmetric::Symmetric;
use super::wheel_set::WheelSums;

/// What acts over a step, once the motors' and thrusters' own response is worked out.
pub(super) struct Drives<'a, T: Real = f64> {
    pub dt: T,
    pub wheels: &'a WheelSums<T>,
    pub burn: &'a Burn<T>,
    pub link_torques: &'a [T],
    /// Through the centre of mass, in body axes.
    pub force: Vector3<T>,
    pub torque: Vector3<T>,
}

/// What the wheels need to know of the hub's step: its gain in rate, and the integral of that gain.
pub(super) type HubGain<T = f64> = [Vector3<T>; 2];

/// The part of the state whose size is fixed. Position and velocity are those of the centre of mass.
pub(super) struct State<T: Real = f64> {
    pub position: Vector3<T>,
    pub velocity: Vector3<T>,
    pub attitude: Quaternion<T>,
    /// The total angular momentum, in body axes.
    pub momentum: Vector3<T>,
    /// The integral of the hub's gain in rate, which the wheels' angles need.
    pub turn: Vector3<T>,
}

impl<T: Real> State<T> {
    #[inline(always)]
    pub fn zero() -> Self {
        let (zero, attitude) = (Vector3::zeros(), Quaternion::from_imag(Vector3::zeros()));
        Self { position: zero, velocity: zero, attitude, momentum: zero, turn: zero }
    }

    /// [`Stage::gain`] of each part, with this as the sum of the slopes.
    #[inline(always)]
    pub fn gains(&mut self, stage: &Stage<T>, slope: Self) -> Self {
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
struct Forcing<T: Real> {
    torque: Vector3<T>,
    acceleration: Vector3<T>,
}

impl<T: Real> Forcing<T> {
    #[inline(always)]
    fn new(body: &Body<T>, drives: &Drives<T>, load: &Spatial<T>) -> Self {
        Self {
            torque: load.torque_about(&body.configuration.center) + drives.torque,
            acceleration: (load.linear + drives.force) * body.configuration.inverse_mass,
        }
    }
}

/// A step under way, compiled without the work that the vehicle does not need.
///
/// `RIGID` says that the mass properties cannot change in it, and `BARE` that there are also no thrusters or facets.
pub(super) struct Step<'a, T: Real, const RIGID: bool, const BARE: bool> {
    body: &'a mut Body<T>,
    drives: &'a Drives<'a, T>,
    link_angles: &'a mut [T],
    link_rates: &'a mut [T],
    start_rate: Vector3<T>,
    start_momentum: Vector3<T>,
    /// Of a rigid vehicle and the wheels held to it.
    inverse_inertia: Symmetric<T>,
    /// All that acts on a bare vehicle.
    steady_forcing: Forcing<T>,
    /// Since the start, which keeps their digits.
    gains: State<T>,
    rate_gain: Vector3<T>,
    slopes: State<T>,
}

impl<'a, T: Real, const RIGID: bool, const BARE: bool> Step<'a, T, RIGID, BARE> {
    #[inline(always)]
    pub fn run(
        body: &'a mut Body<T>,
        drives: &'a Drives<'a, T>,
        link_angles: &'a mut [T],
        link_rates: &'a mut [T],
    ) -> HubGain<T> {
        let (start_rate, wheels) = (body.hub_velocity.angular, drives.wheels);
        let mut step = Self {
            drives,
            link_angles,
            link_rates,
            start_rate,
            start_momentum: if RIGID {
                (body.inertia + body.spin_inertia) * start_rate + wheels.momentum
            } else {
                body.momentum
            },
            inverse_inertia: wheels.held_inertia.map_or(body.inverse_inertia, |held| (body.inertia + held).inverse()),
            steady_forcing: Forcing::new(body, drives, &body.steady_load),
            gains: State::zero(),
            rate_gain: Vector3::zeros(),
            slopes: State::zero(),
            body,
        };
        if RIGID {
            // Not a loop, so that each stage is compiled with its own constants.
            let [first, second, third, fourth] = stages(drives.dt);
            step.take(&first);
            step.take(&second);
            step.take(&third);
            step.take(&fourth);
        } else {
            for stage in &stages(drives.dt) {
                step.take(stage);
            }
        }
        step.finish()
    }

    #[inline(always)]
    fn take(&mut self, stage: &Stage<T>) {
        let slope = self.slope(stage);
        self.gains = self.slopes.gains(stage, slope);
        let momentum_gain = self.gains.momentum - self.drives.wheels.gain(stage.next);
        self.rate_gain = if RIGID {
            self.inverse_inertia * momentum_gain
        } else {
            self.solve_tree(stage, &momentum_gain) - self.start_rate
        };
    }

    #[inline(always)]
    fn slope(&mut self, stage: &Stage<T>) -> State<T> {
        let position = self.body.position.value + self.gains.position;
        let attitude = UnitQuaternion::new_unchecked(*self.body.attitude + self.gains.attitude);
        let rate = self.start_rate + self.rate_gain;
        let mut velocity = self.body.velocity.value + self.gains.velocity;
        let Forcing { torque, acceleration } = if !RIGID {
            self.advance_tree(stage, &position, &attitude, &mut velocity)
        } else if BARE {
            self.steady_forcing
        } else {
            let light = self.body.space.light(&position, &attitude);
            Forcing::new(self.body, self.drives, &hub_load(self.body, self.drives, stage, light.as_ref()))
        };
        let gravity = self.body.space.gravity(&position);
        State {
            position: velocity,
            velocity: if acceleration == Vector3::zeros() {
                gravity
            } else {
                gravity + turned(&attitude, &acceleration)
            },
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
        stage: &Stage<T>,
        position: &Vector3<T>,
        attitude: &UnitQuaternion<T>,
        center_velocity: &mut Vector3<T>,
    ) -> Forcing<T> {
        let body = &mut *self.body;
        let (configuration, light) = (&body.configuration, body.space.light(position, attitude));
        let mut load = hub_load(body, self.drives, stage, light.as_ref());
        let (burn, instant) = (self.drives.burn, stage.instant as usize);
        load += body.tree.load(&configuration.links, &burn.thrusts[instant], light.as_ref());
        if let Some(tank) = &configuration.tank_position {
            // Propellant takes its own momentum with it.
            let flow = burn.flow[instant];
            load += Spatial::force(body.hub_velocity.velocity_at(tank) * -flow, tank);
            *center_velocity += turned(attitude, &(configuration.center - tank)) * (flow * configuration.inverse_mass);
        }
        let (forcing, torques) = (Forcing::new(body, self.drives, &load), self.drives.link_torques);
        let (angles, rates) = (&mut *self.link_angles, &*self.link_rates);
        body.tree.advance(stage, &configuration.links, &forcing.acceleration, torques, angles, rates);
        forcing
    }

    /// Brings the configuration and every rate up to the state that `stage` led to, and gives the hub's rate.
    #[inline(always)]
    fn solve_tree(&mut self, stage: &Stage<T>, momentum_gain: &Vector3<T>) -> Vector3<T> {
        let (body, held_inertia) = (&mut *self.body, self.drives.wheels.held_inertia.unwrap_or_default());
        let (angles, rates, propellant) =
            (&*self.link_angles, &mut *self.link_rates, self.drives.burn.propellant[stage.next as usize]);
        body.configuration.place(angles, propellant);
        let spin = self.drives.wheels.momentum + (body.spin_inertia - held_inertia) * self.start_rate;
        let momentum = self.start_momentum - spin + momentum_gain;
        body.hub_velocity = body.tree.solve(&body.configuration, &held_inertia, &momentum, rates);
        body.hub_velocity.angular
    }

    #[inline(always)]
    fn finish(self) -> HubGain<T> {
        let Self { body, gains, rate_gain, .. } = self;
        body.position.add(&gains.position);
        body.velocity.add(&gains.velocity);
        let attitude = *body.attitude + gains.attitude;
        body.attitude = UnitQuaternion::new_unchecked(attitude / attitude.norm_squared().root());
        body.momentum = self.start_momentum + gains.momentum;
        if RIGID {
            body.hub_velocity = Spatial::turning(self.start_rate + rate_gain, &body.configuration.center);
        } else if body.configuration.links.is_empty() {
            body.inertia = body.configuration.central_inertia();
            body.inverse_inertia = body.inertia.inverse();
        }
        [rate_gain, gains.turn]
    }
}

#[inline(always)]
pub(super) fn hub_load<T: Real>(
    body: &Body<T>,
    drives: &Drives<T>,
    stage: &Stage<T>,
    light: Option<&Light<T>>,
) -> Spatial<T> {
    body.steady_load + body.configuration.hub_fittings.load(Some(&drives.burn.thrusts[stage.instant as usize]), light)
}

#[inline(always)]
pub(super) fn attitude_rate<T: Real>(attitude: &Quaternion<T>, rate: &Vector3<T>) -> Quaternion<T> {
    let (vector, half_rate) = (attitude.imag(), rate * T::splat(0.5));
    Quaternion::from_parts(-vector.dot(&half_rate), half_rate * attitude.w + vector.cross(&half_rate))
}
