//! The vehicle as the playback draws it. Frame 0 is the hub's, each link's follows, and then those of any other vehicles.

use std::f64::consts::PI;
use std::sync::Arc;

use astrobed_document::geometry::Direction;
use astrobed_gnc::attitude::shortest_rotation;
use astrobed_gnc::docking::KeepOut;
use astrobed_messages::Topic;
use astrobed_results::View;
use astrobed_scenario::vehicle::Cuboid;
use astrobed_scenario::{self as scenario, Mission, Vehicle};
use nalgebra::{Isometry3, Unit, UnitQuaternion, Vector3};

use crate::page::{Arrow, Cone, InertialArrow, Playback, Pose, Sample, Shape, Solid, Target};
use crate::recording::Moment;

const HUB_FRAME: usize = 0;
const CELL_COLOR: &str = "#2f56b8";
const THRUST_COLOR: &str = "#ff8a4c";

/// The view follows the first of the missions, and draws arrows and cones for that one alone.
pub fn playback(missions: &[Arc<Mission>]) -> Playback {
    let (mission, vehicle) = (&missions[0], &missions[0].vehicle);
    let arrow = |name: &str, frame, direction: Unit<Vector3<f64>>, color: &str| Arrow {
        name: name.to_owned(),
        frame,
        direction: direction.into_inner().into(),
        color: color.to_owned(),
    };
    let (thrust_frame, thrust) = match &vehicle.gimbal {
        Some(gimbal) => (platform_frame(vehicle), gimbal.mount.0 * gimbal.thruster.direction.0),
        None => (HUB_FRAME, vehicle.axes.thrust.0),
    };
    let target = mission.phases.iter().find_map(|phase| phase.thrust_direction);
    let target_arrow = |direction: Direction| InertialArrow {
        name: "thrust target".to_owned(),
        direction: direction.into(),
        color: THRUST_COLOR.to_owned(),
    };
    let axes = vec![
        arrow("thrust", thrust_frame, thrust, THRUST_COLOR),
        arrow("array axis", HUB_FRAME, vehicle.axes.array.0, "#6fd08c"),
        arrow("cold face", HUB_FRAME, vehicle.axes.shaded.0, "#6cb8ff"),
    ];
    Playback {
        solids: all_solids(missions),
        body_arrows: if target.is_some() { axes } else { Vec::new() },
        inertial_arrows: target.map(target_arrow).into_iter().collect(),
        cones: cones(mission),
        target: mission.target.as_ref().map(second_body),
        is_indoors: mission.environment.bearing.is_some(),
        ..Playback::default()
    }
}

/// A cone about the Sun is drawn where the Sun is at the start.
fn cones(mission: &Mission) -> Vec<Cone> {
    let Mission { environment, start, cones, .. } = mission;
    let sun = environment.sun_direction(&start.motion(environment.central_body).position, 0.0);
    let outs = cones.keep_out(&sun).map(|cone| (true, cone.direction, cone.half_angle, vec![cone.body_axis]));
    let ins = cones.keep_in(&sun).map(|cone| (false, cone.direction, cone.half_angle, cone.body_axes));
    let plain = |vector: Unit<Vector3<f64>>| vector.into_inner().into();
    let drawn = outs.chain(ins).zip(cones.names()).map(|((keep_out, direction, half_angle, axes), name)| Cone {
        name,
        direction: plain(direction),
        half_angle,
        keep_out,
        body_axes: axes.into_iter().map(plain).collect(),
    });
    drawn.collect()
}

fn second_body(target: &scenario::Target) -> Target {
    let model = target.model();
    let (keep_out, is_cylinder) = match model.keep_out {
        KeepOut::Sphere { radius } => ([radius; 3], false),
        KeepOut::Cylinder { semi_axes: [y, z], half_length } => ([half_length, y, z], true),
    };
    let solids = target.shape.iter().map(|cuboid| block(0, cuboid, "#d8b45a")).collect();
    Target { solids, keep_out, is_cylinder, corridor: [model.hover_point.into(), model.docking_point.into()] }
}

fn block(frame: usize, cuboid: &Cuboid, color: &str) -> Solid {
    let (shape, attitude) = (Shape::Box { size: cuboid.size.get().into() }, UnitQuaternion::identity().coords.into());
    Solid { frame, shape, center: cuboid.center.get().into(), attitude, color: color.to_owned() }
}

fn platform_frame(vehicle: &Vehicle) -> usize {
    vehicle.arrays.len() + 2
}

fn cylinder(
    frame: usize,
    center: Vector3<f64>,
    axis: &Unit<Vector3<f64>>,
    [radius, length]: [f64; 2],
    color: &str,
) -> Solid {
    let attitude = shortest_rotation(&Vector3::z_axis(), axis).coords.into();
    Solid { frame, shape: Shape::Cylinder { radius, length }, center: center.into(), attitude, color: color.to_owned() }
}

fn all_solids(missions: &[Arc<Mission>]) -> Vec<Solid> {
    let (mut all, mut first_frame) = (Vec::new(), 0);
    for mission in missions {
        all.extend(
            solids(&mission.vehicle).into_iter().map(|solid| Solid { frame: first_frame + solid.frame, ..solid }),
        );
        first_frame += 1 + mission.layout.hinge_count();
    }
    all
}

fn solids(vehicle: &Vehicle) -> Vec<Solid> {
    let cuboid = vehicle.hub.cuboid();
    let scale = cuboid.size.get().max();
    let mut solids = vec![block(HUB_FRAME, &cuboid, "#b9c0cc")];
    for (array, frame) in vehicle.arrays.iter().zip(1..) {
        // A disc of the array's area, with the cells on its front.
        let (size, normal) = ([(array.area.0 / PI).sqrt(), 0.01 * scale], &array.normal.0);
        for (side, color) in [(0.5, CELL_COLOR), (-0.5, "#8a8578")] {
            solids.push(cylinder(
                frame,
                array.center_of_mass.get() + normal.scale(side * size[1]),
                normal,
                size,
                color,
            ));
        }
    }
    if let Some(gimbal) = &vehicle.gimbal {
        let (point, direction) =
            (gimbal.mount.0 * gimbal.thruster.position.get(), gimbal.mount.0 * gimbal.thruster.direction.0);
        let nozzle = point - direction.scale(0.12 * scale);
        solids.push(cylinder(platform_frame(vehicle), nozzle, &direction, [0.1 * scale, 0.2 * scale], THRUST_COLOR));
    }
    let first_panel = 1 + vehicle.joint_names().len() - vehicle.wheels.len() - vehicle.panels.len();
    for (panel, frame) in vehicle.panels.iter().zip(first_panel..) {
        solids.push(block(frame, &Cuboid::uniform(panel.mass, &panel.inertia, panel.center_of_mass), CELL_COLOR));
    }
    solids
}

/// The poses of a vehicle's hub and links, from an inertial origin.
fn frames(view: &View, origin: &Vector3<f64>) -> Option<Vec<Pose>> {
    let (truth, configuration) = (view.bus.odometry()?, view.configuration()?);
    let links = (0..view.mission.layout.hinge_count()).map(|link| configuration.link_pose(link));
    let pose = |frame: Isometry3<f64>| Pose {
        position: (truth.position - origin + truth.attitude * frame.translation.vector).into(),
        attitude: (truth.attitude * frame.rotation).coords.into(),
    };
    Some(std::iter::once(Isometry3::identity()).chain(links).map(pose).collect())
}

/// A sample of the first `count` vehicles, whenever the first of them has moved.
pub fn sample(moment: &Moment, count: usize) -> Option<Sample> {
    let view = moment.view(0);
    let truth = view.bus.odometry().filter(|_| moment.fresh(0)[Topic::Odometry as usize])?;
    let frames = (0..count).map(|vehicle| frames(&moment.view(vehicle), &truth.position));
    Some(Sample {
        frames: frames.collect::<Option<Vec<_>>>()?.concat(),
        target: view.bus.target_odometry().map(|target| Pose {
            position: (target.0.position - truth.position).into(),
            attitude: target.0.attitude.coords.into(),
        }),
        reference: view.bus.reference().map(|reference| reference.attitude.coords.into()),
        sun: view.inertial_sun()?.into_inner().into(),
    })
}
