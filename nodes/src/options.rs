//! The ROS parameters with which a node starts: how to run, and changes to its component's settings.

use std::hash::{DefaultHasher, Hasher};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow, bail};
use astrobed_testbed::components::Role;
use astrobed_testbed::document::nearest;
use astrobed_testbed::participant::Pacing;
use astrobed_testbed::scenario::{Parameter, Scenario};
use astrobed_testbed::topics::messages::NodeStatus;
use r2r::ParameterValue;
use serde_json::{Value, json};

/// Longer than any wait, and short enough to count in nanoseconds.
const LONGEST_TIMEOUT: f64 = 1e9;

pub struct Options {
    /// With this node's overrides.
    pub scenario: Arc<Scenario>,
    /// Of the scenario before them.
    pub digest: String,
    /// `KEY=VALUE`, with keys from the scenario's root.
    pub overrides: Vec<String>,
    pub pacing: Pacing,
    pub stall_timeout: Duration,
    pub record: bool,
    pub out: Option<PathBuf>,
    /// Every parameter, with its value.
    pub listed: Vec<Parameter>,
}

fn defaults(role: Role) -> Vec<Parameter> {
    let mut all = vec![
        ("scenario", Value::Null, "A scenario file, or the name of a shipped one."),
        ("lockstep", json!(true), "Whether steps wait for their inputs. Otherwise they keep to the clock."),
        ("stall_timeout", json!(10.0), "Seconds of waiting for a node that end the run. 0 waits for ever."),
        ("use_sim_time", json!(false), "Has no effect: a node takes its time from its inputs' stamps."),
    ];
    if role == Role::Recorder {
        all.push(("record", json!(true), "Whether to leave a bag and a report beside summary.json."));
        all.push(("out", json!("auto"), "The results folder. `auto` makes a new one under ./results."));
    }
    let parameter =
        |(name, value, text): (&str, _, &str)| Parameter { name: name.into(), value, description: text.into() };
    all.into_iter().map(parameter).collect()
}

impl Options {
    pub fn read(role: Role, node: &r2r::Node) -> anyhow::Result<Self> {
        let mut listed = defaults(role);
        let mut changes = Vec::new();
        for (name, given) in node.params.lock().map_err(|_| anyhow!("the parameters cannot be read"))?.iter() {
            match listed.iter_mut().find(|parameter| parameter.name == *name) {
                Some(parameter) => parameter.value = to_json(&given.value),
                None => changes.push((name.clone(), to_json(&given.value))),
            }
        }
        let value =
            |name: &str| listed.iter().find(|parameter| parameter.name == name).map(|parameter| &parameter.value);
        let flag = |name: &str| {
            let flag = value(name).map_or(Some(false), Value::as_bool);
            flag.with_context(|| format!("the parameter {name} must be true or false"))
        };
        let stall_timeout =
            value("stall_timeout").and_then(Value::as_f64).filter(|time| (0.0..LONGEST_TIMEOUT).contains(time));
        let stall_timeout =
            stall_timeout.context("the parameter stall_timeout must be a number of seconds, 0 or more")?;
        let out = value("out").map(|out| out.as_str().context("the parameter out must be a path")).transpose()?;
        let out = out.filter(|&out| out != "auto").map(PathBuf::from);
        let (record, pacing) = (flag("record")?, if flag("lockstep")? { Pacing::Lockstep } else { Pacing::RealTime });

        let reference = value("scenario").and_then(Value::as_str);
        let base = Scenario::load(reference.context("the parameter scenario must be a file or a shipped name")?)?;
        let known = [&listed[..], &base.parameters(role)].concat();
        let overrides = changes.iter().map(|(name, value)| assignment(role, name, value, &known));
        let overrides = overrides.collect::<anyhow::Result<Vec<_>>>()?;
        let scenario = with_overrides(&base, &overrides)?;
        listed.extend(scenario.parameters(role));

        let mut digest = DefaultHasher::new();
        digest.write(format!("{} {pacing:?} {}", env!("CARGO_PKG_VERSION"), base.text()).as_bytes());
        let (digest, stall_timeout) = (format!("{:016x}", digest.finish()), Duration::from_secs_f64(stall_timeout));
        Ok(Self { scenario, digest, overrides, pacing, stall_timeout, record, out, listed })
    }

    /// What the node first tells the recorder.
    pub fn status(&self, role: Role) -> NodeStatus {
        let (scenario_digest, overrides) = (self.digest.clone(), self.overrides.clone());
        NodeStatus { node: role.name().to_owned(), scenario_digest, overrides, ..NodeStatus::default() }
    }
}

pub fn with_overrides(scenario: &Scenario, overrides: &[String]) -> anyhow::Result<Arc<Scenario>> {
    let mut draft = scenario.draft();
    overrides.iter().try_for_each(|assignment| draft.set(assignment, "ROS parameter"))?;
    Ok(Arc::new(draft.check()?))
}

fn assignment(role: Role, name: &str, value: &Value, known: &[Parameter]) -> anyhow::Result<String> {
    let names = || known.iter().map(|parameter| parameter.name.as_str());
    if !names().any(|known| known == name) {
        bail!("unknown parameter `{name}`; {}", nearest(name, names()));
    }
    Ok(format!("components.{}.{name}={value}", role.name()))
}

/// A number that is not finite becomes text, to be refused by name. JSON would make it null, which means "not set".
fn to_json(value: &ParameterValue) -> Value {
    let number = |number: &f64| if number.is_finite() { json!(number) } else { json!(number.to_string()) };
    match value {
        ParameterValue::NotSet => Value::Null,
        ParameterValue::Bool(value) => json!(value),
        ParameterValue::Integer(value) => json!(value),
        ParameterValue::Double(value) => number(value),
        ParameterValue::String(value) => json!(value),
        ParameterValue::BoolArray(values) => json!(values),
        ParameterValue::ByteArray(values) => json!(values),
        ParameterValue::IntegerArray(values) => json!(values),
        ParameterValue::DoubleArray(values) => values.iter().map(number).collect(),
        ParameterValue::StringArray(values) => json!(values),
    }
}
