//! The topics of magnetic control. All are in body axes.

use astrobed_bag::msg;
use nalgebra::Vector3;

use crate::wire::*;
use astrobed_gnc::time::Nanos;

/// T.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct MagneticField(pub Vector3<f64>);

impl Signal for MagneticField {
    type Message = msg::MagneticField;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, BODY_FRAME),
            magnetic_field: vector_out(&self.0),
            magnetic_field_covariance: [0.0; 9],
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        vector_in("magnetic_field", message.magnetic_field).map(Self)
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite_vectors(&[self.0])
    }
}

/// A m².
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Dipole(pub Vector3<f64>);

impl Signal for Dipole {
    type Message = msg::Vector3Stamped;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message { header: header(old.header, stamp, BODY_FRAME), vector: vector_out(&self.0) }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        vector_in("vector", message.vector).map(Self)
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite_vectors(&[self.0])
    }
}
