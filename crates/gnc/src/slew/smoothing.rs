//! Slews that leave a flexible mode still: any method's plan, averaged over one period of that mode.
//!
//! That has no gain at the mode's frequency. Nor has the mean of two such averages half a period apart, which takes out
//! what the turn's own nonlinearity or a slightly wrong period leaves. Together they cost a period and a half.

use nalgebra::{Quaternion, UnitQuaternion};

use super::{Method, Motion, Objective, Plan, Problem, Refusal, State, Trajectory};

/// In periods.
const SPAN: f64 = 1.5;
/// Knots in one period, the intervals of Simpson's rule between two of them, and the most knots in all.
const KNOTS: usize = 24;
const INTERVALS: usize = 4;
const MOST_KNOTS: f64 = 20_000.0;
/// Averaging rounds off corners, and the torque is not linear in the attitude. So the plan that is averaged keeps back
/// more and more: a share of the torque, and an angle (rad) from the cones.
const RESERVES: [(f64, f64); 5] = [(0.005, 0.0), (0.02, 0.005), (0.05, 0.02), (0.1, 0.05), (0.3, 0.1)];

/// As [`super::plan`], for a vehicle with a mode of this `period`.
pub fn plan_still(problem: &Problem, method: Method, period: f64) -> Result<Plan, Refusal> {
    // The average runs behind by half its span, so each end is moved along its own coast.
    let span = SPAN * period;
    let coasted = |state: &State, time: f64| State {
        attitude: state.attitude * UnitQuaternion::from_scaled_axis(state.rate * time),
        ..*state
    };
    let objective = match problem.objective {
        Objective::Effort { duration } if duration <= span => return Err(Refusal::TooLittleTime { shortest: span }),
        Objective::Effort { duration } => Objective::Effort { duration: duration - span },
        other => other,
    };
    let (start, goal) = (coasted(&problem.start, 0.5 * span), coasted(&problem.goal, -0.5 * span));
    let room = [start, goal]
        .iter()
        .filter_map(|end| problem.nearest_cone(&end.attitude))
        .map(|(_, clearance)| clearance)
        .fold(f64::INFINITY, f64::min);
    let mut outcome = Err(Refusal::NoMotion);
    for (share, angle) in RESERVES {
        let mut inner = Problem { start, goal, objective, ..problem.clone() };
        inner.margin = (problem.margin + angle).min(room).max(problem.margin);
        inner.torque_limit *= 1.0 - share;
        inner.wheels.iter_mut().for_each(|wheel| wheel.max_torque *= 1.0 - share);
        let rough = method.attempt(&inner)?;
        if rough.duration() / period * KNOTS as f64 > MOST_KNOTS {
            return Err(Refusal::Unsuited("the slew lasts too many periods of the mode to be averaged over one"));
        }
        outcome = Plan::checked(problem, averaged(&rough, period).with_wheel_weights(rough.wheel_weights().to_vec()));
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}

fn averaged(rough: &Trajectory, period: f64) -> Trajectory {
    let duration = rough.duration() + SPAN * period;
    let count = (duration / period * KNOTS as f64).ceil();
    let times = (0..=count as usize).map(|knot| duration * knot as f64 / count);
    let motion = |time: f64| {
        let [later, earlier] = [time, time - 0.5 * period].map(|end| mean(rough, end, period));
        let sign = 1_f64.copysign(later[0].coords.dot(&earlier[0].coords));
        Motion::of_curve([0, 1, 2].map(|derivative| later[derivative] + earlier[derivative] * sign))
    };
    Trajectory::through(&times.map(|time| (time, motion(time))).collect::<Vec<_>>())
}

/// Of the quaternion over the `period` up to `time`, with its derivatives.
fn mean(rough: &Trajectory, time: f64, period: f64) -> [Quaternion<f64>; 3] {
    const COUNT: usize = KNOTS * INTERVALS;
    let oldest = rough.at(time - period);
    let (mut sum, mut newest, mut value) = (Quaternion::default(), oldest, *oldest.attitude);
    for index in 0..=COUNT {
        newest = rough.at(time - period * (1.0 - index as f64 / COUNT as f64));
        value = *newest.attitude * 1_f64.copysign(newest.attitude.coords.dot(&value.coords));
        sum += value * if index % COUNT == 0 { 1.0 } else { [2.0, 4.0][index % 2] };
    }
    let turning = |value: Quaternion<f64>, motion: &Motion| value * Quaternion::from_imag(0.5 * motion.rate);
    let (slope, bend) = (value - *oldest.attitude, turning(value, &newest) - turning(*oldest.attitude, &oldest));
    [sum / (3 * COUNT) as f64, slope / period, bend / period]
}
