//! Docking with a tumbling target.
//!
//! Positions and velocities are those of our centre of mass from the target's, in inertial axes unless they say
//! otherwise. Both bodies' sizes are in the keep-out, so that the chaser is a point.
//!
//! Every [`Method`] takes a [`Problem`] and makes a [`Trajectory`], which [`plan`] hands out only if [`check`] finds
//! nothing wrong with it.

mod axisymmetric;
mod checker;
mod confines;
mod descent;
mod forecast;
mod guidance;
mod method;
mod optimal;
mod plan;
mod polynomial;
mod problem;
mod target;
mod trajectory;

pub use axisymmetric::Axisymmetric;
pub use checker::{Measures, Violation, check};
pub use confines::Confines;
pub use guidance::{
    Guidance, Input, Latch, Leg, MainThruster, Orbit, Outcome, Output, Place, PlanAnswer, PlanRequest, Settings,
    Sighting, Stage,
};
pub use method::Method;
pub use plan::{Plan, Refusal, plan, replan};
pub use polynomial::Polynomial;
pub use problem::{FailSafe, Problem, SingleThruster};
pub use target::{KeepOut, Target, Tumble};
pub use trajectory::{Descent, Motion, Piece, Segment, Trajectory};
