//! The hub and its links: all of a plant that the Runge-Kutta step integrates.

use nalgebra::{UnitQuaternion, Vector3};

use super::compensated::CompensatedSum;
use super::configuration::Configuration;
use super::lanes::{Real, gather};
use super::spatial::Spatial;
use super::surroundings::Space;
use super::symmetric::Symmetric;
use super::tree::Tree;

#[derive(Clone, Debug)]
pub(super) struct Body<T: Real = f64> {
    pub configuration: Configuration<T>,
    /// The surroundings' force and torque.
    pub steady_load: Spatial<T>,
    /// Of the wheels.
    pub spin_inertia: Symmetric<T>,
    /// About the centre of mass. Only a vehicle without links uses these, and keeps them up to date.
    pub inertia: Symmetric<T>,
    pub inverse_inertia: Symmetric<T>,
    /// Of the centre of mass, inertial.
    pub position: CompensatedSum<T>,
    /// The linear momentum over the mass, inertial.
    pub velocity: CompensatedSum<T>,
    pub attitude: UnitQuaternion<T>,
    /// Relative to `velocity`.
    pub hub_velocity: Spatial<T>,
    /// The total about the centre of mass, in body axes.
    pub momentum: Vector3<T>,
    pub space: Space<T>,
    pub tree: Tree<T>,
}

gather!(
    Body: configuration, tree, space, steady_load, spin_inertia, inertia, inverse_inertia, position, velocity, attitude,
    hub_velocity, momentum
);
