//! Values with no fixed meaning, for the topics of a lab's own components.

use astrobed_bag::msg;
use astrobed_gnc::time::Nanos;
use nalgebra::Vector3;

use crate::ros;
use crate::wire::*;

/// Three numbers, which travel as a `geometry_msgs/Vector3Stamped` with no frame.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Vector(pub Vector3<f64>);

impl Signal for Vector {
    type Message = msg::Vector3Stamped;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message { header: header(old.header, stamp, ""), vector: vector_out(&self.0) }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        vector_in("vector", message.vector).map(Self)
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite_vectors(&[self.0])
    }
}

/// A list of any length.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Numbers(pub Vec<f64>);

impl Signal for Numbers {
    type Message = ros::Numbers;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message { header: header(old.header, stamp, ""), values: copied(old.values, &self.0) }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        finite("values", message.values).map(Self)
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite(&[&self.0])
    }
}
