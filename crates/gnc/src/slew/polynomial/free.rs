//! The search of the free coefficients. Caubet 2016, 3.1.1, 3.2.2 and 3.3.
//!
//! Each trial first finds its own shortest duration, so the search itself has no limits to keep.

use nalgebra::{DVector, Vector3, Vector4};

use super::shape::{Curve, Shape, nodes};
use super::wheel_momentum_estimate;
use crate::simplex;
use crate::slew::{Allotted, Objective, Refusal};

/// The first simplex moves a control point by this much, which bends the path by some tens of degrees.
const FIRST_STEP: f64 = 0.5;
/// Any trial that breaks a rule costs more than this, and no other does: costs are ratios to the plain polynomial's.
const FORBIDDEN: f64 = 1e6;

pub(super) fn offsets(shape: &Shape, count: usize, momentum_weight: f64) -> Result<Vec<Vector4<f64>>, Refusal> {
    let problem = shape.problem;
    let plain = shape.timed(&[], None)?;
    let of_objective = if problem.squares_torque { Vector3::norm_squared } else { Vector3::norm };
    let [plain_effort, plain_cost] = [Vector3::norm, of_objective].map(|size| integral(problem, &plain, size));
    let unpack = |point: &DVector<f64>| point.as_slice().chunks(4).map(Vector4::from_column_slice).collect::<Vec<_>>();
    let cost = |point: &DVector<f64>| {
        let Ok(curve) = shape.timed(&unpack(point), Some(plain.duration)) else { return f64::INFINITY };
        if let Some((_, depth)) = curve.deepest() {
            return FORBIDDEN * (2.0 + depth);
        }
        let objective = match problem.objective {
            Objective::Time => curve.duration / plain.duration,
            Objective::Effort { .. } => match curve.usage() {
                // Peaks between the nodes are a little higher.
                usage if usage > 0.998 => return FORBIDDEN * (1.0 + usage / (1.0 + usage)),
                _ => integral(problem, &curve, of_objective) / plain_cost,
            },
        };
        if momentum_weight == 0.0 {
            return objective;
        }
        let left = wheel_momentum_estimate(problem, curve.duration, |time| curve.at(time / curve.duration));
        objective + momentum_weight * (left / plain_effort).norm_squared()
    };
    Ok(unpack(&simplex::minimise(4 * count, FIRST_STEP, cost)))
}

/// Of the torque's `size`.
fn integral(problem: &Allotted, curve: &Curve, size: fn(&Vector3<f64>) -> f64) -> f64 {
    let demands = problem.demands();
    nodes().map(|(share, weight)| size(&demands.torque(&curve.at(share))) * weight * curve.duration).sum()
}
