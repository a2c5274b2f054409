//! When docking guidance hands the vehicle to a rendezvous, and takes it back.

use std::sync::Arc;

use super::rendezvous::{Limits, Rendezvous};
use super::tracker::Tracker;
use super::{Flown, Guidance, Input, Leg, PLANNED_THRUST, Place, Sighting, Stage, State, WATCHING};

/// In reaches of the keep-out: what a rendezvous keeps from the target, where one from afar ends, and what counts as afar.
const DRIFT_REACHES: f64 = 1.25;
const NEAR_REACHES: f64 = 3.0;
const FAR_REACHES: f64 = 20.0;
/// The approach from there gets this time (s), or so many times that in which full thrust would cover the way.
const LAST_APPROACH: (f64, f64) = (200.0, 6.0);

impl Guidance {
    /// Begins a rendezvous if there is a route, or if the target is far and there is time.
    pub(super) fn first_sight(&mut self, sighting: &Sighting, began: f64) -> Tracker {
        let tracker = Tracker::new(sighting, self.target.inertia, &self.settings);
        let (within, reach) = (self.settings.latest_arrival - WATCHING - self.last_approach(), self.reach());
        let is_far = sighting.position.norm() > FAR_REACHES * reach && within > self.last_approach();
        let docks = self.route.is_none();
        let from_afar = || Arc::from([Leg { place: Place::Near(NEAR_REACHES * reach), within, stay: 0.0 }]);
        let route = self.route.take().or_else(|| (is_far && !self.settings.planar).then(from_afar));
        // A rendezvous knows nothing of obstacles.
        if let Some(route) = route.filter(|_| self.outcome().is_none() && (!docks || self.confines.is_none())) {
            self.state = State::Rendezvous { flight: Rendezvous::new(route, began + WATCHING), docks };
        }
        tracker
    }

    fn reach(&self) -> f64 {
        self.target.keep_out.reach() + self.settings.margin
    }

    /// The seconds that are left for the approach after a rendezvous from afar.
    pub(super) fn last_approach(&self) -> f64 {
        let push = PLANNED_THRUST * self.settings.max_thrust / self.settings.mass;
        LAST_APPROACH.0.max(LAST_APPROACH.1 * (2.0 * NEAR_REACHES * self.reach() / push).sqrt())
    }

    /// What to fly, the stage and the seconds left, while a rendezvous is in charge.
    pub(super) fn rendezvous(&mut self, input: &Input, tracker: &Tracker, elapsed: f64) -> Option<Flown> {
        let radius = DRIFT_REACHES * self.reach();
        let State::Rendezvous { flight, docks } = &mut self.state else { return None };
        let acceleration = PLANNED_THRUST * tracker.path.least_gain() * self.settings.max_thrust / self.settings.mass;
        let limits = Limits { acceleration, radius, horizon: self.settings.drift_horizon };
        match flight.step(input, tracker, &limits, elapsed) {
            Ok(_) if *docks && flight.is_done() => {
                (self.state, self.due) = (State::Planning, self.time + self.last_approach())
            }
            Ok(command) => {
                let stage = if flight.is_done() { Stage::Arrived } else { Stage::Rendezvous };
                return Some((command, flight.attitude(input), stage, flight.remaining(self.time)));
            }
            // The approach's own planner may still find a way, at a higher cost.
            Err(_) if *docks => self.state = State::Planning,
            Err(outcome) => self.retreat(outcome),
        }
        None
    }
}
