//! A scenario: everything that decides a run, checked once so that the components can trust it.

mod bearing;
mod checks;
mod cones;
mod dispersion;
mod environment;
pub mod geometry;
mod load;
mod magnetics;
mod measures;
mod parameters;
pub mod schema;
pub mod table;
mod target;
mod timeline;
mod tuning;
pub mod units;
pub mod vehicle;

use std::path::Path;

use indexmap::IndexMap;
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::IgnoredAny;

pub use bearing::Bearing;
use checks::CheckEntry;
pub use checks::{Bound, Check};
pub use cones::Cones;
use dispersion::Dispersion;
pub use dispersion::Draws;
pub use environment::{CentralBody, Environment, Start};
pub use load::{FORMAT_VERSION, Kind};
pub use parameters::Parameter;
use table::Table;
pub use target::Target;
use timeline::PhaseEntry;
pub use timeline::{Condition, Guidance, Phase};
pub use tuning::Tuned;
use units::{Length, PositiveSpan, Span};
pub use vehicle::Vehicle;

use crate::components::{Components, Role};
use crate::document::{InputError, Node, Value};
use crate::time::{Nanos, SECOND};
use crate::topics::Task;

/// A scenario as written.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ScenarioFile {
    /// Without it, the file's name.
    #[serde(default)]
    name: String,
    #[serde(default)]
    description: String,
    /// All randomness comes from it.
    #[serde(default)]
    seed: u64,
    /// The longest that the run lasts. It ends at the plant's first step at or after this.
    duration: PositiveSpan,
    /// The true vehicle: a shipped name, a path, or keys.
    vehicle: Vehicle,
    /// Where the flight software's idea of the vehicle differs from the truth.
    #[schemars(with = "Option<Vehicle>")]
    believed_vehicle: Option<IgnoredAny>,
    /// Of the whole vehicle, until an estimator knows better. Without it, that of the believed vehicle.
    believed_center_of_mass: Option<geometry::Vector<Length>>,
    #[serde(default)]
    environment: Environment,
    #[serde(default)]
    start: Start,
    /// A second body, to dock with.
    target: Option<Target>,
    /// Where the flight software's idea of the target differs from the truth.
    #[schemars(with = "Option<Target>")]
    believed_target: Option<IgnoredAny>,
    /// What slews must respect.
    #[serde(default)]
    cones: Cones,
    table: Option<Table>,
    components: Components,
    /// Phases in order. Without them, one phase under attitude_reference.
    #[serde(default)]
    timeline: Vec<PhaseEntry>,
    /// By name.
    #[serde(default)]
    checks: IndexMap<String, CheckEntry>,
    /// For a campaign: how values vary from run to run, by their dotted paths. `*` stands for every item of a list.
    #[serde(default)]
    dispersions: IndexMap<String, Dispersion>,
    /// In real time, an input that is this much overdue counts as absent. Without it, 0.2 s.
    staleness_limit: Option<Span>,
}

#[derive(Debug, Clone)]
pub struct Scenario {
    pub name: String,
    pub description: String,
    pub seed: u64,
    pub duration: Nanos,
    pub vehicle: Vehicle,
    pub believed_vehicle: Vehicle,
    pub believed_center_of_mass: Vector3<f64>,
    pub environment: Environment,
    pub start: Start,
    pub cones: Cones,
    pub table: Option<Table>,
    pub target: Option<Target>,
    pub believed_target: Option<Target>,
    /// The phase from which the target is there.
    pub target_phase: usize,
    /// Before any phase's changes.
    pub components: Components,
    /// At least one.
    pub phases: Vec<Phase>,
    pub checks: Vec<Check>,
    pub staleness_limit: Nanos,
    /// Warnings about values that can be, but were likely meant otherwise.
    pub(crate) doubts: Vec<String>,
    dispersions: IndexMap<String, Dispersion>,
    tree: Node,
}

/// A scenario that is read but not yet checked, and can still be changed.
#[derive(Debug, Clone)]
pub struct Draft {
    tree: Node,
}

/// Why a value cannot be, with its path from whatever was checked.
#[derive(Debug)]
pub(crate) struct Flaw {
    path: String,
    cause: String,
}

impl Flaw {
    pub fn new(path: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { path: path.into(), cause: cause.into() }
    }

    pub fn under(self, key: &str) -> Self {
        Self { path: if self.path.is_empty() { key.to_owned() } else { format!("{key}.{}", self.path) }, ..self }
    }

    fn placed(self, tree: &Node) -> InputError {
        tree.error(&self.path, self.cause)
    }
}

macro_rules! ensure {
    ($holds:expr, $path:expr, $($cause:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::scenario::Flaw::new($path, format!($($cause)+)));
        }
    };
}
pub(crate) use ensure;

/// Checks a vehicle file or shipped name.
pub fn load_vehicle(reference: &str) -> Result<Vehicle, InputError> {
    let tree = load::tree(Kind::Vehicle, reference)?;
    let vehicle: Vehicle = tree.read()?;
    vehicle.check().map_err(|flaw| flaw.placed(&tree))?;
    Ok(vehicle)
}

impl Draft {
    /// Reads a file or shipped name.
    pub fn load(reference: &str) -> Result<Self, InputError> {
        Ok(Self { tree: load::tree(Kind::Scenario, reference)? })
    }

    /// Reads a scenario's text, which can refer to shipped names only.
    pub fn parse(text: &str, source: &str) -> Result<Self, InputError> {
        Ok(Self { tree: load::tree_of_text(text, source)? })
    }

    /// Applies `KEY=VALUE`, where the key is a dotted path and the value YAML. `source` names it in errors.
    pub fn set(&mut self, assignment: &str, source: &str) -> Result<(), InputError> {
        let (path, text) = assignment
            .split_once('=')
            .ok_or_else(|| InputError::about(source, format!("expected KEY=VALUE, found `{assignment}`")))?;
        let value = match path.trim() {
            "name" | "description" => Node::new(Value::Scalar(text.to_owned()), source),
            _ => Node::parse_argument(text, source).map_err(|error| error.under(path))?,
        };
        match path.trim() {
            "vehicle" => load::change_vehicle(&mut self.tree, value, Some(Path::new("")), &mut Vec::new()),
            path => self.tree.place(path, &value.origin).map(|place| place.merge(value)),
        }
    }

    /// As [`Self::check`], for a scenario that has been run. What an earlier release took, and this one would refuse as a
    /// likely mistake of units, keeps the meaning that it had in that run.
    pub(crate) fn check_stored(mut self) -> Result<Scenario, InputError> {
        measures::spell_out_units(&mut self.tree);
        self.clone().check().or_else(|_| {
            // A dispersion may be in a unit of the wrong kind, and nothing that is stored needs new draws.
            self.tree.take("dispersions");
            self.check()
        })
    }

    pub fn check(self) -> Result<Scenario, InputError> {
        let tree = self.tree;
        let file: ScenarioFile = tree.read()?;
        file.vehicle.check().map_err(|flaw| flaw.under("vehicle").placed(&tree))?;
        let believed_vehicle = match file.believed_vehicle {
            Some(_) => believed_vehicle(&tree, &file.vehicle)?,
            None => file.vehicle.clone(),
        };
        let believed_center_of_mass = match file.believed_center_of_mass {
            Some(center) => center.get(),
            None => believed_vehicle.configuration().center_of_mass(),
        };
        if file.believed_target.is_some() && file.target.is_none() {
            return Err(tree.error("believed_target", "needs a target"));
        }
        file.cones.check().map_err(|flaw| flaw.placed(&tree))?;
        file.start.check(&file.environment, &file.vehicle).map_err(|flaw| flaw.placed(&tree))?;
        let mut scenario = Scenario {
            name: file.name,
            description: file.description,
            seed: file.seed,
            duration: file.duration.0,
            vehicle: file.vehicle,
            believed_vehicle,
            believed_center_of_mass,
            dispersions: file.dispersions,
            environment: file.environment,
            start: file.start,
            cones: file.cones,
            table: file.table,
            believed_target: file.target.as_ref().map(|target| believed_target(&tree, target)).transpose()?,
            target: file.target,
            target_phase: 0,
            components: file.components,
            phases: Vec::new(),
            checks: Vec::new(),
            doubts: Vec::new(),
            staleness_limit: file.staleness_limit.map_or(SECOND / 5, |limit| limit.0),
            tree,
        };
        scenario.fit_to_bearing().map_err(|flaw| flaw.placed(&scenario.tree))?;
        scenario.add_phases(file.timeline)?;
        scenario.place_target().map_err(|flaw| flaw.placed(&scenario.tree))?;
        if let Some(table) = &scenario.table {
            table.check(&scenario).map_err(|flaw| flaw.under("table").placed(&scenario.tree))?;
        }
        for (name, entry) in file.checks {
            scenario.doubts.extend(entry.doubt(&name, &scenario));
            let check = entry.resolve(&name, &scenario);
            scenario.checks.push(check.map_err(|flaw| flaw.under(&name).under("checks").placed(&scenario.tree))?);
        }
        if !scenario.dispersions.is_empty() {
            scenario.dispersed(0)?;
        }
        Ok(scenario)
    }
}

/// The tree at `base` with the one at `changes` laid over it.
fn overlaid(tree: &Node, base: &str, changes: &str) -> Node {
    let mut merged = tree.get(base).expect("the scenario was read with this key").clone();
    if let Some(changes) = tree.get(changes) {
        merged.merge(changes.clone());
    }
    merged
}

fn believed_vehicle(tree: &Node, truth: &Vehicle) -> Result<Vehicle, InputError> {
    let believed: Vehicle =
        overlaid(tree, "vehicle", "believed_vehicle").read().map_err(|error| error.under("believed_vehicle"))?;
    believed.check().map_err(|flaw| flaw.under("believed_vehicle").placed(tree))?;
    if believed.joint_names() != truth.joint_names() || believed.thruster_count() != truth.thruster_count() {
        return Err(tree.error("believed_vehicle", "must have the true vehicle's joints and thrusters"));
    }
    Ok(believed)
}

fn believed_target(tree: &Node, truth: &Target) -> Result<Target, InputError> {
    truth.check().map_err(|flaw| flaw.under("target").placed(tree))?;
    let believed: Target =
        overlaid(tree, "target", "believed_target").read().map_err(|error| error.under("believed_target"))?;
    believed.check().map_err(|flaw| flaw.under("believed_target").placed(tree))?;
    Ok(believed)
}

impl Scenario {
    pub fn load(reference: &str) -> Result<Self, InputError> {
        Draft::load(reference)?.check()
    }

    pub fn draft(&self) -> Draft {
        Draft { tree: self.tree.clone() }
    }

    /// The scenario as one file that needs no other.
    pub fn text(&self) -> String {
        format!("version: {FORMAT_VERSION}\n{}", self.tree.to_yaml())
    }

    /// The values of that file.
    pub fn values(&self) -> serde_json::Value {
        self.tree.read().unwrap_or_default()
    }

    /// Whether the component takes part in any phase.
    pub fn has(&self, role: Role) -> bool {
        self.phases.iter().any(|phase| phase.components.period_of(role).is_some())
    }

    fn place_target(&mut self) -> Result<(), Flaw> {
        if let Some(name) = self.target.as_ref().and_then(|target| target.appears_in.as_ref()) {
            self.target_phase =
                checks::find_phase(name, &self.phases).map_err(|cause| Flaw::new("target.appears_in", cause))?;
        }
        let early = self.phases[..self.target_phase]
            .iter()
            .position(|phase| phase.components.period_of(Role::DockingGuidance).is_some());
        ensure!(early.is_none(), "target.appears_in", "is after a phase in which docking_guidance is awake");
        Ok(())
    }

    fn add_phases(&mut self, mut entries: Vec<PhaseEntry>) -> Result<(), InputError> {
        if entries.is_empty() {
            let (name, guidance) = ("run".to_owned(), Guidance::default());
            entries.push(PhaseEntry { name, guidance, goal: None, duration: None, until: None, components: None });
        }
        let (count, mut names) = (entries.len(), std::collections::BTreeSet::new());
        for (index, entry) in entries.into_iter().enumerate() {
            let path = format!("timeline.{index}");
            let key = if entry.components.is_some() { format!("{path}.components") } else { "components".to_owned() };
            let merged = overlaid(&self.tree, "components", &key);
            let components: Components = merged.read().map_err(|error| error.under(&key))?;
            components.check(self).map_err(|flaw| flaw.placed(&merged).under(&key))?;

            let PhaseEntry { name, guidance, goal, duration, until, .. } = entry;
            if !names.insert(name.clone()) {
                return Err(self.tree.error(&format!("{path}.name"), "is an earlier phase's too"));
            }
            let phase = Phase {
                name,
                guidance,
                task: goal.map(|goal| goal.task()).or((guidance == Guidance::Dock).then_some(Task::Dock)),
                duration: duration.map(|duration| duration.0),
                until,
                components,
            };
            phase.check(index + 1 == count).map_err(|flaw| flaw.under(&path).placed(&self.tree))?;
            self.phases.push(phase);
        }
        Ok(())
    }
}
