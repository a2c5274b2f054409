//! Whether the hover and the descent after an arrival can be flown, and the descent of least fuel.

use nalgebra::Vector3;

use super::forecast::Forecast;
use super::problem::MOST_TURN;
use super::{Descent, Problem, Refusal, Segment};

/// The share of the thrust that samples may show, which leaves room for a peak between them.
const USABLE: f64 = 0.995;
/// The durations tried, in equal ratios.
const DURATIONS: u32 = 32;
/// A still target would have the descent last for ever. It may take this many seconds, or this many times the shortest.
const PATIENCE: f64 = 90.0;
const SLOWEST: f64 = 4.0;
const LONGEST: f64 = 3600.0;

/// Chooses among straight descents.
pub(super) struct Descents<'a> {
    pub problem: &'a Problem,
    pub forecast: &'a Forecast,
    pub gentle: bool,
    /// At the hover point.
    pub speed: f64,
}

/// The shortest and the longest descent worth a try.
fn bounds(problem: &Problem) -> [f64; 2] {
    let height = (problem.target.hover_point - problem.target.docking_point).norm();
    let longest = LONGEST.min(MOST_TURN / problem.tumble.rate.norm()).max(PATIENCE);
    let shortest = (2.0 * height / problem.max_acceleration()).sqrt().min(longest);
    problem.descent_duration.map_or([shortest, (SLOWEST * shortest).clamp(PATIENCE, longest)], |given| [given; 2])
}

/// The seconds after arrival for which the target's motion is needed.
pub(super) fn span(problem: &Problem) -> f64 {
    problem.hover_duration + bounds(problem)[1]
}

/// Of the refusals for several arrivals, the one that asks for the least thrust.
pub(super) fn mildest(refusals: Vec<Refusal>) -> Option<Refusal> {
    let needed = |refusal: &Refusal| match refusal {
        Refusal::TooLittleThrust { needed, .. } => *needed,
        _ => f64::INFINITY,
    };
    refusals.into_iter().min_by(|one, other| needed(one).total_cmp(&needed(other)))
}

impl Descents<'_> {
    /// The descent of least fuel, and its delta-v.
    pub fn best(&self, arrival: f64) -> Result<(Descent, f64), Refusal> {
        let [shortest, longest] = bounds(self.problem);
        let count = if shortest < longest { DURATIONS } else { 0 };
        let ratio = libm::pow(longest / shortest, 1.0 / f64::from(DURATIONS));
        self.among(arrival, (0..=count).scan(shortest, |next, _| Some(std::mem::replace(next, *next * ratio))))
    }

    pub fn among(&self, arrival: f64, durations: impl Iterator<Item = f64>) -> Result<(Descent, f64), Refusal> {
        let Self { problem, forecast, gentle, speed } = *self;
        let (gradient, limit) = (&problem.gravity_gradient, USABLE * problem.max_acceleration());
        let too_weak = |segment, peak: f64| Refusal::TooLittleThrust {
            segment,
            needed: peak * problem.mass / USABLE,
            available: problem.max_thrust,
        };
        let hover = [problem.target.hover_point, Vector3::zeros(), Vector3::zeros()];
        let (hovering, _) = self.demand(arrival, problem.hover_duration, |time| forecast.push(time, hover, gradient));
        let hovering = if problem.hover_duration > 0.0 { hovering } else { 0.0 };
        let start = arrival + problem.hover_duration;
        let (mut best, mut least_peak) = (None, f64::INFINITY);
        for duration in durations {
            let descent = Descent::straight(&problem.target, start, duration, speed, gentle);
            // Entered any faster, it would pass the docking point and come back.
            let height = (problem.target.hover_point - problem.target.docking_point).norm();
            if speed * duration > 3.0 * height {
                break;
            }
            let (peak, fuel) = self.demand(start, duration, |time| forecast.push(time, descent.0.at(time), gradient));
            least_peak = least_peak.min(peak);
            if peak.max(hovering) <= limit {
                if best.is_some_and(|(_, least)| fuel > least) {
                    break;
                }
                best = Some((descent, fuel));
            }
        }
        let segment = if hovering > least_peak { Segment::Hover } else { Segment::Descent };
        best.ok_or_else(|| too_weak(segment, least_peak.max(hovering)))
    }

    /// The peak and the integral of an acceleration.
    fn demand(&self, start: f64, duration: f64, push: impl Fn(f64) -> f64) -> (f64, f64) {
        let count = ((0.5 * duration / self.forecast.step) as usize).max(16);
        let step = duration / count as f64;
        self.forecast.budget.spend(count);
        (0..=count).fold((0.0, 0.0), |(peak, sum), index| {
            let value = push(start + index as f64 * step);
            (value.max(peak), sum + value * step * if index % count == 0 { 0.5 } else { 1.0 })
        })
    }
}
