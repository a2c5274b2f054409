//! A rigid vehicle's step on an air bearing, which takes up every load along the motions that it forbids.

use nalgebra::{UnitQuaternion, Vector2, Vector3};

use super::STANDARD_GRAVITY;
use super::body::Body;
use super::compensated::CompensatedSum;
use super::runge_kutta::stages;
use super::spatial::Spatial;
use super::step::{Drives, HubGain, State, attitude_rate, hub_load};
use super::symmetric::Symmetric;

/// A support without friction, under standard gravity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bearing {
    /// Leaves x, y and yaw free. The inertial z axis is the floor's normal.
    Flat {
        /// How far the floor is turned from level, about x and about y.
        floor_tilt: Vector2<f64>,
    },
    /// Holds the body origin still. The inertial z axis is up.
    Spherical,
}

impl Bearing {
    /// Gravity's acceleration, in inertial axes.
    pub fn gravity(&self) -> Vector3<f64> {
        let down = Vector3::new(0.0, 0.0, -STANDARD_GRAVITY);
        match self {
            Self::Flat { floor_tilt } => UnitQuaternion::from_scaled_axis(-floor_tilt.push(0.0)) * down,
            Self::Spherical => down,
        }
    }
}

/// A bearing, with what its steps would otherwise work out again.
#[derive(Clone, Debug)]
pub(super) struct Support {
    is_flat: bool,
    gravity: Vector3<f64>,
    /// That of every stage of the last step, unless a facet or a lag may change it from one to the next.
    steady_load: Option<Spatial>,
}

impl Support {
    pub fn new(bearing: Bearing) -> Self {
        Self { is_flat: matches!(bearing, Bearing::Flat { .. }), gravity: bearing.gravity(), steady_load: None }
    }

    /// `is_burn_kept` says that the thrusts are those of the last step.
    #[inline(never)]
    pub fn step(&mut self, body: &mut Body, drives: &Drives, is_burn_kept: bool) -> HubGain {
        if !is_burn_kept {
            let [first, middle, last] = &drives.burn.thrusts;
            let is_steady = !body.configuration.hub_fittings.has_facets() && first == middle && middle == last;
            self.steady_load = is_steady.then(|| hub_load(body, drives, &stages(drives.dt)[0], None));
        }
        if self.is_flat { self.integrate::<true>(body, drives) } else { self.integrate::<false>(body, drives) }
    }

    /// Integrates the angular momentum about a pivot: the centre of mass on a floor, or else the centre of rotation.
    #[inline(always)]
    fn integrate<const IS_FLAT: bool>(&self, body: &mut Body, drives: &Drives) -> HubGain {
        let Self { gravity, steady_load, .. } = self;
        let (mass, center, wheels) = (body.configuration.mass(), body.configuration.center, drives.wheels);
        let arm = if IS_FLAT { Vector3::zeros() } else { body.configuration.center_of_mass() };
        let inertia = body.inertia + Symmetric::point_mass(&(arm * mass), &arm);
        let turning = inertia + wheels.held_inertia.unwrap_or_default();
        let mobility = if IS_FLAT {
            Symmetric::outer(&Vector3::z(), &(Vector3::z() / (turning * Vector3::z()).z))
        } else {
            turning.inverse()
        };
        let start_rate = body.hub_velocity.angular;
        let start_momentum = (inertia + body.spin_inertia) * start_rate + wheels.momentum;

        let (mut gains, mut slopes, mut rate_gain) = (State::zero(), State::zero(), Vector3::zeros());
        for stage in &stages(drives.dt) {
            let attitude = UnitQuaternion::new_unchecked(*body.attitude + gains.attitude);
            let lit_load = || hub_load(body, drives, stage, body.space.light(&body.position.value, &attitude).as_ref());
            let (load, rate) = (steady_load.unwrap_or_else(lit_load), start_rate + rate_gain);
            let mut torque = load.torque_about(&center) + drives.torque;
            if !IS_FLAT {
                torque += arm.cross(&(load.linear + drives.force + attitude.inverse_transform_vector(gravity) * mass));
            }
            let slope = State {
                position: body.velocity.value + gains.velocity,
                velocity: (gravity + attitude * (load.linear + drives.force) / mass).xy().push(0.0),
                attitude: attitude_rate(&attitude, &rate),
                momentum: torque - rate.cross(&(start_momentum + gains.momentum)),
                turn: rate_gain,
            };
            gains = slopes.gains(stage, slope);
            rate_gain = mobility * (gains.momentum - wheels.gain(stage.next));
        }

        let (pivot, rate) = (body.position.value - body.attitude * arm, start_rate + rate_gain);
        body.attitude = UnitQuaternion::new_normalize(*body.attitude + gains.attitude);
        body.hub_velocity = Spatial::turning(rate, &center);
        if IS_FLAT {
            body.position.add(&gains.position);
            body.velocity.add(&gains.velocity);
        } else {
            let origin_velocity = body.hub_velocity.velocity_at(&-body.configuration.hub_center);
            body.position = CompensatedSum::new(pivot + body.attitude * arm);
            body.velocity = CompensatedSum::new(-(body.attitude * origin_velocity));
        }
        [rate_gain, gains.turn]
    }
}
