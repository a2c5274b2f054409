//! What closed-loop docking takes and gives.

use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};

use super::MainThruster;
use super::rendezvous::Orbit;
use crate::attitude::{Reference, levelled};
use crate::docking::{FailSafe, Method, Plan, Problem, Refusal, SingleThruster, plan, replan};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub method: Method,
    /// On a flat floor: both bodies move in the x-y plane and turn about z, and the rest of a measurement is noise.
    pub planar: bool,
    pub mass: f64,
    /// What the thrusters can give in any direction.
    pub max_thrust: f64,
    /// In our axes.
    pub docking_axis: Unit<Vector3<f64>>,
    /// Relative to the target.
    pub max_turn_rate: f64,
    /// At the hover point, from the first step.
    pub latest_arrival: f64,
    pub hover_duration: f64,
    /// Without it, the planner's choice.
    pub descent_duration: Option<f64>,
    pub replan_period: f64,
    /// Kept from the keep-out.
    pub margin: f64,
    pub corridor_radius: f64,
    /// Plans keep the margin from its sphere too.
    pub fail_safe: Option<FailSafe>,
    pub spare_from_plume: bool,
    /// With it, the approach is flown on that thruster alone.
    pub main_thruster: Option<MainThruster>,
    /// Seconds for which a rendezvous misses the target if thrust is lost.
    pub drift_horizon: f64,
    /// How many approaches it makes at most.
    pub attempts: u32,
    /// A target not measured for this long is lost.
    pub stale_after: f64,
    /// Of each component of a [`Sighting`].
    pub position_sigma: f64,
    pub velocity_sigma: f64,
    pub attitude_sigma: f64,
    pub rate_sigma: f64,
}

/// One measurement of the target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sighting {
    pub time: f64,
    /// Ours, from the target.
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    /// The target's.
    pub attitude: UnitQuaternion<f64>,
    /// In the target's axes.
    pub rate: Vector3<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    pub time: f64,
    /// Ours.
    pub attitude: UnitQuaternion<f64>,
    /// Ours, in our axes.
    pub rate: Vector3<f64>,
    /// Ours.
    pub orbit: Orbit,
    /// The latest, however old.
    pub sighting: Option<Sighting>,
    /// The target's, if it has one.
    pub latch: Option<Latch>,
    /// From our thrust, since the last step.
    pub acceleration: Vector3<f64>,
    /// Gravity's part of the relative acceleration is this times the position.
    pub gravity_gradient: Matrix3<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Latch {
    Open,
    /// It is drawing us in.
    Caught,
    Seated,
}

impl Input {
    /// Its part in the x-y plane.
    pub(super) fn flattened(&self) -> Self {
        let flat = |vector: Vector3<f64>| vector.xy().push(0.0);
        let sighting = self.sighting.map(|seen| Sighting {
            time: seen.time,
            position: flat(seen.position),
            velocity: flat(seen.velocity),
            attitude: levelled(&seen.attitude),
            rate: Vector3::z() * seen.rate.z,
        });
        Self { attitude: levelled(&self.attitude), sighting, acceleration: flat(self.acceleration), ..*self }
    }

    /// An attitude to follow that asks for no torque.
    pub(super) fn as_it_turns(&self) -> Reference {
        Reference { rate: self.attitude * self.rate, ..Reference::at_rest(self.attitude) }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    /// At rest, watching the target and waiting for the first plan.
    #[default]
    Planning,
    /// On a route, or on the way in from afar.
    Rendezvous,
    /// At the end of a route.
    Arrived,
    Approach,
    Hover,
    Descent,
    Docked,
    Retreat,
    /// At rest after a retreat, beyond the target's reach.
    Safe,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Output {
    pub stage: Stage,
    /// Seconds left of the plan.
    pub remaining: f64,
    pub attitude: Reference,
    /// Whether the rest means anything, which it does once the target has been seen.
    pub active: bool,
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    /// The part that thrust must give.
    pub acceleration: Vector3<f64>,
    pub estimated_position: Vector3<f64>,
    pub estimated_velocity: Vector3<f64>,
}

/// Why a retreat began.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Outcome {
    #[error("aborted")]
    Aborted,
    #[error("the target was lost")]
    Lost,
    #[error("the vehicle strayed from the corridor, or too near the keep-out")]
    LeftCorridor,
    #[error("the errors did not settle")]
    Unsettled,
    #[error("{0}")]
    NoPlan(Refusal),
    #[error("route.{leg} has no transfer within its time and the thrust")]
    NoTransfer { leg: usize },
    #[error(
        "route.{leg} has no transfer that misses the target if thrust is lost; move it aside, allow it more time, or \
         shorten drift_horizon"
    )]
    NoSafeTransfer { leg: usize },
}

impl Outcome {
    /// Whether another approach, with better estimates, may go better.
    pub(super) fn is_worth_a_retry(&self) -> bool {
        matches!(self, Self::LeftCorridor | Self::Unsettled | Self::NoPlan(_))
    }
}

/// Planning that can be done on another thread.
#[derive(Clone, Debug)]
pub struct PlanRequest {
    pub(super) origin: f64,
    pub(super) problem: Problem,
    pub(super) method: Method,
    /// The plan in hand, and how much of it is flown.
    pub(super) previous: Option<(Plan, f64)>,
    /// Whether to look for a better arrival time first.
    pub(super) searches: bool,
    pub(super) full_thrust: f64,
}

#[derive(Clone, Debug)]
pub struct PlanAnswer {
    pub(super) origin: f64,
    pub(super) result: Result<Plan, Refusal>,
}

impl PlanRequest {
    /// Tries what leaves the most in hand first. It fails only if no plan can be had even with the reserve of thrust.
    pub fn solve(self) -> PlanAnswer {
        let Self { origin, problem, method, previous, searches, full_thrust } = self;
        let Some((previous, flown)) = previous else { return PlanAnswer { origin, result: plan(&problem, method) } };
        let margin = 0.5 * problem.margin;
        let fail_safe = problem.fail_safe.map(|drift| FailSafe { radius: drift.radius - margin, ..drift });
        let pressed = Problem { max_thrust: full_thrust, margin, fail_safe, ..problem.clone() };
        let first = if searches { plan(&problem, method) } else { replan(&problem, method, &previous, flown) };
        // A thruster that turns too slowly only leaves an error for the next replan, and a new search would turn it further.
        let single_thruster = problem.single_thruster.map(|given| SingleThruster { max_torque: f64::MAX, ..given });
        let result = first
            .or_else(|_| replan(&Problem { single_thruster, ..pressed.clone() }, method, &previous, flown))
            .or_else(|_| plan(&pressed, method));
        PlanAnswer { origin, result }
    }
}
