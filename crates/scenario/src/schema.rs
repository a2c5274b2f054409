//! JSON Schemas of the files, for editors.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{Schema, SchemaGenerator};
use serde_json::{Value, json};

use crate::components::{CommonKeys, RECORDER};
use crate::file::MissionFile;
use crate::load::{FORMAT_VERSION, Kind};
use crate::vehicle::Vehicle;

/// YAML 1.1 takes `1e-3` for text, and the reader takes such text for a number.
const NUMBER: &str = r"^\s*[-+]?[0-9.]+([eE][-+]?[0-9]+)?\s*$";

/// A type of component: its name, and what makes the schema of its settings.
pub type SettingsSchema = (&'static str, fn(&mut SchemaGenerator) -> Schema);

pub fn vehicle() -> Value {
    finished(generator().into_root_schema_for::<Vehicle>().to_value(), Kind::Vehicle)
}

/// The schema of a scenario whose components are of these types.
pub fn scenario(types: impl Iterator<Item = SettingsSchema>) -> Value {
    let mut generator = generator();
    let common = <CommonKeys as schemars::JsonSchema>::json_schema(&mut generator).to_value();
    let mut names = Vec::new();
    for (name, settings) in types {
        let mut settings = settings(&mut generator).to_value();
        let keys = [&common, &settings].into_iter().filter_map(|schema| schema["properties"].as_object());
        settings["properties"] = keys.flatten().map(|(key, schema)| (key.clone(), schema.clone())).collect();
        settings["additionalProperties"] = false.into();
        names.push((name, settings["description"].clone()));
        generator.definitions_mut().insert(name.to_owned(), settings);
    }
    let mut schema = generator.into_root_schema_for::<MissionFile>().to_value();

    // Another program may have registered a type, whose keys only that program knows.
    let any_type = json!({ "type": "object", "required": ["type"] });
    let components = &mut schema["definitions"]["Components"];
    let recorder = components["properties"].as_object_mut().and_then(|keys| keys.shift_remove(RECORDER));
    for (name, description) in names {
        let choices = json!([{ "$ref": format!("#/definitions/{name}") }, any_type, { "type": "null" }]);
        components["properties"][name] = json!({ "description": description, "anyOf": choices });
    }
    components["properties"][RECORDER] = recorder.unwrap_or_default();
    components["additionalProperties"] = json!({ "type": ["object", "null"] });

    // Only the true vehicle can be named or extended.
    let mut keys = schema["definitions"]["Vehicle"].clone();
    keys["properties"]["extends"] = extends();
    schema["properties"]["vehicle"]["anyOf"] = json!([{ "type": "string" }, keys, { "type": "null" }]);
    schema["properties"]["ports"] = json!({
        "description": "Written by astrobed for each component of a lab's own type, so that any program opens the run.",
        "anyOf": [{ "type": "object" }, { "type": "null" }],
    });

    let mut schema = finished(schema, Kind::Scenario);
    let own_keys = schema["properties"].as_object().into_iter().flatten().map(|(key, _)| key);
    let own_keys = own_keys.filter(|key| !["version", "vehicles", "ports"].contains(&key.as_str()));
    let own_keys: Value = own_keys.map(|key| (key.clone(), json!({ "$ref": format!("#/properties/{key}") }))).collect();
    let one = json!({ "type": ["object", "null"], "properties": own_keys, "additionalProperties": false });
    schema["properties"]["vehicles"]["anyOf"] =
        json!([{ "type": "object", "additionalProperties": one }, { "type": "null" }]);
    schema
}

fn generator() -> SchemaGenerator {
    SchemaSettings::draft07().with_transform(RecursiveTransform(match_reader)).into_generator()
}

fn extends() -> Value {
    json!({ "type": ["string", "null"], "description": "A shipped name, or a path from this file, to start from." })
}

/// Only `version` is required, since any other key may come from the file that one extends.
fn finished(mut schema: Value, kind: Kind) -> Value {
    schema["title"] = format!("astrobed {}", kind.noun()).into();
    schema["description"] = "Numbers are in SI units and radians unless a unit is written out.".into();
    schema["properties"]["extends"] = extends();
    schema["properties"]["version"] =
        json!({ "description": "The version of the file's format.", "const": FORMAT_VERSION });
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
