//! Planes that stand in for the keep-out, the fail-safe sphere and fixed obstacles where a path presses on them.
//!
//! All are convex, so a point beyond a plane that touches one is outside it.

use nalgebra::{UnitQuaternion, Vector3};

use crate::docking::checker::DEPTH_TOLERANCE;
use crate::docking::forecast::Forecast;
use crate::docking::{KeepOut, Motion, Problem};
use crate::position::Ball;

/// Planes stand this far off (m), and a path that keeps half of it needs no more of them.
const BUFFER: f64 = 0.03;
/// What one instant of a path takes from the budget.
const WORK_OF_A_LOOK: usize = 4;

/// At `time`, `normal` · (`weight` × position + `lead` × velocity) is at least `offset`.
#[derive(Clone, Copy)]
pub struct Plane {
    /// A wall or a speed limit has none, and its plane never turns.
    pub obstacle: Option<Obstacle>,
    pub time: f64,
    pub weight: f64,
    pub lead: f64,
    pub normal: Vector3<f64>,
    pub offset: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Obstacle {
    KeepOut,
    Drift,
    /// By its place among those of the confines.
    Fixed(usize),
}

pub struct Obstacles<'a> {
    pub problem: &'a Problem,
    pub forecast: &'a Forecast,
    pub arrival: f64,
}

/// An obstacle at an instant, and the point that must be outside it, in its axes.
struct View {
    shape: KeepOut,
    center: Vector3<f64>,
    attitude: UnitQuaternion<f64>,
    lead: f64,
    point: Vector3<f64>,
    velocity: Vector3<f64>,
}

impl Plane {
    pub fn slack(&self, [position, velocity, _]: &Motion) -> f64 {
        self.normal.dot(&(position * self.weight + velocity * self.lead)) - self.offset
    }
}

impl Obstacles<'_> {
    /// A plane at the worst instant of each dip of a path to within `within` of an obstacle. With some
    /// `within`, the path is one to keep to, and gets planes all along its way out of the dip too.
    pub fn dips(&self, path: impl Fn(f64) -> Motion, within: f64, acceleration: f64) -> Vec<Plane> {
        let mut planes = Vec::new();
        let fixed = 0..self.problem.confines.as_ref().map_or(0, |confines| confines.workspace.obstacles.len());
        let of_target = [Obstacle::KeepOut].into_iter().chain(self.problem.fail_safe.map(|_| Obstacle::Drift));
        for obstacle in of_target.chain(fixed.map(Obstacle::Fixed)) {
            let (mut time, mut worst) = (0.0, None::<(f64, f64)>);
            while time < self.arrival && !self.forecast.budget.is_spent() {
                self.forecast.budget.spend(WORK_OF_A_LOOK);
                let motion = path(time);
                let view = self.view(obstacle, time, &motion);
                let slack =
                    view.shape.clearance(&view.point) - 0.5 * self.buffer(time) + 0.25 * DEPTH_TOLERANCE - within;
                if slack >= 0.0 || worst.is_some_and(|(_, then)| within > 0.0 && time - then > 2.0 * self.forecast.step)
                {
                    planes.extend(worst.take().map(|(_, time)| self.across(obstacle, time, &path(time))));
                } else if worst.is_none_or(|(least, _)| slack < least) {
                    worst = Some((slack, time));
                }
                // The step moves the point no farther than the slack, even at the greatest acceleration.
                let room = slack.abs().min(slack.max(0.0) + 0.1).max(BUFFER);
                let horizon = self.problem.fail_safe.filter(|_| obstacle == Obstacle::Drift).map(|drift| drift.horizon);
                let speed = view.velocity.norm() + acceleration * horizon.unwrap_or(0.0);
                time += (room / (speed + (0.5 * acceleration * room).sqrt())).min(2.0 * self.forecast.step);
            }
            planes.extend(worst.map(|(_, time)| self.across(obstacle, time, &path(time))));
        }
        planes
    }

    /// The plane turned to face a new path, if that leaves the path more room.
    pub fn turned(&self, plane: Plane, motion: &Motion) -> Plane {
        let Some(obstacle) = plane.obstacle else { return plane };
        let view = self.view(obstacle, plane.time, motion);
        let facing = self.touching(obstacle, plane.time, &view, self.outwards(&view));
        if facing.lead != plane.lead || facing.slack(motion) > plane.slack(motion) { facing } else { plane }
    }

    /// The plane that would push the path past its obstacle on the other side.
    pub fn mirrored(&self, plane: Plane, motion: &Motion) -> Plane {
        let Some(obstacle) = plane.obstacle else { return plane };
        let view = self.view(obstacle, plane.time, motion);
        self.touching(obstacle, plane.time, &view, -self.sideways(&view))
    }

    /// Away from the obstacle, and square to the path.
    fn sideways(&self, view: &View) -> Vector3<f64> {
        let along = view.velocity.try_normalize(1e-9).unwrap_or_default();
        let across = |direction: Vector3<f64>| (direction - along * along.dot(&direction)).try_normalize(1e-6);
        across(self.outwards(view)).or_else(|| across(Vector3::y())).unwrap_or(self.spare_direction())
    }

    /// A plane that pushes the path sideways: one that faced along it would only make it pass sooner or later.
    fn across(&self, obstacle: Obstacle, time: f64, motion: &Motion) -> Plane {
        let view = self.view(obstacle, time, motion);
        let (out, normal) = (self.outwards(&view), self.sideways(&view));
        let [aside, facing] = [normal, out].map(|normal| self.touching(obstacle, time, &view, normal));
        let is_shallow = facing.slack(motion) > -0.25 * support(&view.shape, &out);
        if is_shallow && facing.slack(motion) > aside.slack(motion) { facing } else { aside }
    }

    /// The direction in which the clearance grows.
    fn outwards(&self, view: &View) -> Vector3<f64> {
        clearance_slope(&view.shape, &view.point).try_normalize(0.0).unwrap_or(self.spare_direction())
    }

    /// For when symmetry gives none. It is square to y.
    fn spare_direction(&self) -> Vector3<f64> {
        if self.problem.planar { Vector3::x() } else { Vector3::z() }
    }

    fn touching(&self, obstacle: Obstacle, time: f64, view: &View, normal: Vector3<f64>) -> Plane {
        let offset = support(&view.shape, &normal) + self.buffer(time) * stretch(&view.shape);
        let (normal, offset) = (view.attitude * normal, offset + normal.dot(&view.center));
        Plane { obstacle: Some(obstacle), time, weight: 1.0, lead: view.lead, normal, offset }
    }

    /// It fades at the ends, which are fixed and may lie on the margin itself.
    fn buffer(&self, time: f64) -> f64 {
        let from_end = time.min(self.arrival - time);
        BUFFER.min(0.01 * self.problem.max_acceleration() * from_end * from_end)
    }

    fn view(&self, obstacle: Obstacle, time: f64, [position, velocity, _]: &Motion) -> View {
        let sphere = |radius, lead: f64| View {
            shape: KeepOut::Sphere { radius },
            center: Vector3::zeros(),
            attitude: UnitQuaternion::identity(),
            lead,
            point: position + velocity * lead,
            velocity: *velocity,
        };
        if let (Obstacle::Fixed(index), Some(confines)) = (obstacle, &self.problem.confines) {
            let Ball { center, radius } = confines.obstacle(index, self.problem, time);
            return View { center, point: position - center, ..sphere(radius, 0.0) };
        }
        let margin = self.problem.margin;
        match (self.problem.fail_safe.filter(|_| obstacle == Obstacle::Drift), self.problem.target.keep_out) {
            (Some(drift), _) => sphere(drift.radius, drift.nearest(position, velocity)),
            (None, KeepOut::Sphere { radius }) => sphere(radius + margin, 0.0),
            (None, KeepOut::Cylinder { semi_axes, half_length }) => {
                let (tumble, scale) = (self.forecast.at(time), 1.0 + margin / semi_axes[0].min(semi_axes[1]));
                let point = tumble.attitude.inverse_transform_vector(position);
                View {
                    shape: KeepOut::Cylinder {
                        semi_axes: semi_axes.map(|axis| axis * scale),
                        half_length: half_length + margin,
                    },
                    center: Vector3::zeros(),
                    attitude: tumble.attitude,
                    lead: 0.0,
                    point,
                    velocity: tumble.attitude.inverse_transform_vector(velocity) - tumble.rate.cross(&point),
                }
            }
        }
    }
}

/// Of any length.
fn clearance_slope(shape: &KeepOut, point: &Vector3<f64>) -> Vector3<f64> {
    match *shape {
        KeepOut::Sphere { .. } => *point,
        KeepOut::Cylinder { half_length, .. } if point.x.abs() - half_length >= shape.clearance(point) => {
            Vector3::x() * point.x
        }
        KeepOut::Cylinder { semi_axes: [y, z], .. } => Vector3::new(0.0, point.y / (y * y), point.z / (z * z)),
    }
}

/// How far the shape reaches along a unit vector.
fn support(shape: &KeepOut, direction: &Vector3<f64>) -> f64 {
    match *shape {
        KeepOut::Sphere { radius } => radius,
        KeepOut::Cylinder { semi_axes: [y, z], half_length } => {
            libm::hypot(y * direction.y, z * direction.z) + half_length * direction.x.abs()
        }
    }
}

/// The most that a distance from the shape exceeds the clearance by, as a ratio.
fn stretch(shape: &KeepOut) -> f64 {
    match *shape {
        KeepOut::Sphere { .. } => 1.0,
        KeepOut::Cylinder { semi_axes: [y, z], .. } => libm::hypot(y.max(z) / y.min(z), 1.0),
    }
}
