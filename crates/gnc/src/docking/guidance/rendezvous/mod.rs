//! From kilometres away to the target's side: burns with long coasts between, hold points, and an orbit round it.
//!
//! A burn lasts until the coast that follows would reach its aim, so a wrong thrust changes only its length.

mod orbit;
mod transfer;

use std::f64::consts::TAU;
use std::sync::Arc;

use nalgebra::{UnitQuaternion, Vector3};

use super::tracker::Tracker;
use super::{Command, Input, Outcome};
use crate::attitude::Reference;
pub use orbit::Orbit;
use orbit::{Fan, State};
use transfer::{Demands, Failure, Transfer};

/// It may miss an aim by this share of that aim's distance from the target.
const TOLERANCE: f64 = 0.03;
/// Seconds between two looks at where a coast leads.
const LOOK_PERIOD: f64 = 10.0;
/// A burn begins for so many times the velocity's error, and ends at the next many. That error counts as at least the last, m/s.
const BEGIN_BURN: f64 = 3.0;
const END_BURN: f64 = 0.5;
const LEAST_ERROR: f64 = 1e-3;
/// A correction waits unless it moves the arrival by this share of what it would in free space, or within a radian of orbit.
const LEAST_LEVERAGE: f64 = 0.4;
/// The time constants (s) of a burn's end, and of the return to a hold point.
const TAIL: f64 = 1.0;
const RETURN_TIME: f64 = 100.0;
/// An inspection is flown as so many aims a revolution.
const AIMS: u32 = 8;
/// The attitude is left alone while it will be within this angle (rad) after this time (s). Following the sensors'
/// noise would cost more fuel than the burns.
const ATTITUDE_BAND: f64 = 2_f64.to_radians();
const ATTITUDE_LEAD: f64 = 5.0;

/// One part of a route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leg {
    pub place: Place,
    /// The longest that the transfer to it may take, s.
    pub within: f64,
    /// Seconds there.
    pub stay: f64,
}

/// In the target's Hill frame, or in free space in inertial axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Point(Vector3<f64>),
    /// Any point at this distance.
    Near(f64),
    /// The free orbit that winds round the target's track at this distance, so that no drift along it brings them nearer.
    Round(f64),
}

impl Place {
    /// The states at which it may be entered.
    fn entries(self, mean_motion: f64) -> impl Iterator<Item = State> + Clone {
        let count = match self {
            Self::Point(_) => 1,
            Self::Near(_) => 26,
            Self::Round(_) => AIMS,
        };
        (0..count).map(move |index| self.state(f64::from(index), mean_motion))
    }

    /// That of one entry. On an orbit round the target, the index may have a fraction.
    fn state(self, index: f64, mean_motion: f64) -> State {
        match self {
            Self::Point(point) => [point, Vector3::zeros()],
            Self::Near(distance) => {
                // The faces, edges and corners of a cube, whose middle cell is the thirteenth.
                let cell = index as u32 + u32::from(index >= 13.0);
                let direction = Vector3::new(cell % 3, cell / 3 % 3, cell / 9).map(|step| f64::from(step) - 1.0);
                [direction.normalize() * distance, Vector3::zeros()]
            }
            Self::Round(radius) => {
                let (sine, cosine) = libm::sincos(TAU * index / f64::from(AIMS));
                let velocity = Vector3::new(cosine, -2.0 * sine, -sine) * mean_motion;
                [Vector3::new(sine, 2.0 * cosine, cosine) * radius, velocity * radius]
            }
        }
    }
}

/// What the vehicle and the target allow.
pub(super) struct Limits {
    pub acceleration: f64,
    /// A drift keeps so far from the target's centre, for `horizon` seconds.
    pub radius: f64,
    pub horizon: f64,
}

#[derive(Clone, Copy)]
enum Progress {
    Choosing,
    /// To the state of this index of the leg's place, by a time.
    Coasting {
        index: f64,
        arrival: f64,
    },
    Holding {
        point: Vector3<f64>,
    },
    /// A route that ends on an orbit round the target leaves the vehicle there.
    Drifting,
}

#[derive(Clone)]
pub(super) struct Rendezvous {
    route: Arc<[Leg]>,
    leg: usize,
    progress: Progress,
    /// When the present leg ends.
    leaving: f64,
    is_burning: bool,
    next_look: f64,
    held_attitude: Option<UnitQuaternion<f64>>,
}

impl Rendezvous {
    /// It coasts until `start`. The route has at least one leg.
    pub fn new(route: Arc<[Leg]>, start: f64) -> Self {
        let progress = Progress::Choosing;
        Self { route, leg: 0, progress, leaving: start, is_burning: false, next_look: 0.0, held_attitude: None }
    }

    pub fn is_done(&self) -> bool {
        self.leg == self.route.len()
    }

    /// Seconds left of the present leg.
    pub fn remaining(&self, time: f64) -> f64 {
        (self.leaving - time).max(0.0)
    }

    /// Keeps the attitude of its first step, loosely.
    pub fn attitude(&mut self, input: &Input) -> Reference {
        let held = *self.held_attitude.get_or_insert(input.attitude);
        let ahead = (input.attitude.inverse() * held).scaled_axis() - input.rate * ATTITUDE_LEAD;
        let excess = UnitQuaternion::from_scaled_axis(ahead - ahead.cap_magnitude(ATTITUDE_BAND));
        Reference { attitude: input.attitude * excess, ..input.as_it_turns() }
    }

    pub fn step(
        &mut self,
        input: &Input,
        tracker: &Tracker,
        limits: &Limits,
        elapsed: f64,
    ) -> Result<Command, Outcome> {
        let own = [tracker.position, tracker.velocity];
        let target = input.orbit.of_other(&own);
        self.advance(input.time, target, own, limits)?;
        let error = tracker.path.errors()[1].max(LEAST_ERROR);
        let (wanted, is_worth_it) = self.velocity_to_gain(input.time, target, own).unwrap_or_default();
        self.is_burning = match self.is_burning {
            true => wanted.norm() > END_BURN * error,
            false => is_worth_it && wanted.norm() > BEGIN_BURN * error,
        };
        let push = (wanted / TAIL.max(2.0 * elapsed)).cap_magnitude(limits.acceleration) * f64::from(self.is_burning);
        Ok(Command { position: own[0], velocity: own[1], acceleration: push + input.gravity_gradient * own[0] })
    }

    fn advance(&mut self, time: f64, target: Orbit, own: State, limits: &Limits) -> Result<(), Outcome> {
        let Some(&Leg { place, within, stay }) = self.route.get(self.leg) else { return Ok(()) };
        match (self.progress, place) {
            (Progress::Choosing, _) if time >= self.leaving => {
                let Limits { acceleration, radius, horizon } = *limits;
                let demands = Demands { within, acceleration, radius, horizon };
                let chosen = transfer::cheapest_safe(target, own, place.entries(target.mean_motion()), &demands);
                let Transfer { goal, duration } = chosen.map_err(|failure| match failure {
                    Failure::OutOfReach => Outcome::NoTransfer { leg: self.leg },
                    Failure::Unsafe => Outcome::NoSafeTransfer { leg: self.leg },
                })?;
                self.aim(goal as f64, time + duration);
                self.leaving = time + duration + stay;
            }
            (Progress::Coasting { index, arrival }, Place::Round(_)) if time >= arrival - braking(own, limits) => {
                let (apart, left) = (TAU / f64::from(AIMS) / target.mean_motion(), self.leaving - arrival);
                match left > LOOK_PERIOD {
                    true => self.aim(index + left.min(apart) / apart, arrival + left.min(apart)),
                    false => self.end_leg(Progress::Drifting),
                }
            }
            (Progress::Coasting { index, arrival }, _) if time >= arrival - braking(own, limits) => {
                (self.progress, self.is_burning) = (Progress::Holding { point: place.state(index, 0.0)[0] }, true);
            }
            (holding @ Progress::Holding { .. }, _) if time >= self.leaving && !self.is_burning => {
                self.end_leg(holding)
            }
            _ => {}
        }
        Ok(())
    }

    fn aim(&mut self, index: f64, arrival: f64) {
        (self.progress, self.is_burning) = (Progress::Coasting { index, arrival }, true);
    }

    /// After the last leg it goes on `so`.
    fn end_leg(&mut self, so: Progress) {
        self.leg += 1;
        self.progress = if self.is_done() { so } else { Progress::Choosing };
    }

    /// With whether a burn is worth beginning for it now.
    fn velocity_to_gain(&mut self, time: f64, target: Orbit, own: State) -> Option<(Vector3<f64>, bool)> {
        match self.progress {
            Progress::Coasting { index, arrival } if self.is_burning || time >= self.next_look => {
                self.next_look = time + LOOK_PERIOD;
                let (fan, mean_motion) = (Fan::new(target, own).after(arrival - time), target.mean_motion());
                let [aim, _] = fan.target.carry(self.route[self.leg].place.state(index, mean_motion));
                let ([change, _], miss) = (fan.reaching(&aim)?, (aim - fan.states[0][0]).norm());
                let leverage = LEAST_LEVERAGE * (arrival - time).min(1.0 / mean_motion);
                Some((change, miss > (TOLERANCE * aim.norm()).max(leverage * change.norm())))
            }
            Progress::Holding { point } => {
                let back = target.carry([point, Vector3::zeros()])[0] - own[0];
                let returning = (back - back.cap_magnitude(TOLERANCE * point.norm())) / RETURN_TIME;
                Some((target.velocity_at_rest(&own[0]) + returning - own[1], true))
            }
            _ => None,
        }
    }
}

/// How long before its arrival a burn to rest must begin, for the vehicle to stop where an impulse would.
fn braking([_, velocity]: State, limits: &Limits) -> f64 {
    0.5 * velocity.norm() / limits.acceleration + TAIL
}
