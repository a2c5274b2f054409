//! The topics of flight near a target. Vectors are in inertial axes unless they say otherwise.

use astrobed_bag::msg::{self, Time};
use nalgebra::{UnitQuaternion, Vector3};

use crate::plant::Odometry;
use crate::ros;
use crate::wire::*;
use astrobed_gnc::time::Nanos;

pub const TARGET_FRAME: &str = "target";

/// The motion of the target's centre of mass and axes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct TargetOdometry(pub Odometry);

impl Signal for TargetOdometry {
    type Message = msg::Odometry;

    fn refill(&self, mut old: Self::Message, stamp: Nanos, layout: &Layout) -> Self::Message {
        self.overwrite(&mut old, stamp, layout);
        old
    }

    fn overwrite(&self, message: &mut Self::Message, stamp: Nanos, _: &Layout) {
        self.0.fill(TARGET_FRAME, message, stamp);
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        // A second spacecraft calls its own frame the body's.
        let frame = if message.child_frame_id.ends_with(BODY_FRAME) { BODY_FRAME } else { TARGET_FRAME };
        Odometry::read(message, frame).map(Self)
    }

    fn is_plainly_valid(&self, stamp: Nanos, layout: &Layout) -> bool {
        self.0.is_plainly_valid(stamp, layout)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct TargetState {
    pub measured: Nanos,
    /// Of its centre of mass, from our body origin.
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub attitude: UnitQuaternion<f64>,
    /// In the target's axes.
    pub rate: Vector3<f64>,
}

impl Signal for TargetState {
    type Message = ros::TargetState;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, INERTIAL_FRAME),
            measured: Time::from_nanos(self.measured),
            position: vector_out(&self.position),
            velocity: vector_out(&self.velocity),
            attitude: attitude_out(&self.attitude),
            rate: vector_out(&self.rate),
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        Ok(Self {
            measured: message.measured.nanos(),
            position: vector_in("position", message.position)?,
            velocity: vector_in("velocity", message.velocity)?,
            attitude: attitude_in("attitude", message.attitude)?,
            rate: vector_in("rate", message.rate)?,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite_vectors(&[self.position, self.velocity, self.rate]) && is_unit_length(self.attitude.norm())
    }
}

/// The wanted motion of our centre of mass from the target's.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct TranslationReference {
    pub active: bool,
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    /// The part that thrust must give.
    pub acceleration: Vector3<f64>,
    pub estimated_position: Vector3<f64>,
    pub estimated_velocity: Vector3<f64>,
}

impl Signal for TranslationReference {
    type Message = ros::TranslationReference;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, INERTIAL_FRAME),
            active: self.active,
            position: vector_out(&self.position),
            velocity: vector_out(&self.velocity),
            acceleration: vector_out(&self.acceleration),
            estimated_position: vector_out(&self.estimated_position),
            estimated_velocity: vector_out(&self.estimated_velocity),
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        Ok(Self {
            active: message.active,
            position: vector_in("position", message.position)?,
            velocity: vector_in("velocity", message.velocity)?,
            acceleration: vector_in("acceleration", message.acceleration)?,
            estimated_position: vector_in("estimated_position", message.estimated_position)?,
            estimated_velocity: vector_in("estimated_velocity", message.estimated_velocity)?,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite_vectors(&[
            self.position,
            self.velocity,
            self.acceleration,
            self.estimated_position,
            self.estimated_velocity,
        ])
    }
}
