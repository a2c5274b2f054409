//! Unloading the wheels against the Earth's field.

use nalgebra::Vector3;

use crate::detumble::Rods;

/// The dipole whose torque takes the wheels' momentum away at `gain` (1/s), or as fast as the rods can in that direction.
///
/// Only momentum across the field can be shed. All vectors are in body axes.
pub fn dumping_dipole(rods: &Rods, wheel_momentum: &Vector3<f64>, field: &Vector3<f64>, gain: f64) -> Vector3<f64> {
    let wanted = wheel_momentum.cross(field) * (gain / field.norm_squared().max(f64::MIN_POSITIVE));
    // A rod that is missing leaves the others' torque still against the momentum.
    let wanted = wanted.zip_map(&rods.max_dipole, |part, limit| if limit > 0.0 { part } else { 0.0 });
    let load = wanted.zip_map(&rods.max_dipole, |part, limit| part.abs() / limit.max(f64::MIN_POSITIVE));
    wanted / load.max().max(1.0)
}
