//! Somebody's URDF or SDF model, as rigid parts on hinges.

mod description;
mod element;
mod sdf;
mod urdf;

use std::collections::BTreeMap;

use astrobed_document::InputError;
pub use description::Drive;
use description::{Description, Joint, WORLD};
use element::Element;
use nalgebra::{Isometry3, Point3, Unit, Vector3};

use crate::inertial::Inertial;

/// More would make the search for each pose slow, and no spacecraft has them.
const MOST_LINKS: usize = 2000;

/// Everything is in the model's frame, with each hinge where our angle is zero.
pub struct Model {
    pub name: String,
    /// The hub is the first, and a part comes after its parent.
    pub parts: Vec<Part>,
    /// What holds the hub to the world, if anything does.
    pub mount: Option<Mount>,
    /// Whether any collision has no friction.
    pub is_slippery: bool,
    /// What the file leaves out, and its format fills in.
    pub assumptions: Vec<String>,
}

/// A link, with all that are fixed to it.
pub struct Part {
    pub link: String,
    pub link_pose: Isometry3<f64>,
    pub inertial: Inertial,
    /// The corners of the boxes among its shapes.
    pub corners: Vec<Vector3<f64>>,
    pub hinge: Option<Hinge>,
}

pub struct Hinge {
    pub name: String,
    pub parent: usize,
    pub position: Vector3<f64>,
    pub axis: Unit<Vector3<f64>>,
    pub drive: Drive,
}

pub struct Mount {
    pub name: String,
    pub kind: String,
    pub pose: Isometry3<f64>,
}

impl Model {
    /// Reads a URDF robot, or an SDF file, world or model.
    pub fn parse(text: &str, source: &str) -> Result<Self, InputError> {
        let document = element::parse(text, source)?;
        let root = Element::root(&document, source);
        if let Some(first) = root.first_macro() {
            return Err(first.error("is a macro: run `xacro FILE > robot.urdf` first"));
        }
        if text.matches("<link").count().max(text.matches("<joint").count()).max(text.matches("<frame").count())
            > MOST_LINKS
        {
            return Err(root.error(format!("has more links, joints or frames than the limit of {MOST_LINKS}")));
        }
        Self::of(match root.tag() {
            "robot" => urdf::read(root)?,
            "sdf" => sdf::read(sdf::choose_model(root)?)?,
            "model" => sdf::read(root)?,
            _ => return Err(root.error("is neither URDF's <robot> nor SDF's <sdf>")),
        })
    }

    /// Whether the text of an SDF model lists our plug-in.
    pub fn has_plugin(text: &str) -> bool {
        element::parse(text, "").is_ok_and(|document| sdf::has_plugin(Element::root(&document, "")))
    }

    fn of(Description { element, links, joints, assumptions }: Description) -> Result<Self, InputError> {
        let mut carriers = BTreeMap::new();
        for joint in &joints {
            let is_known = |name: &&String| links.iter().any(|link| link.name == **name);
            if let Some(name) = [&joint.parent, &joint.child].iter().find(|name| !is_known(name) && **name != WORLD) {
                return Err(joint.element.error(format!("names `{name}`, which is no link")));
            }
            if carriers.insert(&joint.child, joint).is_some() || joint.child == WORLD {
                return Err(joint.element.error("closes a loop, and a vehicle must be a tree"));
            }
        }
        let is_root = |name| carriers.get(name).is_none_or(|joint| joint.parent == WORLD);
        let root = links.iter().position(|link| is_root(&link.name));
        let root = root.ok_or_else(|| element.error("has no link that could be the hub"))?;

        // Each entry is a link, the joint that carries it, its parent's part, and how its parent is turned to our zero.
        let mut waiting = vec![(root, None::<&Joint>, 0, Isometry3::identity())];
        let (mut parts, mut is_placed) = (Vec::<Part>::new(), vec![false; links.len()]);
        while let Some((index, joint, mut part, mut turn)) = waiting.pop() {
            let link = &links[index];
            is_placed[index] = true;
            if joint.is_none_or(|joint| joint.kind != "fixed") {
                let hinge = joint.map(|joint| hinge(joint, part, &turn)).transpose()?;
                if let Some(Hinge { position, axis, drive, .. }) = &hinge {
                    turn = Isometry3::rotation_wrt_point(
                        nalgebra::UnitQuaternion::from_axis_angle(axis, drive.zero),
                        (*position).into(),
                    ) * turn;
                }
                let (link, link_pose) = (link.name.clone(), turn * link.pose);
                parts.push(Part { link, link_pose, inertial: Inertial::default(), corners: Vec::new(), hinge });
                part = parts.len() - 1;
            }
            let pose = turn * link.pose;
            parts[part].inertial.add(&link.inertial.moved(&pose));
            parts[part].corners.extend(link.boxes.iter().flat_map(|(center, size)| corners(pose * center, *size)));
            for joint in joints.iter().rev().filter(|joint| joint.parent == link.name) {
                let child = links.iter().position(|link| link.name == joint.child).filter(|&child| !is_placed[child]);
                waiting.extend(child.map(|child| (child, Some(joint), part, turn)));
            }
        }
        if let Some((loose, _)) = links.iter().zip(is_placed).find(|(_, is_placed)| !is_placed) {
            return Err(loose.element.error(format!("is not joined to `{}`, or has another's name", links[root].name)));
        }
        let mount = carriers.get(&links[root].name).filter(|joint| joint.kind != "floating");
        Ok(Self {
            name: element.attribute("name").unwrap_or_default().to_owned(),
            parts,
            mount: mount.map(|it| Mount { name: it.name.clone(), kind: it.kind.to_owned(), pose: it.pose }),
            is_slippery: links.iter().any(|link| link.is_slippery),
            assumptions,
        })
    }

    /// Each part but the hub, by its index.
    pub fn hinged(&self) -> impl Iterator<Item = (usize, &Part, &Hinge)> {
        self.parts.iter().enumerate().filter_map(|(index, part)| Some((index, part, part.hinge.as_ref()?)))
    }
}

fn hinge(joint: &Joint, parent: usize, turn: &Isometry3<f64>) -> Result<Hinge, InputError> {
    if !["revolute", "continuous"].contains(&joint.kind) {
        let cause = format!("is {}, and a vehicle's joints must be revolute, continuous or fixed", joint.kind);
        return Err(joint.element.error(cause));
    }
    let position = (turn * joint.pose).translation.vector;
    Ok(Hinge { name: joint.name.clone(), parent, position, axis: turn.rotation * joint.axis, drive: joint.drive })
}

fn corners(pose: Isometry3<f64>, size: Vector3<f64>) -> impl Iterator<Item = Vector3<f64>> {
    let side = |corner: usize, axis: usize| if corner >> axis & 1 == 0 { -0.5 } else { 0.5 };
    (0..8).map(move |corner| (pose * Point3::from(Vector3::from_fn(|axis, _| side(corner, axis) * size[axis]))).coords)
}

impl Part {
    /// Its inertia about its axis, if it is so balanced that its angle makes no difference to the vehicle.
    pub fn spin_inertia(&self) -> Option<f64> {
        /// Figures that were typed to three digits agree as well as this.
        const TYPED: f64 = 2e-3;
        let Hinge { position, axis, .. } = self.hinge.as_ref()?;
        let inertia = self.inertial.inertia;
        let (spin, along) = (axis.dot(&(inertia * **axis)), **axis * axis.transpose());
        let even = along * spin + (nalgebra::Matrix3::identity() - along) * (inertia.trace() - spin) / 2.0;
        let unbalance = self.inertial.mass * axis.cross(&(self.inertial.center - position)).norm_squared();
        (spin > 0.0 && (inertia - even).norm() <= TYPED * spin && unbalance <= TYPED * TYPED * spin).then_some(spin)
    }
}
