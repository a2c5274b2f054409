//! Torques of the magnetic and gravitational fields, about the centre of mass and in body axes.

use nalgebra::{Matrix3, Vector3};

use crate::plant::Motion;

/// On a dipole fixed in the body.
pub fn magnetic(dipole: &Vector3<f64>, inertial_field: &Vector3<f64>, motion: &Motion) -> Vector3<f64> {
    dipole.cross(&motion.attitude.inverse_transform_vector(inertial_field))
}

/// From a point mass at the inertial origin.
pub fn gravity_gradient(gravitational_parameter: f64, inertia: &Matrix3<f64>, motion: &Motion) -> Vector3<f64> {
    let radius = motion.position.norm();
    let up = motion.attitude.inverse_transform_vector(&motion.position) / radius;
    up.cross(&(inertia * up)) * (3.0 * gravitational_parameter / (radius * radius * radius))
}
