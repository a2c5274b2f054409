//! Coasting beside a target that orbits a point mass, on an orbit of any shape and at any distance.

use nalgebra::{Matrix3, Vector3};

use crate::position::Frame;

/// An inertial position and velocity.
pub type State = [Vector3<f64>; 2];

/// The most that the target goes round in one step (rad), which then errs by parts in 1e8.
const LARGEST_TURN: f64 = 0.05;
/// The change of velocity (m/s) by which its effect is found.
const NUDGE: f64 = 1e-3;

/// The default is free space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Orbit {
    pub state: State,
    pub gravitational_parameter: f64,
}

impl Orbit {
    /// That of a body which we are `relative` to.
    pub(super) fn of_other(&self, relative: &State) -> Self {
        Self { state: [self.state[0] - relative[0], self.state[1] - relative[1]], ..*self }
    }

    /// That of a circle through this place, rad/s.
    pub(super) fn mean_motion(&self) -> f64 {
        (self.gravity(&self.state[0]).norm() / self.state[0].norm().max(f64::MIN_POSITIVE)).sqrt()
    }

    /// The Hill frame, or in free space the inertial axes.
    fn frame(&self) -> Frame {
        if self.gravitational_parameter > 0.0 { Frame::hill(self.state) } else { Frame::default() }
    }

    /// A position and velocity in that frame, as they are from the body in inertial axes.
    pub(super) fn carry(&self, [position, velocity]: State) -> State {
        let [position, velocity, _] = self.frame().carry([position, velocity, Vector3::zeros()]);
        [position, velocity]
    }

    /// The inertial velocity of a point that is at rest in that frame.
    pub(super) fn velocity_at_rest(&self, position: &Vector3<f64>) -> Vector3<f64> {
        self.frame().turn.rate.cross(position)
    }

    fn gravity(&self, position: &Vector3<f64>) -> Vector3<f64> {
        let radius = position.norm();
        position * (-self.gravitational_parameter / (radius * radius * radius).max(f64::MIN_POSITIVE))
    }
}

/// Several motions relative to one target, with no thrust.
#[derive(Clone, Copy)]
pub(super) struct Coasts<const N: usize> {
    pub target: Orbit,
    pub states: [State; N],
}

impl<const N: usize> Coasts<N> {
    /// By fourth-order Runge-Kutta.
    pub fn after(mut self, duration: f64) -> Self {
        let steps = (self.target.mean_motion() * duration / LARGEST_TURN).ceil().max(1.0);
        let step = duration / steps;
        for _ in 0..steps as u64 {
            let first = self.slope();
            let second = self.moved(&first, step / 2.0).slope();
            let third = self.moved(&second, step / 2.0).slope();
            let fourth = self.moved(&third, step).slope();
            self = self.moved(&first, step / 6.0).moved(&second, step / 3.0);
            self = self.moved(&third, step / 3.0).moved(&fourth, step / 6.0);
        }
        self
    }

    fn slope(&self) -> Self {
        let [center, velocity] = self.target.state;
        let pull = self.target.gravity(&center);
        Self {
            target: Orbit { state: [velocity, pull], ..self.target },
            states: self
                .states
                .map(|[position, velocity]| [velocity, self.target.gravity(&(center + position)) - pull]),
        }
    }

    fn moved(&self, slope: &Self, by: f64) -> Self {
        let moved = |from: &State, slope: &State| [from[0] + slope[0] * by, from[1] + slope[1] * by];
        Self {
            target: Orbit { state: moved(&self.target.state, &slope.target.state), ..self.target },
            states: std::array::from_fn(|index| moved(&self.states[index], &slope.states[index])),
        }
    }
}

/// A coast, and three more that each began with a nudge along one axis.
pub(super) type Fan = Coasts<4>;

impl Fan {
    pub fn new(target: Orbit, [position, velocity]: State) -> Self {
        let nudges = [Vector3::zeros(), Vector3::x(), Vector3::y(), Vector3::z()];
        Self { target, states: nudges.map(|nudge| [position, velocity + nudge * NUDGE]) }
    }

    /// The change of the first velocity that would have brought it to `position` by now, and its velocity there.
    pub fn reaching(&self, position: &Vector3<f64>) -> Option<[Vector3<f64>; 2]> {
        let [plain, nudged @ ..] = &self.states;
        let effect = |part: usize| Matrix3::from_columns(&nudged.map(|state| (state[part] - plain[part]) / NUDGE));
        let change = effect(0).try_inverse()? * (position - plain[0]);
        Some([change, plain[1] + effect(1) * change])
    }
}
