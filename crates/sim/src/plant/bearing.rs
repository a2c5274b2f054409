//! A rigid vehicle's step on an air bearing, which takes up every load along the motions that it forbids.

use nalgebra::{UnitQuaternion, Vector2, Vector3};

use super::compensated::CompensatedSum;
use super::runge_kutta::stages;
use super::spatial::Spatial;
use super::step::{State, attitude_rate, hub_load};
use super::symmetric::Symmetric;
use super::wheel_set::WheelSums;
use super::{Inputs, Plant, STANDARD_GRAVITY};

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

    /// Integrates the angular momentum about a pivot: the centre of mass on a floor, or else the centre of rotation.
    #[inline(never)]
    pub(super) fn step(&self, plant: &mut Plant, inputs: &Inputs, wheels: &WheelSums) {
        let is_flat = matches!(self, Self::Flat { .. });
        let (mass, center, gravity) = (plant.configuration.mass(), plant.configuration.center, self.gravity());
        let arm = if is_flat { Vector3::zeros() } else { plant.configuration.center_of_mass() };
        let inertia = plant.inertia + Symmetric::point_mass(&(arm * mass), &arm);
        let turning = inertia + wheels.held_inertia.unwrap_or_default();
        let mobility = if is_flat {
            Symmetric::outer(&Vector3::z(), &(Vector3::z() / (turning * Vector3::z()).z))
        } else {
            turning.inverse()
        };
        let start_rate = plant.hub_velocity.angular;
        let start_momentum = (inertia + plant.wheels.spin_inertia) * start_rate + wheels.momentum;

        let (mut gains, mut slopes, mut rate_gain) = (State::default(), State::default(), Vector3::zeros());
        for stage in &stages(plant.dt) {
            let attitude = UnitQuaternion::new_unchecked(*plant.attitude + gains.attitude);
            let light = plant.surroundings.light(&plant.position.value, &attitude);
            let (load, rate) = (hub_load(plant, stage, light.as_ref()), start_rate + rate_gain);
            let force = load.linear + inputs.force + attitude.inverse_transform_vector(&gravity) * mass;
            let torque = load.torque_about(&center) + inputs.torque + arm.cross(&force);
            let slope = State {
                position: plant.velocity.value + gains.velocity,
                velocity: (gravity + attitude * (load.linear + inputs.force) / mass).xy().push(0.0),
                attitude: attitude_rate(&attitude, &rate),
                momentum: torque - rate.cross(&(start_momentum + gains.momentum)),
                turn: rate_gain,
            };
            gains = slopes.gains(stage, slope);
            rate_gain = mobility * (gains.momentum - wheels.gain(stage.next));
        }

        let (pivot, rate) = (plant.position.value - plant.attitude * arm, start_rate + rate_gain);
        plant.attitude = UnitQuaternion::new_normalize(*plant.attitude + gains.attitude);
        plant.hub_velocity = Spatial::turning(rate, &center);
        if is_flat {
            plant.position.add(&gains.position);
            plant.velocity.add(&gains.velocity);
        } else {
            let origin_velocity = plant.hub_velocity.velocity_at(&-plant.configuration.hub_center);
            plant.position = CompensatedSum::new(pivot + plant.attitude * arm);
            plant.velocity = CompensatedSum::new(-(plant.attitude * origin_velocity));
        }
        plant.angular_acceleration = rate_gain / plant.dt;
        let (angles, rates) = (&mut plant.joint_angles, &mut plant.joint_rates);
        plant.wheels.advance(&rate_gain, &gains.turn, plant.dt, angles, rates, &mut plant.joint_torques);
    }
}
