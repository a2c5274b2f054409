//! A Kalman filter for our place beside the target, which also learns what our thrust really gives.

use nalgebra::{Matrix3, SMatrix, SVector, UnitQuaternion, Vector3};

use super::{Input, Settings};

/// The state is the position, the velocity, and the gains along +x, −x, +y, −y, +z and −z of the body.
type State = SVector<f64, 12>;
type Square = SMatrix<f64, 12, 12>;
const VELOCITY: usize = 3;
const GAINS: usize = 6;
/// No estimate makes a command more than twice or less than half of what the model asks.
const GAIN_BOUNDS: (f64, f64) = (0.5, 2.0);

/// How little the model of our motion is trusted.
#[derive(Clone)]
struct Doubts {
    /// The spectral density of unmodelled acceleration, m/s²/√Hz, and what thrust adds to it as a share of its own, √s.
    pushing: f64,
    of_thrust: f64,
    /// At first: the error that all gains share, as from a wrong mass, and each one's own.
    shared_gain: f64,
    own_gain: f64,
}

const IN_SPACE: Doubts = Doubts { pushing: 1e-4, of_thrust: 0.01, shared_gain: 0.1, own_gain: 0.05 };
/// A floor slopes, air drags and valves lag, which would all be taken for gains. Identification finds those there.
const ON_A_FLOOR: Doubts = Doubts { pushing: 2e-3, of_thrust: 0.0, shared_gain: 0.0, own_gain: 0.0 };

/// A gain is the true acceleration over the believed one. Mass and thrust show only in that ratio.
#[derive(Clone)]
pub(super) struct PathFilter {
    doubts: Doubts,
    state: State,
    covariance: Square,
}

fn gain_index(axis: usize, part: f64) -> usize {
    GAINS + 2 * axis + usize::from(part < 0.0)
}

impl PathFilter {
    pub fn new(position: &Vector3<f64>, velocity: &Vector3<f64>, settings: &Settings) -> Self {
        let doubts = if settings.planar { ON_A_FLOOR } else { IN_SPACE };
        let sigmas = [settings.position_sigma, settings.velocity_sigma, doubts.own_gain, doubts.own_gain];
        let mut covariance = Square::from_diagonal(&State::from_fn(|index, _| sigmas[index / 3] * sigmas[index / 3]));
        covariance.fixed_view_mut::<6, 6>(GAINS, GAINS).add_scalar_mut(doubts.shared_gain * doubts.shared_gain);
        let state = State::from_iterator(position.iter().chain(velocity).copied().chain([1.0; 6]));
        Self { doubts, state, covariance }
    }

    pub fn position(&self) -> Vector3<f64> {
        self.state.fixed_rows::<3>(0).into()
    }

    pub fn velocity(&self) -> Vector3<f64> {
        self.state.fixed_rows::<3>(VELOCITY).into()
    }

    /// The root mean square errors of the position and of the velocity.
    pub fn errors(&self) -> [f64; 2] {
        [0, VELOCITY].map(|first| self.covariance.fixed_view::<3, 3>(first, first).trace().sqrt())
    }

    /// The least gain in any direction, less its standard deviation. It is at most 1.
    pub fn least_gain(&self) -> f64 {
        let cautious = |index: usize| self.state[index] - self.covariance[(index, index)].sqrt();
        (GAINS..12).map(cautious).fold(1.0, f64::min).max(GAIN_BOUNDS.0)
    }

    /// What to ask for at this attitude, to get `wanted`. Both are inertial accelerations.
    pub fn to_ask(&self, wanted: &Vector3<f64>, attitude: &UnitQuaternion<f64>) -> Vector3<f64> {
        let gain = |axis, part| self.state[gain_index(axis, part)].clamp(GAIN_BOUNDS.0, GAIN_BOUNDS.1);
        let in_body = attitude.inverse_transform_vector(wanted);
        attitude * in_body.map_with_location(|axis, _, part| part / gain(axis, part))
    }

    pub fn predict(&mut self, input: &Input, elapsed: f64) {
        // This gives the acceleration from the state.
        let mut pushes = SMatrix::<f64, 3, 12>::zeros();
        pushes.fixed_columns_mut::<3>(0).copy_from(&input.gravity_gradient);
        for (axis, &part) in input.attitude.inverse_transform_vector(&input.acceleration).iter().enumerate() {
            pushes.set_column(gain_index(axis, part), &(input.attitude * Vector3::ith(axis, part)));
        }
        let mut transition = Square::identity();
        transition.fixed_view_mut::<3, 3>(0, VELOCITY).copy_from(&(Matrix3::identity() * elapsed));
        for (first, factor) in [(0, 0.5 * elapsed * elapsed), (VELOCITY, elapsed)] {
            let mut rows = transition.fixed_rows_mut::<3>(first);
            rows += pushes * factor;
        }
        self.state = transition * self.state;
        self.covariance = transition * self.covariance * transition.transpose();

        let Doubts { pushing, of_thrust, .. } = self.doubts;
        let noise = (pushing * pushing + (input.acceleration * of_thrust).norm_squared()) * elapsed;
        for (place, speed) in (0..VELOCITY).zip(VELOCITY..) {
            self.covariance[(place, place)] += noise * elapsed * elapsed / 3.0;
            self.covariance[(place, speed)] += noise * elapsed / 2.0;
            self.covariance[(speed, place)] += noise * elapsed / 2.0;
            self.covariance[(speed, speed)] += noise;
        }
    }

    pub fn correct(&mut self, position: &Vector3<f64>, velocity: &Vector3<f64>, settings: &Settings) {
        for (row, measured) in position.iter().chain(velocity).enumerate() {
            let sigma = if row < VELOCITY { settings.position_sigma } else { settings.velocity_sigma };
            let gain = self.covariance.column(row) / (self.covariance[(row, row)] + sigma * sigma);
            self.state += gain * (measured - self.state[row]);
            self.covariance -= gain * self.covariance.row(row);
        }
        self.covariance = self.covariance.symmetric_part();
    }
}
