//! The topics of thrusting flight: the gimbal, the arrays and the centre of mass.

use astrobed_bag::msg;
use astrobed_gnc::estimation::Estimate;
use astrobed_gnc::momentum::{Aim, Reach};
use nalgebra::{Matrix3, Unit, Vector3};

use crate::ros;
use crate::wire::*;
use astrobed_gnc::time::Nanos;

/// These are in the order of the message's constants.
const REACHES: [Reach; 3] = [Reach::Exact, Reach::BeyondLimits, Reach::NoSolution];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlatformReference {
    pub aim: Aim,
    pub throttle: f64,
    /// In body axes.
    pub thrust_direction: Unit<Vector3<f64>>,
}

impl Default for PlatformReference {
    fn default() -> Self {
        Self { aim: Aim::default(), throttle: 0.0, thrust_direction: Vector3::z_axis() }
    }
}

impl Signal for PlatformReference {
    type Message = ros::PlatformReference;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, BODY_FRAME),
            tip: self.aim.tip,
            tilt: self.aim.tilt,
            throttle: self.throttle,
            thrust_direction: vector_out(&self.thrust_direction),
            reach: self.aim.reach as u8,
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        let [tip, tilt, throttle] = finite("tip, tilt or throttle", [message.tip, message.tilt, message.throttle])?;
        let reach = *REACHES.get(usize::from(message.reach)).ok_or("reach is none of its constants")?;
        let thrust_direction = direction_in("thrust_direction", message.thrust_direction)?;
        Ok(Self { aim: Aim { tip, tilt, reach }, throttle, thrust_direction })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite(&[&[self.aim.tip, self.aim.tilt, self.throttle]]) && is_unit_length(self.thrust_direction.norm())
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ArrayReference {
    pub angles: Vec<f64>,
    pub rates: Vec<f64>,
}

fn array_names(layout: &Layout) -> &[String] {
    &layout.joints[layout.wheel_count..][..layout.array_count]
}

impl Signal for ArrayReference {
    type Message = msg::JointState;

    fn refill(&self, old: Self::Message, stamp: Nanos, layout: &Layout) -> Self::Message {
        joint_state(old, stamp, array_names(layout), [&self.angles, &self.rates, &[]])
    }

    fn from_message(message: Self::Message, layout: &Layout) -> Result<Self, String> {
        Ok(Self {
            angles: in_joint_order("position", message.position, &message.name, array_names(layout))?,
            rates: in_joint_order("velocity", message.velocity, &message.name, array_names(layout))?,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, layout: &Layout) -> bool {
        are_lists_of(layout.array_count, &[&self.angles, &self.rates])
    }

    fn blank(layout: &Layout) -> Self {
        Self { angles: vec![0.0; layout.array_count], rates: vec![0.0; layout.array_count] }
    }
}

/// The controller's state, with its vectors in body axes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ControlStatus {
    /// In modified Rodrigues parameters.
    pub attitude_error: Vector3<f64>,
    pub rate_error: Vector3<f64>,
    /// On the hub.
    pub integral_torque: Vector3<f64>,
    pub saturated: bool,
}

impl Signal for ControlStatus {
    type Message = ros::ControlStatus;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, BODY_FRAME),
            attitude_error: vector_out(&self.attitude_error),
            rate_error: vector_out(&self.rate_error),
            integral_torque: vector_out(&self.integral_torque),
            saturated: self.saturated,
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        Ok(Self {
            attitude_error: vector_in("attitude_error", message.attitude_error)?,
            rate_error: vector_in("rate_error", message.rate_error)?,
            integral_torque: vector_in("integral_torque", message.integral_torque)?,
            saturated: message.saturated,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite_vectors(&[self.attitude_error, self.rate_error, self.integral_torque])
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct CenterOfMass {
    pub estimate: Estimate,
    pub unseen_directions: Vec<Unit<Vector3<f64>>>,
    pub updates: u64,
}

impl Signal for CenterOfMass {
    type Message = ros::CenterOfMass;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        let mut unseen_directions = old.unseen_directions;
        unseen_directions.clear();
        unseen_directions.extend(self.unseen_directions.iter().map(|direction| vector_out(direction)));
        Self::Message {
            header: header(old.header, stamp, BODY_FRAME),
            position: point_out(&self.estimate.position),
            covariance: std::array::from_fn(|index| self.estimate.covariance[(index / 3, index % 3)]),
            unseen_directions,
            updates: self.updates,
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        let covariance = Matrix3::from_row_slice(&finite("covariance", message.covariance)?);
        let unseen = message.unseen_directions.into_iter().map(|vector| direction_in("unseen_directions", vector));
        Ok(Self {
            estimate: Estimate { position: point_in("position", message.position)?, covariance },
            unseen_directions: unseen.collect::<Result<_, _>>()?,
            updates: message.updates,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite(&[self.estimate.position.as_slice(), self.estimate.covariance.as_slice()])
            && self.unseen_directions.iter().all(|direction| is_unit_length(direction.norm()))
    }
}
