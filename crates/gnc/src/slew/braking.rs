//! Stopping a slew early, along its own path, so that the stop is as clear of the cones as the slew was.

use super::{Allotted, Motion, Problem, Trajectory};

/// The most that the pace falls in one piece of the stop.
const PACE_STEP: f64 = 0.02;
/// The longest and the shortest piece, as shares of the slew's duration.
const LONGEST_PIECE: f64 = 0.005;
const SHORTEST_PIECE: f64 = 1e-6;

/// From `time` on, the same path at a pace that falls from 1 to 0 as fast as the problem's torque limits allow.
///
/// Where the slew is itself braking as hard as it can, that is the slew's own end.
pub fn stop(problem: &Problem, slew: &Trajectory, time: f64) -> Trajectory {
    let problem = Allotted::new(problem, slew.wheel_weights());
    let (demands, shares) = (problem.demands(), &problem.shares);
    let scale = slew.duration().max(1.0);
    let (mut elapsed, mut along, mut pace) = (0.0, time, 1.0_f64);
    let mut samples = Vec::new();
    loop {
        let path = slew.at(along);
        let coasting =
            Motion { attitude: path.attitude, rate: path.rate * pace, acceleration: path.acceleration * (pace * pace) };
        if pace == 0.0 {
            samples.push((elapsed, coasting));
            return Trajectory::through(&samples).with_wheel_weights(slew.wheel_weights().to_vec());
        }
        // Each limited torque is `base − braking · slope`.
        let (base, slope) = (demands.torque(&coasting), problem.inertia * path.rate);
        let on_axes = (0..3).map(|axis| (base[axis], slope[axis], problem.torque_limit[axis]));
        let on_wheels = shares
            .iter()
            .zip(&problem.wheels)
            .map(|(share, wheel)| (share.dot(&base), share.dot(&slope), wheel.max_torque));
        let most = on_axes.chain(on_wheels).map(|(base, slope, limit)| (limit + base * slope.signum()) / slope.abs());
        // Past the slew's end nothing else will slow the body, so some braking is always kept.
        let least = if along < slew.duration() { 0.0 } else { 0.1 / scale };
        let braking = most.fold(PACE_STEP / (SHORTEST_PIECE * scale), f64::min).max(least);

        samples.push((elapsed, Motion { acceleration: coasting.acceleration - path.rate * braking, ..coasting }));
        let step = (PACE_STEP / braking).min(LONGEST_PIECE * scale);
        // The last piece takes up what is left, so that none is too short to hold its digits.
        let (step, next_pace) =
            if braking * step * 1.5 >= pace { (pace / braking, 0.0) } else { (step, pace - braking * step) };
        (elapsed, along, pace) = (elapsed + step, along + 0.5 * (pace + next_pace) * step, next_pace);
    }
}
