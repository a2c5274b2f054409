//! What each number of a scenario measures, found from its path and the schema.

use serde_json::Value as Schema;

use super::schema::SCENARIO_SCHEMA;
use super::units::{Measure, measure_named};
use crate::document::{Node, Value};
use crate::results::Metric;

/// Of the number, or the list of them, under these keys. `metric` is that of the check that holds it, if one does.
pub(super) fn measure_at(keys: &[&str], metric: Option<Metric>) -> Option<Measure> {
    match keys {
        ["checks", _, "below" | "above"] => metric.map(Metric::measure),
        ["dispersions", pattern, "uniform" | "spread" | "sigma", ..] => {
            measure_at(&pattern.split('.').collect::<Vec<_>>(), None)
        }
        _ => measure_of(keys.iter().try_fold(&*SCENARIO_SCHEMA, |schema, key| child(schema, key))?),
    }
}

/// Writes its SI unit beside each bare number that would be refused without one.
pub(super) fn spell_out_units(tree: &mut Node) {
    spell_out(tree, &[], None);
}

fn spell_out(node: &mut Node, keys: &[&str], metric: Option<Metric>) {
    let own_metric = node.get("metric").and_then(|metric| metric.read().ok());
    match &mut node.value {
        Value::Map(entries) => {
            entries.iter_mut().for_each(|(key, entry)| spell_out(entry, &[keys, &[key]].concat(), own_metric))
        }
        Value::List(items) => items.iter_mut().for_each(|item| spell_out(item, &[keys, &["*"]].concat(), None)),
        Value::Scalar(text) => {
            // The first test is the strictest of any measure's, and saves most look-ups.
            if let Ok(bare) = text.trim().parse()
                && Measure::SEPARATION.doubt(bare).is_some()
                && let Some(measure) = measure_at(keys, metric).filter(|measure| measure.doubt(bare).is_some())
            {
                *text = format!("{text} {}", measure.unit);
            }
        }
        Value::Null => {}
    }
}

/// The schemas that this one refers to, or offers a choice of.
fn alternatives(schema: &'static Schema) -> impl Iterator<Item = &'static Schema> {
    let referred = schema["$ref"].as_str().and_then(|reference| SCENARIO_SCHEMA.pointer(reference.strip_prefix('#')?));
    referred.into_iter().chain(["allOf", "anyOf"].into_iter().filter_map(|key| schema[key].as_array()).flatten())
}

fn child(schema: &'static Schema, key: &str) -> Option<&'static Schema> {
    let own = [&schema["properties"][key], &schema["items"], &schema["additionalProperties"]];
    own.into_iter().find(|child| child.is_object()).or_else(|| alternatives(schema).find_map(|other| child(other, key)))
}

fn measure_of(schema: &'static Schema) -> Option<Measure> {
    let name = schema["$ref"].as_str().and_then(|reference| reference.rsplit('/').next());
    name.and_then(measure_named).or_else(|| alternatives(schema).chain(schema.get("items")).find_map(measure_of))
}
