//! Keeping the wheels unloaded, with a gimballed thruster, with sunlight on the arrays and with magnetorquers.

mod arrays;
mod gimbal;
mod rods;
mod sunlight;

pub use arrays::{ArrayDrive, Deflection};
pub use gimbal::{Aim, Gimbal, Reach, ThrusterDumping};
pub use rods::dumping_dipole;
pub use sunlight::{Move, Posture, SunlightDumping};
