//! The one judge of trajectories. It predicts the target afresh and knows nothing of how they were made.

use nalgebra::Vector3;

use super::trajectory::along;
use super::{KeepOut, Motion, Piece, Problem, Segment, Trajectory};
use crate::figure::figure;

/// No instant is deeper than this (m) in the margin. A sample half as deep fails.
pub(super) const DEPTH_TOLERANCE: f64 = 5e-4;
/// In m, m/s and m/s², at joints and ends. Two predictions of a tumble differ by far less.
const GAP_TOLERANCE: f64 = 1e-4;
const TIME_TOLERANCE: f64 = 1e-6;
const LIMIT_TOLERANCE: f64 = 1e-4;
/// The most seconds between samples.
const STEP: f64 = 0.25;
/// Enough for the longest plan to graze the margin throughout.
const MOST_STEPS: usize = 3_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measures {
    pub approach_delta_v: f64,
    pub hover_delta_v: f64,
    pub descent_delta_v: f64,
    pub peak_thrust: f64,
    /// The least on the approach, as [`KeepOut::clearance`] gives it.
    pub clearance: f64,
    /// On the approach, for a single thruster.
    pub peak_torque: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Violation {
    #[error("its segments do not follow one another in time")]
    Disordered,
    #[error("it misses the start by {0:.3e} m or m/s")]
    Start(f64),
    #[error("it jumps by {gap:.3e} m or m/s at {time:.3} s")]
    Jump { time: f64, gap: f64 },
    #[error("it misses the hover point by {0:.3e} m or m/s")]
    HoverPoint(f64),
    #[error("it misses the docking point by {0:.3e} m or m/s")]
    DockingPoint(f64),
    #[error("it arrives late, at {0:.3} s")]
    Late(f64),
    #[error("its {0} does not last as long as asked")]
    Duration(Segment),
    #[error("its descent strays {0:.3e} m from the line")]
    OffLine(f64),
    #[error("its {segment} needs {} N of thrust", figure(needed, 4))]
    Thrust { segment: Segment, needed: f64 },
    #[error("it is {depth:.4} m inside the keep-out and its margin at {time:.3} s")]
    KeepOut { time: f64, depth: f64 },
    #[error("a drift from {time:.3} s would go {depth:.4} m into the fail-safe sphere")]
    Drift { time: f64, depth: f64 },
    #[error("it is {depth:.4} m too near an obstacle at {time:.3} s")]
    Obstacle { time: f64, depth: f64 },
    #[error("it lacks {depth:.4} m of the room to stop inside the fence at {time:.3} s")]
    Fence { time: f64, depth: f64 },
    #[error("it is {excess:.4} m/s too fast for the speed limit at {time:.3} s")]
    Speed { time: f64, excess: f64 },
    #[error("it still brakes at contact, by {0:.3e} m/s²")]
    Plume(f64),
    #[error("turning the thruster needs {0:.4} N m")]
    Torque(f64),
    #[error("it is too fast, or the fail-safe horizon too long, for its clearance to be shown at every instant")]
    Unsettled,
}

impl Measures {
    pub fn delta_v(&self) -> f64 {
        self.approach_delta_v + self.hover_delta_v + self.descent_delta_v
    }
}

/// Fails on NaN too.
pub(super) fn require(value: f64, limit: f64, violation: impl FnOnce(f64) -> Violation) -> Result<(), Violation> {
    if value <= limit { Ok(()) } else { Err(violation(value)) }
}

fn gap(one: Motion, other: Motion) -> f64 {
    (one[0] - other[0]).norm() + (one[1] - other[1]).norm()
}

fn at_rest(position: Vector3<f64>) -> Motion {
    [position, Vector3::zeros(), Vector3::zeros()]
}

pub fn check(problem: &Problem, trajectory: &Trajectory) -> Result<Measures, Violation> {
    check_times(problem, trajectory)?;
    let (target, descent, arrival) = (&problem.target, &trajectory.descent.0, trajectory.arrival());
    let mut measures = Measures::default();

    let start = [problem.position, problem.velocity, Vector3::zeros()];
    require(gap(trajectory.approach(0.0), start), GAP_TOLERANCE, Violation::Start)?;
    for pair in trajectory.pieces.windows(2) {
        let time = pair[1].start;
        require(gap(pair[0].at(time), pair[1].at(time)), GAP_TOLERANCE, |gap| Violation::Jump { time, gap })?;
    }
    let (entry, contact) = (descent.at(descent.start), descent.at(descent.end()));
    let hover = at_rest(target.hover_point);
    let hovers = descent.start > arrival + TIME_TOLERANCE;
    let top = if hovers { hover } else { [target.hover_point, entry[1], entry[2]] };
    let mut tumble = (arrival, problem.tumble.after(&target.inertia, arrival));
    let mut carry = |time: f64, motion| {
        tumble = (time, tumble.1.after(&target.inertia, time - tumble.0));
        tumble.1.carry(&target.inertia, motion)
    };
    require(gap(trajectory.approach(arrival), carry(arrival, top)), GAP_TOLERANCE, Violation::HoverPoint)?;
    require(gap(entry, top), GAP_TOLERANCE, |gap| Violation::Jump { time: descent.start, gap })?;
    require(gap(contact, at_rest(target.docking_point)), GAP_TOLERANCE, Violation::DockingPoint)?;
    if problem.spare_from_plume {
        require(contact[2].norm(), GAP_TOLERANCE, Violation::Plume)?;
    }

    let mut burn = |segment, start: f64, duration: f64, least: usize, motion: &mut dyn FnMut(f64) -> Motion| {
        let step = STEP.min(0.05 / problem.tumble.rate.norm());
        let (count, mut delta_v) = (((duration / step) as usize).max(least), 0.0);
        for index in 0..=count {
            let push = problem.push(&motion(start + duration * index as f64 / count as f64)).norm();
            delta_v += push * duration / count as f64 * if index % count == 0 { 0.5 } else { 1.0 };
            measures.peak_thrust = measures.peak_thrust.max(push * problem.mass);
            let limit = problem.max_thrust * (1.0 + LIMIT_TOLERANCE);
            require(push * problem.mass, limit, |needed| Violation::Thrust { segment, needed })?;
        }
        Ok(delta_v)
    };
    for piece in &trajectory.pieces {
        let least = (200.0 * piece.duration / arrival) as usize + 2;
        measures.approach_delta_v +=
            burn(Segment::Approach, piece.start, piece.duration, least, &mut |time| piece.at(time))?;
    }
    if hovers {
        measures.hover_delta_v =
            burn(Segment::Hover, arrival, descent.start - arrival, 16, &mut |time| carry(time, hover))?;
    }
    let mut stray = 0.0_f64;
    measures.descent_delta_v = burn(Segment::Descent, descent.start, descent.duration, 64, &mut |time| {
        stray = stray.max(target.distance_from_corridor(&descent.at(time)[0]));
        carry(time, descent.at(time))
    })?;
    require(stray, GAP_TOLERANCE, Violation::OffLine)?;

    measures.clearance =
        check_clearance(problem, trajectory, problem.acceleration_bound(measures.peak_thrust / problem.mass))?;
    problem.confines.iter().try_for_each(|confines| confines.check(problem, trajectory))?;
    if let Some(chaser) = problem.single_thruster {
        let torque = chaser.inertia * peak_swing(problem, &trajectory.pieces, 1000);
        require(torque, chaser.max_torque * (1.0 + LIMIT_TOLERANCE), Violation::Torque)?;
        measures.peak_torque = Some(torque);
    }
    Ok(measures)
}

fn check_times(problem: &Problem, trajectory: &Trajectory) -> Result<(), Violation> {
    let (descent, arrival) = (&trajectory.descent.0, trajectory.arrival());
    let follows = |end: f64, piece: &Piece| {
        ((piece.start - end).abs() <= TIME_TOLERANCE && piece.duration > 0.0).then_some(piece.end())
    };
    let ordered = trajectory.pieces.iter().try_fold(0.0, follows).is_some_and(|end| end > 0.0);
    if !(ordered && descent.duration > 0.0 && descent.end().is_finite()) {
        return Err(Violation::Disordered);
    }
    require(arrival, problem.latest_arrival + TIME_TOLERANCE, Violation::Late)?;
    let missing = arrival + problem.hover_duration - descent.start;
    require(missing, TIME_TOLERANCE, |_| Violation::Duration(Segment::Hover))?;
    let error = problem.descent_duration.map_or(0.0, |asked| (descent.duration - asked).abs());
    require(error, TIME_TOLERANCE, |_| Violation::Duration(Segment::Descent))
}

/// A clearance changes no faster than its point moves, so each step is too short to use up what is left of it.
fn check_clearance(problem: &Problem, trajectory: &Trajectory, most_push: f64) -> Result<f64, Violation> {
    let (target, arrival) = (&problem.target, trajectory.arrival());
    let (mut time, mut tumble, mut least) = (0.0, problem.tumble, f64::INFINITY);
    let turns = !matches!(target.keep_out, KeepOut::Sphere { .. });
    for _ in 0..MOST_STEPS {
        let [position, velocity, _] = trajectory.approach(time);
        let clearance = target.keep_out.clearance(&tumble.attitude.inverse_transform_vector(&position));
        least = least.min(clearance);
        require(problem.margin - clearance, 0.5 * DEPTH_TOLERANCE, |depth| Violation::KeepOut { time, depth })?;
        let acceleration = most_push + 2.0 * (problem.gravity_gradient * position).norm();
        let speed = velocity.norm() + acceleration * STEP;
        let rate =
            if turns { tumble.rate.norm() + 2.0 * STEP * tumble.acceleration(&target.inertia).norm() } else { 0.0 };
        let closing = speed + rate * (position.norm() + speed * STEP);
        let mut step = STEP.min((clearance - problem.margin + DEPTH_TOLERANCE) / closing);
        if let Some(drift) = problem.fail_safe {
            let clearance = drift.clearance(&position, &velocity);
            require(-clearance, 0.5 * DEPTH_TOLERANCE, |depth| Violation::Drift { time, depth })?;
            step = step.min((clearance + DEPTH_TOLERANCE) / (speed + acceleration * drift.horizon));
        }
        if time >= arrival {
            return Ok(least);
        }
        step = step.min(arrival - time).max(arrival * f64::EPSILON);
        time += step;
        if turns {
            tumble = tumble.after(&target.inertia, step);
        }
    }
    Err(Violation::Unsettled)
}

/// The largest angular acceleration of the thrust's direction, by differences, so that a jump or a reversal shows as
/// a large one. The chaser may take up any attitude and rate while it waits to begin.
pub(super) fn peak_swing(problem: &Problem, pieces: &[Piece], samples: u32) -> f64 {
    let direction = |motion: Motion| problem.push(&motion).try_normalize(1e-9 * problem.max_acceleration());
    let first = pieces.iter().find(|piece| direction(piece.at(piece.start)).is_some());
    let (Some(first), Some(last)) = (first, pieces.last()) else { return 0.0 };
    let step = (last.end() - first.start) / f64::from(samples);
    let directions: Vec<_> =
        (0..=samples).filter_map(|index| direction(along(pieces, first.start + step * f64::from(index)))).collect();
    let turn = |from: &Vector3<f64>, to: &Vector3<f64>| {
        let axis = from.cross(to);
        axis.try_normalize(0.0).unwrap_or(Vector3::x()) * libm::atan2(axis.norm(), from.dot(to))
    };
    let changes = directions.windows(3).map(|three| (turn(&three[1], &three[2]) - turn(&three[0], &three[1])).norm());
    changes.fold(0.0, f64::max) / (step * step)
}
