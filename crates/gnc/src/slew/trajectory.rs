//! An attitude as a function of time: polynomials in the quaternion's four parts, scaled to unit length.
//!
//! Rate and acceleration are that one curve's derivatives, so the three cannot disagree.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::State;
use crate::attitude::Reference;

/// The control points of a polynomial of degree 7.
const MAX_POINTS: usize = 8;

/// One instant of a slew.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    pub attitude: UnitQuaternion<f64>,
    /// In body axes.
    pub rate: Vector3<f64>,
    /// In body axes.
    pub acceleration: Vector3<f64>,
}

impl Motion {
    /// From a quaternion of any length, and its first two derivatives.
    #[inline]
    pub(super) fn of_curve([value, slope, bend]: [Quaternion<f64>; 3]) -> Self {
        let inverse = value.conjugate() / value.norm_squared();
        let (slope, bend) = (inverse * slope, inverse * bend);
        let rate = 2.0 * slope.imag();
        Self {
            attitude: UnitQuaternion::new_normalize(value),
            rate,
            acceleration: 2.0 * (bend.imag() - slope.w * rate),
        }
    }

    pub fn state(&self) -> State {
        State { attitude: self.attitude, rate: self.rate }
    }

    /// The same motion, in the inertial axes that a controller takes.
    pub fn reference(&self) -> Reference {
        let Self { attitude, rate, acceleration } = *self;
        Reference { attitude, rate: attitude * rate, acceleration: attitude * acceleration }
    }
}

/// A Bézier curve of quaternions, which need not have unit length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    duration: f64,
    points: [Quaternion<f64>; MAX_POINTS],
    count: usize,
}

impl Piece {
    /// # Panics
    /// Unless there are one to eight control points.
    pub fn bezier(duration: f64, control_points: &[Quaternion<f64>]) -> Self {
        let mut points = [control_points[0]; MAX_POINTS];
        points[..control_points.len()].copy_from_slice(control_points);
        Self { duration, points, count: control_points.len() }
    }

    /// The quintic that meets both motions, the short way round.
    pub fn between(duration: f64, from: &Motion, to: &Motion) -> Self {
        let leaving = |motion: &Motion, sign: f64, step: f64| {
            let value = motion.attitude.into_inner() * sign;
            let half_rate = Quaternion::from_imag(0.5 * step * motion.rate);
            let slope = value * half_rate;
            let bend = slope * half_rate + value * Quaternion::from_imag(0.5 * step * step * motion.acceleration);
            [value, value + slope / 5.0, value + slope * 0.4 + bend / 20.0]
        };
        let [a, b, c] = leaving(from, 1.0, duration);
        let [f, e, d] = leaving(to, 1.0_f64.copysign(from.attitude.dot(&to.attitude)), -duration);
        Self::bezier(duration, &[a, b, c, d, e, f])
    }

    pub fn duration(&self) -> f64 {
        self.duration
    }

    pub(crate) fn control_points(&self) -> &[Quaternion<f64>] {
        &self.points[..self.count]
    }

    /// The motion at a share of the piece's duration, from 0 to 1.
    pub fn at_share(&self, share: f64) -> Motion {
        // De Casteljau's scheme, whose last two levels hold the derivatives.
        let degree = (self.count - 1) as f64;
        let mut points = self.points;
        let (mut slope, mut bend) = (Quaternion::default(), Quaternion::default());
        for level in (1..self.count).rev() {
            if level == 2 {
                let difference = (points[2] - points[1]) - (points[1] - points[0]);
                bend = difference * (degree * (degree - 1.0) / (self.duration * self.duration));
            } else if level == 1 {
                slope = (points[1] - points[0]) * (degree / self.duration);
            }
            for i in 0..level {
                points[i] += (points[i + 1] - points[i]) * share;
            }
        }
        Motion::of_curve([points[0], slope, bend])
    }

    /// The same curve as two pieces.
    pub fn halves(&self) -> [Self; 2] {
        let mut second = Self { duration: 0.5 * self.duration, ..*self };
        let mut first = second;
        for level in (1..self.count).rev() {
            for i in 0..level {
                second.points[i] = (second.points[i] + second.points[i + 1]) * 0.5;
            }
            first.points[self.count - level] = second.points[0];
        }
        [first, second]
    }
}

/// Pieces end to end, from time 0. The acceleration may jump between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory {
    pieces: Vec<Piece>,
    /// When each piece begins, and then when the last ends.
    knots: Vec<f64>,
    /// Those under which the wheels share it. Without any, they are alike.
    wheel_weights: Vec<f64>,
}

impl Trajectory {
    /// # Panics
    /// If there is no piece.
    pub fn new(pieces: Vec<Piece>) -> Self {
        assert!(!pieces.is_empty(), "a trajectory needs a piece");
        let mut knots = vec![0.0];
        for piece in &pieces {
            knots.push(knots[knots.len() - 1] + piece.duration);
        }
        Self { pieces, knots, wheel_weights: Vec::new() }
    }

    /// Rest at one attitude. The duration may be 0.
    pub fn hold(attitude: UnitQuaternion<f64>, duration: f64) -> Self {
        Self::new(vec![Piece::bezier(duration, &[attitude.into_inner()])])
    }

    /// The smooth curve through two or more samples of a motion, each with its time, in rising order.
    pub fn through(samples: &[(f64, Motion)]) -> Self {
        let piece = |pair: &[(f64, Motion)]| Piece::between(pair[1].0 - pair[0].0, &pair[0].1, &pair[1].1);
        Self::new(samples.windows(2).map(piece).collect())
    }

    /// As [`Self::through`], for samples whose accelerations are not known. Each piece is nearly a cubic of its own, so
    /// the torque may jump at a sample, as that of a fastest slew does.
    pub fn through_rates(samples: &[(f64, Motion)]) -> Self {
        let piece = |pair: &[(f64, Motion)]| {
            let (step, from, to) = (pair[1].0 - pair[0].0, pair[0].1, pair[1].1);
            let turn = (from.attitude.inverse() * to.attitude).scaled_axis();
            let (mean, last) = (turn / step, to.rate + 0.5 * turn.cross(&to.rate));
            let [opening, closing] =
                [6.0 * mean - 4.0 * from.rate - 2.0 * last, 2.0 * from.rate + 4.0 * last - 6.0 * mean]
                    .map(|it| it / step);
            let to = Motion { acceleration: closing - 0.5 * turn.cross(&closing), ..to };
            Piece::between(step, &Motion { acceleration: opening, ..from }, &to)
        };
        Self::new(samples.windows(2).map(piece).collect())
    }

    pub fn duration(&self) -> f64 {
        self.knots[self.pieces.len()]
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub(super) fn wheel_weights(&self) -> &[f64] {
        &self.wheel_weights
    }

    pub(super) fn with_wheel_weights(self, wheel_weights: Vec<f64>) -> Self {
        Self { wheel_weights, ..self }
    }

    /// Before the start and after the end, the body keeps turning at that end's rate.
    pub fn at(&self, time: f64) -> Motion {
        let within = time.max(0.0).min(self.duration());
        let index = self.knots[1..self.pieces.len()].partition_point(|&knot| knot <= within);
        let piece = &self.pieces[index];
        let motion = piece.at_share(((within - self.knots[index]) / piece.duration).min(1.0));
        if time == within {
            return motion;
        }
        let turn = UnitQuaternion::from_scaled_axis(motion.rate * (time - within));
        Motion { attitude: motion.attitude * turn, rate: motion.rate, acceleration: Vector3::zeros() }
    }
}
