//! Reads an SDF model, with its frames and nested models.

use std::collections::BTreeMap;

use astrobed_document::InputError;
use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector3};

use super::description::{self, Description, Drive, Joint, Link, WORLD, direction, limit, travel};
use super::element::{Element, is_true};
use crate::sdf::PLUGIN_CLASS;

const MODEL_FRAME: &str = "__model__";
const EXPAND: &str = "write it out with `gz sdf --print FILE` first";

/// The one model of a file that can move, or else the one that has our plug-in.
pub fn choose_model(root: Element) -> Result<Element, InputError> {
    let holder = root.find("world").unwrap_or(root);
    let moves = |model: &Element| !model.find("static").is_some_and(|flag| is_true(flag.text()));
    let all: Vec<_> = holder.children("model").filter(moves).collect();
    let ours: Vec<_> = all.iter().copied().filter(|&model| has_plugin(model)).collect();
    match (&all[..], &ours[..], holder.find("include")) {
        ([model], _, _) | (_, [model], _) => Ok(*model),
        ([], _, Some(include)) => Err(include.error(format!("names another file: give that one, or {EXPAND}"))),
        ([], _, None) => Err(holder.error("holds no model that can move")),
        _ => {
            let names: Vec<_> = all.iter().filter_map(|model| model.attribute("name")).collect();
            Err(holder.error(format!("holds several models ({}): give a file with one", names.join(", "))))
        }
    }
}

pub fn has_plugin(model: Element) -> bool {
    model.children("plugin").any(|plugin| plugin.attribute("name") == Some(PLUGIN_CLASS))
}

/// Anything that a pose can count from.
struct Frame<'a> {
    element: Element<'a>,
    /// What the names inside its model begin with.
    scope: String,
    /// What its pose counts from, unless the pose says otherwise.
    parent: String,
}

/// By full names, such as `arm::elbow`. The outermost model's own frame is not among them.
struct Frames<'a>(BTreeMap<String, Frame<'a>>);

pub fn read(model: Element) -> Result<Description, InputError> {
    let (mut frames, mut parts) = (Frames(BTreeMap::new()), Vec::new());
    frames.gather(model, "", &mut parts)?;
    let mut read = Description { element: model, links: Vec::new(), joints: Vec::new(), assumptions: Vec::new() };
    for (name, part) in parts {
        match part.element.tag() {
            "link" => read.links.push(frames.link(name, &part, &mut read.assumptions)?),
            _ => read.joints.push(frames.joint(name, &part)?),
        }
    }
    Ok(read)
}

fn local_pose(owner: Element) -> Result<Isometry3<f64>, InputError> {
    let Some(pose) = owner.find("pose").filter(|pose| !pose.text().is_empty()) else {
        return Ok(Isometry3::identity());
    };
    if pose.attribute("rotation_format") == Some("quat_xyzw") {
        let [x, y, z, i, j, k, w] = pose.finite(pose.text())?;
        let turn = UnitQuaternion::try_new(Quaternion::new(w, i, j, k), 0.0);
        return Ok(Isometry3::from_parts([x, y, z].into(), turn.ok_or_else(|| pose.error("has a zero quaternion"))?));
    }
    let [x, y, z, roll, pitch, yaw] = pose.finite(pose.text())?;
    let unit = if pose.attribute("degrees").is_some_and(is_true) { 1.0_f64.to_radians() } else { 1.0 };
    Ok(description::pose([x, y, z], [roll, pitch, yaw].map(|angle| angle * unit)))
}

fn number(owner: Element, path: &'static str, default: f64) -> Result<f64, InputError> {
    owner.find(path).map_or(Ok(default), |found| found.numbers(found.text()).map(|[number]| number))
}

fn finite(owner: Element, path: &'static str, default: f64) -> Result<f64, InputError> {
    owner.find(path).map_or(Ok(default), |found| found.finite(found.text()).map(|[number]| number))
}

fn scoped(scope: &str, name: &str) -> String {
    match name {
        MODEL_FRAME => scope.trim_end_matches(':').to_owned(),
        WORLD => WORLD.to_owned(),
        _ => format!("{scope}{}", name.trim_end_matches(MODEL_FRAME).trim_end_matches(':')),
    }
}

impl<'a> Frames<'a> {
    /// `parts` gets the links and joints. Before SDF 1.7 a joint may have a link's name, so they are listed apart.
    fn gather(
        &mut self,
        model: Element<'a>,
        scope: &str,
        parts: &mut Vec<(String, Frame<'a>)>,
    ) -> Result<(), InputError> {
        if let Some(include) = model.find("include") {
            return Err(include.error(format!("names another file: {EXPAND}")));
        }
        for element in ["link", "joint", "frame", "model"].into_iter().flat_map(|tag| model.children(tag)) {
            let name = scoped(scope, element.required_attribute("name")?);
            let parent = match element.tag() {
                "joint" => element.require("child")?.text(),
                "frame" => element.attribute("attached_to").unwrap_or(MODEL_FRAME),
                _ => MODEL_FRAME,
            };
            let frame = || Frame { element, scope: scope.to_owned(), parent: scoped(scope, parent) };
            self.0.entry(name.clone()).or_insert_with(frame);
            match element.tag() {
                "link" | "joint" => parts.push((name, frame())),
                "model" if element.attribute("placement_frame").is_some() => {
                    return Err(element.error("is placed by placement_frame, which is not read: give its own pose"));
                }
                "model" => self.gather(element, &format!("{name}::"), parts)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Finds a frame that `asker` names. There is none for the outermost model's.
    fn find(&self, asker: Element, name: &str) -> Result<Option<&Frame<'a>>, InputError> {
        match self.0.get(name) {
            None if !name.is_empty() => Err(asker.error(format!("names `{name}`, which is no frame of the model"))),
            found => Ok(found),
        }
    }

    fn pose(&self, frame: &Frame) -> Result<Isometry3<f64>, InputError> {
        let (mut pose, mut next) = (Isometry3::identity(), Some(frame));
        for _ in 0..self.0.len() + 2 {
            let Some(Frame { element, scope, parent }) = next else { return Ok(pose) };
            let relative_to = element.find("pose").and_then(|pose| pose.attribute("relative_to"));
            pose = local_pose(*element)? * pose;
            next = self.find(*element, &relative_to.map_or_else(|| parent.clone(), |name| scoped(scope, name)))?;
        }
        Err(frame.element.error("has a pose that in the end counts from itself"))
    }

    /// The link to which a frame is fixed. A model's frame goes with its canonical link, or else its first.
    fn link_of(&self, name: String) -> String {
        let inward = |name: &String| match self.0.get(name)? {
            Frame { element, .. } if element.tag() == "link" => None,
            Frame { element, .. } if element.tag() == "model" => {
                let link = element.attribute("canonical_link").or(element.find("link")?.attribute("name"))?;
                Some(format!("{name}::{link}"))
            }
            Frame { parent, .. } => Some(parent.clone()),
        };
        std::iter::successors(Some(name), inward).take(self.0.len() + 1).last().unwrap_or_default()
    }

    fn link(&self, name: String, frame: &Frame<'a>, assumptions: &mut Vec<String>) -> Result<Link<'a>, InputError> {
        let element = frame.element;
        let given = element.find("inertial");
        if let Some(automatic) = given.filter(|given| given.attribute("auto").is_some_and(is_true)) {
            return Err(
                automatic.error("is automatic: write it out with `gz sdf --print --expand-auto-inertials FILE`")
            );
        }
        for (path, assumed) in [("inertial/mass", "a mass of 1 kg"), ("inertial/inertia", "an inertia of 1 kg m²")] {
            assumptions.extend(
                element.find(path).is_none().then(|| format!("the link `{name}` has SDF's default, {assumed}")),
            );
        }
        let (holder, inertia) = (given.unwrap_or(element), element.find("inertial/inertia"));
        let entry = |name: &'static str| {
            let default = if name[1..2] == name[2..] { 1.0 } else { 0.0 };
            inertia.map_or(Ok(default), |inertia| finite(inertia, name, default))
        };
        let center = given.map_or(Ok(Isometry3::identity()), local_pose)?;
        let inertial = description::inertial(holder, finite(element, "inertial/mass", 1.0)?, &center, entry)?;

        let (pose, mut boxes, mut is_slippery) = (self.pose(frame)?, Vec::new(), false);
        for shape in element.children("visual").chain(element.children("collision")) {
            is_slippery |= number(shape, "surface/friction/ode/mu", 1.0)? == 0.0;
            if let Some(size) = shape.find("geometry/box/size") {
                let placed = self.pose(&Frame { element: shape, scope: frame.scope.clone(), parent: name.clone() })?;
                boxes.push((pose.inverse() * placed, Vector3::from(size.finite(size.text())?)));
            }
        }
        Ok(Link { element, name, pose, inertial, boxes, is_slippery })
    }

    fn joint(&self, name: String, frame: &Frame<'a>) -> Result<Joint<'a>, InputError> {
        let (element, pose) = (frame.element, self.pose(frame)?);
        let xyz = element.find("axis/xyz");
        let axes = match xyz.and_then(|xyz| xyz.attribute("expressed_in")) {
            Some(other) => self.find(element, &scoped(&frame.scope, other))?,
            None if element.find("axis/use_parent_model_frame").is_some_and(|flag| is_true(flag.text())) => {
                self.find(element, &scoped(&frame.scope, MODEL_FRAME))?
            }
            None => Some(frame),
        };
        let turn = axes.map_or(Ok(Isometry3::identity()), |axes| self.pose(axes))?.rotation;
        let kind = element.required_attribute("type")?;
        let ends = [number(element, "axis/limit/lower", f64::MIN)?, number(element, "axis/limit/upper", f64::MAX)?];
        let drive = Drive {
            max_torque: limit(number(element, "axis/limit/effort", 0.0)?),
            max_speed: limit(number(element, "axis/limit/velocity", 0.0)?),
            travel: travel(ends[0], ends[1]).filter(|_| kind == "revolute"),
            damping: finite(element, "axis/dynamics/damping", 0.0)?,
            friction: finite(element, "axis/dynamics/friction", 0.0)?,
            stiffness: finite(element, "axis/dynamics/spring_stiffness", 0.0)?,
            zero: finite(element, "axis/dynamics/spring_reference", 0.0)?,
        };
        Ok(Joint {
            element,
            name,
            kind,
            parent: self.link_of(scoped(&frame.scope, element.require("parent")?.text())),
            child: self.link_of(frame.parent.clone()),
            pose,
            axis: turn * direction(element, xyz.map_or(Ok([0.0, 0.0, 1.0]), |xyz| xyz.finite(xyz.text()))?)?,
            drive,
        })
    }
}
