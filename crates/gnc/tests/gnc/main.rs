//! The algorithms against closed forms, finite differences and exhaustive searches.

mod allocation;
mod arrays;
mod attitude;
mod docking_plans;
mod estimation;
mod feedback;
mod gimbal;
mod hill;
mod identification;
mod modulator;
mod optimal_roll;
mod servo;
mod slew;
mod slew_methods;
mod strategies;
mod sun_tracking;
mod thrusters;
mod tracking_laws;
