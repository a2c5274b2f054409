//! A scenario as a world for Gazebo.

use std::sync::Arc;

use anyhow::Context;
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_scenario::table::Fence;
use astrobed_scenario::vehicle::Cuboid;
use astrobed_scenario::{Bearing, Mission, Scenario};
use nalgebra::{Isometry3, Vector2, Vector3};

use crate::bodies::{self, Body};
use crate::sdf::{self, Block, Flown};
use crate::site::{self, Site};
use crate::xml;

/// The world's name, by which one that 0.1.0 exported is known too.
pub const WORLD: &str = "astrobed";
/// The engine's error is in proportion to its step, so it takes several in each of the plant's periods.
const STEPS_IN_PERIOD: Nanos = 5;
/// The most that the fastest motion of the start may go through in one step, rad.
const LARGEST_TURN: f64 = 0.02;
/// The engine takes no notice of a change of its step that is smaller than this.
const SHORTEST_STEP: Nanos = SECOND / 1_000_000;
/// Of a table's floor and edges, m.
const THICKNESS: f64 = 0.1;
/// Half the width of a floor that has no fence, m.
const OPEN_FLOOR: f64 = 500.0;

pub struct World {
    missions: Vec<Arc<Mission>>,
    bodies: Vec<Vec<Body>>,
    /// It divides every period of every plant, to within a nanosecond.
    pub step: Nanos,
}

/// What a vehicle's model is called in an exported world.
pub fn model_name(mission: &Mission) -> String {
    if mission.prefix.is_empty() { "spacecraft".to_owned() } else { xml::word(&mission.name) }
}

/// What the model that shows a vehicle's simulated target is called.
pub fn target_name(mission: &Mission) -> String {
    format!("{}_target", model_name(mission))
}

/// How many of the engine's steps make up a span, if a whole number does. The engine cuts each to whole nanoseconds.
pub fn steps_in(span: Nanos, step: Nanos) -> Option<Nanos> {
    let count = (span + step / 2) / step;
    (count > 0 && (count * step - span).abs() <= count).then_some(count)
}

impl World {
    pub fn of(scenario: &Scenario) -> anyhow::Result<Self> {
        let of_mission = |mission: &Arc<Mission>| {
            bodies::of(&mission.vehicle).with_context(|| format!("{}: {}", scenario.name, mission.path_of("vehicle")))
        };
        let bodies = scenario.missions.iter().map(of_mission).collect::<anyhow::Result<_>>()?;
        let periods = scenario.missions.iter().flat_map(|mission| mission.phases.iter());
        let common = periods.map(|phase| phase.plant_period).fold(0, greatest_common_divisor);
        let longest = scenario.missions.iter().map(|mission| longest_step(mission)).fold(common, Nanos::min);
        if common < SHORTEST_STEP {
            let cause =
                "the plants' periods share no step of 1 µs or more, which Gazebo needs; make them multiples of one";
            return Err(scenario.error(&scenario.missions[0].path_of("components"), cause).into());
        }
        let fewest = (common + longest - 1) / longest;
        let count = (fewest..2 * fewest).find(|count| common % count == 0).unwrap_or(fewest);
        Ok(Self { missions: scenario.missions.clone(), bodies, step: (common + count / 2) / count })
    }

    /// `is_watched` adds what a window and a user's own additions need, and a run by itself does not.
    pub fn sdf(&self, is_watched: bool) -> String {
        let mut models = String::new();
        for (index, site) in site::sites(&self.missions).iter().enumerate() {
            let is_on_floor = self.missions[site.vehicles[0]].environment.is_flat_floor();
            let floor = is_on_floor.then(|| self.floor_height(site));
            for &vehicle in &site.vehicles {
                let (mission, start) = (&self.missions[vehicle], site.in_world(&site::start(&self.missions[vehicle])));
                let flown = Flown {
                    pose: Isometry3::from_parts(start.position.into(), start.attitude),
                    collides: is_watched || is_on_floor || site.vehicles.len() > 1,
                    floor,
                    is_on_ball: matches!(mission.environment.bearing, Some(Bearing::Spherical { .. })),
                };
                models += &sdf::flown_model(&model_name(mission), &self.bodies[vehicle], &flown);
                let target = mission.target.as_ref().filter(|target| is_watched && target.vehicle.is_none());
                if let Some(target) = target.filter(|target| !target.shape.is_empty()) {
                    models += &sdf::scenery(&target_name(mission), &Vector3::zeros(), &blocks(&target.shape), false);
                }
            }
            models.extend(
                floor.map(|height| {
                    sdf::scenery(&format!("table_{index}"), &site.place, &self.table(site, height), true)
                }),
            );
        }
        let bearing = self.missions.iter().find_map(|mission| mission.environment.surroundings().bearing);
        sdf::flown_world(self.step, &bearing.map_or(Vector3::zeros(), |bearing| bearing.gravity()), &models, is_watched)
    }

    /// It lies under the lowest hub, since every body origin is at zero height.
    fn floor_height(&self, site: &Site) -> f64 {
        let hubs = site.vehicles.iter().map(|&vehicle| Block::from(self.missions[vehicle].vehicle.hub.cuboid()));
        hubs.map(|hub| hub.center.z - hub.size.z / 2.0).fold(f64::INFINITY, f64::min)
    }

    /// The edges stand so far outside the fence that a vehicle passes it, and fails its run, before it meets them.
    fn table(&self, site: &Site, height: f64) -> Vec<Block> {
        let missions = || site.vehicles.iter().map(|&vehicle| &self.missions[vehicle]);
        let hubs = || missions().map(|mission| Block::from(mission.vehicle.hub.cuboid()));
        let reach =
            hubs().map(|hub| hub.center.xy().norm() + hub.size.xy().norm() / 2.0).fold(0.0, f64::max) + THICKNESS;
        let top = hubs().map(|hub| hub.center.z + hub.size.z / 2.0).fold(height + THICKNESS, f64::max);
        let fences: Option<Vec<Fence>> = missions().map(|mission| mission.table.as_ref()?.fence).collect();
        let corners = fences.iter().flatten().flat_map(|fence| [fence.min, fence.max]);
        let bounds = corners.map(|[x, y]| Vector2::new(x.0, y.0)).map(|corner| (corner, corner));
        let bounds = bounds.reduce(|(low, high), (corner, _)| (low.inf(&corner), high.sup(&corner)));
        let (low, high) = bounds.unwrap_or((Vector2::repeat(-OPEN_FLOOR), Vector2::repeat(OPEN_FLOOR)));
        let (middle, inside) = ((low + high) / 2.0, (high - low).add_scalar(2.0 * reach));
        let outside = inside.add_scalar(2.0 * THICKNESS);
        let mut blocks = vec![Block { center: middle.push(height - THICKNESS / 2.0), size: outside.push(THICKNESS) }];
        for (axis, side) in [(0, -1.0), (0, 1.0), (1, -1.0), (1, 1.0)] {
            let mut edge = Block { center: middle.push((height + top) / 2.0), size: outside.push(top - height) };
            edge.center[axis] += side * (inside[axis] + THICKNESS) / 2.0;
            edge.size[axis] = THICKNESS;
            blocks.push(edge);
        }
        blocks
    }
}

fn blocks(shape: &[Cuboid]) -> Vec<Block> {
    shape.iter().copied().map(Block::from).collect()
}

fn longest_step(mission: &Mission) -> Nanos {
    if let Some(step) = mission.gazebo.step {
        return step.0;
    }
    let period = mission.phases.iter().map(|phase| phase.plant_period).min().unwrap_or(SECOND);
    let links = mission.vehicle.plant().links;
    let springs =
        links.iter().map(|link| (link.stiffness / link.hinge_axis.dot(&(link.inertia * *link.hinge_axis))).sqrt());
    let fastest = springs.fold(site::start(mission).rate.norm(), f64::max);
    let for_motion = (LARGEST_TURN / fastest).min(seconds(period));
    (period / STEPS_IN_PERIOD).min((for_motion * SECOND as f64) as Nanos).max(SHORTEST_STEP)
}

fn greatest_common_divisor(a: Nanos, b: Nanos) -> Nanos {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
