//! A component's settings as a flat list, which its node offers as ROS parameters.

use std::iter::successors;

use astrobed_scenario::COMMON_KEYS;
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    /// Its dotted path from the component.
    pub name: String,
    /// In SI units, or null if it is not set.
    pub value: Value,
    pub description: String,
    /// The least and the most that a number, or each number of a list, may be, where it is bounded.
    pub range: Option<[Option<f64>; 2]>,
    /// Its bounds and unit, or its choices, in words.
    pub constraint: String,
    /// Whether it can change during a run. A setting that cannot has `readOnly` in its schema.
    pub is_live: bool,
}

/// `root` is the schema of a scenario. The keys of the schedule and the wiring are left out, since all nodes share them.
pub(crate) fn list(root: &Value, type_name: &str, values: &Value) -> Vec<Parameter> {
    let mut parameters = Vec::new();
    flatten(root, values, &root["definitions"][type_name], &Parameter::default(), &mut parameters);
    parameters.retain(|parameter| !COMMON_KEYS.contains(&parameter.name.as_str()));
    parameters
}

/// A schema and those within it, through references, the choice of null and a list's items.
fn layers<'a>(root: &'a Value, schema: &'a Value) -> impl Iterator<Item = &'a Value> {
    successors(Some(schema), |schema| {
        let referred = schema["$ref"].as_str().and_then(|reference| root.pointer(reference.strip_prefix('#')?));
        referred.or(schema["allOf"].get(0)).or(schema["anyOf"].get(0)).or(schema.get("items"))
    })
}

fn flatten(root: &Value, value: &Value, schema: &Value, group: &Parameter, out: &mut Vec<Parameter>) {
    for (key, schema) in layers(root, schema).find_map(|layer| layer["properties"].as_object()).into_iter().flatten() {
        let name = if group.name.is_empty() { key.clone() } else { format!("{}.{key}", group.name) };
        let description = format!("{} {}", group.description, schema["description"].as_str().unwrap_or_default());
        let named = Parameter { name, description: description.trim().to_owned(), ..Parameter::default() };
        if layers(root, schema).any(|layer| layer.get("properties").is_some()) {
            flatten(root, &value[key], schema, &named, out);
            continue;
        }
        let number = layers(root, schema).find(|layer| layer.get("pattern").is_some());
        let rule = number.map(|number| number["description"].as_str().unwrap_or("finite").to_owned());
        out.push(Parameter {
            value: value[key].clone(),
            range: number.map(|number| ["minimum", "maximum"].map(|bound| number[bound].as_f64())),
            constraint: rule.or_else(|| layers(root, schema).find_map(choices)).unwrap_or_default(),
            is_live: layers(root, schema).all(|layer| layer["readOnly"] != true),
            ..named
        });
    }
}

fn choices(schema: &Value) -> Option<String> {
    let listed = schema["oneOf"].as_array().or(schema["enum"].as_array())?;
    let words: Vec<_> = listed.iter().filter_map(|choice| choice["const"].as_str().or(choice.as_str())).collect();
    Some(format!("one of {}", words.join(", ")))
}
