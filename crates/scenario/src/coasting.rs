//! A point that coasts from the vehicle's start, under the gravity that flight software knows.

use std::sync::{Arc, Mutex, PoisonError};

use astrobed_gnc::position::coast;
use nalgebra::{Matrix3x2, Vector3};

use crate::environment::Environment;

/// Runge-Kutta steps of this length (s) follow a low orbit to about a millimetre in each revolution.
const STEP: f64 = 5.0;
/// A late measurement asks for a time that has passed, so the state that is kept trails by this many steps.
const TRAIL: u64 = 4;

/// An inertial position and velocity, side by side.
type State = Matrix3x2<f64>;

#[derive(Debug, Clone)]
pub(crate) struct CoastingPoint {
    environment: Environment,
    start: [Vector3<f64>; 2],
    /// A count of whole steps and the state after them. It saves work, and changes no result.
    kept: Arc<Mutex<(u64, State)>>,
}

impl CoastingPoint {
    pub fn new(environment: &Environment, start: [Vector3<f64>; 2]) -> Self {
        Self { environment: environment.clone(), start, kept: Arc::new(Mutex::new((0, State::from_columns(&start)))) }
    }

    /// Its inertial position and velocity, at a time from 0 on.
    pub fn at(&self, time: f64) -> [Vector3<f64>; 2] {
        if !self.environment.oblateness {
            return coast(self.start, self.environment.central_body.gravitational_parameter(), time);
        }
        let steps = (time / STEP) as u64;
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.0 > steps {
            *kept = (0, State::from_columns(&self.start));
        }
        while kept.0 + TRAIL < steps {
            *kept = (kept.0 + 1, self.stepped(kept.1, STEP));
        }
        let whole = (kept.0..steps).fold(kept.1, |state, _| self.stepped(state, STEP));
        let state = self.stepped(whole, time - steps as f64 * STEP);
        [0, 1].map(|column| state.column(column).into())
    }

    fn stepped(&self, state: State, dt: f64) -> State {
        let slope = |state: State| {
            State::from_columns(&[state.column(1).into(), self.environment.gravity(&state.column(0).into())])
        };
        let first = slope(state);
        let second = slope(state + first * (0.5 * dt));
        let third = slope(state + second * (0.5 * dt));
        state + (first + 2.0 * (second + third) + slope(state + third * dt)) * (dt / 6.0)
    }
}
