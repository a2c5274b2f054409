//! Guidance and control algorithms: no I/O, no clock, no ROS.
//!
//! Units are SI and radians. An attitude is a Hamilton unit quaternion that turns body vectors into the inertial
//! frame. "Calaon 2024" is R. Calaon's doctoral thesis, University of Colorado Boulder.

pub mod attitude;
pub mod attitude_filter;
mod budget;
pub mod control;
pub mod detumble;
pub mod docking;
pub mod estimation;
mod figure;
pub mod health;
pub mod identification;
pub mod mocap;
pub mod momentum;
pub mod pointing;
pub mod position;
pub mod radiation;
mod simplex;
pub mod slew;
pub mod time;
