//! Potential-field guidance, in closed loop or rolled out into a plan.

mod field;

use nalgebra::UnitQuaternion;

use super::spline::{Fit, Smoothing};
use super::{Allotted, Refusal, Trajectory};
use crate::attitude::rotation_angle;
pub use field::{FieldGains, Guidance, PotentialField, Stuck};

/// The turn in one step of the roll-out, small against the standoff.
const STEP: f64 = 0.05_f64.to_radians();
const WAYPOINT_SPACING: f64 = 3.0_f64.to_radians();

/// Follows the field with a body that obeys at once, then flies that path as fast as the problem asks.
pub(super) fn solve(problem: &Allotted) -> Result<Trajectory, Refusal> {
    // At unit rate, a time is an angle.
    let mut field = PotentialField::new(problem, FieldGains { rate: 1.0, ..FieldGains::DEMETER });
    let mut attitude = problem.start.attitude;
    let mut waypoints = vec![attitude];
    // It ends, because the field reports being stuck unless the error keeps falling.
    while rotation_angle(&attitude, &problem.goal.attitude) > 0.5 * WAYPOINT_SPACING {
        if rotation_angle(&attitude, &waypoints[waypoints.len() - 1]) >= WAYPOINT_SPACING {
            waypoints.push(attitude);
        }
        let Guidance { reference, stuck } = field.step(&attitude, STEP);
        if let Some(stuck) = stuck {
            return Err(Refusal::Stuck(stuck));
        }
        attitude = UnitQuaternion::from_scaled_axis(reference.rate * STEP) * attitude;
    }
    waypoints.push(problem.goal.attitude);
    Smoothing { fit: Fit::Attitudes, constant_rate: true }.solve(problem, &waypoints)
}
