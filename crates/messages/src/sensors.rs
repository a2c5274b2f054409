//! What attitude sensors read, and what a filter makes of it.

use astrobed_bag::msg;
use astrobed_gnc::time::{Nanos, seconds};
use nalgebra::{Matrix3, UnitQuaternion, Vector3};

use crate::wire::*;

/// An attitude and a rate with their covariances, of which either may be absent. It has no acceleration.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Imu {
    pub attitude: UnitQuaternion<f64>,
    /// Of the error as a turn in body axes, or [`Self::ABSENT`].
    pub attitude_covariance: Matrix3<f64>,
    /// In body axes.
    pub rate: Vector3<f64>,
    /// In body axes, or [`Self::ABSENT`].
    pub rate_covariance: Matrix3<f64>,
}

impl Imu {
    /// The covariance by which `sensor_msgs/Imu` says that it has no such value.
    pub const ABSENT: Matrix3<f64> = Matrix3::new(-1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0);

    /// With no attitude.
    pub fn of_rate(rate: Vector3<f64>, rate_covariance: Matrix3<f64>) -> Self {
        Self { attitude: UnitQuaternion::identity(), attitude_covariance: Self::ABSENT, rate, rate_covariance }
    }

    pub fn has_attitude(&self) -> bool {
        self.attitude_covariance.m11 >= 0.0
    }

    pub fn has_rate(&self) -> bool {
        self.rate_covariance.m11 >= 0.0
    }

    /// The attitude some time later, if the rate holds.
    pub fn attitude_after(&self, age: Nanos) -> UnitQuaternion<f64> {
        if age == 0 {
            self.attitude
        } else {
            self.attitude * UnitQuaternion::from_scaled_axis(self.rate * seconds(age))
        }
    }
}

fn rows(matrix: &Matrix3<f64>) -> [f64; 9] {
    std::array::from_fn(|index| matrix[(index / 3, index % 3)])
}

impl Signal for Imu {
    type Message = msg::Imu;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, BODY_FRAME),
            orientation: attitude_out(&self.attitude),
            orientation_covariance: rows(&self.attitude_covariance),
            angular_velocity: vector_out(&self.rate),
            angular_velocity_covariance: rows(&self.rate_covariance),
            linear_acceleration: msg::Vector3::default(),
            linear_acceleration_covariance: rows(&Self::ABSENT),
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        let matrix = |field, rows| finite(field, rows).map(|rows: [f64; 9]| Matrix3::from_row_slice(&rows));
        let attitude_covariance = matrix("orientation_covariance", message.orientation_covariance)?;
        // A driver with no attitude often leaves the quaternion at zero.
        let is_blank = attitude_covariance.m11 < 0.0 && message.orientation == msg::Quaternion::default();
        Ok(Self {
            attitude: if is_blank {
                UnitQuaternion::identity()
            } else {
                attitude_in("orientation", message.orientation)?
            },
            attitude_covariance,
            rate: vector_in("angular_velocity", message.angular_velocity)?,
            rate_covariance: matrix("angular_velocity_covariance", message.angular_velocity_covariance)?,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite(&[self.attitude_covariance.as_slice(), self.rate.as_slice(), self.rate_covariance.as_slice()])
            && is_unit_length(self.attitude.norm())
    }
}

/// Of each wheel, relative to the hub.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct WheelSpeeds(pub Vec<f64>);

impl Signal for WheelSpeeds {
    type Message = msg::JointState;

    fn refill(&self, old: Self::Message, stamp: Nanos, layout: &Layout) -> Self::Message {
        joint_state(old, stamp, &layout.joints[..layout.wheel_count], [&[], &self.0, &[]])
    }

    fn from_message(message: Self::Message, layout: &Layout) -> Result<Self, String> {
        in_joint_order("velocity", message.velocity, &message.name, &layout.joints[..layout.wheel_count]).map(Self)
    }

    fn is_plainly_valid(&self, _: Nanos, layout: &Layout) -> bool {
        are_lists_of(layout.wheel_count, &[&self.0])
    }

    fn blank(layout: &Layout) -> Self {
        Self(vec![0.0; layout.wheel_count])
    }
}
