//! Where each unknown stands in the vector of all, and what is known of it before a flight.

use nalgebra::DVector;

use super::PlanarVehicle;

/// The centre of mass in body axes, and the floor's pull in inertial axes, take two places each.
pub const CENTER: usize = 0;
pub const PULL: usize = 2;
/// The shares of the velocity and of the rate that are lost in a second.
pub const DRAG: usize = 4;
pub const TURN_DRAG: usize = 5;
pub const DELAY: usize = 6;
/// The motion is linear in this, and not in the inertia.
pub const MASS_OVER_INERTIA: usize = 7;
const FIRST_RESPONSE: usize = 8;

/// The priors are far wider than any table's errors. They only hold still what the flight does not show.
const RELATIVE_SIGMA: f64 = 3.0;
const PULL_SIGMA: f64 = 0.2;
const DRAG_SIGMA: f64 = 0.1;
const DELAY_SIGMA: f64 = 0.1;

/// The first of the three places of a thruster's [`PlanarVehicle::response`].
pub fn response(thruster: usize) -> usize {
    FIRST_RESPONSE + 3 * thruster
}

pub struct Prior {
    pub values: DVector<f64>,
    /// One over each variance.
    pub weights: DVector<f64>,
}

impl Prior {
    pub fn of(believed: &PlanarVehicle) -> Self {
        let count = response(believed.thrusters.len());
        let (mut values, mut sigmas) = (DVector::zeros(count), DVector::zeros(count));
        let (gyration_radius, push) = (believed.inertia_per_mass.sqrt(), RELATIVE_SIGMA * believed.strongest());
        let mut set = |place: usize, value: f64, sigma: f64| (values[place], sigmas[place]) = (value, sigma);
        for axis in 0..2 {
            set(CENTER + axis, believed.center_of_mass[axis], gyration_radius);
            set(PULL + axis, 0.0, PULL_SIGMA);
        }
        set(DRAG, 0.0, DRAG_SIGMA);
        set(TURN_DRAG, 0.0, DRAG_SIGMA);
        set(DELAY, believed.valve_delay, DELAY_SIGMA);
        set(MASS_OVER_INERTIA, 1.0 / believed.inertia_per_mass, RELATIVE_SIGMA / believed.inertia_per_mass);
        for thruster in 0..believed.thrusters.len() {
            for (axis, sigma) in [push, push, RELATIVE_SIGMA * push / gyration_radius].into_iter().enumerate() {
                set(response(thruster) + axis, believed.response(thruster)[axis], sigma);
            }
        }
        Self { values, weights: sigmas.map(|sigma: f64| 1.0 / (sigma * sigma)) }
    }
}
