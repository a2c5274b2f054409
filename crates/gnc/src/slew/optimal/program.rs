//! A slew as a nonlinear program: for each span of the spline, its inequalities and its terms of the effort.
//!
//! A polynomial lies below the largest of its Bernstein coefficients. The depth in a cone is a polynomial of degree 6
//! over a span, so seven inequalities hold that cone at every instant. A limit is held on the three coefficients of
//! the parabola through its values at the span's ends and middle, less a back-off for what the parabola misses.

use nalgebra::{Matrix4, Quaternion, Vector3};

use super::dynamics::{Body, Loads};
use super::limits::{Bound, Clock, bounds};
use super::region::{Region, Wall};
use super::spline::{Gradient, Gradients, Hessian, Spline, add_product, basis, product};
use crate::budget::Budget;
use crate::slew::{Allotted, LIMIT_TOLERANCE, Objective};

/// Where a span is sampled, and the weights of Simpson's rule there.
const SHARES: [f64; 3] = [0.0, 0.5, 1.0];
const SIMPSON: [f64; 3] = [1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0];
/// More cones than this seldom bind in one span, and a crowd of others would only slow the optimiser.
const NEAREST: usize = 5;
const ROWS_PER_WALL: usize = 7;
/// The weight of control points i and k in coefficient i + k of a product of two cubics: C(3, i) C(3, k) / C(6, i + k).
const PRODUCT: [[f64; 4]; 4] =
    [[1.0, 0.5, 0.2, 0.05], [0.5, 0.6, 0.45, 0.2], [0.2, 0.45, 0.6, 0.5], [0.05, 0.2, 0.5, 1.0]];
/// A radian in a cone counts as this many times a limit passed, so that a guess keeps to its side of the cone.
const WALL_WEIGHT: f64 = 5.0;
/// The share by which a limit may be passed.
pub const ALLOWED_EXCESS: f64 = 0.2 * LIMIT_TOLERANCE;
/// Steps along a span at which to look for a limit's true peak.
const PEAK_SAMPLES: usize = 16;
/// The evaluations that take as long as one differentiation, with its part of the Newton step.
const DIFFERENTIATION_WORK: usize = 10;
/// As many as four wheels give, with limits on the torque and the rate.
const FEW_BOUNDS: f64 = 23.0;

pub struct Program {
    pub objective: Objective,
    /// Whether its effort is that of the torque's square.
    pub squares: bool,
    pub body: Body,
    pub bounds: Vec<Bound>,
    pub region: Region,
    pub budget: Budget,
}

/// The units of duration and effort, chosen so that the cost is near 1.
#[derive(Clone, Copy)]
pub struct Units {
    pub duration: f64,
    pub effort: f64,
}

/// Which inequalities a span has: three for each bound, then seven for each wall.
#[derive(Clone, Default)]
pub struct Rows {
    /// The cones within reach, each with the wall that this span respects.
    walls: Vec<(usize, usize)>,
    pub back_off: f64,
}

/// A number for each inequality of a span, and a vector for each of its impulses, whose norms add up to its effort.
#[derive(Clone, Default)]
pub struct Terms<Row = f64, Impulse = Vector3<f64>> {
    pub rows: Vec<Row>,
    pub impulses: Vec<Impulse>,
}

impl Rows {
    pub fn hands_over_to(&self, next: &Self) -> bool {
        self.walls.iter().any(|ours| next.walls.iter().any(|theirs| ours.0 == theirs.0 && ours.1 != theirs.1))
    }
}

impl<Row, Impulse> Terms<Row, Impulse> {
    fn clear(&mut self) {
        self.rows.clear();
        self.impulses.clear();
    }
}

impl Program {
    pub fn new(problem: &Allotted) -> Self {
        let total_momentum = (!problem.wheels.is_empty()).then(|| problem.total_momentum());
        let body = Body { inertia: problem.inertia, total_momentum };
        Self {
            objective: problem.objective,
            squares: problem.squares_torque,
            body,
            bounds: bounds(problem),
            region: Region::new(problem, 0.0),
            budget: problem.budget.clone(),
        }
    }

    /// A barrier's weight, made less where there are so many bounds that together they would outweigh the cost.
    pub fn barrier_weight(&self, for_few_bounds: f64) -> f64 {
        for_few_bounds * (FEW_BOUNDS / self.bounds.len() as f64).min(1.0)
    }

    pub fn loads(&self, spline: &Spline, span: usize) -> [Loads; 3] {
        let (points, width) = (spline.control_points(span), spline.width(span));
        SHARES.map(|share| self.body.point(&basis(share, width), &points, spline.duration).loads)
    }

    /// In N m s, or of squares in N² m² s.
    pub fn effort(&self, spline: &Spline) -> f64 {
        let squared_duration = spline.duration * spline.duration;
        let size = |it: &Vector3<f64>| if self.squares { it.norm_squared() / squared_duration } else { it.norm() };
        let of_span = |span| -> f64 {
            self.loads(spline, span).iter().zip(SIMPSON).map(|(loads, weight)| weight * size(&loads.torque)).sum()
        };
        (0..spline.spans()).map(|span| of_span(span) * spline.width(span)).sum::<f64>() / spline.duration
    }

    pub fn cost(&self, spline: &Spline) -> f64 {
        if self.objective == Objective::Time { spline.duration } else { self.effort(spline) }
    }

    /// The largest share by which a limit is passed anywhere in a span, but for the slew's very ends.
    pub fn peak_excess(&self, spline: &Spline, span: usize) -> f64 {
        let (points, width) = (spline.control_points(span), spline.width(span));
        let clock = Clock { unit: spline.duration, stretch: 1.0 };
        let excesses = (0..=PEAK_SAMPLES).flat_map(|step| {
            let share = step as f64 / PEAK_SAMPLES as f64;
            let loads = self.body.point(&basis(share, width), &points, spline.duration).loads;
            let free = self.bounds.iter().filter(move |bound| !is_given(bound, spline, span, share));
            free.map(move |bound| bound.excess(&loads, clock))
        });
        excesses.fold(-1.0, f64::max)
    }

    /// Whether a spline is valid throughout.
    pub fn holds(&self, spline: &Spline) -> bool {
        (0..spline.spans()).all(|span| {
            let points = spline.control_points(span);
            let clears = |wall| depths(wall, &points).iter().all(|&depth| depth <= 0.0);
            self.region.cones.iter().all(|walls| walls.iter().any(clears))
                && self.peak_excess(spline, span) <= ALLOWED_EXCESS
        })
    }

    /// Takes in the nearest cones within reach, and gives each keep-in cone to the body axis that suits it best.
    ///
    /// A cone once taken in stays, so one that a step runs into is respected from then on.
    pub fn choose_walls(&self, spline: &Spline, span: usize, rows: &mut Rows) {
        let points = spline.control_points(span);
        let easiest = |walls: &[Wall]| {
            let worst = walls.iter().map(|wall| depths(wall, &points).into_iter().fold(f64::NEG_INFINITY, f64::max));
            worst.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
        };
        let mut cones: Vec<_> = self.region.cones.iter().map(|walls| easiest(walls)).enumerate().collect();
        for (cone, wall) in &mut rows.walls {
            (_, (*wall, _)) = cones[*cone];
        }
        cones.retain(|&(cone, (wall, depth))| depth > self.region.cones[cone][wall].out_of_reach);
        if cones.len() > NEAREST {
            cones.select_nth_unstable_by(NEAREST, |(i, (_, a)), (j, (_, b))| b.total_cmp(a).then(i.cmp(j)));
            cones.truncate(NEAREST);
            cones.sort_unstable_by_key(|&(cone, _)| cone);
        }
        for (cone, (wall, _)) in cones {
            if !rows.walls.contains(&(cone, wall)) {
                rows.walls.push((cone, wall));
            }
        }
    }

    pub fn evaluate(&self, spline: &Spline, span: usize, rows: &Rows, units: Units, values: &mut Terms) {
        self.budget.spend(1);
        values.clear();
        let (loads, clock) = (self.loads(spline, span), units.clock(spline));
        for bound in &self.bounds {
            let [first, middle, last] = loads.each_ref().map(|loads| bound.excess(loads, clock));
            for (share, excess) in SHARES.into_iter().zip([first, 2.0 * middle - 0.5 * (first + last), last]) {
                values.rows.push(if is_given(bound, spline, span, share) { -1.0 } else { excess + rows.back_off });
            }
        }
        let points = spline.control_points(span);
        values.rows.extend(self.walls(rows).flat_map(|wall| depths(wall, &points)).map(|depth| depth * WALL_WEIGHT));
        if self.objective != Objective::Time {
            let weights = self.impulse_weights(units, spline, span);
            values.impulses.extend(loads.iter().zip(weights).map(|(loads, weight)| loads.torque * weight));
        }
    }

    /// Fills in the terms' gradients. Returns a matrix whose symmetric part is the Hessian of their weighted sum.
    pub fn differentiate(
        &self,
        spline: &Spline,
        span: usize,
        rows: &Rows,
        units: Units,
        multipliers: &Terms,
        gradients: &mut Terms<Gradient, Gradients<3>>,
    ) -> Hessian {
        self.budget.spend(DIFFERENTIATION_WORK);
        gradients.clear();
        gradients.rows.resize(3 * self.bounds.len(), Gradient::zeros());
        let (points, point_gradients) = (spline.control_points(span), spline.control_gradients(span));
        let (clock, impulse_weights) = (units.clock(spline), self.impulse_weights(units, spline, span));
        let (on_bounds, on_walls) = multipliers.rows.split_at(3 * self.bounds.len());
        let mut curvature = Hessian::zeros();

        for (sample, share) in SHARES.into_iter().enumerate() {
            let basis = basis(share, spline.width(span));
            let point = self.body.point(&basis, &points, spline.duration);
            let on_sample = |row: &[f64]| if sample == 1 { 2.0 * row[1] } else { row[sample] - 0.5 * row[1] };
            let bounds = || self.bounds.iter().zip(on_bounds.chunks(3).map(on_sample));
            let direction = multipliers.impulses.get(sample);
            let torque = direction.map_or(Vector3::zeros(), |direction| direction * impulse_weights[sample]);
            let mut weights = Loads { torque, ..Loads::default() };
            bounds().for_each(|(bound, multiplier)| bound.weigh(&point.loads, clock.unit, multiplier, &mut weights));
            let of_loads = self.body.differentiate(&point, &basis, &point_gradients, &weights, &mut curvature);
            for ((bound, multiplier), row) in bounds().zip(gradients.rows.chunks_mut(3)) {
                row[sample] = bound.differentiate(&point.loads, &of_loads, clock, multiplier, &mut curvature);
            }
            gradients.impulses.extend(direction.map(|_| of_loads.torque * impulse_weights[sample]));
        }
        for (bound, row) in self.bounds.iter().zip(gradients.rows.chunks_mut(3)) {
            row[1] = row[1] * 2.0 - (row[0] + row[2]) * 0.5;
            for sample in (0..3).filter(|&sample| is_given(bound, spline, span, SHARES[sample])) {
                row[sample] = Gradient::zeros();
            }
        }

        let mut weighted_forms = [Matrix4::zeros(); ROWS_PER_WALL];
        for (wall, multipliers) in self.walls(rows).zip(on_walls.chunks(ROWS_PER_WALL)) {
            gradients.rows.extend(depth_gradients(wall, &points, &point_gradients).map(|row| row * WALL_WEIGHT));
            weighted_forms
                .iter_mut()
                .zip(multipliers)
                .for_each(|(sum, &multiplier)| *sum += wall.form * (multiplier * WALL_WEIGHT));
        }
        if !rows.walls.is_empty() {
            add_depth_curvature(&weighted_forms, &point_gradients, &mut curvature);
        }
        curvature
    }

    /// What a sample's torque is multiplied by, for the impulses to cost about 1 in all.
    fn impulse_weights(&self, units: Units, spline: &Spline, span: usize) -> [f64; 3] {
        let weights = SIMPSON.map(|weight| weight * spline.width(span) / (units.duration * units.effort));
        if self.squares { weights.map(|weight| (2.0 * weight).sqrt() / units.duration) } else { weights }
    }

    fn walls(&self, rows: &Rows) -> impl Iterator<Item = &Wall> {
        rows.walls.iter().map(|&(cone, wall)| &self.region.cones[cone][wall])
    }
}

impl Units {
    pub fn clock(self, spline: &Spline) -> Clock {
        Clock { unit: self.duration, stretch: spline.duration / self.duration }
    }
}

/// Rate and momentum at the two ends are the problem's, and may be right at their limits.
fn is_given(bound: &Bound, spline: &Spline, span: usize, share: f64) -> bool {
    !matches!(bound, Bound::Torque { .. })
        && ((span == 0 && share == 0.0) || (span + 1 == spline.spans() && share == 1.0))
}

/// The Bernstein coefficients of the depth beyond a wall.
#[inline]
fn depths(wall: &Wall, points: &[Quaternion<f64>; 4]) -> [f64; ROWS_PER_WALL] {
    let mut depths = [0.0; ROWS_PER_WALL];
    for k in 0..4 {
        let image = wall.form * points[k].coords;
        (0..4).for_each(|i| depths[i + k] += PRODUCT[i][k] * points[i].coords.dot(&image));
    }
    depths
}

fn depth_gradients(
    wall: &Wall,
    points: &[Quaternion<f64>; 4],
    point_gradients: &[Gradients<4>; 4],
) -> [Gradient; ROWS_PER_WALL] {
    let mut gradients = [Gradient::zeros(); ROWS_PER_WALL];
    for k in 0..4 {
        let image = wall.form * points[k].coords * 2.0;
        (0..4).for_each(|i| add_product(&mut gradients[i + k], &point_gradients[i], &(image * PRODUCT[i][k])));
    }
    gradients
}

fn add_depth_curvature(forms: &[Matrix4<f64>; ROWS_PER_WALL], gradients: &[Gradients<4>; 4], curvature: &mut Hessian) {
    for i in 0..4 {
        // Only the symmetric part counts, so each pair of points is taken once and doubled.
        let mut partner = product(&gradients[i], &(forms[2 * i] * (2.0 * PRODUCT[i][i])));
        (0..i).for_each(|k| add_product(&mut partner, &gradients[k], &(forms[i + k] * (4.0 * PRODUCT[i][k]))));
        add_product(curvature, &gradients[i], &partner.transpose());
    }
}

#[cfg(test)]
mod tests;
