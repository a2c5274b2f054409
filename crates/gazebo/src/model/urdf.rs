//! Reads a URDF robot.

use std::collections::BTreeMap;

use astrobed_document::InputError;
use nalgebra::{Isometry3, Vector3};

use super::description::{self, Description, Drive, Joint, Link, WORLD, direction, limit, travel};
use super::element::Element;
use crate::inertial::Inertial;

pub fn read(robot: Element) -> Result<Description, InputError> {
    let links = robot.children("link").filter(|link| link.attribute("name") != Some(WORLD));
    let mut links = links.map(link).collect::<Result<Vec<_>, _>>()?;
    let mut joints = robot.children("joint").map(joint).collect::<Result<Vec<_>, _>>()?;

    // A link's frame is its joint's, whose pose counts from the parent's. The tree's own faults are found later.
    let origins: BTreeMap<_, _> = joints.iter().map(|it| (it.child.clone(), (it.parent.clone(), it.pose))).collect();
    let pose_of = |name: &String| {
        let chain = std::iter::successors(origins.get(name), |(parent, _)| origins.get(parent)).take(origins.len());
        chain.filter(|(parent, _)| parent != WORLD).fold(Isometry3::identity(), |pose, (_, origin)| origin * pose)
    };
    links.iter_mut().for_each(|link| link.pose = pose_of(&link.name));
    for joint in &mut joints {
        joint.pose = pose_of(&joint.child);
        joint.axis = joint.pose.rotation * joint.axis;
    }
    Ok(Description { element: robot, links, joints, assumptions: Vec::new() })
}

fn triple(element: Option<Element>, name: &str, default: [f64; 3]) -> Result<[f64; 3], InputError> {
    element.and_then(|element| Some(element.finite(element.attribute(name)?))).unwrap_or(Ok(default))
}

fn origin(owner: Element) -> Result<Isometry3<f64>, InputError> {
    let origin = owner.find("origin");
    Ok(description::pose(triple(origin, "xyz", [0.0; 3])?, triple(origin, "rpy", [0.0; 3])?))
}

fn link(element: Element) -> Result<Link, InputError> {
    let number = |of: Element, name| of.finite(of.required_attribute(name)?).map(|[number]| number);
    let inertial = element.find("inertial").map_or(Ok(Inertial::default()), |given| {
        let (mass, inertia) = (number(given.require("mass")?, "value")?, given.require("inertia")?);
        description::inertial(given, mass, &origin(given)?, |name| number(inertia, name))
    })?;
    let mut boxes = Vec::new();
    for shape in element.children("visual").chain(element.children("collision")) {
        if let Some(cuboid) = shape.find("geometry/box") {
            boxes.push((origin(shape)?, Vector3::from(cuboid.finite(cuboid.required_attribute("size")?)?)));
        }
    }
    let name = element.required_attribute("name")?.to_owned();
    Ok(Link { element, name, pose: Isometry3::identity(), inertial, boxes, is_slippery: false })
}

fn joint(element: Element) -> Result<Joint, InputError> {
    let end = |tag| element.require(tag)?.required_attribute("link").map(str::to_owned);
    let number = |tag, name| {
        let given = element.find(tag).and_then(|found| Some(found.numbers(found.attribute(name)?)));
        given.unwrap_or(Ok([0.0])).map(|[number]| number)
    };
    let kind = element.required_attribute("type")?;
    let drive = Drive {
        max_torque: limit(number("limit", "effort")?),
        max_speed: limit(number("limit", "velocity")?),
        travel: travel(number("limit", "lower")?, number("limit", "upper")?).filter(|_| kind == "revolute"),
        damping: number("dynamics", "damping")?,
        friction: number("dynamics", "friction")?,
        ..Drive::default()
    };
    let axis = triple(element.find("axis").filter(|_| kind != "fixed"), "xyz", [1.0, 0.0, 0.0])?;
    Ok(Joint {
        element,
        name: element.required_attribute("name")?.to_owned(),
        kind,
        parent: end("parent")?,
        child: end("child")?,
        pose: origin(element)?,
        axis: direction(element, axis)?,
        drive,
    })
}
