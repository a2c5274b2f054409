//! JSON Schemas of the files, for editors.

use std::sync::LazyLock;

use schemars::transform::RecursiveTransform;
use schemars::{Schema, generate::SchemaSettings};
use serde_json::{Value, json};

use super::{FORMAT_VERSION, Kind, ScenarioFile, Vehicle};

/// YAML 1.1 takes `1e-3` for text, and the reader takes such text for a number.
const NUMBER: &str = r"^\s*[-+]?[0-9.]+([eE][-+]?[0-9]+)?\s*$";

pub(super) static SCENARIO_SCHEMA: LazyLock<Value> = LazyLock::new(|| schema(Kind::Scenario));

/// Only `version` is required, since any other key may come from the file that one extends.
pub fn schema(kind: Kind) -> Value {
    let generator = SchemaSettings::draft07().with_transform(RecursiveTransform(match_reader)).into_generator();
    let mut schema = match kind {
        Kind::Scenario => generator.into_root_schema_for::<ScenarioFile>(),
        Kind::Vehicle => generator.into_root_schema_for::<Vehicle>(),
    }
    .to_value();

    let extends = json!({ "type": ["string", "null"], "description": "A shipped name, or a path from this file, to start from." });
    if kind == Kind::Scenario {
        // Only the true vehicle can be named or extended.
        let mut keys = schema["definitions"]["Vehicle"].clone();
        keys["properties"]["extends"] = extends.clone();
        schema["properties"]["vehicle"]["anyOf"] = json!([{ "type": "string" }, keys, { "type": "null" }]);
    }
    schema["title"] = format!("astrobed {}", kind.noun()).into();
    schema["description"] = "Numbers are in SI units and radians unless a unit is written out.".into();
    schema["properties"]["extends"] = extends;
    schema["properties"]["version"] = json!({ "const": FORMAT_VERSION });
    schema["required"] = json!(["version"]);
    schema
}

/// Loosens one derived schema to what the reader takes.
fn match_reader(schema: &mut Schema) {
    schema.remove("required");
    schema.remove("format");
    let Some(schema) = schema.as_object_mut() else { return };
    // These stand for "not given", and an editor would offer them as values.
    if schema.get("default").is_some_and(|value| value.is_null() || value.is_object() || value == "") {
        schema.shift_remove("default");
    }
    let has_type = |name: &str| match schema.get("type") {
        Some(Value::Array(types)) => types.first().is_some_and(|first| first == name),
        other => other.is_some_and(|only| only == name),
    };
    if has_type("number") && !schema.contains_key("pattern") {
        schema.extend([("type".to_owned(), json!(["number", "string"])), ("pattern".to_owned(), NUMBER.into())]);
    } else if has_type("string") && !schema.contains_key("const") && !schema.contains_key("enum") {
        schema["type"] = json!(["string", "number", "boolean"]);
    }
    if let Some(Value::Object(properties)) = schema.get_mut("properties") {
        properties.values_mut().for_each(allow_null);
    }
    if let Some(entry) = schema.get_mut("additionalProperties").filter(|entry| entry.is_object()) {
        allow_null(entry);
    }
}

/// Null unsets any key.
fn allow_null(property: &mut Value) {
    let nothing = json!({ "type": "null" });
    if property["anyOf"].as_array().is_some_and(|choices| choices.contains(&nothing)) {
        return;
    }
    let Value::Object(inner) = property else { return };
    let notes = ["description", "default"].map(|key| inner.shift_remove_entry(key));
    let mut outer: Value = notes.into_iter().flatten().collect();
    outer["anyOf"] = json!([inner, nothing]);
    *property = outer;
}
