//! The approach of least fuel for one arrival time: cone programs in sequence, with planes added where the last
//! one's path met an obstacle.

use std::f64::consts::PI;

use nalgebra::Vector3;

use super::cone_program::{Program, Row};
use super::flight::Coast;
use super::obstacles::{Obstacles, Plane};
use super::table_limits;
use crate::docking::forecast::Forecast;
use crate::docking::trajectory::along;
use crate::docking::{Motion, Piece, Problem, Trajectory};

/// Spans of steady thrust. They are shortest at the two ends, where the burns are.
const SPANS: usize = 32;
const MOST_ROUNDS: usize = 30;
/// A clear path is final once a round saves less than this share of its fuel.
const SETTLED: f64 = 0.003;
/// A plane this far (m) from the path is dropped, and a previous plan this near an obstacle gets one.
const NEAR: f64 = 0.3;
/// Planes overstate an obstacle until they have settled, so a round may cost this many times the ceiling.
const LENIENCE: f64 = 1.1;
/// What a cone program takes from the budget for each pair of its rows.
const WORK_OF_TWO_ROWS: usize = 100;

pub enum Failure {
    /// Even with nothing in the way.
    OutOfReach,
    Blocked,
}

pub struct Transfer<'a> {
    problem: &'a Problem,
    obstacles: Obstacles<'a>,
    knots: Vec<f64>,
    spans: Vec<f64>,
    /// The position and the velocity at arrival.
    ends: Vec<Row>,
}

impl<'a> Transfer<'a> {
    pub fn new(problem: &'a Problem, forecast: &'a Forecast, arrival: f64, goal: &Motion) -> Self {
        let knot = |index: usize| 0.5 * arrival * (1.0 - libm::cos(PI * index as f64 / SPANS as f64));
        let knots: Vec<_> = (0..=SPANS).map(knot).collect();
        let spans = knots.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let obstacles = Obstacles { problem, forecast, arrival };
        let mut transfer = Self { problem, obstacles, knots, spans, ends: Vec::new() };
        let (coasts, zero) = (transfer.coasts(arrival), Vector3::zeros());
        for axis in [Vector3::x(), Vector3::y(), Vector3::z()] {
            let position = transfer.row(&coasts, axis / arrival, zero, axis.dot(&goal[0]) / arrival);
            let velocity = transfer.row(&coasts, zero, axis, axis.dot(&goal[1]));
            transfer.ends.extend([position, velocity]);
        }
        transfer
    }

    /// With at most `limit` of acceleration. It gives up on a delta-v above `ceiling`. A `guide` is an earlier plan
    /// and the seconds flown of it.
    pub fn solve(&self, limit: f64, ceiling: f64, guide: Option<(&Trajectory, f64)>) -> Result<Vec<Piece>, Failure> {
        let near = |(previous, flown): (&Trajectory, f64)| {
            self.obstacles.dips(|t| previous.approach(t + flown), NEAR, self.problem.max_acceleration())
        };
        match self.solve_from(guide.map_or(Vec::new(), near), limit, ceiling, false) {
            // The fence or another obstacle may shut the shorter way round.
            Err(Failure::Blocked) if guide.is_none() && self.problem.confines.is_some() && ceiling.is_infinite() => {
                self.solve_from(Vec::new(), limit, ceiling, true)
            }
            solved => solved,
        }
    }

    fn solve_from(
        &self,
        mut planes: Vec<Plane>,
        limit: f64,
        ceiling: f64,
        takes_far_side: bool,
    ) -> Result<Vec<Piece>, Failure> {
        let (mut best, mut last_fuel) = (None::<(f64, Vec<Piece>)>, 0.0);
        let budget = &self.obstacles.forecast.budget;
        for _ in 0..MOST_ROUNDS {
            budget.spend(WORK_OF_TWO_ROWS * (planes.len() + self.ends.len()).pow(2));
            if budget.is_spent() {
                break;
            }
            let rows: Vec<_> = self.ends.iter().cloned().chain(planes.iter().map(|plane| self.beyond(plane))).collect();
            let program = Program { spans: &self.spans, limit, rows: &rows, equations: self.ends.len() };
            let Some(pushes) = program.solve(if planes.is_empty() { ceiling } else { LENIENCE * ceiling }) else {
                if planes.is_empty() && best.is_none() {
                    return Err(Failure::OutOfReach);
                }
                break;
            };
            let fuel: f64 = pushes.iter().zip(&self.spans).map(|(push, span)| push.norm() * span).sum();
            let pieces = self.fly(&pushes);
            let peak = pushes.iter().map(Vector3::norm).fold(0.0, f64::max);
            let path = |time| along(&pieces, time);
            let mut dips = self.obstacles.dips(path, 0.0, self.problem.acceleration_bound(peak));
            if takes_far_side && planes.is_empty() {
                dips.iter_mut().for_each(|plane| *plane = self.obstacles.mirrored(*plane, &path(plane.time)));
            }
            dips.extend(table_limits::breaches(self.problem, &self.knots, path));
            let is_clear = dips.is_empty() && !budget.is_spent();
            let is_settled = planes.is_empty() || (last_fuel - fuel).abs() < SETTLED * fuel;
            planes.iter_mut().for_each(|plane| *plane = self.obstacles.turned(*plane, &path(plane.time)));
            // Dropped any sooner, two planes could undo each other for ever.
            if is_clear {
                planes.retain(|plane| {
                    plane.slack(&path(plane.time)) < NEAR + plane.lead * 0.1 * path(plane.time)[1].norm()
                });
            }
            planes.extend(dips);
            last_fuel = fuel;
            if is_clear {
                let improves = best.as_ref().is_none_or(|(least, _)| fuel < *least);
                if improves {
                    best = Some((fuel, pieces));
                }
                if is_settled || !improves {
                    break;
                }
            }
        }
        best.map(|(_, pieces)| pieces).ok_or(Failure::Blocked)
    }

    /// From each knot to `time`.
    fn coasts(&self, time: f64) -> Vec<Coast> {
        self.knots.iter().map(|knot| Coast::new(&self.problem.gravity_gradient, (time - knot).max(0.0))).collect()
    }

    /// Sets `on_position` · position + `on_velocity` · velocity against `value`, at the time of `coasts`.
    fn row(&self, coasts: &[Coast], on_position: Vector3<f64>, on_velocity: Vector3<f64>, value: f64) -> Row {
        let response = |coast: &Coast| coast.twice.tr_mul(&on_position) + coast.once.tr_mul(&on_velocity);
        let effects =
            coasts.windows(2).zip(&self.spans).map(|(two, span)| (response(&two[0]) - response(&two[1])) / *span);
        let [position, velocity] = coasts[0].from(&self.problem.position, &self.problem.velocity);
        Row { effects: effects.collect(), value: value - on_position.dot(&position) - on_velocity.dot(&velocity) }
    }

    fn beyond(&self, plane: &Plane) -> Row {
        let scale = 1.0 / self.obstacles.arrival;
        let normal = plane.normal * scale;
        self.row(&self.coasts(plane.time), normal * plane.weight, normal * plane.lead, plane.offset * scale)
    }

    fn fly(&self, pushes: &[Vector3<f64>]) -> Vec<Piece> {
        let mut state = [self.problem.position, self.problem.velocity, Vector3::zeros()];
        let piece = |((start, span), push): ((&f64, &f64), &Vector3<f64>)| {
            let piece = Piece::pushed(*start, *span, [state[0], state[1], *push], &self.problem.gravity_gradient);
            state = piece.at(piece.end());
            piece
        };
        self.knots.iter().zip(&self.spans).zip(pushes).map(piece).collect()
    }
}
