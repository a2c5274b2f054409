//! The cheapest transfer of two impulses that misses the target wherever thrust is lost, even in the middle of a burn.

use nalgebra::Vector3;

use super::orbit::{Coasts, Fan, Orbit, State};

/// The durations that are tried, in equal steps, and the most places that a transfer may choose from.
const DURATIONS: usize = 96;
const MOST_GOALS: usize = 26;
/// Burns count as impulses if they take no more than this share of the time.
const BURNING_SHARE: f64 = 0.4;
/// A drift is looked at each time that it could have used this share of its clearance, and within these times (s).
const STEP_SHARE: f64 = 0.5;
const STEPS: (f64, f64) = (1.0, 200.0);

pub(super) struct Demands {
    /// The longest that it may take, s.
    pub within: f64,
    /// Of the thrust.
    pub acceleration: f64,
    /// Every drift keeps so far from the target's centre, for `horizon` seconds.
    pub radius: f64,
    pub horizon: f64,
}

pub(super) struct Transfer {
    /// The index of its goal.
    pub goal: usize,
    pub duration: f64,
}

pub(super) enum Failure {
    OutOfReach,
    Unsafe,
}

/// `goals` are states in the target's Hill frame, and `start` is inertial.
pub(super) fn cheapest_safe(
    target: Orbit,
    start: State,
    goals: impl Iterator<Item = State> + Clone,
    demands: &Demands,
) -> Result<Transfer, Failure> {
    let step = demands.within / DURATIONS as f64;
    let mut fan = Fan::new(target, start);
    let fans: [Fan; DURATIONS] = std::array::from_fn(|_| {
        fan = fan.after(step);
        fan
    });
    let mut costs = [(f64::INFINITY, 0, 0); DURATIONS * MOST_GOALS];
    let pairs = (0..DURATIONS).flat_map(|index| goals.clone().enumerate().map(move |goal| (index, goal)));
    for (slot, (index, (goal, state))) in costs.iter_mut().zip(pairs) {
        let [position, velocity] = fans[index].target.carry(state);
        let cost = fans[index].reaching(&position).map(|[first, arriving]| first.norm() + (velocity - arriving).norm());
        let most = BURNING_SHARE * demands.acceleration * step * (index + 1) as f64;
        *slot = (cost.filter(|cost| *cost <= most).unwrap_or(f64::INFINITY), index, goal);
    }
    costs.sort_unstable_by(|one, other| one.0.total_cmp(&other.0).then((one.1, one.2).cmp(&(other.1, other.2))));

    // Nothing can be asked of a burn that ends early if the drift before it is no miss.
    let starts_safe = misses(Coasts { target, states: [start; 2] }, demands.horizon, demands.radius);
    let is_safe = |&(_, index, goal): &(f64, usize, usize)| {
        let (fan, duration) = (&fans[index], step * (index + 1) as f64);
        let end = fan.target.carry(goals.clone().nth(goal)?);
        let [first, arriving] = fan.reaching(&end[0])?;
        let leaving = [start[0], start[1] + first];
        let clear = |target, states, time| misses(Coasts { target, states }, time, demands.radius);
        (clear(fan.target, [[end[0], arriving], end], demands.horizon)
            && clear(target, [leaving; 2], duration)
            && (!starts_safe || clear(target, [start, leaving], demands.horizon)))
        .then_some(Transfer { goal, duration })
    };
    let failure = if costs[0].0.is_finite() { Failure::Unsafe } else { Failure::OutOfReach };
    costs.iter().take_while(|(cost, ..)| cost.is_finite()).find_map(is_safe).ok_or(failure)
}

/// Whether the drifts before and after a burn keep clear, and all from part of it. Those lie on the line between the two.
fn misses(mut drifts: Coasts<2>, horizon: f64, radius: f64) -> bool {
    let mut time = 0.0;
    loop {
        let [before, after] = drifts.states;
        let clearance = distance_of_line(&before[0], &after[0]) - radius;
        if clearance < 0.0 || time >= horizon {
            return clearance >= 0.0;
        }
        let speed = before[1].norm().max(after[1].norm());
        let step = (STEP_SHARE * clearance / speed.max(f64::MIN_POSITIVE)).clamp(STEPS.0, STEPS.1).min(horizon - time);
        (drifts, time) = (drifts.after(step), time + step);
    }
}

/// From the origin to the line between two points.
fn distance_of_line(from: &Vector3<f64>, to: &Vector3<f64>) -> f64 {
    let line = to - from;
    (from - line * (line.dot(from) / line.norm_squared().max(f64::MIN_POSITIVE)).clamp(-1.0, 0.0)).norm()
}
