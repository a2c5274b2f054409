//! The ROS parameters with which a node starts: how to run, and changes to its component's settings.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow, bail};
use astrobed_document::units::Span;
use astrobed_document::{InputError, Value as Yaml, nearest};
use astrobed_lockstep::program::Program;
use astrobed_messages::ros::NodeStatus;
use astrobed_runtime::{ComponentId, Graph, Pacing, Parameter};
use astrobed_scenario::{PLANT, RECORDER, Scenario};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::arguments::Given;
use crate::declarations::Declarations;

pub struct Options {
    /// It has this node's overrides.
    pub graph: Arc<Graph>,
    /// There is none if the scenario has no work for this node.
    pub component: Option<ComponentId>,
    /// The namespace of the run, which holds each vehicle's.
    pub namespace: String,
    /// The lab's program that has the types which are not built in.
    pub program: Option<Arc<Program>>,
    /// A hash of the scenario before the overrides, which all nodes must share.
    pub digest: String,
    /// `KEY=VALUE`, with keys from the scenario's root.
    pub overrides: Vec<String>,
    pub pacing: Pacing,
    pub stall_timeout: Duration,
    /// The namespace of the spacecraft that is this one's target.
    pub target_namespace: Option<String>,
    /// That of the Gazebo server which the spawner holds for several vehicles.
    pub gazebo_partition: Option<String>,
    pub recording: Recording,
    /// The parameters that are no setting of a component.
    pub listed: Vec<Parameter>,
}

/// What only the recorder takes.
#[derive(Default)]
pub struct Recording {
    pub record: bool,
    pub out: Option<PathBuf>,
    /// The namespace of the spacecraft whose target this one is.
    pub chaser_namespace: Option<String>,
}

impl Declarations {
    fn namespace(&mut self, name: &str, description: &str) -> Result<Option<String>, InputError> {
        Ok(self.optional(name, "none", description)?.map(|given| format!("/{}", given.trim_matches('/'))))
    }

    fn recording(&mut self) -> Result<Recording, InputError> {
        let out = self.optional("out", "auto", "The results folder. `auto` makes a new one under ./results.")?;
        Ok(Recording {
            record: self.take("record", true, "Whether to leave a bag and a report beside summary.json.")?,
            out: out.map(PathBuf::from),
            chaser_namespace: self.namespace("chaser_namespace", "Of the spacecraft whose target this one is.")?,
        })
    }

    /// Applies the rest to the scenario, and gives them as `KEY=VALUE`.
    fn overrides(&self, component: ComponentId, base: &Arc<Graph>) -> Result<(Arc<Graph>, Vec<String>), InputError> {
        let (settings, mut draft, mut overrides) =
            (base.parameters(component, None), base.scenario.draft(), Vec::new());
        let own_keys = base.mission(component).path_of(&format!("components.{}", base.local_name(component)));
        for Given { name, value, is_shared } in &self.given {
            let Some(setting) = settings.iter().find(|setting| setting.name == *name) else {
                let known = self.listed.iter().chain(&settings).map(|known| known.name.as_str());
                let unknown = format!("unknown parameter `{name}`; {}", nearest(name, known));
                match is_shared {
                    false => return Err(InputError::new(&value.origin, "", unknown)),
                    true if is_of_any_node(name, base) => {}
                    true => tracing::warn!("{}: {} ignores the {unknown}", value.origin, base[component].name),
                }
                continue;
            };
            // `ros2 param dump` lists those that are not set too.
            if setting.value != Value::Null || !matches!(value.value, Yaml::Null) {
                let assignment = format!("{own_keys}.{name}={}", value.to_flow());
                draft.set(&assignment, &value.origin.to_string())?;
                overrides.push(assignment);
            }
        }
        Ok((if overrides.is_empty() { base.clone() } else { Graph::of_draft(draft, &base.registry)? }, overrides))
    }
}

fn is_of_any_node(name: &str, graph: &Graph) -> bool {
    let mut recorders = Declarations::new(Vec::new());
    let of_types = graph.registry.names().flat_map(|type_name| graph.registry.parameters(type_name, &Value::Null));
    let settings = graph.components().flat_map(|component| graph.parameters(component, None)).chain(of_types);
    recorders.recording().is_ok() && settings.chain(recorders.listed).any(|known| known.name == name)
}

/// Reads a scenario, and gives the program that has its types which are not built in: the lab's, or else Python.
///
/// `component` is the full name of the one that the node steps.
pub fn load(
    reference: Option<String>,
    program: Option<String>,
    component: Option<&str>,
) -> anyhow::Result<(Arc<Graph>, Option<Arc<Program>>)> {
    let scenario = Scenario::load(&reference.context("the parameter scenario must be a file or a shipped name")?)?;
    let (registry, is_python) = (astrobed_components::registry(), program.is_none() && scenario.needs_python());
    // Starting Python may take seconds of imports, which the other nodes are spared if the scenario lists its ports.
    if is_python && scenario.stored_ports.is_some() {
        let graph = Graph::new(scenario.clone(), &registry)?;
        if component.and_then(|name| graph.component(name)).is_none_or(|own| graph.is_built_in(own)) {
            return Ok((graph, None));
        }
    }
    let program = program.map(Program::at).or_else(|| is_python.then(Program::python)).map(Arc::new);
    let registry = program.iter().fold(registry, |registry, program| registry.with_types_of(program.clone()));
    Ok((Graph::new(scenario, &registry)?, program))
}

/// The namespace of the run, from that of one of its vehicles' nodes.
fn run_namespace(own: &str, vehicle: &str, graph: &Graph) -> anyhow::Result<String> {
    let names = || {
        graph.scenario.missions.iter().filter(|mission| !mission.prefix.is_empty()).map(|mission| mission.name.as_str())
    };
    if !names().any(|name| name == vehicle) {
        bail!("vehicle: `{vehicle}` is none of the scenario's; {}", nearest(vehicle, names()));
    }
    let outer = own.strip_suffix(vehicle).and_then(|rest| rest.strip_suffix('/'));
    let outer = outer.with_context(|| {
        format!("a node of the vehicle {vehicle} needs a namespace that ends in /{vehicle}, and has {own}")
    })?;
    Ok(format!("/{}", outer.trim_start_matches('/')))
}

impl Options {
    /// `key` is the component's under `components`, and `namespace` is the node's.
    pub fn read(key: &str, namespace: &str, given: Vec<Given>) -> anyhow::Result<Self> {
        let mut all = Declarations::new(given);
        let reference = all.optional("scenario", "", "A scenario file, or the name of a shipped one.")?;
        let lockstep = all.take("lockstep", true, "Whether steps wait for their inputs, or keep to the clock.")?;
        let follows = all.take("use_sim_time", false, "Whether to follow a bag that is played, and not a run.")?;
        let waiting = "Seconds of waiting for a node that end the run. 0 waits for ever.";
        let stall_timeout = all.take("stall_timeout", Span(10_000_000_000), waiting)?;
        let target_namespace = all.namespace("target_namespace", "Of the spacecraft that is this one's target.")?;
        let program =
            all.optional("program", "none", "Your program, which has the types of component that are not built in.")?;
        let vehicle = all.optional("vehicle", "none", "Which of the scenario's `vehicles` the node belongs to.")?;
        let recording = if key == RECORDER { all.recording()? } else { Recording::default() };
        let held = "Set by the spawner: the partition of the Gazebo server that it holds for the `vehicles`.";
        let gazebo_partition = if key == PLANT { all.optional("gazebo_partition", "none", held)? } else { None };
        let pacing = match key {
            PLANT | RECORDER if follows => bail!("use_sim_time: only flight nodes follow a bag"),
            _ if follows => Pacing::Playback,
            _ if lockstep => Pacing::Lockstep,
            _ => Pacing::RealTime,
        };

        let name = vehicle.as_ref().map_or(key.to_owned(), |vehicle| format!("{vehicle}/{key}"));
        let (base, program) = load(reference, program, Some(&name))?;
        if target_namespace.is_some() || recording.chaser_namespace.is_some() {
            base.scenario.only_mission("a target in another namespace")?;
        }
        let namespace =
            vehicle.as_ref().map_or(Ok(namespace.to_owned()), |vehicle| run_namespace(namespace, vehicle, &base))?;
        let component = base.component(&name);
        // A node without work takes no overrides, or a file for all nodes would bring in its component.
        let (graph, overrides) =
            component.map_or(Ok((base.clone(), Vec::new())), |component| all.overrides(component, &base))?;
        let digest = Sha256::digest(format!("{} {pacing:?} {}", env!("CARGO_PKG_VERSION"), base.scenario.text()));
        Ok(Self {
            component: component.and_then(|component| graph.component(&base[component].name)),
            graph,
            namespace,
            program,
            digest: format!("{digest:.16x}"),
            overrides,
            pacing,
            stall_timeout: Duration::from_nanos(stall_timeout.0 as u64),
            target_namespace,
            gazebo_partition,
            recording,
            listed: all.listed,
        })
    }

    pub fn unknown_component(&self, key: &str) -> anyhow::Error {
        let names = self.graph.components().map(|component| self.graph[component].name.as_str());
        anyhow!("the scenario has no component `{key}`, which is the node's name; {}", nearest(key, names))
    }

    /// What the node first tells the recorder.
    pub fn status(&self, component: ComponentId) -> NodeStatus {
        let (scenario_digest, overrides) = (self.digest.clone(), self.overrides.clone());
        NodeStatus { node: self.graph[component].name.clone(), scenario_digest, overrides, ..NodeStatus::default() }
    }
}
