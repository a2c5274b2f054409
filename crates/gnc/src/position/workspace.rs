//! Where the body origin may be, and how fast.

use nalgebra::{Vector2, Vector3};

/// An obstacle, grown by the vehicle's own reach. On a floor, its centre has z = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball {
    pub center: Vector3<f64>,
    pub radius: f64,
}

/// How the vehicle can be counted on to stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Braking {
    pub delay: f64,
    pub deceleration: f64,
}

/// The nearest point of an obstacle or a wall, from some place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Boundary {
    /// A unit vector that leads away from it.
    pub normal: Vector3<f64>,
    /// It is negative on the wrong side.
    pub gap: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Workspace {
    pub obstacles: Vec<Ball>,
    /// The least x and y, and the greatest.
    pub fence: Option<[Vector2<f64>; 2]>,
    /// These two may be infinite.
    pub max_speed: f64,
    pub max_rate: f64,
    pub braking: Braking,
    /// On a floor, the vehicle moves in the x-y plane and turns about z.
    pub planar: bool,
}

impl Ball {
    pub fn seen_from(&self, point: &Vector3<f64>) -> Boundary {
        let offset = point - self.center;
        Boundary { normal: offset.try_normalize(0.0).unwrap_or(Vector3::x()), gap: offset.norm() - self.radius }
    }
}

impl Workspace {
    /// The workspace of a point of the body that is this far from its origin.
    pub fn shrunk(mut self, by: f64) -> Self {
        self.obstacles.iter_mut().for_each(|ball| ball.radius += by);
        self.fence = self.fence.map(|[least, greatest]| [least.add_scalar(by), greatest.add_scalar(-by)]);
        self
    }

    /// Whether there is anything to run into.
    pub fn is_bounded(&self) -> bool {
        self.fence.is_some() || !self.obstacles.is_empty()
    }

    /// The distance to the nearest obstacle, which is infinite without one.
    pub fn clearance(&self, point: &Vector3<f64>) -> f64 {
        self.obstacles.iter().map(|ball| (point - ball.center).norm() - ball.radius).fold(f64::INFINITY, f64::min)
    }

    pub fn walls(&self, point: &Vector3<f64>) -> impl Iterator<Item = Boundary> + use<> {
        let point = *point;
        self.fence.into_iter().flat_map(move |[least, greatest]| {
            [(0, 1.0, least), (1, 1.0, least), (0, -1.0, greatest), (1, -1.0, greatest)].map(|(axis, sign, corner)| {
                Boundary { normal: Vector3::ith(axis, sign), gap: sign * (point[axis] - corner[axis]) }
            })
        })
    }

    /// The distance to the nearest wall of the fence, which is infinite without one.
    pub fn room(&self, point: &Vector3<f64>) -> f64 {
        self.walls(point).map(|wall| wall.gap).fold(f64::INFINITY, f64::min)
    }

    /// The stopping distance, over the speed (s).
    pub fn stopping_lead(&self, speed: f64) -> f64 {
        self.braking.delay + 0.5 * speed / self.braking.deceleration
    }

    /// The room that would be left after braking. A table shuts down when it has none.
    pub fn room_to_stop(&self, position: &Vector3<f64>, velocity: &Vector3<f64>) -> f64 {
        self.room(position).min(self.room(&(position + velocity * self.stopping_lead(velocity.norm()))))
    }

    /// What is left of a velocity once it can stop `standoff` short of every obstacle and wall. It slides along them.
    pub fn govern(&self, position: &Vector3<f64>, mut velocity: Vector3<f64>, standoff: f64) -> Vector3<f64> {
        let lead = self.stopping_lead(2.0 * velocity.norm());
        let boundaries = || self.walls(position).chain(self.obstacles.iter().map(|ball| ball.seen_from(position)));
        let allowed = |boundary: &Boundary| (boundary.gap - standoff).max(0.0) / lead;
        for boundary in boundaries() {
            velocity += boundary.normal * (-boundary.normal.dot(&velocity) - allowed(&boundary)).max(0.0);
        }
        // Sliding along one may have turned it towards another.
        const ROUNDING: f64 = 1e-12;
        let shares = boundaries().map(|boundary| (allowed(&boundary) + ROUNDING, -boundary.normal.dot(&velocity)));
        let exceeded = shares.filter(|(allowed, closing)| closing > allowed);
        velocity * exceeded.map(|(allowed, closing)| allowed / closing).fold(1.0, f64::min)
    }
}
