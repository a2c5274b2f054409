//! A workspace as planes that a predicted motion must stay behind.

use nalgebra::Vector3;

use crate::position::{Boundary, Workspace};

/// What is kept from obstacles and walls (m), and the share of the speed limit that may be used.
const STANDOFF: f64 = 0.015;
const SPEED_SHARE: f64 = 0.9;
/// The most obstacles that one instant heeds, the nearest first.
const MOST_OBSTACLES: usize = 3;

/// `on_position` · displacement + `on_velocity` · velocity is at most `bound`.
pub struct Plane {
    pub on_position: Vector3<f64>,
    pub on_velocity: Vector3<f64>,
    pub bound: f64,
}

/// All is in the workspace's axes.
pub struct Fences<'a> {
    workspace: &'a Workspace,
    position: Vector3<f64>,
    velocity: Vector3<f64>,
    /// Each obstacle's tangent plane, with its gap from `position`. It turns no more once the reference has entered.
    tangents: Vec<(Boundary, bool)>,
}

impl<'a> Fences<'a> {
    pub fn new(workspace: &'a Workspace, position: Vector3<f64>, velocity: Vector3<f64>) -> Self {
        let tangents = workspace.obstacles.iter().map(|ball| (ball.seen_from(&position), false)).collect();
        Self { workspace, position, velocity, tangents }
    }

    /// The planes of the next instant, by which the reference has moved by `moved` and the vehicle can have by `reach`.
    pub fn next(&mut self, moved: &Vector3<f64>, reach: f64) -> Vec<Plane> {
        let (workspace, speed) = (self.workspace, self.velocity.norm());
        for ((tangent, is_entered), ball) in self.tangents.iter_mut().zip(&workspace.obstacles) {
            let Boundary { normal, gap } = ball.seen_from(&(self.position + moved));
            let gap_now = gap - normal.dot(moved);
            // A normal that has swung right round belongs to the far side, which cannot be reached through the obstacle.
            *is_entered |= gap < 0.0 || normal.dot(&tangent.normal) < 0.5;
            if !*is_entered {
                *tangent = Boundary { normal, gap: gap_now };
            }
        }
        let mut nearest: Vec<_> = self.tangents.iter().map(|(tangent, _)| (*tangent, 0.0)).collect();
        nearest.sort_by(|a, b| a.0.gap.total_cmp(&b.0.gap));
        let walls = workspace.walls(&self.position).map(|wall| (wall, workspace.stopping_lead(speed)));
        let within_reach = (nearest.into_iter().take(MOST_OBSTACLES).chain(walls))
            .filter(|(boundary, lead)| boundary.gap - STANDOFF < reach + lead * speed);
        let planes = within_reach.map(|(Boundary { normal, gap }, lead)| Plane {
            on_position: -normal,
            on_velocity: -normal * lead,
            bound: gap - STANDOFF,
        });
        let speed_limit = (speed > 0.5 * workspace.max_speed).then(|| Plane {
            on_position: Vector3::zeros(),
            on_velocity: self.velocity / speed,
            bound: SPEED_SHARE * workspace.max_speed,
        });
        planes.chain(speed_limit).collect()
    }
}
