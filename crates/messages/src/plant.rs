//! What a plant publishes and takes.

use std::mem::take;

use astrobed_bag::msg;
use astrobed_sim::plant::Motion;
use nalgebra::{Isometry3, UnitQuaternion, Vector3};

use crate::ros;
use crate::wire::*;
use astrobed_gnc::time::Nanos;

/// The motion of a body's frame.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Odometry {
    /// Inertial.
    pub position: Vector3<f64>,
    pub attitude: UnitQuaternion<f64>,
    /// Inertial velocity in body axes, as `nav_msgs/Odometry` has it.
    pub body_velocity: Vector3<f64>,
    /// In body axes.
    pub rate: Vector3<f64>,
}

impl Odometry {
    #[inline]
    pub fn of(motion: &Motion) -> Self {
        let Motion { position, velocity, attitude, rate } = *motion;
        Self { position, attitude, body_velocity: attitude.inverse_transform_vector(&velocity), rate }
    }

    /// Gives the velocity in inertial axes.
    #[inline]
    pub fn velocity(&self) -> Vector3<f64> {
        self.attitude * self.body_velocity
    }

    /// The motion of a point that is fixed in the body, such as its centre of mass.
    #[inline]
    pub fn at_point(&self, point: &Vector3<f64>) -> Self {
        let (position, body_velocity) =
            (self.position + self.attitude * point, self.body_velocity + self.rate.cross(point));
        Self { position, body_velocity, ..*self }
    }

    /// Where the body is some seconds later, if it keeps its rate and feels only this inertial acceleration.
    pub fn carried_on(&self, elapsed: f64, acceleration: &Vector3<f64>) -> Self {
        Self::of(&Motion {
            position: self.position + (self.velocity() + acceleration * (0.5 * elapsed)) * elapsed,
            velocity: self.velocity() + acceleration * elapsed,
            attitude: self.attitude * UnitQuaternion::from_scaled_axis(self.rate * elapsed),
            rate: self.rate,
        })
    }

    /// The covariances are not touched, and so stay zero.
    pub(crate) fn fill(&self, body_frame: &str, message: &mut msg::Odometry, stamp: Nanos) {
        message.header = header(take(&mut message.header), stamp, INERTIAL_FRAME);
        message.child_frame_id = renamed(take(&mut message.child_frame_id), body_frame);
        message.pose.pose =
            msg::Pose { position: point_out(&self.position), orientation: attitude_out(&self.attitude) };
        message.twist.twist = msg::Twist { linear: vector_out(&self.body_velocity), angular: vector_out(&self.rate) };
    }

    /// Reads the message of a body whose frame has this name, in any namespace.
    pub(crate) fn read(message: msg::Odometry, body_frame: &str) -> Result<Self, String> {
        let frames = [
            ("frame_id", &message.header.frame_id, INERTIAL_FRAME),
            ("child_frame_id", &message.child_frame_id, body_frame),
        ];
        for (field, given, wanted) in frames {
            if !given.is_empty() && given.rsplit('/').next() != Some(wanted) {
                return Err(format!("{field} is `{given}`, and must be `{wanted}`"));
            }
        }
        let (pose, twist) = (message.pose.pose, message.twist.twist);
        Ok(Self {
            position: point_in("position", pose.position)?,
            attitude: attitude_in("orientation", pose.orientation)?,
            body_velocity: vector_in("linear", twist.linear)?,
            rate: vector_in("angular", twist.angular)?,
        })
    }
}

/// A child frame's pose in its parent, for `/tf`.
pub fn transform(stamp: Nanos, [parent, child]: [&str; 2], pose: &Isometry3<f64>) -> msg::TransformStamped {
    msg::TransformStamped {
        header: header(msg::Header::default(), stamp, parent),
        child_frame_id: child.to_owned(),
        transform: transform_out(pose),
    }
}

pub fn transform_out(pose: &Isometry3<f64>) -> msg::Transform {
    msg::Transform { translation: vector_out(&pose.translation.vector), rotation: attitude_out(&pose.rotation) }
}

impl Signal for Odometry {
    type Message = msg::Odometry;

    fn refill(&self, mut old: Self::Message, stamp: Nanos, layout: &Layout) -> Self::Message {
        self.overwrite(&mut old, stamp, layout);
        old
    }

    fn overwrite(&self, message: &mut Self::Message, stamp: Nanos, _: &Layout) {
        self.fill(BODY_FRAME, message, stamp);
    }

    fn from_message(message: msg::Odometry, _: &Layout) -> Result<Self, String> {
        Self::read(message, BODY_FRAME)
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite_vectors(&[self.position, self.body_velocity, self.rate]) && is_unit_length(self.attitude.norm())
    }
}

/// The joints' motion, in the order of [`Layout::joints`] and relative to each joint's parent.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct JointStates {
    pub angles: Vec<f64>,
    pub rates: Vec<f64>,
    /// What each motor applied, on average, over the last step.
    pub torques: Vec<f64>,
}

impl Signal for JointStates {
    type Message = msg::JointState;

    fn refill(&self, old: Self::Message, stamp: Nanos, layout: &Layout) -> msg::JointState {
        joint_state(old, stamp, &layout.joints, [&self.angles, &self.rates, &self.torques])
    }

    fn from_message(message: msg::JointState, layout: &Layout) -> Result<Self, String> {
        // ROS lets a driver leave out what it does not measure.
        let optional = |field, values: Vec<f64>| match values.is_empty() {
            true => Ok(vec![0.0; layout.joints.len()]),
            false => in_joint_order(field, values, &message.name, &layout.joints),
        };
        Ok(Self {
            angles: optional("position", message.position)?,
            rates: in_joint_order("velocity", message.velocity, &message.name, &layout.joints)?,
            torques: optional("effort", message.effort)?,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, layout: &Layout) -> bool {
        are_lists_of(layout.joints.len(), &[&self.angles, &self.rates, &self.torques])
    }

    fn blank(layout: &Layout) -> Self {
        let zeros = vec![0.0; layout.joints.len()];
        Self { angles: zeros.clone(), rates: zeros.clone(), torques: zeros }
    }
}

/// The motors' torques, in the order of [`Layout::joints`]. A wheel's acts on the wheel.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct JointTorques(pub Vec<f64>);

impl Signal for JointTorques {
    type Message = msg::JointState;

    fn refill(&self, old: Self::Message, stamp: Nanos, layout: &Layout) -> msg::JointState {
        joint_state(old, stamp, &layout.joints, [&[], &[], &self.0])
    }

    fn from_message(message: msg::JointState, layout: &Layout) -> Result<Self, String> {
        in_joint_order("effort", message.effort, &message.name, &layout.joints).map(Self)
    }

    fn is_plainly_valid(&self, _: Nanos, layout: &Layout) -> bool {
        are_lists_of(layout.joints.len(), &[&self.0])
    }

    fn blank(layout: &Layout) -> Self {
        Self(vec![0.0; layout.joints.len()])
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Propulsion {
    pub thrusts: Vec<f64>,
    pub propellant: f64,
}

impl Signal for Propulsion {
    type Message = ros::Propulsion;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, ""),
            thrusts: copied(old.thrusts, &self.thrusts),
            propellant: self.propellant,
        }
    }

    fn from_message(message: Self::Message, layout: &Layout) -> Result<Self, String> {
        let [propellant] = finite("propellant", [message.propellant])?;
        Ok(Self { thrusts: list_in("thrusts", message.thrusts, layout.thruster_count)?, propellant })
    }

    fn is_plainly_valid(&self, _: Nanos, layout: &Layout) -> bool {
        are_lists_of(layout.thruster_count, &[&self.thrusts]) && are_finite(&[&[self.propellant]])
    }

    fn blank(layout: &Layout) -> Self {
        Self { thrusts: vec![0.0; layout.thruster_count], propellant: 0.0 }
    }
}

/// Each thruster's throttle, from 0 to 1.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Throttles(pub Vec<f64>);

impl Signal for Throttles {
    type Message = ros::Throttles;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message { header: header(old.header, stamp, ""), throttles: copied(old.throttles, &self.0) }
    }

    fn from_message(message: Self::Message, layout: &Layout) -> Result<Self, String> {
        list_in("throttles", message.throttles, layout.thruster_count).map(Self)
    }

    fn is_plainly_valid(&self, _: Nanos, layout: &Layout) -> bool {
        are_lists_of(layout.thruster_count, &[&self.0])
    }

    fn blank(layout: &Layout) -> Self {
        Self(vec![0.0; layout.thruster_count])
    }
}
