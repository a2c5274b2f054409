//! The limits on torque, rate and wheel momentum, each as a function that must not be positive.

use nalgebra::Vector3;

use super::dynamics::Loads;
use super::spline::{DURATION, Gradient, Gradients, Hessian, add_product, product};
use crate::slew::Allotted;

/// Each is already divided by its limit.
#[derive(Clone, Copy)]
pub enum Bound {
    /// `normal` · torque ≤ 1.
    Torque { normal: Vector3<f64> },
    /// `normal` · the wheels' momentum ≤ `room`.
    Momentum { normal: Vector3<f64>, room: f64 },
    /// `weight` |rate|² ≤ 1.
    Rate { weight: f64 },
}

/// The finite limits of a problem.
pub fn bounds(problem: &Allotted) -> Vec<Bound> {
    let mut bounds = Vec::new();
    let working = || problem.shares.iter().zip(&problem.wheels).filter(|(share, _)| **share != Vector3::zeros());
    let stored = problem.stored_momentum();
    for sign in [1.0, -1.0] {
        let axes = (0..3).map(|axis| (Vector3::ith(axis, 1.0), problem.torque_limit[axis]));
        let motors = working().map(|(share, wheel)| (*share, wheel.max_torque));
        let limited = axes.chain(motors).filter(|(_, limit)| limit.is_finite());
        bounds.extend(limited.map(|(axis, limit)| Bound::Torque { normal: axis * (sign / limit) }));
        for (share, wheel) in working().filter(|(_, wheel)| wheel.max_momentum.is_finite()) {
            let (scale, unshared) = (sign / wheel.max_momentum, wheel.momentum - share.dot(&stored));
            bounds.push(Bound::Momentum { normal: share * scale, room: 1.0 - unshared * scale });
        }
    }
    if problem.rate_limit.is_finite() {
        bounds.push(Bound::Rate { weight: 1.0 / (problem.rate_limit * problem.rate_limit) });
    }
    bounds
}

/// The duration, as `stretch` times a `unit` in seconds that stays fixed during one optimisation.
#[derive(Clone, Copy)]
pub struct Clock {
    pub unit: f64,
    pub stretch: f64,
}

impl Bound {
    /// Multiplied through by the duration, so that the bounds are nearly linear in the variables.
    #[inline]
    pub fn excess(&self, loads: &Loads, Clock { unit, stretch }: Clock) -> f64 {
        match *self {
            Self::Torque { normal } => normal.dot(&loads.torque) / (unit * unit) - stretch * stretch,
            Self::Momentum { normal, room } => normal.dot(&loads.stored) / unit - room * stretch,
            Self::Rate { weight } => weight * loads.rate.norm_squared() / (unit * unit) - stretch * stretch,
        }
    }

    /// Adds `multiplier` times the derivative of the excess by the loads.
    #[inline]
    pub fn weigh(&self, loads: &Loads, unit: f64, multiplier: f64, weights: &mut Loads) {
        match *self {
            Self::Torque { normal } => weights.torque += normal * (multiplier / (unit * unit)),
            Self::Momentum { normal, .. } => weights.stored += normal * (multiplier / unit),
            Self::Rate { weight } => weights.rate += loads.rate * (2.0 * weight * multiplier / (unit * unit)),
        }
    }

    /// The gradient of the excess. Adds `multiplier` times the curvature that the bound has beyond that of the loads.
    #[inline]
    pub fn differentiate(
        &self,
        loads: &Loads,
        gradients: &Loads<Gradients<3>>,
        Clock { unit, stretch }: Clock,
        multiplier: f64,
        curvature: &mut Hessian,
    ) -> Gradient {
        let square = -2.0 * stretch * stretch;
        let (mut gradient, slope, bend) = match *self {
            Self::Torque { normal } => (product(&gradients.torque, &(normal / (unit * unit))), square, square),
            Self::Momentum { normal, room } => (product(&gradients.stored, &(normal / unit)), -room * stretch, 0.0),
            Self::Rate { weight } => {
                let scaled = gradients.rate * (2.0 * weight / (unit * unit));
                add_product(curvature, &scaled, &(gradients.rate.transpose() * multiplier));
                (product(&scaled, &loads.rate), square, square)
            }
        };
        gradient[DURATION] += slope;
        curvature[(DURATION, DURATION)] += multiplier * bend;
        gradient
    }
}
