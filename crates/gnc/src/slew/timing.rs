//! How fast a curve of a given shape can be flown.

use super::{Allotted, Motion, Trajectory};

/// The search for a first feasible value climbs by this ratio, small enough to land in most windows of feasibility.
const GROWTH: f64 = 1.25;
const MAX_STEPS: usize = 80;
/// Limits that are very unequal put it farther off. These longer strides reach another thirty orders of magnitude.
const FAR_STEPS: usize = 16;
const FAR_STRIDE: f64 = 20.0;
/// A limit is met to this share.
const PRECISION: f64 = 1e-8;
const SAMPLES_PER_PIECE: usize = 32;

/// The largest ratio of any torque, rate or wheel momentum to its limit.
pub(super) fn usage(problem: &Allotted, motions: impl Iterator<Item = Motion>) -> f64 {
    let (demands, shares) = (problem.demands(), &problem.shares);
    let at = |motion: Motion| {
        let (torque, state) = (demands.torque(&motion), motion.state());
        let hub = torque.abs().component_div(&problem.torque_limit).max().max(motion.rate.norm() / problem.rate_limit);
        let wheels = problem.wheels.iter().zip(shares).zip(demands.wheel_momenta(&state));
        let ratios = wheels.map(|((wheel, share), held)| {
            (held.abs() / wheel.max_momentum).max(share.dot(&torque).abs() / wheel.max_torque)
        });
        if torque.norm_squared().is_finite() { ratios.fold(hub, f64::max) } else { f64::INFINITY }
    };
    motions.map(at).fold(0.0, f64::max)
}

pub(super) fn trajectory_usage(problem: &Allotted, trajectory: &Trajectory) -> f64 {
    let shares = (0..=SAMPLES_PER_PIECE).map(|step| step as f64 / SAMPLES_PER_PIECE as f64);
    usage(problem, trajectory.pieces().iter().flat_map(|piece| shares.clone().map(|share| piece.at_share(share))))
}

/// A time shorter than most slews of this problem take: that of a turn by a tenth of a radian about the lightest axis.
pub(super) fn short_time(problem: &Allotted) -> f64 {
    let wheels = problem.wheels.iter().zip(&problem.shares);
    let from_wheels: f64 = wheels.filter(|(_, share)| share.norm() > 0.0).map(|(wheel, _)| wheel.max_torque).sum();
    let torque = problem.torque_limit.norm().min(if problem.wheels.is_empty() { f64::INFINITY } else { from_wheels });
    2.0 * (0.1 * problem.inertia.diagonal().min() / torque).sqrt()
}

/// The first value near or above `guess` at which `usage`, which mostly falls, comes down to 1. Caubet 2016, 3.1.1.
///
/// False position works on logarithms, in which a torque that falls with the duration's square is a straight line.
pub(super) fn first_feasible(guess: f64, mut usage: impl FnMut(f64) -> f64) -> Option<f64> {
    let mut point = |log: f64| (log, libm::log(usage(libm::exp(log)).clamp(1e-100, 1e100)) + PRECISION);
    let mut near = point(libm::log(guess));
    let stride = libm::log(GROWTH).copysign(near.1);
    let mut far = (0..MAX_STEPS + FAR_STEPS).find_map(|step| {
        let next = point(near.0 + stride * if step < MAX_STEPS { 1.0 } else { FAR_STRIDE });
        let crossed = (next.1 > 0.0) != (near.1 > 0.0);
        let before = std::mem::replace(&mut near, next);
        crossed.then_some(before)
    })?;
    for _ in 0..MAX_STEPS {
        if near.1.abs() <= PRECISION {
            return Some(libm::exp(near.0));
        }
        let next = point(near.0 - near.1 * (near.0 - far.0) / (near.1 - far.1));
        // Halving the weight of an end that stays keeps the bracket closing from both sides.
        far = if (next.1 > 0.0) == (near.1 > 0.0) { (far.0, 0.5 * far.1) } else { near };
        near = next;
        if (near.0 - far.0).abs() < f64::EPSILON {
            break;
        }
    }
    Some(libm::exp(if near.1 > 0.0 { far.0 } else { near.0 }))
}
