//! What a live viewer draws beside the vehicle, as lines in metres.

use std::f64::consts::TAU;

use astrobed_gnc::attitude::shortest_rotation;
use astrobed_gnc::docking::KeepOut;
use astrobed_messages::{BODY_FRAME, TARGET_FRAME};
use astrobed_runtime::lines::{CENTERED_FRAME, Lines, Meaning, scale};
use astrobed_scenario::Mission;
use nalgebra::Vector3;

use crate::view::View;

const RING_POINTS: usize = 48;
const POINTS_BETWEEN_RULINGS: usize = 6;

/// Cones, the target with its keep-out, obstacles, the fence, and thrust.
pub fn scene(view: &View) -> Vec<Lines> {
    [cones(view), target(view), site(view), thrust(view)].into_iter().flatten().flatten().collect()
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

fn sphere(radius: f64) -> Vec<[Vector3<f64>; 2]> {
    let rings = |[low, high]: [f64; 2]| {
        cage(|x, y| [low, high].map(|z| Vector3::new(x * (1.0 - z * z).sqrt(), y * (1.0 - z * z).sqrt(), z) * radius))
    };
    [-1.0, -0.87, -0.5, 0.0, 0.5, 0.87, 1.0].windows(2).flat_map(|band| rings([band[0], band[1]])).collect()
}

fn site(view: &View) -> Option<Vec<Lines>> {
    let (site, axes, [here, _]) = (&view.mission.believed.site, view.frame()?.turn.attitude, view.place()?);
    let height = 0.5 * view.mission.vehicle.hub.cuboid().size.get().z;
    let obstacles = site.obstacles.iter().flat_map(|ball| {
        let shape = match view.mission.environment.is_flat_floor() {
            true => cage(|x, y| [-height, height].map(|z| Vector3::new(ball.radius * x, ball.radius * y, z))),
            false => sphere(ball.radius),
        };
        shape.into_iter().map(|ends| ends.map(|end| ball.center + end))
    });
    let fence = site.fence.into_iter().flat_map(|corners| {
        let corner = |index: usize| Vector3::new(corners[index / 2 % 2].x, corners[index.div_ceil(2) % 2].y, 0.0);
        [0, 1, 2, 3].map(|index| [corner(index), corner(index + 1)])
    });
    let seen = |ends: [Vector3<f64>; 2]| ends.map(|end| axes * (end - here));
    let drawn = [
        Lines::new("obstacles", Meaning::KeepOut, CENTERED_FRAME, obstacles.map(seen).collect()),
        Lines::new("table.fence", Meaning::KeepIn, CENTERED_FRAME, fence.map(seen).collect()),
    ];
    Some(drawn.into_iter().filter(|lines| !lines.segments.is_empty()).collect())
}

fn cones(view: &View) -> Option<Vec<Lines>> {
    let (Mission { cones, .. }, length) = (view.mission, scale(&view.mission.vehicle));
    let sun = view.inertial_sun()?;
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
    let (model, target) = (view.target()?, view.bus.target_odometry().and(view.mission.target.as_ref())?);
    let keep_out = match model.keep_out {
        KeepOut::Sphere { radius } => sphere(radius),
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
    let (thrusts, configuration) = (&view.bus.propulsion()?.thrusts, view.configuration()?);
    let per_newton = scale(&view.mission.vehicle) / 3.0 / thrusts.iter().copied().fold(0.0, f64::max);
    let plumes = thrusts.iter().enumerate().filter(|(_, thrust)| **thrust > 0.0).map(|(index, thrust)| {
        let (nozzle, direction) = configuration.thrust_line(index);
        [nozzle, nozzle - direction.scale(thrust * per_newton)]
    });
    Some(vec![Lines::new("thrust", Meaning::Thrust, BODY_FRAME, plumes.collect())])
}
