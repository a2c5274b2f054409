//! A URDF or SDF model as a vehicle file.

use std::fmt::Write;

use astrobed_document::InputError;
use astrobed_scenario::{FORMAT_VERSION, parse_vehicle};
use nalgebra::{Isometry3, Matrix3, Rotation3, UnitQuaternion, Vector3};

use crate::inertial::Inertial;
use crate::model::{Hinge, Model, Part};

/// Directions and places that were typed to a few digits agree as well as this, in radians and metres.
const TYPED: f64 = 1e-3;

pub struct Imported {
    pub yaml: String,
    /// Which joint became which, and each value that the model does not give.
    pub notes: Vec<String>,
}

/// A vehicle file under way. Each list holds its entries' text.
#[derive(Default)]
struct Draft {
    hub: Inertial,
    wheels: Vec<String>,
    arrays: Vec<String>,
    panels: Vec<String>,
    gimbal: Option<String>,
    notes: Vec<String>,
}

/// Makes a vehicle with the model's mass, inertia and joints. Its body frame is the model's.
pub fn import(text: &str, source: &str) -> Result<Imported, InputError> {
    let model = Model::parse(text, source)?;
    let mut draft = Draft { hub: model.parts[0].inertial, notes: model.assumptions.clone(), ..Draft::default() };
    if let Some(mount) = &model.mount {
        draft.notes.push(format!("`{}` holds it to the world, and is left out: see environment.bearing", mount.name));
    }
    for (index, part, hinge) in model.hinged().filter(|(_, _, hinge)| hinge.parent == 0) {
        let carried = |parent| model.hinged().filter(move |(_, _, hinge)| hinge.parent == parent);
        let refuse = |cause: &str| InputError::about(source, format!("joint `{}`: {cause}", hinge.name));
        match carried(index).collect::<Vec<_>>()[..] {
            [] => draft.add_leaf(part, hinge).map_err(refuse)?,
            [(outer, platform, tilt)] if carried(outer).next().is_none() => {
                draft.add_gimbal([part, platform], [hinge, tilt]).map_err(refuse)?
            }
            _ => {
                return Err(refuse(
                    "begins a chain of joints, and the only chain that a vehicle has is a gimbal's two",
                ));
            }
        }
    }
    let yaml = draft.text(&model);
    let unfit = |error: InputError| InputError::about(source, format!("gives no real vehicle: {}", error.unplaced()));
    parse_vehicle(&yaml, source).map_err(unfit)?;
    Ok(Imported { yaml, notes: draft.notes })
}

/// Twelve digits hide the rounding of turned frames. `scale` is the size of the numbers beside it.
fn rounded(value: f64, scale: f64) -> String {
    let value = if value.abs() < 1e-12 * scale { 0.0 } else { value };
    format!("{value:.11e}").parse::<f64>().unwrap_or(value).to_string()
}

fn number(value: f64) -> String {
    rounded(value, 0.0)
}

fn list(values: &[f64], scale: f64) -> String {
    format!("[{}]", values.iter().map(|&value| rounded(value, scale)).collect::<Vec<_>>().join(", "))
}

fn vector(values: &Vector3<f64>) -> String {
    list(values.as_slice(), 1.0)
}

/// The keys that every body has, with its centre from `origin`.
fn mass_keys(body: &Inertial, origin: &Vector3<f64>) -> Vec<String> {
    let inertia = (body.inertia + body.inertia.transpose()) / 2.0;
    let rows: Vec<_> = inertia.column_iter().map(|row| list(row.as_slice(), inertia.norm())).collect();
    vec![
        format!("mass: {}", number(body.mass)),
        format!("center_of_mass: {}", vector(&(body.center - origin))),
        format!("inertia: [{}]", rows.join(", ")),
    ]
}

/// A name from the model, which must not end a comment's line.
fn quoted(name: &str) -> String {
    serde_json::Value::from(name.replace(|letter: char| letter.is_control(), " ")).to_string()
}

impl Draft {
    /// Gives a key with a value that the model lacks, and notes that.
    fn placeholder(&mut self, owner: &str, key: &str, value: &str) -> String {
        self.notes.push(format!("{owner}.{key} is not in the model: {value} is a placeholder"));
        format!("{key}: {value}  # A placeholder.")
    }

    fn entry(&mut self, hinge: &Hinge, name: &str, keys: &[String]) -> String {
        self.notes.extend((hinge.name != name).then(|| format!("the joint `{}` is {name}", hinge.name)));
        format!("  # {}\n  - {}\n", quoted(&hinge.name), keys.join("\n    "))
    }

    fn add_leaf(&mut self, part: &Part, hinge: &Hinge) -> Result<(), &'static str> {
        let (drive, name) = (hinge.drive, hinge.name.to_lowercase());
        let is_array = name.contains("array") || name.contains("solar");
        let may_spin = drive.stiffness == 0.0 && !is_array && (drive.travel.is_none() || name.contains("wheel"));
        match part.spin_inertia().filter(|_| may_spin) {
            Some(spin) => self.add_wheel(part, hinge, spin),
            None if name.contains("wheel") && may_spin => {
                return Err(
                    "is not balanced about its axis, as a wheel must be: check its axis and its link's inertia",
                );
            }
            None if part.inertial.mass == 0.0 => return Err("turns no mass: make it fixed, or give its link a mass"),
            None => self.add_wing(part, hinge, drive.stiffness > 0.0 && !is_array),
        }
        Ok(())
    }

    fn add_wheel(&mut self, part: &Part, hinge: &Hinge, spin: f64) {
        self.hub.add(&part.inertial);
        self.hub.inertia -= *hinge.axis * hinge.axis.transpose() * spin;
        let (index, drive) = (self.wheels.len(), hinge.drive);
        let mut keys = vec![format!("axis: {}", vector(&hinge.axis)), format!("inertia: {}", number(spin))];
        for (key, given, placeholder) in
            [("max_torque", drive.max_torque, "0.1 N m"), ("max_speed", drive.max_speed, "6000 rpm")]
        {
            let unit = if key == "max_speed" { "rad/s" } else { "N m" };
            keys.push(match given {
                Some(limit) => format!("{key}: {} {unit}", number(limit)),
                None => self.placeholder(&format!("wheels.{index}"), key, placeholder),
            });
        }
        let frictions = [("coulomb_friction", drive.friction), ("viscous_friction", drive.damping)];
        keys.extend(frictions.iter().filter(|(_, value)| *value != 0.0).map(|(key, value)| format!("{key}: {value}")));
        let entry = self.entry(hinge, &format!("wheel_{index}"), &keys);
        self.wheels.push(entry);
    }

    /// A hinge with a spring is a flexible panel, and any other is a driven array.
    fn add_wing(&mut self, part: &Part, hinge: &Hinge, is_panel: bool) {
        let mut keys = vec![format!("hinge: {}", vector(&hinge.position)), format!("axis: {}", vector(&hinge.axis))];
        keys.extend(mass_keys(&part.inertial, &hinge.position));
        let springs = [("stiffness", hinge.drive.stiffness), ("damping", hinge.drive.damping)];
        keys.extend(springs.iter().filter(|(_, value)| *value != 0.0).map(|(key, value)| format!("{key}: {value}")));
        self.note_unmodelled(
            hinge,
            [("dry friction", hinge.drive.friction != 0.0), ("end stops", hinge.drive.travel.is_some())],
        );
        if is_panel {
            let entry = self.entry(hinge, &format!("panel_{}", self.panels.len()), &keys);
            return self.panels.push(entry);
        }
        // A plate has its greatest moment about its normal, and its moments give its edges.
        let moments = part.inertial.inertia.symmetric_eigen();
        let across = |index: usize| hinge.axis.cross(&moments.eigenvectors.column(index)).cross(&hinge.axis);
        let weight = |index: &usize| across(*index).norm() * (1.0 + moments.eigenvalues[*index]);
        let face = (0..3).max_by(|a, b| weight(a).total_cmp(&weight(b))).unwrap_or_default();
        let edges =
            Inertial { inertia: Matrix3::from_diagonal(&moments.eigenvalues), ..part.inertial }.plate().size.get();
        let owner = format!("arrays.{}", self.arrays.len());
        keys.push(self.placeholder(&owner, "normal", &vector(&across(face).normalize())));
        keys.push(self.placeholder(&owner, "area", &format!("{:.2e}", edges[(face + 1) % 3] * edges[(face + 2) % 3])));
        let entry = self.entry(hinge, &format!("array_{}", self.arrays.len()), &keys);
        self.arrays.push(entry);
    }

    fn note_unmodelled<const N: usize>(&mut self, hinge: &Hinge, traits: [(&str, bool); N]) {
        for (what, _) in traits.iter().filter(|(_, is_there)| *is_there) {
            self.notes.push(format!("the joint `{}` has {what}, which only Gazebo applies", hinge.name));
        }
    }

    fn add_gimbal(&mut self, parts: [&Part; 2], [tip, tilt]: [&Hinge; 2]) -> Result<(), &'static str> {
        let third = tip.axis.cross(&tilt.axis);
        if tip.axis.dot(&tilt.axis).abs() > TYPED || third.dot(&(tilt.position - tip.position)).abs() > TYPED {
            return Err("carries a second joint, and the two are no gimbal, whose axes meet at a right angle");
        }
        if self.gimbal.is_some() {
            return Err("begins a second gimbal, and a vehicle has one at most");
        }
        let pivot = tip.position + tip.axis.scale(tip.axis.dot(&(tilt.position - tip.position)));
        let axes = [*tip.axis, third.normalize().cross(&tip.axis), third.normalize()];
        let mount = UnitQuaternion::from_rotation_matrix(&Rotation3::from_basis_unchecked(&axes));
        let mut keys =
            vec![format!("pivot: {}", vector(&pivot)), format!("mount: {}", list(mount.coords.as_slice(), 1.0))];
        let frame = Isometry3::from_parts(pivot.into(), mount).inverse();
        for ((part, hinge), (body, angle)) in
            parts.into_iter().zip([tip, tilt]).zip([("ring", "tip"), ("platform", "tilt")])
        {
            let own = mass_keys(&part.inertial.moved(&frame), &Vector3::zeros());
            keys.push(format!("{body}:\n    {}", own.join("\n    ")));
            let travel = hinge.drive.travel.map(|travel| travel.min(std::f64::consts::FRAC_PI_2));
            keys.extend(travel.map(|travel| format!("max_{angle}: {} rad", number(travel))));
            let name = format!("gimbal_{angle}");
            self.notes.extend((hinge.name != name).then(|| format!("the joint `{}` is {name}", hinge.name)));
            let drive = hinge.drive;
            self.note_unmodelled(
                hinge,
                [("friction", drive.friction + drive.damping != 0.0), ("a spring", drive.stiffness != 0.0)],
            );
        }
        let thruster = [("thrust", "1 N"), ("specific_impulse", "200 s")]
            .map(|(key, value)| self.placeholder("gimbal.thruster", key, value));
        keys.push(format!("thruster:\n    {}", thruster.join("\n    ")));
        self.gimbal = Some(format!("  {}\n", keys.join("\n  ")));
        Ok(())
    }

    fn text(&self, model: &Model) -> String {
        let mut hub = mass_keys(&self.hub, &Vector3::zeros());
        if let [first, rest @ ..] = &model.parts[0].corners[..] {
            let (low, high) = rest.iter().fold((*first, *first), |(low, high), at| (low.inf(at), high.sup(at)));
            hub.push(format!("shape: {{size: {}, center: {}}}", vector(&(high - low)), vector(&((high + low) / 2.0))));
        }
        let description = quoted(&format!("From the model {}, which holds no thrusters.", model.name));
        let mut text =
            format!("version: {FORMAT_VERSION}\ndescription: {description}\n\nhub:\n  {}\n", hub.join("\n  "));
        let gimbal = Vec::from_iter(self.gimbal.clone());
        for (key, entries) in
            [("wheels", &self.wheels), ("arrays", &self.arrays), ("gimbal", &gimbal), ("panels", &self.panels)]
        {
            if !entries.is_empty() {
                let _ = write!(text, "\n{key}:\n{}", entries.concat());
            }
        }
        text
    }
}
