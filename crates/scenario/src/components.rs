//! The entries under `components`: their types, their schedule and their wiring, with their own settings still as text.

use astrobed_document::units::Period;
use astrobed_document::{Flaw, InputError, Node, Value};
use astrobed_gnc::time::{Nanos, seconds};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

/// The component whose period is a vehicle's tick.
pub const PLANT: &str = "dynamics";
/// The one entry that is no component: it says how densely the run is recorded.
pub const RECORDER: &str = "recorder";
/// The keys that every component takes, whatever its type.
pub const COMMON_KEYS: [&str; 4] = ["type", "period", "awake", "remap"];

const SEQUENCER: &str = "sequencer";
/// Every vehicle has these, even if its file does not name them.
const ALWAYS_THERE: [&str; 3] = [PLANT, "navigation", SEQUENCER];
/// A vehicle whose target is another vehicle has this too.
pub(crate) const TARGET_RELAY: &str = "target_relay";
/// A phase with `guidance: goto` has this too.
pub(crate) const POSITION_GUIDANCE: &str = "position_guidance";

/// The plant and the flight software. Every period is a whole number of the plant's.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct Components {
    /// The period of every component that has none of its own.
    period: Period,
    /// How densely the run is recorded, and what else is.
    #[serde(default)]
    recorder: Recorder,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Recorder {
    /// The least time between two recorded messages of a topic. Without it, all are recorded.
    period: Option<Period>,
    /// On nodes, more ROS topics for the bag, of any installed type. A table's sensors are recorded without being listed.
    #[serde(default)]
    topics: Vec<String>,
}

#[derive(Deserialize, JsonSchema)]
pub(crate) struct CommonKeys {
    /// One of the registered types, or a Python class as `file.py:Class`. Without it, the type of the same name as the component.
    r#type: Option<String>,
    /// The time between two of its steps. Without it, `components.period`.
    period: Option<Period>,
    /// Whether it steps. A phase can wake it or put it to sleep.
    #[serde(default = "yes")]
    awake: bool,
    /// Other topics for its inputs and outputs, by their usual names. `/NAME/…` is a topic of the vehicle NAME.
    #[serde(default)]
    remap: IndexMap<String, String>,
}

fn yes() -> bool {
    true
}

/// One component, as one phase has it.
#[derive(Debug, Clone)]
pub struct ComponentEntry {
    pub name: String,
    pub type_name: String,
    /// There is none while it sleeps.
    pub period: Option<Nanos>,
    pub remap: IndexMap<String, String>,
    /// All of its keys, the [`COMMON_KEYS`] too.
    pub keys: Node,
    /// The path of the `components` that holds it, from the scenario's root.
    pub parent: String,
}

impl ComponentEntry {
    /// The error of a flaw whose path counts from this entry.
    pub fn error(&self, flaw: Flaw) -> InputError {
        self.within(self.keys.locate(flaw))
    }

    /// Gives an error about one of its keys the whole path.
    pub fn within(&self, error: InputError) -> InputError {
        error.under(&self.name).under(&self.parent)
    }
}

/// All that is under `components`, as one phase has it.
#[derive(Debug, Clone)]
pub(crate) struct Entries {
    pub plant_period: Nanos,
    pub record_period: Option<Nanos>,
    pub recorded_topics: Vec<String>,
    pub list: Vec<ComponentEntry>,
}

impl Entries {
    /// `parent` is the path of `tree` from the scenario's root. `needed` are there even if it does not name them.
    pub fn read(tree: &Node, parent: &str, needed: impl Iterator<Item = &'static str>) -> Result<Self, InputError> {
        let shared: Components = own_keys(tree, &["period", RECORDER]).read().map_err(|error| error.under(parent))?;
        let Recorder { period: record_period, topics: recorded_topics } = shared.recorder;
        if let Some(index) = recorded_topics.iter().position(|topic| !is_topic_name(topic)) {
            let cause = format!("`{}` is no name for a topic: between slashes, {NAME_RULE}", recorded_topics[index]);
            return Err(tree.error(&format!("{RECORDER}.topics.{index}"), cause).under(parent));
        }
        let nothing = Node { value: Value::Map(IndexMap::new()), origin: tree.origin.clone() };
        let written = tree.entries().filter(|(name, _)| !["period", RECORDER].contains(name));
        let implied = ALWAYS_THERE.into_iter().chain(needed).map(|name| -> &str { name });
        let implied = implied.filter(|name| tree.get(name).is_none()).map(|name| (name, &nothing));

        let own_period = tree.get(PLANT).and_then(|plant| plant.get("period")?.read::<Period>().ok());
        let plant_period = own_period.unwrap_or(shared.period).0;
        let read = |(name, keys): (&str, &Node)| {
            let usual_period = if name == TARGET_RELAY { plant_period } else { shared.period.0 };
            entry(name, keys, parent, usual_period, plant_period).map_err(|error| error.under(name).under(parent))
        };
        let list = implied.chain(written).map(read).collect::<Result<_, _>>()?;
        Ok(Self { plant_period, record_period: record_period.map(|period| period.0), recorded_topics, list })
    }
}

fn entry(
    name: &str,
    keys: &Node,
    parent: &str,
    usual: Nanos,
    plant_period: Nanos,
) -> Result<ComponentEntry, InputError> {
    if !is_name(name) {
        return Err(keys.error("", format!("is no name for a component: {NAME_RULE}")));
    }
    let common: CommonKeys = own_keys(keys, &COMMON_KEYS).read()?;
    let period = common.period.map_or(usual, |period| period.0);
    if common.awake && period % plant_period != 0 {
        let (own, plants) = (seconds(period), seconds(plant_period));
        return Err(keys
            .error("period", format!("is {own} s, which is not a whole number of the plant's periods ({plants} s)")));
    }
    if !common.awake && [PLANT, SEQUENCER].contains(&name) {
        return Err(keys.error("awake", "cannot be false, because no run goes on without it"));
    }
    if let Some((port, topic)) = common.remap.iter().find(|(_, topic)| !is_topic_name(topic)) {
        return Err(keys.error(
            &format!("remap.{port}"),
            format!("`{topic}` is no name for a topic: between slashes, {NAME_RULE}"),
        ));
    }
    Ok(ComponentEntry {
        name: name.to_owned(),
        type_name: common.r#type.unwrap_or_else(|| name.to_owned()),
        period: common.awake.then_some(period),
        remap: common.remap,
        keys: keys.clone(),
        parent: parent.to_owned(),
    })
}

/// A map with only the keys that are wanted. Any other value stays as it is, to be refused by its reader.
fn own_keys(tree: &Node, wanted: &[&str]) -> Node {
    let Value::Map(entries) = &tree.value else { return tree.clone() };
    // A decimal comma leaves a key with no value, which the reader explains.
    let is_decimals = |key: &str, node: &Node| {
        matches!(node.value, Value::Null) && key.starts_with(|first: char| first.is_ascii_digit())
    };
    let kept = entries.iter().filter(|(key, node)| wanted.contains(&key.as_str()) || is_decimals(key, node));
    let kept = kept.map(|(key, node)| (key.clone(), node.clone()));
    Node { value: Value::Map(kept.collect()), origin: tree.origin.clone() }
}

pub(crate) const NAME_RULE: &str = "use up to 64 letters, digits and underscores, and start with no digit";

/// Whether ROS takes it as the name of a node, or as a part of a topic's.
pub(crate) fn is_name(name: &str) -> bool {
    name.len() <= 64
        && name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

pub fn is_topic_name(name: &str) -> bool {
    name.strip_prefix('/').unwrap_or(name).split('/').all(is_name)
}
