//! Finds a server that the user has started, and gives it our plug-in if its world lacks that.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, bail};

use super::installation;
use super::waiting::check_interruption;
use crate::protocol::{Channel, own_partition};
use crate::sdf::{PLUGIN_CLASS, PLUGIN_FILE};
use crate::world::WORLD;

const ADD_SYSTEM: &str = "/entity/system/add";
const LOADING: Duration = Duration::from_secs(5);

/// Connects to the plug-in of the server in our partition, if there is a server with a world for us.
pub fn users_server() -> anyhow::Result<Option<Channel>> {
    let connect = || Channel::connect(&own_partition()).ok();
    if let Some(channel) = connect() {
        return Ok(Some(channel));
    }
    // Asking Gazebo's network takes seconds, which a run should not pay where no server can answer.
    if !is_any_other_server_running() {
        return Ok(None);
    }
    let services = gz_service(&["--list"])?;
    let mut worlds = services.lines().filter_map(|line| line.strip_prefix("/world/")?.strip_suffix(ADD_SYSTEM));
    if let Some(channel) = connect() {
        return Ok(Some(channel));
    }
    let Some(world) = worlds.find(|&world| world == WORLD || lists_plugin(world)) else { return Ok(None) };

    let plugin = installation::plugin()?;
    let file = serde_json::Value::from(plugin.display().to_string());
    request(
        world,
        ADD_SYSTEM,
        ["EntityPlugin_V", "Boolean"],
        &format!("plugins: {{name: \"{PLUGIN_CLASS}\", filename: {file}}}"),
    )?;
    let began = Instant::now();
    while began.elapsed() < LOADING {
        if let Some(channel) = connect() {
            return Ok(Some(channel));
        }
        check_interruption()?;
        thread::sleep(Duration::from_millis(20));
    }
    bail!(
        "Gazebo's world `{world}` did not load {}: see what its server printed. It must run on this host, as this user, \
         and be the Harmonic that the plug-in was built for",
        plugin.display()
    )
}

/// Whether a process in this network namespace has loaded Gazebo, and not our plug-in.
fn is_any_other_server_running() -> bool {
    let network = |process: &Path| fs::read_link(process.join("ns/net")).ok();
    let (ours, processes) = (network(Path::new("/proc/self")), fs::read_dir("/proc").into_iter().flatten().flatten());
    let libraries = processes.map(|entry| entry.path()).filter(|process| network(process) == ours);
    let mut libraries = libraries.filter_map(|process| fs::read_to_string(process.join("maps")).ok());
    libraries.any(|maps| maps.contains("libgz-sim8") && !maps.contains(PLUGIN_FILE))
}

/// A server that could not find the plug-in's file still has its name in the world's description.
fn lists_plugin(world: &str) -> bool {
    let expanded = "global_entity_gen_config: {expand_include_tags: {data: true}}";
    request(world, "/generate_world_sdf", ["SdfGeneratorConfig", "StringMsg"], expanded)
        .is_ok_and(|sdf| sdf.contains(PLUGIN_CLASS))
}

fn request(world: &str, service: &str, types: [&str; 2], request: &str) -> anyhow::Result<String> {
    let ([asked, answered], service) =
        (types.map(|name| format!("gz.msgs.{name}")), format!("/world/{world}{service}"));
    gz_service(&[
        "--service",
        &service,
        "--reqtype",
        &asked,
        "--reptype",
        &answered,
        "--timeout",
        "4000",
        "--req",
        request,
    ])
}

fn gz_service(arguments: &[&str]) -> anyhow::Result<String> {
    let output = Command::new(installation::program()?).arg("service").args(arguments).stdin(Stdio::null()).output();
    check_interruption()?;
    Ok(String::from_utf8_lossy(&output.context("`gz service` cannot be started")?.stdout).into_owned())
}
