//! A component's settings as a flat list, which its node offers as ROS parameters.

use std::iter::successors;

use serde_json::Value;

use super::schema::SCENARIO_SCHEMA;
use crate::components::{Components, Role};

/// Every node must agree on these, so only the scenario sets them.
const SCHEDULE_KEYS: [&str; 2] = ["period", "awake"];
/// Read only when a component is made.
const START_KEYS: [&str; 1] = ["hub_inertia_only"];

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Parameter {
    /// Its dotted path from the component.
    pub name: String,
    /// In SI units, or null if it is not set.
    pub value: Value,
    pub description: String,
    /// The least and the most that a number, or each number of a list, may be.
    pub range: Option<(f64, f64)>,
    /// Its bounds and unit, or its choices, in words.
    pub constraint: String,
    /// Whether it can change during a run.
    pub is_live: bool,
}

impl Components {
    pub fn parameters(&self, role: Role) -> Vec<Parameter> {
        let components = serde_json::to_value(self).expect("settings are plain data");
        let mut parameters = Vec::new();
        let settings = &SCENARIO_SCHEMA["definitions"]["Components"]["properties"][role.name()];
        flatten(&components[role.name()], settings, &Parameter::default(), &mut parameters);
        parameters.retain(|parameter| !SCHEDULE_KEYS.contains(&parameter.name.as_str()));
        parameters
    }
}

/// A schema and those within it, through references, the choice of null and a list's items.
fn layers(schema: &'static Value) -> impl Iterator<Item = &'static Value> {
    successors(Some(schema), |schema| {
        let referred =
            schema["$ref"].as_str().and_then(|reference| SCENARIO_SCHEMA.pointer(reference.strip_prefix('#')?));
        referred.or(schema["allOf"].get(0)).or(schema["anyOf"].get(0)).or(schema.get("items"))
    })
}

fn flatten(value: &Value, schema: &'static Value, group: &Parameter, out: &mut Vec<Parameter>) {
    for (key, schema) in layers(schema).find_map(|layer| layer["properties"].as_object()).into_iter().flatten() {
        let name = if group.name.is_empty() { key.clone() } else { format!("{}.{key}", group.name) };
        let description = format!("{} {}", group.description, schema["description"].as_str().unwrap_or_default());
        let named = Parameter { name, description: description.trim().to_owned(), ..Parameter::default() };
        if layers(schema).any(|layer| layer.get("properties").is_some()) {
            flatten(&value[key], schema, &named, out);
            continue;
        }
        let number = layers(schema).find(|layer| layer.get("pattern").is_some());
        let bound = |number: &Value, key, none: f64| number.get(key).and_then(Value::as_f64).unwrap_or(none);
        let rule = number.map(|number| number["description"].as_str().unwrap_or("finite").to_owned());
        out.push(Parameter {
            value: value[key].clone(),
            range: number.map(|n| (bound(n, "minimum", f64::NEG_INFINITY), bound(n, "maximum", f64::INFINITY))),
            constraint: rule.or_else(|| layers(schema).find_map(choices)).unwrap_or_default(),
            is_live: !START_KEYS.contains(&key.as_str()),
            ..named
        });
    }
}

fn choices(schema: &Value) -> Option<String> {
    let listed = schema["oneOf"].as_array().or(schema["enum"].as_array())?;
    let words: Vec<_> = listed.iter().filter_map(|choice| choice["const"].as_str().or(choice.as_str())).collect();
    Some(format!("one of {}", words.join(", ")))
}
