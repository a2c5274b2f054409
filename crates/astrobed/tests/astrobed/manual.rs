//! The manual's references, against the code.

use std::iter::successors;

use astrobed_messages::Topic;
use astrobed_scenario::Metric;
use serde_json::Value;

use crate::support::*;

const NODES: &str = include_str!("../../../../docs/nodes.md");
const KEYS_OPENING: &str = "# Keys

Every key of a scenario and its vehicle, generated from the code. [Scenarios](scenarios.md) has the rules and examples.
A `*` stands for each item of a list or a map. The keys under `components` are also the nodes' [parameters](live-view.md#tuning).
";

#[test]
fn every_topic_is_listed_with_its_type_publisher_and_readers() {
    let table = NODES.split("\n\n").find(|block| block.starts_with("| topic |")).unwrap();
    assert_eq!(table.lines().count(), 2 + Topic::COUNT - Topic::FROM_OUTSIDE.len());
    let shipped = ["servicer", "cruise", "cruise_askew", "detumble", "table_square", "cubesat", crate::faults::FAULTS]
        .map(|name| scenario(name, &[]));
    for topic in Topic::ALL.into_iter().filter(|topic| !Topic::FROM_OUTSIDE.contains(topic)) {
        let row = table.lines().find(|row| row.starts_with(&format!("| `{}` |", topic.name())));
        let cells: Vec<_> = row.unwrap_or_else(|| panic!("{} is not listed", topic.name())).split('|').collect();
        assert!(
            cells[2].contains(&format!("`{}`", topic.kind().message_type().name.replace("/msg/", "/"))),
            "{cells:?}"
        );
        assert!(
            shipped.iter().any(|graph| graph.standard(0, topic).is_some()),
            "no scenario here has {}",
            topic.name()
        );
        for (graph, index) in shipped.iter().filter_map(|graph| Some((graph, graph.standard(0, topic)?))) {
            assert_eq!(cells[3].trim(), format!("`{}`", graph.publisher_name(index)));
            if !["all", "every flight node", "the planners"].contains(&cells[4].trim()) {
                for component in graph.components() {
                    assert_eq!(
                        cells[4].contains(&format!("`{}`", graph[component].name)),
                        graph.inputs_of(component).contains(&index),
                        "{cells:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_metric_is_listed() {
    for metric in Metric::ALL {
        let name = serde_json::to_string(metric).unwrap().replace('"', "`");
        assert!(include_str!("../../../../docs/scenarios.md").contains(&name), "{name}");
    }
}

/// A key's schema and those within it, each with whether it is that of an item.
fn layers<'a>(root: &'a Value, key: &'a Value) -> impl Iterator<Item = (&'a Value, bool)> {
    successors(Some((key, false)), |&(schema, is_item)| {
        let referred = schema["$ref"].as_str().and_then(|reference| root.pointer(&reference[1..]));
        let choices = schema["anyOf"].as_array().into_iter().flatten();
        let choice = choices.clone().find(|choice| choice.get("properties").is_some()).or(choices.into_iter().next());
        let item = schema.get("items").or(schema.get("additionalProperties")).filter(|item| item.is_object());
        referred.or(schema["allOf"].get(0)).or(choice).map(|inner| (inner, is_item)).or(item.map(|item| (item, true)))
    })
}

fn words(schema: &Value) -> Option<String> {
    let listed = schema["oneOf"].as_array().or(schema["enum"].as_array())?;
    let words =
        listed.iter().flat_map(|choice| choice["enum"].as_array().map_or(vec![choice], |all| all.iter().collect()));
    let words: Vec<_> = words.filter_map(|choice| choice["const"].as_str().or(choice.as_str())).collect();
    Some(format!("`{}`", words.join("`, `"))).filter(|_| !words.is_empty())
}

#[test]
fn the_list_of_keys_is_current() {
    let root = astrobed::registry().schema().clone();
    let (mut text, mut groups, mut next) = (KEYS_OPENING.to_owned(), vec![(String::new(), &root["properties"])], 0);
    while let Some((path, group)) = groups.get(next).cloned() {
        let title = if path.is_empty() { "A scenario".to_owned() } else { format!("`{}`", path.trim_end_matches('.')) };
        text += &format!("\n## {title}\n\n| key | value | default | meaning |\n|---|---|---|---|\n");
        let mut place = next + 1;
        for (key, schema) in group.as_object().unwrap() {
            if key == "vehicles" {
                text +=
                    &format!("| `{key}` | several: as a scenario | | {} |\n", schema["description"].as_str().unwrap());
                continue;
            }
            let all = || layers(&root, schema);
            let value = if let Some((inner, is_item)) = all().find(|(layer, _)| layer.get("properties").is_some()) {
                // A believed vehicle differs from the true one only in that it cannot be named.
                let is_same = |keys: &Value| {
                    inner["properties"].as_object().unwrap().iter().all(|(key, value)| keys[key] == *value)
                };
                let known = groups.iter().find(|(_, keys)| {
                    is_same(keys) && (**keys == inner["properties"] || keys.get("extends").is_some())
                });
                known.map(|(path, _)| format!("as `{}`", path.trim_end_matches('.'))).unwrap_or_else(|| {
                    groups.insert(
                        place,
                        (format!("{path}{key}.{}", if is_item { "*." } else { "" }), &inner["properties"]),
                    );
                    place += 1;
                    "below".to_owned()
                })
            } else {
                let (last, is_item) = all().last().unwrap();
                let rule = last["description"].as_str().filter(|_| last.get("pattern").is_some()).map(str::to_owned);
                let kind = last["type"].as_str().or(last["type"][0].as_str()).unwrap_or_default().to_owned();
                format!("{}{}", if is_item { "several: " } else { "" }, words(last).or(rule).unwrap_or(kind))
            };
            let default = schema.get("default").or(schema.get("const")).map(Value::to_string).unwrap_or_default();
            let meaning = schema["description"].as_str().unwrap_or_default().replace('\n', " ").replace('|', "\\|");
            text += &format!("| `{key}` | {value} | {default} | {meaning} |\n");
        }
        next += 1;
    }
    assert_generated("docs/keys.md", &text);
}
