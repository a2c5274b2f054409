//! `astrobed launch`: the launch file that `ros2 launch` would run, with the flags as its arguments.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::sync::Arc;

use anyhow::{Context, bail, ensure};
use astrobed_gazebo::Session;
use astrobed_launch::{Process, SWITCHED_NODES, resolve, share_folder};
use astrobed_lockstep::program::Program;
use astrobed_results::Folder;
use astrobed_runtime::{Graph, Pacing, Registry};
use astrobed_scenario::{PLANT, RECORDER, Scenario};
use clap::{Args, ValueEnum};

use crate::cli::nodes::{self, own_program, scenario_file};
use crate::cli::process::{BAD_INPUT, word_of};
use crate::cli::python;
use crate::cli::run_options::RunOptions;

const MAIN_SCENARIO: &str = "servicer";
/// The domains whose ports are clear of Linux's ephemeral range.
const SAFE_DOMAINS: std::ops::RangeInclusive<u32> = 0..=101;

#[derive(Args)]
#[group(id = "launch")]
pub struct Arguments {
    /// A file, or the name of a shipped scenario
    scenario: String,
    /// Launch arguments, such as controller:=my_node.py, controller:=false or namespace:=chaser
    #[arg(value_name = "NAME:=VALUE")]
    launch_arguments: Vec<String>,
    #[command(flatten)]
    options: Options,
}

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    run: RunOptions,
    /// What stands for the spacecraft
    #[arg(long, value_enum, default_value_t = Plant::Sim)]
    plant: Plant,
    /// Keep to the wall clock, and step with the latest inputs
    #[arg(long)]
    real_time: bool,
    /// Fly this scenario beside it as its target, in the namespaces /chaser and /target
    #[arg(long, value_name = "SCENARIO")]
    target: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Plant {
    /// The dynamics node
    Sim,
    /// Gazebo, through the gazebo_bridge node
    Gazebo,
    /// The scenario's air-bearing table, or its emulator, in real time
    AirBearing,
}

impl Arguments {
    pub fn main_job(options: Options) -> Self {
        Self { scenario: MAIN_SCENARIO.to_owned(), launch_arguments: Vec::new(), options }
    }
}

pub fn run(Arguments { scenario, launch_arguments, options }: &Arguments, registry: &Registry) -> anyhow::Result<u8> {
    let users = launch_arguments.iter().map(|argument| name_and_value(argument)).collect::<anyhow::Result<Vec<_>>>()?;
    ensure!(value_of(&users, "scenario").is_none(), "give the scenario first, without `scenario:=`");
    let registry = &match value_of(&users, "program") {
        Some(program) => registry.clone().with_types_of(Arc::new(Program::at(program))),
        None => registry.clone(),
    };
    let graph = options.run.graph(scenario, registry)?;
    options.run.out.as_deref().map(Folder::refuse_if_used).transpose()?;
    let target =
        options.target.as_deref().map(|target| python::graph(Scenario::load(target)?, registry)).transpose()?;
    if let Some(target) = &target {
        target.scenario.only_mission("--target")?;
        if graph.scenario.only_mission("--target")?.target.is_none() {
            bail!("--target: the scenario {} has no `target` for it to stand for", graph.scenario.name);
        }
    }
    let graphs: Vec<_> = [&*graph].into_iter().chain(target.as_deref()).collect();
    let files = graphs.iter().map(|graph| scenario_file(graph)).collect::<Result<Vec<_>, _>>()?;

    let mut arguments = options.launch_arguments();
    arguments.extend(
        ["scenario", "target_scenario"]
            .into_iter()
            .zip(&files)
            .map(|(name, file)| (name, file.path().display().to_string())),
    );
    let programs = graphs.iter().map(|graph| own_program(graph)).collect::<Result<Vec<_>, _>>()?;
    arguments.extend(programs.into_iter().flatten().next().map(|program| ("program", program.display().to_string())));
    arguments.retain(|(name, _)| value_of(&users, name).is_none());
    arguments.extend(users.iter().cloned());
    check_plant(&graph, &arguments)?;

    let domain = claim_domain(value_of(&arguments, "namespace").unwrap_or_default().trim_matches('/'));
    let arguments: Vec<_> = arguments.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
    let file = if target.is_some() { "launch/pair.launch.xml" } else { "launch/testbed.launch.xml" };
    let mut processes = resolve(&share_folder("astrobed")?.join(file), &arguments)?;
    let is_the_users = |node: &str| {
        graph.scenario.missions[0].prefix.is_empty()
            && value_of(&users, if node == "spawner" { "without" } else { node }).is_some()
    };
    processes.retain(|process| is_the_users(&process.node) || graphs.iter().any(|graph| has_work(process, graph)));
    let environment = domain.as_ref().map(|(domain, _)| ("ROS_DOMAIN_ID", domain.to_string()));
    // If the recorder was started elsewhere, the nodes leave when it has finished.
    let has_recorder = processes.iter().any(|process| process.node == RECORDER);
    nodes::run(&processes, environment.as_slice(), "run", |node, code| {
        (node == RECORDER && code <= BAD_INPUT) || (code == 0 && !has_recorder)
    })
}

impl Options {
    fn launch_arguments(&self) -> Vec<(&str, String)> {
        let flags = [
            ("plant", word_of(self.plant)),
            ("lockstep", (!self.real_time).to_string()),
            ("record", (!self.run.no_record).to_string()),
        ];
        // `./` keeps a folder that is really called "auto" from meaning the default.
        let out = self.run.out.iter().map(|out| ("out", std::path::Path::new(".").join(out).display().to_string()));
        flags.into_iter().chain(out).collect()
    }
}

fn name_and_value(argument: &str) -> anyhow::Result<(&str, String)> {
    let (name, value) =
        argument.split_once(":=").with_context(|| format!("expected NAME:=VALUE, found `{argument}`"))?;
    Ok((name, value.to_owned()))
}

/// Of two with one name, the later counts.
fn value_of<'a>(arguments: &'a [(&str, String)], wanted: &str) -> Option<&'a str> {
    arguments.iter().rfind(|(name, _)| *name == wanted).map(|(_, value)| value.as_str())
}

/// A bridge would refuse the same, but as a node that died.
fn check_plant(graph: &Graph, arguments: &[(&str, String)]) -> anyhow::Result<()> {
    let plant = value_of(arguments, "plant")
        .filter(|_| value_of(arguments, "dynamics").is_none_or(|program| program == "true"));
    match plant {
        Some("gazebo") => {
            let is_real_time = value_of(arguments, "lockstep").is_some_and(|word| word.eq_ignore_ascii_case("false"));
            drop(Session::check(graph, if is_real_time { Pacing::RealTime } else { Pacing::Lockstep })?);
        }
        Some("air_bearing") => astrobed_table::check_sharing(&graph.scenario).map_err(anyhow::Error::msg)?,
        _ => {}
    }
    Ok(())
}

/// A launch file cannot read the scenario, and so starts nodes that would only wait for the end.
fn has_work(process: &Process, graph: &Graph) -> bool {
    match process.node.as_str() {
        "spawner" => graph.components().any(|component| !SWITCHED_NODES.contains(&graph[component].name.as_str())),
        "gazebo_bridge" | "air_bearing" | "table_emulator" => graph.component(PLANT).is_some(),
        node if SWITCHED_NODES.contains(&node) => graph.component(node).is_some(),
        _ => true,
    }
}

/// Unless the user chose one, the first ROS domain in which no other launch on this host uses this namespace.
///
/// The claim is an abstract socket's name, which ends with the process and is seen only in its network namespace.
fn claim_domain(namespace: &str) -> Option<(u32, UnixDatagram)> {
    if std::env::var_os("ROS_DOMAIN_ID").is_some() {
        return None;
    }
    let claim = |domain| {
        let name = SocketAddr::from_abstract_name(format!("astrobed/{domain}/{namespace}")).ok()?;
        Some((domain, UnixDatagram::bind_addr(&name).ok()?))
    };
    let (domain, claim) = SAFE_DOMAINS.into_iter().find_map(claim)?;
    if domain != 0 {
        crate::cli::terminal::note(format!("another run is under way, so this one uses ROS_DOMAIN_ID={domain}"));
    }
    Some((domain, claim))
}
