//! The user's changes to a recorded scenario.

use std::sync::Arc;

use astrobed_runtime::{ComponentId, Graph, Stop};

/// Each of `changes` is `KEY=VALUE`, with a parameter of the component or a path from the scenario's root as its key.
pub(crate) fn changed(component: ComponentId, recorded: &Arc<Graph>, changes: &[String]) -> Result<Arc<Graph>, Stop> {
    let (parameters, mut graph) = (recorded.parameters(component, None), recorded.clone());
    let own = recorded.mission(component).path_of(&format!("components.{}.", recorded.local_name(component)));
    for change in changes {
        let (key, value) = change.split_once('=').unwrap_or((change, ""));
        let name = key.trim().strip_prefix(&own).unwrap_or(key.trim());
        let is_parameter = parameters.iter().any(|parameter| parameter.name == name);
        let alone = || graph.changed_alone(std::slice::from_ref(change), "--set");
        let tuned = || graph.tuned(component, &[(name.to_owned(), value.to_owned())], "--set").map(|tuned| tuned.graph);
        graph = match is_parameter && change.contains('=') {
            true => tuned(),
            // A bare key that is wrong was most likely meant for a parameter.
            false if !key.contains('.') && change.contains('=') && !["seed", "vehicle"].contains(&key.trim()) => {
                alone().or_else(|_| tuned())
            }
            false => alone(),
        }
        .map_err(Stop::fault)?;
    }
    let hardware = |graph: &Graph| -> Vec<_> {
        graph
            .scenario
            .missions
            .iter()
            .map(|mission| (mission.layout.joints.clone(), mission.layout.thruster_count))
            .collect()
    };
    if hardware(recorded) != hardware(&graph) {
        return Err(Stop::fault("--set: the recorded messages are of a vehicle with other joints or thrusters"));
    }
    Ok(graph)
}
