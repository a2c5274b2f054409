//! `astrobed replay`: the player node, and any of ours that are to follow it.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use astrobed_bag::Inventory;
use astrobed_launch::{Ending, Process, program_folder, share_folder, supervise};
use astrobed_testbed::Stop;
use astrobed_testbed::components::Role;
use astrobed_testbed::document::nearest;
use astrobed_testbed::results::{Preamble, qualified};
use astrobed_testbed::topics::Topic;
use clap::Args;
use serde_json::{Value, json};

use crate::bag::{self, as_bad_input};
use crate::launch::scenario_file;
use crate::{BAD_INPUT, rerun};

const PLAYER: &str = "player";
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
    #[arg(long, value_parser = role)]
    node: Vec<Role>,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}

pub fn role(name: &str) -> Result<Role, String> {
    Role::named(name).ok_or_else(|| format!("unknown node; {}", nearest(name, Role::ALL.map(Role::name))))
}

pub fn run(Arguments { bag, playing, again }: &Arguments) -> anyhow::Result<u8> {
    match again.rerun {
        Some(role) => rerun::run(bag, role, again),
        None => play(bag, playing),
    }
}

fn play(bag: &Path, Playing { rate, start, r#loop, topic, exclude, node }: &Playing) -> anyhow::Result<u8> {
    if !topic.is_empty() || !exclude.is_empty() {
        bag::channels(bag, &Inventory::take(bag)?, &[&topic[..], exclude].concat())?;
    }
    let run = (!node.is_empty()).then(|| Preamble::require(bag)).transpose().map_err(as_bad_input)?;
    let scenario = run.as_ref().map(|run| scenario_file(&run.scenario)).transpose()?;
    let (mut processes, mut replaced) = (Vec::new(), Vec::new());
    for (Preamble { scenario: recorded, namespace }, file) in run.iter().zip(&scenario) {
        for &role in node {
            ensure!(recorded.has(role), "--node: the run in {} had no {}", bag.display(), role.name());
            replaced.extend(Topic::published_by(role, recorded).iter().map(|own| qualified(namespace, own.name())));
            processes.push(process(role.name(), namespace, &json!({"scenario": file.path(), "use_sim_time": true}))?);
        }
    }
    let excluded = [&exclude[..], &replaced].concat();
    let parameters = json!({
        "bag": bag.to_string_lossy(), "rate": rate, "start": start, "loop": r#loop,
        "topics": topic, "exclude": excluded, "wait_for": replaced,
    });
    processes.push(process(PLAYER, "/", &parameters)?);
    // A burst overflows the transport, and what is dropped must be sent again before the player leaves.
    let profiles = share_folder("astrobed")?.join("config/quick_resend.xml").display().to_string();
    let environment = std::env::var_os(DDS_PROFILES).is_none().then_some((DDS_PROFILES, profiles));
    match supervise(&processes, environment.as_slice())? {
        Ending::Interrupted => Err(Stop::Interrupted.into()),
        Ending::Exited { node, status } => match status.code().and_then(|code| u8::try_from(code).ok()) {
            Some(code) if code == BAD_INPUT || (node == PLAYER && code < BAD_INPUT) => Ok(code),
            _ => Err(Stop::Fault(format!("the node {node} died ({status}), which ended the replay")).into()),
        },
    }
}

fn process(node: &str, namespace: &str, parameters: &Value) -> anyhow::Result<Process> {
    let mut arguments = ["--ros-args", "-r"].map(str::to_owned).to_vec();
    arguments.push(format!("__ns:=/{}", namespace.trim_matches('/')));
    // JSON is YAML too.
    let given = parameters.as_object().into_iter().flatten();
    arguments.extend(given.flat_map(|(name, value)| ["-p".to_owned(), format!("{name}:={value}")]));
    Ok(Process { node: node.to_owned(), program: program_folder("astrobed")?.join(node), arguments, is_vital: true })
}
