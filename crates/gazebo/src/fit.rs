//! Finds a vehicle's joints in a world's model, and refuses a model that is some other vehicle.

use anyhow::{Context, bail, ensure};
use astrobed_scenario::Vehicle;
use astrobed_sim::plant;
use nalgebra::{Matrix3, Unit, Vector3};

use crate::inertial::Inertial;
use crate::model::{Drive, Hinge, Model, Part};

/// As a share, or in radians: room for figures typed to four digits, and for the mass that our export lends.
const TOLERANCE: f64 = 1e-3;

/// How a vehicle's joints and bodies are called and placed in a model.
pub struct Fit {
    /// In the order of the joint topics.
    pub joints: Vec<FittedJoint>,
    /// The hub with its wheels, and then each link.
    pub bodies: Vec<FittedBody>,
    /// The vehicle without the friction and springs that the model's joints apply by themselves.
    pub vehicle: plant::Vehicle,
    pub warnings: Vec<String>,
}

pub struct FittedJoint {
    pub name: String,
    /// It is −1 if the model's axis points the other way.
    pub sign: f64,
    /// The model's angle where ours is zero.
    pub zero: f64,
}

/// Its points are in the frame that our plant gives the body.
pub struct FittedBody {
    pub link: String,
    pub link_origin: Vector3<f64>,
    pub mass: f64,
    pub center: Vector3<f64>,
}

/// What a part must be like to be one of the vehicle's joints.
struct Wanted {
    parent: usize,
    axis: Unit<Vector3<f64>>,
    /// A wheel has none, since its place makes no difference.
    position: Option<Vector3<f64>>,
}

impl Wanted {
    fn is_met_by(&self, part: &Part, hinge: &Hinge) -> bool {
        let is_in_place = |position: Vector3<f64>| {
            self.axis.cross(&(position - hinge.position)).norm() <= TOLERANCE * (0.1 + position.norm())
        };
        hinge.parent == self.parent
            && self.axis.cross(&hinge.axis).norm() <= TOLERANCE
            && self.position.map_or_else(|| part.spin_inertia().is_some(), is_in_place)
    }
}

fn is_near(found: f64, wanted: f64) -> bool {
    (found - wanted).abs() <= TOLERANCE * wanted.abs()
}

impl Fit {
    pub fn new(model: &Model, given: &Vehicle) -> anyhow::Result<Self> {
        let (vehicle, configuration, hub) = (given.plant(), given.configuration(), &model.parts[0]);
        let mut fit = Self { joints: Vec::new(), bodies: Vec::new(), vehicle: vehicle.clone(), warnings: Vec::new() };
        let (names, mut taken, mut wheeled_hub) = (given.joint_names(), Vec::new(), hub.inertial);
        let mut spin = Matrix3::zeros();
        for (index, wheel) in vehicle.wheels.iter().enumerate() {
            let wanted = Wanted { parent: 0, axis: wheel.axis, position: None };
            let is_alike = |part: &Part| part.spin_inertia().is_some_and(|spin| is_near(spin, wheel.inertia));
            let (part, drive) = fit.take(model, &names[index], &wanted, is_alike, &mut taken)?;
            wheeled_hub.add(&part.inertial);
            spin += *wheel.axis * wheel.axis.transpose() * wheel.inertia;
            let plant::Wheel { coulomb_friction, viscous_friction, .. } = &mut fit.vehicle.wheels[index];
            let shared =
                [(coulomb_friction, drive.friction), (viscous_friction, drive.damping), (&mut 0.0, drive.stiffness)];
            fit.warnings.extend(leave_to_engine(&names[index], shared));
        }
        fit.add_body(hub, &wheeled_hub, &Vector3::zeros());
        for (index, (link, name)) in vehicle.links.iter().zip(&names[vehicle.wheels.len()..]).enumerate() {
            let origin = configuration.link_pose(index).translation.vector;
            let parent = link.parent.map_or(0, |parent| taken[vehicle.wheels.len() + parent]);
            let ours = Inertial { mass: link.mass, center: origin + link.center_of_mass, inertia: link.inertia };
            let moment = |body: &Inertial| (body.center - origin) * body.mass;
            let is_alike = |Part { inertial, .. }: &Part| {
                let inertia = ours.inertia_about(&origin);
                (inertial.inertia_about(&origin) - inertia).norm() <= TOLERANCE * inertia.norm()
                    && (moment(inertial) - moment(&ours)).norm()
                        <= TOLERANCE * (moment(&ours).norm() + 0.01 * inertial.mass)
            };
            let wanted = Wanted { parent, axis: link.hinge_axis, position: Some(origin) };
            let (part, drive) = fit.take(model, name, &wanted, is_alike, &mut taken)?;
            fit.add_body(part, &part.inertial, &origin);
            let plant::Link { stiffness, damping, .. } = &mut fit.vehicle.links[index];
            let shared = [(&mut 0.0, drive.friction), (damping, drive.damping), (stiffness, drive.stiffness)];
            fit.warnings.extend(leave_to_engine(name, shared));
        }
        if let Some((_, _, extra)) = model.hinged().find(|(index, ..)| !taken.contains(index)) {
            bail!("its joint `{}` is none of the vehicle's", extra.name);
        }

        let mut whole = Inertial::default();
        model.parts.iter().for_each(|part| whole.add(&part.inertial));
        let (mass, inertia) = (configuration.mass(), configuration.inertia() + spin);
        ensure!(is_near(whole.mass, mass), "its mass is {:.6} kg, and the vehicle's {mass:.6} kg", whole.mass);
        let apart = (whole.center - configuration.center_of_mass()).norm();
        let size = (inertia.trace() / mass).sqrt();
        ensure!(apart <= 0.1 * TOLERANCE * size, "its centre of mass is {apart:.3e} m from the vehicle's");
        let share = (whole.inertia - inertia).norm() / inertia.norm();
        ensure!(share <= TOLERANCE, "its inertia differs from the vehicle's by {:.1} %", 100.0 * share);
        Ok(fit)
    }

    /// Of the parts that could be the joint, takes the one of its name or else the first.
    fn take<'a>(
        &mut self,
        model: &'a Model,
        name: &str,
        wanted: &Wanted,
        is_alike: impl Fn(&Part) -> bool,
        taken: &mut Vec<usize>,
    ) -> anyhow::Result<(&'a Part, Drive)> {
        let placed =
            model.hinged().filter(|(index, part, hinge)| !taken.contains(index) && wanted.is_met_by(part, hinge));
        let best = placed.min_by_key(|(_, part, hinge)| (!is_alike(part), hinge.name != name));
        let (index, part, hinge) =
            best.with_context(|| format!("it has no joint with the place and axis of {name}"))?;
        ensure!(is_alike(part), "its joint `{}` does not turn the mass and inertia of {name}", hinge.name);
        taken.push(index);
        let sign = wanted.axis.dot(&hinge.axis).signum();
        self.joints.push(FittedJoint { name: hinge.name.clone(), sign, zero: hinge.drive.zero });
        Ok((part, hinge.drive))
    }

    fn add_body(&mut self, part: &Part, inertial: &Inertial, origin: &Vector3<f64>) {
        let link_origin = part.link_pose.translation.vector - origin;
        self.bodies.push(FittedBody {
            link: part.link.clone(),
            link_origin,
            mass: inertial.mass,
            center: inertial.center - origin,
        });
    }
}

/// Zeroes each of our values that the model has too, so that it acts once. Warns if the model's is another.
fn leave_to_engine(joint: &str, values: [(&mut f64, f64); 3]) -> Vec<String> {
    let named = values.into_iter().zip(["dry friction", "damping", "stiffness"]);
    let applied = named.filter(|((_, theirs), _)| *theirs != 0.0);
    let differing = applied.filter_map(|((ours, theirs), what)| {
        let ours = std::mem::take(ours);
        (!is_near(theirs, ours)).then(|| format!("{joint} has the {what} of Gazebo's model, {theirs}, and not {ours}"))
    });
    differing.collect()
}
