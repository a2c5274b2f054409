//! Getting away from the target, from anywhere: up the corridor, out of the sphere that it sweeps, and then to rest.
//!
//! No step of it can fail or needs a planner, and all of it works on the tracker's prediction alone.

use std::f64::consts::PI;

use nalgebra::Vector3;

use super::tracker::Tracker;
use super::{Command, Settings};
use crate::docking::{Confines, Target, Tumble};

/// The share of the thrust that an escape uses. The rest is for attitude.
const ESCAPE_THRUST: f64 = 0.85;
/// How many directions of thrust an escape tries, and how many steps it follows each for.
const DIRECTIONS: usize = 100;
const LOOKAHEAD_STEPS: usize = 40;
/// It looks no further ahead than this turn of the target (rad) and this time (s), however weak the thrust.
const LOOKAHEAD_TURN: f64 = 30.0;
const LOOKAHEAD_TIME: f64 = 3600.0;
/// Seconds between two choices of that direction.
const CHOICE_PERIOD: f64 = 1.0;
/// Where it comes to rest, in reaches of the keep-out.
const STANDOFF: f64 = 1.5;
/// It closes on the stand-off with this time constant (s).
const CLOSING_TIME: f64 = 10.0;
/// Slower than this (m/s) is at rest. With the target lost it drifts away at half of it, since its reckoning ages.
const AT_REST: f64 = 0.04;

/// The way out along the corridor, as a distance from the docking point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ascent {
    pub height: f64,
    pub speed: f64,
    /// The descent's own peaks, which the thrust is known to allow.
    pub top_speed: f64,
    pub acceleration: f64,
}

#[derive(Clone)]
pub(super) struct Retreat {
    ascent: Option<Ascent>,
    /// When the direction of escape was chosen, and what it is.
    escape: Option<(f64, Vector3<f64>)>,
}

impl Retreat {
    pub fn new(ascent: Option<Ascent>) -> Self {
        Self { ascent, escape: None }
    }

    pub fn is_in_corridor(&self) -> bool {
        self.ascent.is_some()
    }

    /// The command, and whether the retreat has come to rest.
    pub fn step(
        &mut self,
        (target, confines): (&Target, Option<&Confines>),
        tracker: &Tracker,
        settings: &Settings,
        time: f64,
        elapsed: f64,
    ) -> (Command, bool) {
        let line = target.hover_point - target.docking_point;
        self.ascent.take_if(|ascent| ascent.height >= line.norm());
        if let Some(ascent) = &mut self.ascent {
            let gained = (ascent.top_speed - ascent.speed).clamp(0.0, ascent.acceleration * elapsed);
            ascent.height = (ascent.height + (ascent.speed + 0.5 * gained) * elapsed).max(0.0);
            ascent.speed += gained;
            let push = if ascent.speed < ascent.top_speed { ascent.acceleration } else { 0.0 };
            let [height, speed, push] = [ascent.height, ascent.speed, push].map(|size| line.normalize() * size);
            return (Command::carried(tracker, [target.docking_point + height, speed, push]), false);
        }

        let Tracker { position, velocity, .. } = *tracker;
        let (outwards, radius) = (position.try_normalize(0.0).unwrap_or(Vector3::x()), position.norm());
        let (push, reach) =
            (ESCAPE_THRUST * settings.max_thrust / settings.mass, target.keep_out.reach() + settings.margin);
        let closing = velocity.dot(&outwards).min(0.0);
        // Braking the whole velocity takes this much longer than braking its inward part alone.
        if radius + closing * velocity.norm() / push < reach {
            self.escape.take_if(|(chosen, _)| time - *chosen >= CHOICE_PERIOD);
            let (_, direction) =
                *self.escape.get_or_insert_with(|| (time, best_escape(target, tracker, push, settings.planar)));
            return (Command { position, velocity, acceleration: direction * push }, false);
        }
        let gap = STANDOFF * reach - radius;
        let least = if time - tracker.seen > settings.stale_after { 0.5 * AT_REST } else { 0.0 };
        let wanted = outwards * (gap / CLOSING_TIME).max(least);
        let allowed = confines.and_then(|confines| confines.govern(&position, &wanted));
        let is_there = gap < AT_REST * CLOSING_TIME || allowed.is_some_and(|allowed| allowed.norm() < 0.25 * AT_REST);
        (
            Command { position, velocity: allowed.unwrap_or(wanted), acceleration: Vector3::zeros() },
            is_there && velocity.norm() < AT_REST,
        )
    }
}

/// Of directions spread over the sphere or the plane, the one whose steady thrust keeps farthest from the tumbling keep-out.
fn best_escape(target: &Target, tracker: &Tracker, push: f64, planar: bool) -> Vector3<f64> {
    let horizon = (2.0 * target.keep_out.reach() / push).sqrt() + tracker.velocity.norm() / push;
    let step = horizon.min(LOOKAHEAD_TURN / tracker.tumble.rate.norm()).min(LOOKAHEAD_TIME) / LOOKAHEAD_STEPS as f64;
    let mut tumble = tracker.tumble;
    let future: [Tumble; LOOKAHEAD_STEPS] = std::array::from_fn(|_| {
        tumble = tumble.after(&tracker.inertia, step);
        tumble
    });
    let merit = |direction: &Vector3<f64>| {
        let at = |time: f64| tracker.position + tracker.velocity * time + direction * (0.5 * push * time * time);
        let clearances = future.iter().zip(1..).map(|(tumble, index)| {
            target.keep_out.clearance(&(tumble.attitude.inverse() * at(step * f64::from(index))))
        });
        let (least, sum) =
            clearances.fold((f64::INFINITY, 0.0), |(least, sum), clearance| (clearance.min(least), sum + clearance));
        // The least is often the present one, whatever the direction. The mean then decides.
        least + 0.02 * sum / LOOKAHEAD_STEPS as f64
    };
    let golden_angle = PI * (3.0 - 5_f64.sqrt());
    let directions = (0..DIRECTIONS).map(|index| {
        let z = if planar { 0.0 } else { 1.0 - (2 * index + 1) as f64 / DIRECTIONS as f64 };
        let (sine, cosine) = libm::sincos(golden_angle * index as f64);
        Vector3::new(cosine, sine, 0.0) * (1.0 - z * z).sqrt() + Vector3::z() * z
    });
    let scored = directions.map(|direction| (merit(&direction), direction));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vector3::z(), |(_, direction)| direction)
}
