//! What a live viewer draws beside the vehicle, as lines in metres.

use std::f64::consts::TAU;

use astrobed_gnc::attitude::shortest_rotation;
use astrobed_gnc::docking::{self, KeepOut};
use astrobed_gnc::slew;
use nalgebra::{Isometry3, Unit, Vector3};

use crate::results::View;
use crate::scenario::Scenario;
use crate::topics::{BODY_FRAME, TARGET_FRAME};

/// Inertial axes at the vehicle's body origin. A viewer's single precision cannot hold an orbit's coordinates.
const CENTERED_FRAME: &str = "centered_world";

const RING_POINTS: usize = 48;
const POINTS_BETWEEN_RULINGS: usize = 6;
const PATH_POINTS: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    KeepOut,
    KeepIn,
    /// What a cone concerns.
    BodyAxis,
    Target,
    Plan,
    Thrust,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Lines {
    pub name: String,
    pub meaning: Meaning,
    pub frame: &'static str,
    pub segments: Vec<[Vector3<f64>; 2]>,
}

impl Lines {
    fn new(name: &str, meaning: Meaning, frame: &'static str, segments: Vec<[Vector3<f64>; 2]>) -> Self {
        Self { name: name.to_owned(), meaning, frame, segments }
    }
}

/// The length of what has none of its own, such as a cone.
pub fn scale(scenario: &Scenario) -> f64 {
    1.5 * scenario.vehicle.hub.cuboid().size.get().max()
}

/// The frames that hang from the body's, each with its pose there.
pub fn frames(view: &View) -> Vec<(&'static str, Isometry3<f64>)> {
    let Some(own) = view.bus.odometry.get() else { return Vec::new() };
    let centered = Isometry3::from_parts(Default::default(), own.attitude.inverse());
    let target = view.bus.target_odometry.get().map(|target| {
        (TARGET_FRAME, centered * Isometry3::from_parts((target.0.position - own.position).into(), target.0.attitude))
    });
    [(CENTERED_FRAME, centered)].into_iter().chain(target).collect()
}

/// Cones, the target with its keep-out, and thrust.
pub fn scene(view: &View) -> Vec<Lines> {
    [cones(view), target(view), thrust(view)].into_iter().flatten().flatten().collect()
}

/// The paths of the cones' body axes, or without cones of the body's x and z.
pub(crate) fn slew_path(scenario: &Scenario, problem: &slew::Problem, trajectory: &slew::Trajectory) -> Lines {
    let mut axes: Vec<_> = problem.keep_out.iter().map(|cone| cone.body_axis).collect();
    axes.extend(problem.keep_in.iter().flat_map(|cone| cone.body_axes.clone()));
    if axes.is_empty() {
        axes = vec![Vector3::x_axis(), Vector3::z_axis()];
    }
    let tips = |axis: &Unit<Vector3<f64>>| {
        path(0.0, trajectory.duration(), |time| trajectory.at(time).attitude * axis.scale(scale(scenario)))
    };
    Lines::new("slew", Meaning::Plan, CENTERED_FRAME, axes.iter().flat_map(tips).collect())
}

/// What is left of an approach after `flown` seconds, for a vehicle at `position` from the target.
pub(crate) fn approach_path(trajectory: &docking::Trajectory, flown: f64, position: &Vector3<f64>) -> Lines {
    let left = path(flown, trajectory.arrival(), |time| trajectory.approach(time)[0] - position);
    Lines::new("approach", Meaning::Plan, CENTERED_FRAME, left)
}

fn path(start: f64, end: f64, at: impl Fn(f64) -> Vector3<f64>) -> Vec<[Vector3<f64>; 2]> {
    let point = |index: usize| at(start + (end - start) * index as f64 / PATH_POINTS as f64);
    (0..if end > start { PATH_POINTS } else { 0 }).map(|index| [point(index), point(index + 1)]).collect()
}

/// Two closed curves, given by the cosine and sine of an angle round them, and some of the lines between them.
fn cage(rings: impl Fn(f64, f64) -> [Vector3<f64>; 2]) -> Vec<[Vector3<f64>; 2]> {
    let at = |index: usize| {
        let (sine, cosine) = libm::sincos(TAU * index as f64 / RING_POINTS as f64);
        rings(cosine, sine)
    };
    let edges = (0..RING_POINTS).flat_map(|index| [0, 1].map(|ring| [at(index)[ring], at(index + 1)[ring]]));
    edges.chain((0..RING_POINTS).step_by(POINTS_BETWEEN_RULINGS).map(at)).filter(|[from, to]| from != to).collect()
}

fn cones(view: &View) -> Option<Vec<Lines>> {
    let (Scenario { cones, environment, .. }, length) = (view.scenario, scale(view.scenario));
    let sun = environment.sun_direction(&view.bus.odometry.get()?.position);
    let outs =
        cones.keep_out(&sun).map(|cone| (Meaning::KeepOut, cone.direction, cone.half_angle, vec![cone.body_axis]));
    let ins = cones.keep_in(&sun).map(|cone| (Meaning::KeepIn, cone.direction, cone.half_angle, cone.body_axes));
    let drawn = outs.chain(ins).zip(cones.names()).flat_map(|((meaning, direction, half_angle, axes), name)| {
        let (turn, (across, along)) = (shortest_rotation(&Vector3::z_axis(), &direction), libm::sincos(half_angle));
        let surface = cage(|x, y| [Vector3::zeros(), turn * Vector3::new(across * x, across * y, along) * length]);
        let rays = axes.iter().map(|axis| [Vector3::zeros(), axis.scale(length)]).collect();
        let rays = Lines::new(&format!("{name}.body_axes"), Meaning::BodyAxis, BODY_FRAME, rays);
        [Lines::new(&name, meaning, CENTERED_FRAME, surface), rays]
    });
    Some(drawn.collect())
}

fn target(view: &View) -> Option<Vec<Lines>> {
    let (model, target) = (view.target()?, view.bus.target_odometry.get().and(view.scenario.target.as_ref())?);
    let keep_out = match model.keep_out {
        KeepOut::Sphere { radius } => {
            let rings = |[low, high]: [f64; 2]| {
                cage(|x, y| {
                    [low, high].map(|z| Vector3::new(x * (1.0 - z * z).sqrt(), y * (1.0 - z * z).sqrt(), z) * radius)
                })
            };
            [-1.0, -0.87, -0.5, 0.0, 0.5, 0.87, 1.0].windows(2).flat_map(|band| rings([band[0], band[1]])).collect()
        }
        KeepOut::Cylinder { semi_axes: [a, b], half_length } => {
            cage(|y, z| [-half_length, half_length].map(|x| Vector3::new(x, a * y, b * z)))
        }
    };
    let edges = target.shape.iter().flat_map(|cuboid| {
        let side = |corner: usize, axis: usize| (corner >> axis & 1) as f64 - 0.5;
        let at = move |corner| {
            cuboid.center.get() + cuboid.size.get().map_with_location(|axis, _, edge| edge * side(corner, axis))
        };
        let pairs = (0..8).flat_map(|corner| [1, 2, 4].map(|bit| (corner, corner | bit)));
        pairs.filter(|(from, to)| from != to).map(move |(from, to)| [at(from), at(to)])
    });
    Some(vec![
        Lines::new("target.shape", Meaning::Target, TARGET_FRAME, edges.collect()),
        Lines::new("target.keep_out", Meaning::KeepOut, TARGET_FRAME, keep_out),
        Lines::new("target.corridor", Meaning::KeepIn, TARGET_FRAME, vec![[model.hover_point, model.docking_point]]),
    ])
}

/// Each plume, with the strongest a third of the scale long.
fn thrust(view: &View) -> Option<Vec<Lines>> {
    let (thrusts, configuration) = (&view.bus.propulsion.get()?.thrusts, view.configuration()?);
    let per_newton = scale(view.scenario) / 3.0 / thrusts.iter().copied().fold(0.0, f64::max);
    let plumes = thrusts.iter().enumerate().filter(|(_, thrust)| **thrust > 0.0).map(|(index, thrust)| {
        let (nozzle, direction) = configuration.thrust_line(index);
        [nozzle, nozzle - direction.scale(thrust * per_newton)]
    });
    Some(vec![Lines::new("thrust", Meaning::Thrust, BODY_FRAME, plumes.collect())])
}
