//! The family of polynomials that meet a problem's two ends.

use nalgebra::Vector4;

use super::bezier::{Bezier, Derivatives};
use super::chart::Chart;
use super::{Coordinates, Degree};
use crate::attitude::wrap_angle;
use crate::slew::timing::{first_feasible, short_time, trajectory_usage, usage};
use crate::slew::{Allotted, Motion, Objective, Refusal, Trajectory};

/// Searches look at a curve at the ends of this many intervals.
const INTERVALS: usize = 96;
/// A trajectory copies the curve in this many pieces, which is exact to far below the checker's tolerances.
const PIECES: usize = 128;
/// The clearance that a search keeps in hand at mid-slew, for what lies between its nodes, rad.
const CUSHION: f64 = 3e-3;
/// The place of the spin angle among the coordinates.
const SPIN: usize = 2;

pub(super) struct Shape<'a> {
    pub problem: &'a Allotted<'a>,
    pub chart: Chart,
    start: Derivatives,
    goal: Derivatives,
    /// How many of the derivatives, the value among them, hold at the start and at the goal.
    pub conditions: [usize; 2],
    phase: Phase,
}

/// Where the spin angle ends.
#[derive(PartialEq)]
enum Phase {
    /// Within half a turn of its start.
    Nearest,
    /// Within half a turn of where its mean rate takes it.
    Wound,
    /// Where its mean rate takes it.
    Free,
}

/// One member of the family.
pub(super) struct Curve<'a> {
    shape: &'a Shape<'a>,
    pub bezier: Bezier,
    pub duration: f64,
}

/// Shares of the duration, each with its weight in the trapezoid rule.
pub(super) fn nodes() -> impl Iterator<Item = (f64, f64)> {
    let width = 1.0 / INTERVALS as f64;
    (0..=INTERVALS).map(move |i| (i as f64 * width, if i % INTERVALS == 0 { 0.5 * width } else { width }))
}

impl<'a> Shape<'a> {
    pub fn new(problem: &'a Allotted<'a>, coordinates: Coordinates, degree: Degree) -> Result<Self, Refusal> {
        let chart = Chart::new(problem, coordinates)?;
        let start = chart.derivatives(&problem.start, None);
        let goal = chart.derivatives(&problem.goal, Some(&start[0]));
        let conditions = match degree {
            Degree::Three => [2, 2],
            Degree::Five => [3, 3],
            Degree::Six => [3, 4],
            Degree::Seven => [4, 4],
        };
        let phase = if coordinates == Coordinates::SpinAxis { Phase::Wound } else { Phase::Nearest };
        Ok(Self { problem, chart, start, goal, conditions, phase })
    }

    pub fn at_any_phase(self) -> Self {
        Self { phase: Phase::Free, ..self }
    }

    pub fn curve(&self, offsets: &[Vector4<f64>], duration: f64) -> Curve<'_> {
        let scaled = |[value, a, b, c]: Derivatives| {
            [value, a * duration, b * (duration * duration), c * (duration * duration * duration)]
        };
        let (start, mut goal) = (scaled(self.start), scaled(self.goal));
        let natural = start[0][SPIN] + 0.5 * (start[1][SPIN] + goal[1][SPIN]);
        goal[0][SPIN] = match self.phase {
            Phase::Nearest => goal[0][SPIN],
            Phase::Wound => natural + wrap_angle(goal[0][SPIN] - natural),
            Phase::Free => natural,
        };
        let bezier = Bezier::between(&start[..self.conditions[0]], &goal[..self.conditions[1]], offsets);
        Curve { shape: self, bezier, duration }
    }

    /// The curve at the problem's duration, or at the shortest that keeps the limits at the nodes.
    pub fn timed(&self, offsets: &[Vector4<f64>], guess: Option<f64>) -> Result<Curve<'_>, Refusal> {
        let duration = match self.problem.objective {
            Objective::Effort { duration } => Some(duration),
            Objective::Time => {
                let guess = guess.unwrap_or_else(|| short_time(self.problem));
                first_feasible(guess, |duration| self.curve(offsets, duration).usage())
            }
        };
        Ok(self.curve(offsets, duration.ok_or(Refusal::NoDuration)?))
    }

    pub fn trajectory(&self, offsets: &[Vector4<f64>]) -> Result<Trajectory, Refusal> {
        let build = |duration: f64| {
            let curve = self.curve(offsets, duration);
            let shares = (0..=PIECES).map(|i| i as f64 / PIECES as f64);
            Trajectory::through(&shares.map(|share| (share * duration, curve.at(share))).collect::<Vec<_>>())
        };
        let mut duration = self.timed(offsets, None)?.duration;
        if self.problem.objective == Objective::Time {
            // A peak may lie between the nodes.
            let exact = first_feasible(duration, |duration| trajectory_usage(self.problem, &build(duration)));
            duration = exact.ok_or(Refusal::NoDuration)?;
        }
        Ok(build(duration))
    }
}

impl Curve<'_> {
    pub fn at(&self, share: f64) -> Motion {
        let [value, slope, bend] = self.bezier.at(share);
        self.shape.chart.motion([value, slope / self.duration, bend / (self.duration * self.duration)])
    }

    pub fn usage(&self) -> f64 {
        usage(self.shape.problem, nodes().map(|(share, _)| self.at(share)))
    }

    /// The share of the duration at which the curve is deepest in what the cones forbid, and that depth.
    pub fn deepest(&self) -> Option<(f64, f64)> {
        let problem = self.shape.problem;
        let depths = nodes().skip(1).take(INTERVALS - 1).filter_map(|(share, _)| {
            let (_, clearance) = problem.nearest_cone(&self.at(share).attitude)?;
            Some((share, problem.margin + CUSHION * 4.0 * share * (1.0 - share) - clearance))
        });
        depths.filter(|&(_, depth)| depth > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
