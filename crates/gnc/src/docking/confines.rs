//! What a docking plan must keep to besides its target: fixed obstacles, and a table's fence and speed limit.

use nalgebra::{UnitQuaternion, Vector3};

use super::checker::require;
use super::{Motion, Problem, Trajectory, Violation};
use crate::position::{Ball, Workspace};

/// Plans keep this far from obstacles and the fence (m), and within this share of the speed limit, for errors in flying.
const STANDOFF: f64 = 0.03;
const SPEED_SHARE: f64 = 0.9;
/// In m and m/s.
const TOLERANCE: f64 = 2e-3;
/// A plan is checked at this many instants of its approach, and as many after.
const SAMPLES: u32 = 400;

/// A plan takes the target to stay where it is in the workspace. Replans follow one that drifts.
#[derive(Clone, Debug, PartialEq)]
pub struct Confines {
    pub workspace: Workspace,
    /// Where the target's centre of mass is in the workspace.
    pub target: Vector3<f64>,
    /// Turns the workspace's vectors into inertial axes at time 0. With a fence, it is no turn.
    pub axes: UnitQuaternion<f64>,
    /// How fast those axes turn, as a Hill frame's do.
    pub rate: Vector3<f64>,
}

impl Confines {
    /// One of the obstacles, from the target in inertial axes. Like the limits below, it lets the start be as it is.
    pub(super) fn obstacle(&self, index: usize, problem: &Problem, time: f64) -> Ball {
        let Ball { center, radius } = self.workspace.obstacles[index];
        let center = self.axes * (center - self.target);
        let radius = (radius + STANDOFF).min((problem.position - center).norm());
        Ball { center: UnitQuaternion::from_scaled_axis(self.rate * time) * center, radius }
    }

    pub(super) fn least_room(&self, problem: &Problem) -> f64 {
        STANDOFF.min(self.workspace.room_to_stop(&(self.target + problem.position), &problem.velocity))
    }

    pub(super) fn top_speed(&self, problem: &Problem) -> f64 {
        (SPEED_SHARE * self.workspace.max_speed).max(problem.velocity.norm())
    }

    /// The velocity to take in place of one that would run into something.
    pub(super) fn govern(&self, position: &Vector3<f64>, velocity: &Vector3<f64>) -> Option<Vector3<f64>> {
        let [position, wanted] = [position, velocity].map(|vector| self.axes.inverse_transform_vector(vector));
        let capped = wanted.cap_magnitude(SPEED_SHARE * self.workspace.max_speed);
        let allowed = self.workspace.govern(&(self.target + position), capped, 2.0 * STANDOFF);
        (allowed != wanted).then(|| self.axes * allowed)
    }

    pub(super) fn check(&self, problem: &Problem, trajectory: &Trajectory) -> Result<(), Violation> {
        let (least_room, top_speed) = (self.least_room(problem), self.top_speed(problem));
        let check_at = |time: f64, [position, velocity, _]: Motion| {
            for index in 0..self.workspace.obstacles.len() {
                let depth = -self.obstacle(index, problem, time).seen_from(&position).gap;
                require(depth, TOLERANCE, |depth| Violation::Obstacle { time, depth })?;
            }
            let room = self.workspace.room_to_stop(&(self.target + position), &velocity);
            require(least_room - room, TOLERANCE, |depth| Violation::Fence { time, depth })?;
            require(velocity.norm() - top_speed, TOLERANCE, |excess| Violation::Speed { time, excess })
        };
        let (arrival, inertia) = (trajectory.arrival(), &problem.target.inertia);
        let step = (trajectory.duration() - arrival) / f64::from(SAMPLES);
        let mut tumble = problem.tumble.after(inertia, arrival);
        (0..=SAMPLES).map(f64::from).try_for_each(|index| {
            let (before, after) = (arrival * index / f64::from(SAMPLES), arrival + step * index);
            check_at(before, trajectory.approach(before))?;
            check_at(after, tumble.carry(inertia, trajectory.in_target_frame(after)))?;
            tumble = tumble.after(inertia, step);
            Ok(())
        })
    }
}
