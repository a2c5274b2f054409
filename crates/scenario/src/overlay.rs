//! Laying one set of a scenario's keys over another.

use astrobed_document::{Node, Value};

pub(crate) const VEHICLES: &str = "vehicles";
pub(crate) const PORTS: &str = "ports";
/// Until a scenario is checked, this holds what a vehicle would start from if a later file or flag added one.
pub(crate) const TEMPLATE: &str = "<template>";
/// Beside `vehicles`, these keys stay with the scenario as a whole. Any other is given to each vehicle.
pub(crate) const WHOLE_SCENARIO_KEYS: [&str; 9] =
    ["name", "description", "seed", "duration", "checks", "dispersions", VEHICLES, PORTS, TEMPLATE];
/// These keys of a component mean the same for any type.
const SCHEDULE_KEYS: [&str; 2] = ["period", "awake"];

/// The tree at `base` with the one at `changes` laid over it.
pub(crate) fn overlaid(tree: &Node, base: &str, changes: &str) -> Node {
    let mut merged = tree.get(base).expect("the scenario was read with this key").clone();
    if let Some(changes) = tree.get(changes).filter(|_| changes != base) {
        merged.merge(changes.clone());
    }
    merged
}

/// Whether a value at the top of a scenario with `vehicles` is given to each of them.
pub(crate) fn is_for_each_vehicle(key: &str, value: &Node) -> bool {
    let unsets_all = matches!(value.value, Value::Null) && ["checks", "dispersions"].contains(&key);
    unsets_all || !WHOLE_SCENARIO_KEYS.contains(&key)
}

/// Before `changes` give a component another type, this drops the settings that were written for the old one.
pub(crate) fn forget_replaced(mission: &mut Node, changes: &Node) {
    for (name, entry) in changes.get("components").into_iter().flat_map(Node::entries) {
        let Some(new_type) = entry.get("type") else { continue };
        let old_type = mission.get(&format!("components.{name}.type")).map_or(Some(name), Node::text);
        if old_type == new_type.text() {
            continue;
        }
        let phases = match mission.get("timeline").map(|timeline| &timeline.value) {
            Some(Value::List(phases)) => phases.len(),
            _ => 0,
        };
        for place in (0..phases).map(|phase| format!("timeline.{phase}.")).chain([String::new()]) {
            if let Some(Node { value: Value::Map(keys), .. }) = mission.get_mut(&format!("{place}components.{name}")) {
                // Flags may set the new type's settings before its name.
                keys.retain(|key, node| SCHEDULE_KEYS.contains(&key.as_str()) || node.origin == new_type.origin);
            }
        }
    }
}
