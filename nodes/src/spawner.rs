//! `spawner`: starts a node for each component that no launch file can name, since only the scenario knows of it.
//!
//! Those are the components of `vehicles`, and any with a name of the lab's own. It is no ROS node itself.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use anyhow::{Context, bail};
use astrobed_document::nearest;
use astrobed_gazebo::Session;
use astrobed_launch::{Ending, Process, SWITCHED_NODES, find_program, program_folder, supervise};
use astrobed_lockstep::LONGEST_WAIT;
use astrobed_results::qualified;
use astrobed_runtime::{Graph, Pacing, Stop};
use rustix::process::{Signal, getpid, kill_process};
use serde_json::{Value, json};

use crate::background::Background;
use crate::declarations::Declarations;
use crate::{arguments, gazebo, options, table};

/// `any_component` names our program that runs a component of any name.
pub fn run(any_component: &str) -> anyhow::Result<u8> {
    let interrupted = Background::start()?.interrupted;
    let (processes, _gazebo) = processes(&mut Declarations::new(arguments::parameters("/spawner")?), any_component)?;
    if processes.is_empty() {
        // Leaving would end a launch that starts it whatever the scenario.
        await_flag(&interrupted);
        return Ok(0);
    }
    // The end of `ros2 launch` only raises the flag, and the supervision wakes only for a signal.
    let flag = interrupted.clone();
    thread::spawn(move || {
        await_flag(&flag);
        kill_process(getpid(), Signal::INT)
    });
    match supervise(&processes, &[])? {
        // The last of them to end was not vital, and may yet be started again by hand.
        Ending::Exited { node, .. } if processes.iter().any(|process| process.node == node && !process.is_vital) => {
            await_flag(&interrupted);
            Ok(0)
        }
        Ending::Exited { node, status } if !status.success() => {
            Err(Stop::Fault(format!("the node {node} died ({status})")).into())
        }
        Ending::Exited { .. } | Ending::Interrupted => Ok(0),
    }
}

fn await_flag(flag: &AtomicBool) {
    while !flag.load(Ordering::Relaxed) {
        thread::sleep(LONGEST_WAIT);
    }
}

/// With them comes the hold on Gazebo's world, if that is their plant.
fn processes(given: &mut Declarations, any_component: &str) -> anyhow::Result<(Vec<Process>, Option<Session>)> {
    let mut text = |name: &str, default: &str| given.take(name, default.to_owned(), "");
    let (scenario, program, namespace) = (text("scenario", "")?, text("program", "none")?, text("namespace", "/")?);
    let graph = options::load(Some(scenario.clone()), Some(program.clone()).filter(|path| path != "none"), None)?.0;
    let (without, params_file, lockstep) =
        (text("without", "none")?, text("params_file", "")?, text("lockstep", "true")?);
    let left_out = left_out(&without, &graph)?;
    let shared = json!({
        "scenario": scenario, "program": program, "lockstep": lockstep, "use_sim_time": false,
        "stall_timeout": text("stall_timeout", "10")?, "target_namespace": text("target_namespace", "none")?,
    });
    let (plant, emulates) = (text("plant", "sim")?, text("table_emulator", "true")?.eq_ignore_ascii_case("true"));
    let (mut processes, mut bridges, mut emulators) = (Vec::new(), Vec::new(), Vec::new());
    for component in graph.components() {
        let (name, key, mission) =
            (graph[component].name.as_str(), graph.local_name(component), graph.mission(component));
        let switch = if SWITCHED_NODES.contains(&key) { text(key, "true")? } else { "true".to_owned() };
        let (is_ours, own_namespace) = (switch.eq_ignore_ascii_case("true"), qualified(&namespace, &mission.prefix));
        let stands_in = is_ours && graph.is_plant(component) && !mission.prefix.is_empty();
        let (is_in_gazebo, is_on_table) = (stands_in && plant == "gazebo", stands_in && plant == table::BRIDGE);
        if is_on_table && emulates && mission.table.as_ref().is_some_and(|table| table.hardware.is_none()) {
            let process =
                Process::new(program_folder("astrobed")?.join(table::EMULATOR), &own_namespace, table::EMULATOR);
            let process = process.with([("scenario", json!(scenario)), ("vehicle", json!(mission.name))]);
            emulators.push(Process { node: mission.topic(table::EMULATOR), ..process });
        }
        if SWITCHED_NODES.contains(&name) || left_out.contains(&name) || switch.eq_ignore_ascii_case("false") {
            continue;
        }
        let (path, parameters) = match is_ours {
            true => {
                bridges.extend(is_in_gazebo.then(|| (processes.len(), graph[component].vehicle)));
                let bridge = is_in_gazebo.then_some(gazebo::BRIDGE).or(is_on_table.then_some(table::BRIDGE));
                let program = program_folder("astrobed")?.join(bridge.unwrap_or(any_component));
                (program, shared.as_object().cloned().unwrap_or_default())
            }
            false => (
                find_program(&switch).with_context(|| format!("`{key}` must be true, false or an executable file"))?,
                [("scenario".to_owned(), json!(scenario))].into_iter().collect(),
            ),
        };
        let mut process = Process::new(path, &own_namespace, if is_on_table { table::BRIDGE } else { key });
        process.arguments.extend(
            (!params_file.is_empty()).then(|| ["--params-file".to_owned(), params_file.clone()]).into_iter().flatten(),
        );
        let vehicle = (!mission.prefix.is_empty()).then(|| ("vehicle", Value::from(mission.name.as_str())));
        // In real time a launch outlives a flight node, so that it can be started again. It outlives one of several
        // vehicles' links to a table too, so that the others can brake.
        let is_vital = lockstep.eq_ignore_ascii_case("true") || (graph.is_plant(component) && !is_on_table);
        processes.push(Process { node: name.to_owned(), is_vital, ..process.with(parameters).with(vehicle) });
    }
    let pacing = if lockstep.eq_ignore_ascii_case("true") { Pacing::Lockstep } else { Pacing::RealTime };
    let session = gazebo::hold_for(&graph, pacing, &bridges, &mut processes)?;
    processes.extend(emulators);
    Ok((processes, session))
}

/// The components that the user starts, from a list of their full names with commas between.
fn left_out<'a>(list: &'a str, graph: &Graph) -> anyhow::Result<Vec<&'a str>> {
    let names: Vec<_> = list.split(',').map(str::trim).filter(|_| list != "none").collect();
    let spawned = || {
        graph.components().map(|component| graph[component].name.as_str()).filter(|name| !SWITCHED_NODES.contains(name))
    };
    if let Some(unknown) = names.iter().find(|&name| !spawned().any(|known| known == *name)) {
        bail!(
            "without: `{unknown}` is none of the components that have no launch argument of their own; {}",
            nearest(unknown, spawned())
        );
    }
    Ok(names)
}
