//! What a flight says of the unknowns, when the vehicle is also pushed about by things that no model has.
//!
//! A floor is never even, and no two pulses are alike. Such pushes add up, so residuals are far from independent, and
//! plain least squares would claim far too much. A Kalman filter of the stray motion whitens them, and every column with
//! them. How strong the pushes are is found from the flight too, by the greatest marginal likelihood.

use nalgebra::{DMatrix, DVector, Matrix3, Matrix6, Matrix6xX, Vector3};

use super::model::Linearisation;
use super::unknowns::Prior;

/// The bounds of each of a [`Disturbance`]'s densities, as powers of ten.
const WEAKEST: [f64; 4] = [-12.0, -12.0, -8.0, -9.0];
const STRONGEST: [f64; 4] = [-2.0, 0.0, 0.0, -3.0];
/// The search's steps, as powers of ten. A factor of two in a density is 40 % in an uncertainty at most.
const STRIDES: [f64; 2] = [1.0, 0.3];

/// The densities of four white noises, as powers of ten: accelerations along the floor (m²/s³) and about z (1/s³), and
/// each open thruster's errors in the size of its pulses (s) and in their time (s³).
#[derive(Clone, Copy, Debug)]
pub struct Disturbance([f64; 4]);

/// The log-likelihood about a guess, with the prior, as a quadratic in the step from that guess.
pub struct Evidence {
    pub information: DMatrix<f64>,
    pub gradient: DVector<f64>,
    /// Minus twice the logarithm of the marginal likelihood, less a constant.
    surprise: f64,
}

impl Default for Disturbance {
    /// About that of a good table.
    fn default() -> Self {
        Self([-9.0, -8.0, -5.0, -7.0])
    }
}

impl Disturbance {
    /// Moves to the densities that explain the flight best, and gives the evidence under them.
    pub fn adapt(&mut self, linear: &Linearisation, guess: &DVector<f64>, prior: &Prior) -> Option<Evidence> {
        let mut best = self.evidence(linear, guess, prior)?;
        for stride in STRIDES {
            for (part, step) in (0..self.0.len()).flat_map(|part| [(part, stride), (part, -stride)]) {
                loop {
                    let mut tried = *self;
                    tried.0[part] = (tried.0[part] + step).clamp(WEAKEST[part], STRONGEST[part]);
                    match tried.evidence(linear, guess, prior) {
                        Some(evidence) if evidence.surprise < best.surprise => (*self, best) = (tried, evidence),
                        _ => break,
                    }
                }
            }
        }
        Some(best)
    }

    fn evidence(&self, linear: &Linearisation, guess: &DVector<f64>, prior: &Prior) -> Option<Evidence> {
        let count = guess.len();
        let (mut products, log_spread) = self.whitened_products(linear, count + 1)?;
        products.fill_upper_triangle_with_lower_triangle();
        let offset = &prior.values - guess;
        let pull = offset.component_mul(&prior.weights);
        let information = products.view((0, 0), (count, count)) + DMatrix::from_diagonal(&prior.weights);
        let gradient = products.view((0, count), (count, 1)).column(0) + &pull;
        let factor = information.clone().cholesky()?;
        let misfit = products[(count, count)] + offset.dot(&pull) - gradient.dot(&factor.solve(&gradient));
        let log_volume: f64 = factor.l_dirty().diagonal().iter().map(|entry| 2.0 * libm::log(*entry)).sum();
        let surprise = misfit + log_spread + log_volume;
        surprise.is_finite().then_some(Evidence { information, gradient, surprise })
    }

    /// The lower triangle of the whitened columns' products, and the log-determinant of the residuals' covariance.
    fn whitened_products(&self, linear: &Linearisation, width: usize) -> Option<(DMatrix<f64>, f64)> {
        let [along, about, of_sizes, of_times] = self.0.map(libm::exp10);
        let [position, yaw] = linear.sigmas.map(|sigma| sigma * sigma / linear.poses_per_block as f64);
        // The place and the velocity at the start may be anything up to about one unit.
        let (mut states, mut covariance) = (Matrix6xX::zeros(width), Matrix6::identity());
        let (mut products, mut log_spread) = (DMatrix::zeros(width, width), 0.0);
        let (mut innovations, mut before) = (DVector::zeros(width), linear.blocks.first()?);
        for block in &linear.blocks {
            let interval = block.time - before.time;
            let thrusting = block.thrusting - before.thrusting;
            let pushes = Matrix3::from_diagonal(&Vector3::new(along, along, about)) * interval + thrusting * of_sizes;
            coast(&mut states, &mut covariance, interval, &pushes);
            // A pulse that comes late leaves the vehicle behind, but no slower.
            let mut places = covariance.fixed_view_mut::<3, 3>(0, 0);
            places += thrusting * of_times;
            before = block;
            for (axis, noise) in [position, position, yaw].into_iter().enumerate() {
                let spread = covariance[(axis, axis)] + noise;
                let gains = covariance.column(axis) / spread;
                for (column, mut state) in states.column_iter_mut().enumerate() {
                    innovations[column] = block.columns[(axis, column)] - state[axis];
                    state += gains * innovations[column];
                }
                covariance -= gains * gains.transpose() * spread;
                covariance.fill_lower_triangle_with_upper_triangle();
                products.syger(1.0 / spread, &innovations, &innovations, 1.0);
                log_spread += libm::log(spread);
            }
        }
        Some((products, log_spread))
    }
}

/// Carries places and velocities on. `pushes` is the covariance of what the velocities gain meanwhile.
fn coast(states: &mut Matrix6xX<f64>, covariance: &mut Matrix6<f64>, interval: f64, pushes: &Matrix3<f64>) {
    let mut transition = Matrix6::identity();
    transition.fixed_view_mut::<3, 3>(0, 3).fill_diagonal(interval);
    for mut state in states.column_iter_mut() {
        (0..3).for_each(|axis| state[axis] += interval * state[3 + axis]);
    }
    *covariance = transition * *covariance * transition.transpose();
    let shares = [(0, 0, interval * interval / 3.0), (0, 3, 0.5 * interval), (3, 0, 0.5 * interval), (3, 3, 1.0)];
    for (row, column, share) in shares {
        let mut part = covariance.fixed_view_mut::<3, 3>(row, column);
        part += pushes * share;
    }
}
