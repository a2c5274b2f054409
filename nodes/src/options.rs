//! The ROS parameters with which a node starts: how to run, and changes to its component's settings.

use std::hash::{DefaultHasher, Hasher};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use astrobed_testbed::components::Role;
use astrobed_testbed::document::{InputError, Value as Yaml, nearest};
use astrobed_testbed::participant::Pacing;
use astrobed_testbed::scenario::units::Span;
use astrobed_testbed::scenario::{Parameter, Scenario};
use astrobed_testbed::topics::messages::NodeStatus;
use serde_json::Value;

use crate::arguments::Given;
use crate::declarations::Declarations;

pub struct Options {
    /// With this node's overrides.
    pub scenario: Arc<Scenario>,
    /// Of the scenario before them.
    pub digest: String,
    /// `KEY=VALUE`, with keys from the scenario's root.
    pub overrides: Vec<String>,
    pub pacing: Pacing,
    pub stall_timeout: Duration,
    /// Of the spacecraft that is this one's target.
    pub target_namespace: Option<String>,
    pub recording: Recording,
    /// The parameters that are no setting of a component.
    pub listed: Vec<Parameter>,
}

/// What only the recorder takes.
#[derive(Default)]
pub struct Recording {
    pub record: bool,
    pub out: Option<PathBuf>,
    /// Of the spacecraft whose target this one is.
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
    fn overrides(&self, role: Role, base: &Scenario) -> Result<(Scenario, Vec<String>), InputError> {
        let (settings, mut draft, mut overrides) = (base.components.parameters(role), base.draft(), Vec::new());
        for Given { name, value, is_shared } in &self.given {
            let Some(setting) = settings.iter().find(|setting| setting.name == *name) else {
                let known = self.listed.iter().chain(&settings).map(|known| known.name.as_str());
                let unknown = format!("unknown parameter `{name}`; {}", nearest(name, known));
                match is_shared {
                    false => return Err(InputError::new(&value.origin, "", unknown)),
                    true if is_of_any_node(name, base) => {}
                    true => tracing::warn!("{}: {} ignores the {unknown}", value.origin, role.name()),
                }
                continue;
            };
            // `ros2 param dump` lists those that are not set too.
            if setting.value != Value::Null || !matches!(value.value, Yaml::Null) {
                let assignment = format!("components.{}.{name}={}", role.name(), value.to_flow());
                draft.set(&assignment, &value.origin.to_string())?;
                overrides.push(assignment);
            }
        }
        Ok((draft.check()?, overrides))
    }
}

fn is_of_any_node(name: &str, scenario: &Scenario) -> bool {
    let mut recorders = Declarations::new(Vec::new());
    let settings = Role::ALL.into_iter().flat_map(|role| scenario.components.parameters(role));
    recorders.recording().is_ok() && settings.chain(recorders.listed).any(|known| known.name == name)
}

impl Options {
    pub fn read(role: Role, given: Vec<Given>) -> anyhow::Result<Self> {
        let mut all = Declarations::new(given);
        let reference = all.optional("scenario", "", "A scenario file, or the name of a shipped one.")?;
        let lockstep = all.take("lockstep", true, "Whether steps wait for their inputs, or keep to the clock.")?;
        let follows = all.take("use_sim_time", false, "Whether to follow a bag that is played, and not a run.")?;
        let waiting = "Seconds of waiting for a node that end the run. 0 waits for ever.";
        let stall_timeout = all.take("stall_timeout", Span(10_000_000_000), waiting)?;
        let target_namespace = all.namespace("target_namespace", "Of the spacecraft that is this one's target.")?;
        let recording = if role == Role::Recorder { all.recording()? } else { Recording::default() };
        let pacing = match role {
            Role::Dynamics | Role::Recorder if follows => anyhow::bail!("use_sim_time: only flight nodes follow a bag"),
            _ if follows => Pacing::Playback,
            _ if lockstep => Pacing::Lockstep,
            _ => Pacing::RealTime,
        };

        let base = Scenario::load(&reference.context("the parameter scenario must be a file or a shipped name")?)?;
        // Or a file for all nodes would bring in a component that the scenario does not have.
        all.given.retain(|_| base.has(role));
        let (scenario, overrides) = all.overrides(role, &base)?;
        let mut digest = DefaultHasher::new();
        digest.write(format!("{} {pacing:?} {}", env!("CARGO_PKG_VERSION"), base.text()).as_bytes());
        Ok(Self {
            scenario: Arc::new(scenario),
            digest: format!("{:016x}", digest.finish()),
            overrides,
            pacing,
            stall_timeout: Duration::from_nanos(stall_timeout.0 as u64),
            target_namespace,
            recording,
            listed: all.listed,
        })
    }

    /// What the node first tells the recorder.
    pub fn status(&self, role: Role) -> NodeStatus {
        let (scenario_digest, overrides) = (self.digest.clone(), self.overrides.clone());
        NodeStatus { node: role.name().to_owned(), scenario_digest, overrides, ..NodeStatus::default() }
    }
}
