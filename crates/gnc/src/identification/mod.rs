//! Finding what a vehicle on a flat floor is like, from how it moves when its thrusters fire.
//!
//! [`Excitation`] fires them, and [`fit`] works on the [`Flight`] that results. Everything is in the floor's plane and
//! for each kilogram of the vehicle, since motion alone cannot show a mass.

mod excitation;
mod fit;
mod flight;
mod likelihood;
mod model;
mod unknowns;

pub use excitation::{Envelope, Excitation, PlanarMotion};
pub use fit::{Estimate, Fit, POSITION_SIGMA, ThrusterFit, fit};
pub use flight::{Flight, PlanarPose, PlanarThruster, PlanarVehicle, Pulse};
