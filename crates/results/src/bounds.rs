//! The bounds that every run must keep, whatever its checks: the central body's surface, and a table's limits.

use astrobed_gnc::attitude::tilt;
use nalgebra::Vector3;

use crate::summary::moment;
use astrobed_document::units::Unit;
use astrobed_gnc::time::Nanos;
use astrobed_messages::{Odometry, VehicleBus};
use astrobed_scenario::table::Fence;
use astrobed_scenario::{CentralBody, Mission};

#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Surface { body: &'static str },
    Fence,
    Speed,
    Rate,
    Tilt,
}

const BODIES: [&str; 2] = ["vehicle", "target"];

#[derive(Default)]
pub struct BoundsWatch {
    /// The first breach of each bound, in the order of time.
    breaches: Vec<(Bound, String)>,
    /// The latest position and velocity of each of [`BODIES`], about a central body.
    states: [Option<[Vector3<f64>; 2]>; 2],
}

impl BoundsWatch {
    #[inline]
    pub fn observe(&mut self, mission: &Mission, now: Nanos, bus: VehicleBus) {
        let Some(truth) = bus.odometry() else { return };
        let central_body = mission.environment.central_body;
        if central_body != CentralBody::None {
            self.observe_orbit(central_body, 0, truth, now);
            if let Some(target) = bus.target_odometry() {
                self.observe_orbit(central_body, 1, &target.0, now);
            }
        } else if mission.environment.bearing.is_some() {
            self.observe_table(mission, truth, now);
        }
    }

    fn observe_orbit(&mut self, central_body: CentralBody, index: usize, truth: &Odometry, now: Nanos) {
        let (position, velocity, body) = (truth.position, truth.velocity(), BODIES[index]);
        let was_falling = self.states[index].replace([position, velocity]).is_some_and(|[at, by]| at.dot(&by) < 0.0);
        // The lowest point of a grazing pass may lie between two samples.
        let has_turned = was_falling && position.dot(&velocity) >= 0.0;
        let lowest = if has_turned { central_body.periapsis(&position, &velocity) } else { position };
        self.require(!central_body.holds(&lowest), Bound::Surface { body }, || {
            format!("the {body} went under the surface of {} at {}", central_body.name(), moment(now))
        });
    }

    fn observe_table(&mut self, mission: &Mission, truth: &Odometry, now: Nanos) {
        let table = mission.table.as_ref();
        if let Some(Fence { min, max }) = table.and_then(|table| table.fence) {
            let place = truth.position;
            self.require((0..2).all(|axis| (min[axis].0..=max[axis].0).contains(&place[axis])), Bound::Fence, || {
                format!("the vehicle was outside table.fence at {}, at ({:.3}, {:.3}) m", moment(now), place.x, place.y)
            });
        }
        let mut limit = |bound, key: &str, value: f64, limit: f64, unit: Unit| {
            self.require(value <= limit, bound, || {
                format!("the vehicle was past {key}, {}, at {}", unit.show(limit), moment(now))
            });
        };
        if let Some(max_speed) = table.and_then(|table| table.max_speed) {
            limit(Bound::Speed, "table.max_speed", truth.body_velocity.norm(), max_speed.0, Unit::si("m/s"));
        }
        if let Some(table) = table {
            limit(Bound::Rate, "table.max_rate", truth.rate.norm(), table.max_rate.0, Unit::DEGREE_PER_SECOND);
        }
        if let Some(max_tilt) = mission.environment.max_tilt() {
            limit(Bound::Tilt, "environment.bearing.max_tilt", tilt(&truth.attitude), max_tilt, Unit::DEGREE);
        }
    }

    #[inline]
    fn require(&mut self, holds: bool, bound: Bound, breach: impl FnOnce() -> String) {
        if !holds && !self.is_broken(bound) {
            self.breaches.push((bound, breach()));
        }
    }

    fn is_broken(&self, bound: Bound) -> bool {
        self.breaches.iter().any(|(broken, _)| *broken == bound)
    }

    pub fn breaches(&self) -> Vec<String> {
        self.breaches.iter().map(|(_, breach)| breach.clone()).collect()
    }

    /// For each body that would meet the surface if the run went on.
    pub fn warnings(&self, central_body: CentralBody) -> impl Iterator<Item = String> {
        BODIES.into_iter().zip(self.states).filter_map(move |(body, state)| {
            let [position, velocity] = state.filter(|_| !self.is_broken(Bound::Surface { body }))?;
            let is_captive = velocity.norm_squared() * position.norm() < 2.0 * central_body.gravitational_parameter();
            let comes_down = is_captive || position.dot(&velocity) < 0.0;
            (comes_down && central_body.holds(&central_body.periapsis(&position, &velocity))).then(|| {
                format!("the run ends with the {body} on an orbit through the surface of {}", central_body.name())
            })
        })
    }
}
