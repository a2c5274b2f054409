//! Judges a trajectory against a problem, knowing nothing of how it was made.

use nalgebra::Vector3;

use super::clearance::least_clearance;
use super::{Allotted, Cone, Motion, Objective, Problem, State, Trajectory};
use crate::attitude::rotation_angle;
use crate::figure::figure;

/// For the ends, the joints and the cones, rad: a fifth of an arcsecond.
pub(super) const ANGLE_TOLERANCE: f64 = 1e-6;
/// For the rate at the ends and joints as a share of the peak rate, and for the duration.
const RELATIVE_TOLERANCE: f64 = 1e-6;
/// The share by which a peak may pass its limit.
pub(super) const LIMIT_TOLERANCE: f64 = 1e-4;
/// Torque, rate and momentum are sampled this often over the slew, and at least so often in each piece.
const SAMPLES: f64 = 1024.0;
const SAMPLES_PER_PIECE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    pub measures: Measures,
    /// The first thing found wrong. `None` for a valid plan.
    pub violation: Option<Violation>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measures {
    pub duration: f64,
    /// The integral of the torque's norm, N m s.
    pub effort: f64,
    /// The integral of its square, N² m² s.
    pub energy: f64,
    /// A tight lower bound, over every instant, on the angle to the edge of any cone. Negative on the wrong side, and
    /// infinite without cones. The margin is not taken off.
    pub clearance: f64,
    /// Of each body component.
    pub peak_torque: Vector3<f64>,
    pub peak_rate: f64,
    /// Of any one wheel.
    pub peak_wheel_momentum: f64,
    /// Of any one wheel.
    pub peak_wheel_torque: f64,
    pub start_error: Mismatch,
    pub goal_error: Mismatch,
}

/// How far apart two states are, in rad and rad/s.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mismatch {
    pub attitude: f64,
    pub rate: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Violation {
    #[error("it is not a finite motion")]
    NotFinite,
    #[error("it misses the start by {0}")]
    Start(Mismatch),
    #[error("it misses the goal by {0}")]
    Goal(Mismatch),
    #[error("it jumps by {mismatch} at {time:.3} s")]
    Jump { time: f64, mismatch: Mismatch },
    #[error("it takes {actual} s instead of {wanted} s")]
    Duration { actual: f64, wanted: f64 },
    #[error("it cuts {:.4} deg into what {cone} and the margin forbid, at {time:.3} s", depth.to_degrees())]
    Cone { cone: Cone, time: f64, depth: f64 },
    #[error("it needs {} times the limit on {limit}", figure(ratio, 4))]
    Limit { limit: Limit, ratio: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Limit {
    #[error("torque")]
    Torque,
    #[error("rate")]
    Rate,
    #[error("a wheel's momentum")]
    WheelMomentum,
    #[error("a wheel's torque")]
    WheelTorque,
}

impl Mismatch {
    fn between(a: &State, b: &State) -> Self {
        Self { attitude: rotation_angle(&a.attitude, &b.attitude), rate: (a.rate - b.rate).norm() }
    }
}

impl std::fmt::Display for Mismatch {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:.2e} rad and {:.2e} rad/s", self.attitude, self.rate)
    }
}

/// What a motion asks of the vehicle.
pub struct Demands<'a> {
    problem: &'a Problem,
    total_momentum: Vector3<f64>,
    stored_momentum: Vector3<f64>,
    shares: Vec<Vector3<f64>>,
}

impl<'a> Demands<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Allotted::new(problem, &[]).demands()
    }

    /// With the wheels sharing the work as was planned for a trajectory.
    pub fn along(problem: &'a Problem, trajectory: &Trajectory) -> Self {
        Allotted::new(problem, trajectory.wheel_weights()).demands()
    }

    pub(super) fn with_shares(problem: &'a Problem, shares: Vec<Vector3<f64>>) -> Self {
        Self { problem, total_momentum: problem.total_momentum(), stored_momentum: problem.stored_momentum(), shares }
    }

    /// The torque on the hub about its centre of mass, in body axes.
    pub fn torque(&self, motion: &Motion) -> Vector3<f64> {
        self.problem.inertia * motion.acceleration + motion.rate.cross(&self.momentum(&motion.state()))
    }

    /// What each wheel holds about its axis.
    pub fn wheel_momenta(&self, state: &State) -> impl Iterator<Item = f64> + use<'_> {
        let gained = self.gained_momentum(state);
        self.problem.wheels.iter().zip(&self.shares).map(move |(wheel, share)| wheel.momentum + share.dot(&gained))
    }

    /// What the wheels have taken up together since the start, in body axes.
    pub(super) fn gained_momentum(&self, state: &State) -> Vector3<f64> {
        self.momentum(state) - self.problem.inertia * state.rate - self.stored_momentum
    }

    /// Of body and wheels, in body axes.
    fn momentum(&self, state: &State) -> Vector3<f64> {
        if self.problem.wheels.is_empty() {
            self.problem.inertia * state.rate
        } else {
            state.attitude.inverse_transform_vector(&self.total_momentum)
        }
    }
}

/// Measures a trajectory, and says what is wrong with it.
pub fn check(problem: &Problem, trajectory: &Trajectory) -> Verdict {
    let (mut measures, limit, ratio) = sample(problem, trajectory);
    let runs_forwards = trajectory.pieces().iter().all(|piece| piece.duration() >= 0.0);
    if !(measures.effort.is_finite() && runs_forwards) {
        return Verdict { measures, violation: Some(Violation::NotFinite) };
    }
    let nearest = least_clearance(problem, trajectory);
    measures.clearance = nearest.map_or(f64::INFINITY, |nearest| nearest.clearance);

    let Measures { duration, peak_rate, start_error, goal_error, .. } = measures;
    let is_small = |error: &Mismatch| error.attitude <= ANGLE_TOLERANCE && error.rate <= RELATIVE_TOLERANCE * peak_rate;
    let wanted = match problem.objective {
        Objective::Time => duration,
        Objective::Effort { duration } => duration,
    };
    let violations = [
        (!is_small(&start_error)).then_some(Violation::Start(start_error)),
        (!is_small(&goal_error)).then_some(Violation::Goal(goal_error)),
        joints(trajectory).find(|(_, jump)| !is_small(jump)).map(|(time, mismatch)| Violation::Jump { time, mismatch }),
        ((duration - wanted).abs() > RELATIVE_TOLERANCE * wanted)
            .then_some(Violation::Duration { actual: duration, wanted }),
        nearest.filter(|nearest| nearest.clearance < problem.margin - ANGLE_TOLERANCE).map(|nearest| Violation::Cone {
            cone: nearest.cone,
            time: nearest.time,
            depth: problem.margin - nearest.clearance,
        }),
        (ratio > 1.0 + LIMIT_TOLERANCE).then_some(Violation::Limit { limit, ratio }),
    ];
    Verdict { measures, violation: violations.into_iter().flatten().next() }
}

/// When each piece meets the next, and how well.
fn joints(trajectory: &Trajectory) -> impl Iterator<Item = (f64, Mismatch)> {
    trajectory.pieces().windows(2).scan(0.0, |time, pair| {
        *time += pair[0].duration();
        Some((*time, Mismatch::between(&pair[0].at_share(1.0).state(), &pair[1].at_share(0.0).state())))
    })
}

/// All measures but the clearance, then the limit that is used most, and the peak's ratio to it.
fn sample(problem: &Problem, trajectory: &Trajectory) -> (Measures, Limit, f64) {
    let duration = trajectory.duration();
    let mut measures = Measures {
        duration,
        start_error: Mismatch::between(&problem.start, &trajectory.at(0.0).state()),
        goal_error: Mismatch::between(&problem.goal, &trajectory.at(duration).state()),
        ..Measures::default()
    };
    let mut most_used = (Limit::Torque, 0.0);
    let mut note = |limit, ratio: f64| {
        if ratio > most_used.1 {
            most_used = (limit, ratio);
        }
    };
    let demands = Demands::along(problem, trajectory);
    for piece in trajectory.pieces() {
        let steps = SAMPLES_PER_PIECE.max((SAMPLES * (piece.duration() / duration).min(1.0)) as usize);
        for step in 0..=steps {
            let motion = piece.at_share(step as f64 / steps as f64);
            let torque = demands.torque(&motion);
            let trapezoid = if step == 0 || step == steps { 0.5 } else { 1.0 };
            measures.effort += trapezoid * torque.norm() * piece.duration() / steps as f64;
            measures.energy += trapezoid * torque.norm_squared() * piece.duration() / steps as f64;
            measures.peak_torque = measures.peak_torque.sup(&torque.abs());
            measures.peak_rate = measures.peak_rate.max(motion.rate.norm());
            let momenta = demands.wheel_momenta(&motion.state());
            for ((wheel, share), momentum) in problem.wheels.iter().zip(&demands.shares).zip(momenta) {
                measures.peak_wheel_momentum = measures.peak_wheel_momentum.max(momentum.abs());
                measures.peak_wheel_torque = measures.peak_wheel_torque.max(share.dot(&torque).abs());
                note(Limit::WheelMomentum, momentum.abs() / wheel.max_momentum);
                note(Limit::WheelTorque, share.dot(&torque).abs() / wheel.max_torque);
            }
        }
    }
    note(Limit::Torque, measures.peak_torque.component_div(&problem.torque_limit).max());
    note(Limit::Rate, measures.peak_rate / problem.rate_limit);
    (measures, most_used.0, most_used.1)
}
