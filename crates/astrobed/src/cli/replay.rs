//! `astrobed replay`: the player node, and any of ours that are to follow it.

use std::path::{Path, PathBuf};

use astrobed_bag::Inventory;
use astrobed_launch::{Process, program_folder, share_folder};
use astrobed_results::{RecordedRun, qualified};
use astrobed_runtime::Registry;
use clap::Args;
use serde_json::json;

use crate::cli::bag::{self, as_bad_input};
use crate::cli::nodes::{self, own_program, scenario_file};
use crate::cli::process::BAD_INPUT;
use crate::cli::rerun::{self, component_named};

const PLAYER: &str = "player";
/// The program that runs a component of any name.
const ANY_COMPONENT: &str = "component";
const DDS_PROFILES: &str = "FASTRTPS_DEFAULT_PROFILES_FILE";

#[derive(Args)]
pub struct Arguments {
    /// A bag, one of its files, or the results folder that holds it
    #[arg(value_parser = bag::located)]
    bag: PathBuf,
    #[command(flatten, next_help_heading = "On ROS 2")]
    playing: Playing,
    #[command(flatten, next_help_heading = "Without ROS")]
    again: rerun::Options,
}

#[derive(Args)]
#[group(id = "playing")]
struct Playing {
    /// How many times as fast as it was recorded
    #[arg(long, default_value_t = 1.0, value_parser = finite, allow_negative_numbers = true)]
    rate: f64,
    /// Seconds into the bag
    #[arg(long, value_name = "S", default_value_t = 0.0, value_parser = finite, allow_negative_numbers = true)]
    start: f64,
    /// Go back to the start at the end, until Ctrl-C
    #[arg(long)]
    r#loop: bool,
    /// Play only this topic; repeatable
    #[arg(long)]
    topic: Vec<String>,
    /// Leave this topic out; repeatable
    #[arg(long, value_name = "TOPIC")]
    exclude: Vec<String>,
    /// Start this node of ours to follow the bag, in place of its recorded outputs; repeatable
    #[arg(long)]
    node: Vec<String>,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}

pub fn run(Arguments { bag, playing, again }: &Arguments, registry: &Registry) -> anyhow::Result<u8> {
    match &again.rerun {
        Some(name) => rerun::run(bag, name, again, registry),
        None => play(bag, playing, registry),
    }
}

fn play(
    bag: &Path,
    Playing { rate, start, r#loop, topic, exclude, node }: &Playing,
    registry: &Registry,
) -> anyhow::Result<u8> {
    if !topic.is_empty() || !exclude.is_empty() {
        bag::channels(bag, &Inventory::take(bag)?, &[&topic[..], exclude].concat())?;
    }
    let run = (!node.is_empty()).then(|| RecordedRun::require(bag, registry)).transpose().map_err(as_bad_input)?;
    let scenario = run.as_ref().map(|run| scenario_file(&run.graph)).transpose()?;
    let (programs, mut processes, mut replaced) = (program_folder("astrobed")?, Vec::new(), Vec::new());
    for (RecordedRun { graph, namespace }, file) in run.iter().zip(&scenario) {
        for name in node {
            let component = component_named(name, graph).map_err(|stop| as_bad_input(stop).context("--node"))?;
            // The node of a Python class starts Python itself.
            (!graph.is_python(component)).then(|| graph.require_type(component)).transpose()?;
            replaced.extend(graph.outputs_of(component).into_iter().map(|own| qualified(namespace, &graph[own].name)));
            let (mission, own_name) = (graph.mission(component), graph.local_name(component));
            // JSON is YAML too.
            let process = Process::new(programs.join(ANY_COMPONENT), &qualified(namespace, &mission.prefix), own_name)
                .with([("scenario", json!(file.path())), ("use_sim_time", json!(true))])
                .with(own_program(graph)?.map(|program| ("program", json!(program))))
                .with((!mission.prefix.is_empty()).then(|| ("vehicle", json!(mission.name))));
            processes.push(process);
        }
    }
    let excluded = [&exclude[..], &replaced].concat();
    let parameters = json!({
        "bag": bag.to_string_lossy(), "rate": rate, "start": start, "loop": r#loop,
        "topics": topic, "exclude": excluded, "wait_for": replaced,
    });
    processes.push(Process::new(programs.join(PLAYER), "/", PLAYER).with(parameters.as_object().into_iter().flatten()));
    // A burst overflows the transport, and what is dropped must be sent again before the player leaves.
    let profiles = share_folder("astrobed")?.join("config/quick_resend.xml").display().to_string();
    let environment = std::env::var_os(DDS_PROFILES).is_none().then_some((DDS_PROFILES, profiles));
    nodes::run(&processes, environment.as_slice(), "replay", |node, code| {
        code == BAD_INPUT || (node == PLAYER && code < BAD_INPUT)
    })
}
