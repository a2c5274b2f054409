//! Smooth stand-ins for an inequality and for a norm, which approach the real ones as their `weight` falls.

use nalgebra::{Matrix3, Vector3};

use super::program::Terms;

/// A step may use up this share of a slack, or of a multiplier.
const TO_BOUNDARY: f64 = 0.99;
/// A multiplier stays within this factor of the one that its slack implies.
const MULTIPLIER_SPREAD: f64 = 100.0;
/// The factors by which the weight falls and the penalty rises.
const LIGHTENING: f64 = 5.0;
const STIFFENING: f64 = 10.0;
/// If the inequalities still do not hold at this penalty, there is no valid slew nearby.
const MAX_PENALTY: f64 = 1e3;

/// An inequality c ≤ 0 is written c = excess − slack, with both positive, and costs
/// `penalty` · excess − `weight` · ln(excess · slack). So any spline has a finite cost, and a guess need not be valid.
#[derive(Clone, Copy)]
pub struct Barrier {
    pub weight: f64,
    pub penalty: f64,
    /// Whether an impulse costs half its square, in place of its norm.
    pub squares: bool,
}

/// The slope and the primal-dual curvature of a term's cost.
#[derive(Clone, Copy, Default)]
pub struct Model<Slope, Stiffness> {
    pub slope: Slope,
    pub stiffness: Stiffness,
}
pub type RowModel = Model<f64, f64>;
pub type ImpulseModel = Model<Vector3<f64>, Matrix3<f64>>;

impl Barrier {
    /// One stage less smooth, but not below a weight of `least`.
    pub fn lightened(self, least: f64) -> Self {
        // A weight that rounding leaves just above the least would cost a stage of its own.
        let weight = self.weight / LIGHTENING;
        Self { weight: if weight < 1.01 * least { least.min(self.weight) } else { weight }, ..self }
    }

    /// One stage smoother.
    pub fn relaxed(self) -> Self {
        Self { weight: self.weight * LIGHTENING, ..self }
    }

    pub fn stricter(self) -> Option<Self> {
        (self.penalty < MAX_PENALTY).then_some(Self { penalty: self.penalty * STIFFENING, ..self })
    }

    /// The cheapest excess and slack for a value.
    #[inline]
    fn split(self, value: f64) -> (f64, f64) {
        let width = self.weight / self.penalty;
        let larger = 0.5 * value.abs() + (0.25 * value * value + width * width).sqrt();
        let (large, small) = (width + larger, width + width * width / larger);
        if value > 0.0 { (large, small) } else { (small, large) }
    }

    fn smooth_norm(self, impulse: &Vector3<f64>) -> f64 {
        (impulse.norm_squared() + self.weight * self.weight).sqrt()
    }

    /// The slope of an impulse's cost is the impulse over this.
    fn divisor(self, impulse: &Vector3<f64>) -> f64 {
        if self.squares { 1.0 } else { self.smooth_norm(impulse) }
    }

    pub fn cost(self, values: &Terms) -> f64 {
        let of_impulse = |it: &Vector3<f64>| if self.squares { 0.5 * it.norm_squared() } else { self.smooth_norm(it) };
        let mut cost: f64 = values.impulses.iter().map(of_impulse).sum();
        // One logarithm serves as many rows as cannot underflow together.
        for rows in values.rows.chunks(12) {
            let splits = rows.iter().map(|&value| self.split(value));
            let (sum, product) = splits.fold((0.0, 1.0), |(sum, product), (e, s)| (sum + e, product * e * s));
            cost += self.penalty * sum - self.weight * libm::log(product);
        }
        cost
    }

    /// The derivative of the cost of `values` + `length` · `changes` by the length.
    pub fn slope(self, values: &Terms, changes: &Terms, length: f64) -> f64 {
        let rows = values.rows.iter().zip(&changes.rows);
        let rows = rows.map(|(value, change)| change * self.weight / self.split(value + length * change).1);
        let impulses = values.impulses.iter().zip(&changes.impulses).map(|(impulse, change)| {
            let moved = impulse + change * length;
            change.dot(&moved) / self.divisor(&moved)
        });
        rows.chain(impulses).sum()
    }

    /// Gives new terms a multiplier, and keeps old ones from drifting far from their slacks.
    pub fn tether(self, values: &Terms, multipliers: &mut Terms) {
        for (index, &value) in values.rows.iter().enumerate() {
            let (excess, slack) = self.split(value);
            let (implied, spare) = (self.weight / slack, self.weight / excess);
            match multipliers.rows.get_mut(index) {
                Some(multiplier) => {
                    let low = (implied / MULTIPLIER_SPREAD).max(self.penalty - spare * MULTIPLIER_SPREAD);
                    let high = (implied * MULTIPLIER_SPREAD).min(self.penalty - spare / MULTIPLIER_SPREAD);
                    *multiplier = multiplier.max(low).min(high);
                }
                None => multipliers.rows.push(implied),
            }
        }
        if self.squares {
            multipliers.impulses.clear();
        }
        let new = values.impulses.iter().skip(multipliers.impulses.len());
        multipliers.impulses.extend(new.map(|impulse| impulse / self.divisor(impulse)));
    }

    pub fn row_model(self, value: f64, multiplier: f64) -> RowModel {
        let (excess, slack) = self.split(value);
        let spare = self.penalty - multiplier;
        Model { slope: self.weight / slack, stiffness: multiplier * spare / (slack * spare + excess * multiplier) }
    }

    /// `direction` is the norm's multiplier: an estimate, within the unit ball, of the impulse's final direction.
    pub fn impulse_model(self, impulse: &Vector3<f64>, direction: &Vector3<f64>) -> ImpulseModel {
        if self.squares {
            return Model { slope: *impulse, stiffness: Matrix3::identity() };
        }
        let norm = self.smooth_norm(impulse);
        let slope = impulse / norm;
        Model { slope, stiffness: (Matrix3::identity() - (direction * slope.transpose()).symmetric_part()) / norm }
    }

    /// The share of a change that a row can take before it would cross its boundary.
    pub fn room(self, value: f64, change: f64) -> f64 {
        let (excess, slack) = self.split(value);
        let distance = if change > 0.0 { slack } else { excess };
        if value * change < 0.0 { TO_BOUNDARY * distance / change.abs() } else { f64::INFINITY }
    }

    /// A multiplier moved towards `target`, but not all the way to 0 or to the penalty.
    pub fn moved(self, multiplier: f64, target: f64) -> f64 {
        target.max(multiplier * (1.0 - TO_BOUNDARY)).min(multiplier + TO_BOUNDARY * (self.penalty - multiplier))
    }
}
