use astrobed_scenario::Kind;
use serde_json::{Value, json};

use crate::support::assert_generated;

#[test]
fn the_shipped_schemas_are_current() {
    for (kind, schema) in
        [(Kind::Scenario, astrobed::registry().schema().clone()), (Kind::Vehicle, astrobed_scenario::schema::vehicle())]
    {
        let text = serde_json::to_string_pretty(&schema).unwrap() + "\n";
        assert_generated(&format!("config/schema/{}.json", kind.noun()), &text);
    }
}

/// Every key that the schema describes, at any depth.
fn properties(schema: &Value) -> Vec<(&String, &Value)> {
    let own = schema["properties"].as_object().into_iter().flatten();
    let inner = schema.as_object().into_iter().flat_map(|map| map.values());
    own.chain(inner.chain(schema.as_array().into_iter().flatten()).flat_map(properties)).collect()
}

#[test]
fn every_key_can_be_unset_and_none_offers_a_placeholder_as_its_default() {
    let schema = astrobed::registry().schema().clone();
    let properties = properties(&schema);
    assert!(properties.len() > 100);
    for (key, property) in properties
        .into_iter()
        .filter(|(key, _)| !["version", "extends"].contains(&key.as_str()))
        .filter(|(_, property)| property.get("$ref").is_none())
    {
        assert!(property["anyOf"].as_array().unwrap().contains(&json!({ "type": "null" })), "{key}");
        let default = property.get("default");
        assert!(default.is_none_or(|value| !value.is_null() && !value.is_object() && value != ""), "{key}");
    }
}

#[test]
fn every_key_says_what_it_means() {
    let schema = astrobed::registry().schema().clone();
    // The keys of each of `vehicles` refer to those of a scenario.
    let keys = properties(&schema).into_iter().filter(|(_, property)| property.get("$ref").is_none());
    let undocumented: Vec<_> = keys
        .filter(|(_, property)| property["description"].as_str().is_none_or(str::is_empty))
        .map(|(key, _)| key)
        .collect();
    assert!(undocumented.is_empty(), "{} keys need a doc comment: {undocumented:?}", undocumented.len());
}
