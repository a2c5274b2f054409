//! Spacecraft physics and sensor errors: no I/O, no ROS.
//!
//! Conventions are those of [`astrobed_gnc`]. Values are taken as valid: they are checked where they are read.

pub mod atmosphere;
pub mod contact;
pub mod drag;
pub mod earth;
pub mod geomagnetism;
pub mod ground_site;
pub mod noise;
pub mod orbit;
pub mod plant;
pub mod random;
pub mod sensors;
pub mod slew_flight;
pub mod sun;
pub mod torques;
