//! Which of the world's entities are a vehicle's.

use std::collections::BTreeMap;

use anyhow::{Context, bail};
use astrobed_gazebo::fit::Fit;
use astrobed_gazebo::model::{Model, Mount};
use astrobed_gazebo::world::{model_name, target_name};
use astrobed_scenario::{Bearing, Mission};
use nalgebra::{Isometry3, UnitQuaternion};

use crate::engine::{Engine, Entity};

/// A bearing's centre may be so far from the body origin, m.
const BALL_TOLERANCE: f64 = 1e-6;

/// Those at the top of the world, by name.
pub type Models = BTreeMap<String, Entity>;

pub struct Linkage {
    pub model: Entity,
    pub fit: Fit,
    /// One for each of the fit's bodies.
    pub links: Vec<Entity>,
    pub joints: Vec<Entity>,
    /// That of the hub's link, in the model's frame.
    pub root_pose: Isometry3<f64>,
    /// A spherical bearing's joint, and how its axes lie in the model's.
    pub ball: Option<(Entity, UnitQuaternion<f64>)>,
    /// The model that shows the simulated target.
    pub target: Option<Entity>,
}

impl Linkage {
    pub fn find(engine: &Engine, models: &Models, mission: &Mission) -> anyhow::Result<Self> {
        let entity = find_model(engine, models, mission)?;
        let name = engine.name(entity);
        let model = Model::parse(&engine.sdf(entity), &name).map_err(|error| error.unplaced());
        let model = model.with_context(|| format!("Gazebo's model `{name}`"))?;
        let mut fit = Fit::new(&model, &mission.vehicle).map_err(|error| {
            anyhow::anyhow!(
                "Gazebo's model `{name}` is another vehicle than the scenario's: {error}. Export the world again, or make \
                 the vehicle from the model with `astrobed new --from FILE`"
            )
        })?;
        if mission.environment.is_flat_floor() && !model.is_slippery {
            fit.warnings.push(format!("no collision of Gazebo's model `{name}` has <mu>0</mu>, so its floor may drag"));
        }
        let lacks = |part: &str| format!("Gazebo has not built `{part}` of the model `{name}`");
        let joint = |part: &str| engine.joint(entity, part).with_context(|| lacks(part));
        let ball = match (&model.mount, mission.environment.bearing) {
            (Some(Mount { name, kind, pose }), Some(Bearing::Spherical { .. }))
                if kind == "ball" && pose.translation.vector.norm() < BALL_TOLERANCE =>
            {
                Some((joint(name)?, pose.rotation))
            }
            (_, Some(Bearing::Spherical { .. })) => {
                bail!("Gazebo's model `{name}` needs a ball joint to the world at its origin, for environment.bearing")
            }
            (Some(mount), _) => {
                bail!("the joint `{}` holds Gazebo's model `{name}` to the world: remove it", mount.name)
            }
            (None, _) => None,
        };
        let links = fit.bodies.iter().map(|body| engine.link(entity, &body.link).with_context(|| lacks(&body.link)));
        Ok(Self {
            model: entity,
            links: links.collect::<Result<_, _>>()?,
            joints: fit.joints.iter().map(|fitted| joint(&fitted.name)).collect::<Result<_, _>>()?,
            root_pose: model.parts[0].link_pose,
            ball,
            target: models.get(&target_name(mission)).copied(),
            fit,
        })
    }
}

/// A vehicle among several is known by its name. One alone may have any, if its model lists the plug-in.
fn find_model(engine: &Engine, models: &Models, mission: &Mission) -> anyhow::Result<Entity> {
    let wanted = model_name(mission);
    if let Some(&model) = models.get(&wanted) {
        return Ok(model);
    }
    let carriers: Vec<_> = models.values().copied().filter(|&model| Model::has_plugin(&engine.sdf(model))).collect();
    if let ([model], "") = (&carriers[..], &*mission.prefix) {
        return Ok(*model);
    }
    let names: Vec<_> = models.keys().map(String::as_str).collect();
    let other_way = if mission.prefix.is_empty() { ", and not just one that lists the plug-in" } else { "" };
    bail!("Gazebo's world has no model `{wanted}`{other_way}. Its models are: {}", names.join(", "))
}
