//! What each number of a scenario measures, found from its path and the schema.

use astrobed_document::units::{Measure, measure_named};
use astrobed_document::{Node, Value};
use serde_json::Value as Schema;

use crate::metric::Metric;
use crate::overlay::VEHICLES;

/// The measure of the number, or of the list of them, under these keys of `tree`. `root` is the schema of a scenario.
pub(crate) fn measure_at(root: &Schema, tree: &Node, keys: &[&str]) -> Option<Measure> {
    match keys {
        [VEHICLES, name, inner @ ..] => {
            let (_, vehicle) = tree.get(VEHICLES)?.entries().find(|(other, _)| other == name || *name == "*")?;
            measure_at(root, vehicle, inner)
        }
        ["checks", name, "below" | "above"] => {
            let (_, check) = tree.get("checks")?.entries().find(|(other, _)| other == name)?;
            check.get("metric")?.read().ok().map(Metric::measure)
        }
        ["dispersions", pattern, "uniform" | "spread" | "sigma", ..] => {
            measure_at(root, tree, &pattern.split('.').collect::<Vec<_>>())
        }
        ["timeline", _, inner @ ..] if inner.first() == Some(&"components") => measure_at(root, tree, inner),
        ["components", name, inner @ ..] => {
            let type_name = tree.get(&format!("components.{name}.type")).and_then(Node::text).unwrap_or(name);
            measure_in(root, &[&["components", type_name], inner].concat())
        }
        _ => measure_in(root, keys),
    }
}

/// Writes its SI unit beside each bare number that would be refused without one.
pub(crate) fn spell_out_units(tree: &mut Node, root: &Schema) {
    let original = tree.clone();
    spell_out(tree, &[], &|keys| measure_at(root, &original, keys));
}

fn spell_out(node: &mut Node, keys: &[&str], measure_at: &dyn Fn(&[&str]) -> Option<Measure>) {
    match &mut node.value {
        Value::Map(entries) => {
            entries.iter_mut().for_each(|(key, entry)| spell_out(entry, &[keys, &[key]].concat(), measure_at))
        }
        Value::List(items) => items.iter_mut().for_each(|item| spell_out(item, &[keys, &["*"]].concat(), measure_at)),
        Value::Scalar(text) => {
            // The first test is the strictest of any measure's, and saves most look-ups.
            if let Ok(bare) = text.trim().parse()
                && Measure::SEPARATION.doubt(bare).is_some()
                && let Some(measure) = measure_at(keys).filter(|measure| measure.doubt(bare).is_some())
            {
                *text = format!("{text} {}", measure.unit);
            }
        }
        Value::Null => {}
    }
}

fn measure_in(root: &Schema, keys: &[&str]) -> Option<Measure> {
    measure_of(root, keys.iter().try_fold(root, |schema, key| child(root, schema, key))?)
}

/// The schemas that this one refers to, or offers a choice of.
fn alternatives<'a>(root: &'a Schema, schema: &'a Schema) -> impl Iterator<Item = &'a Schema> {
    let referred = schema["$ref"].as_str().and_then(|reference| root.pointer(reference.strip_prefix('#')?));
    referred.into_iter().chain(["allOf", "anyOf"].into_iter().filter_map(|key| schema[key].as_array()).flatten())
}

fn child<'a>(root: &'a Schema, schema: &'a Schema, key: &str) -> Option<&'a Schema> {
    let own = [&schema["properties"][key], &schema["items"], &schema["additionalProperties"]];
    let inherited = || alternatives(root, schema).find_map(|other| child(root, other, key));
    own.into_iter().find(|child| child.is_object()).or_else(inherited)
}

fn measure_of(root: &Schema, schema: &Schema) -> Option<Measure> {
    let name = schema["$ref"].as_str().and_then(|reference| reference.rsplit('/').next());
    let inner = || alternatives(root, schema).chain(schema.get("items")).find_map(|inner| measure_of(root, inner));
    name.and_then(measure_named).or_else(inner)
}
