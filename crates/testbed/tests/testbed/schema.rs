use astrobed_testbed::scenario::Kind;
use astrobed_testbed::scenario::schema::schema;
use serde_json::{Value, json};

use crate::support::assert_generated;

#[test]
fn the_shipped_schemas_are_current() {
    for kind in [Kind::Scenario, Kind::Vehicle] {
        let text = serde_json::to_string_pretty(&schema(kind)).unwrap() + "\n";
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
    let schema = schema(Kind::Scenario);
    let properties = properties(&schema);
    assert!(properties.len() > 100);
    for (key, property) in properties.into_iter().filter(|(key, _)| !["version", "extends"].contains(&key.as_str())) {
        assert!(property["anyOf"].as_array().unwrap().contains(&json!({ "type": "null" })), "{key}");
        let default = property.get("default");
        assert!(default.is_none_or(|value| !value.is_null() && !value.is_object() && value != ""), "{key}");
    }
}
