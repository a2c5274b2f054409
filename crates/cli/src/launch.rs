//! `astrobed launch`: the launch file that `ros2 launch` would run, with the flags as its arguments.

use std::io::Write;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use anyhow::{Context, bail};
use astrobed_gazebo::World;
use astrobed_launch::{Ending, resolve, share_folder, supervise};
use astrobed_testbed::Stop;
use astrobed_testbed::components::Role;
use astrobed_testbed::results::Folder;
use astrobed_testbed::scenario::Scenario;
use clap::{Args, ValueEnum};
use tempfile::NamedTempFile;

use crate::run_options::RunOptions;
use crate::{BAD_INPUT, word_of};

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

pub fn run(Arguments { scenario, launch_arguments, options }: &Arguments) -> anyhow::Result<u8> {
    let scenario = options.run.scenario(scenario)?;
    options.run.out.as_deref().map(Folder::refuse_if_used).transpose()?;
    let resolved = scenario_file(&scenario)?;
    let target = options.target.as_deref().map(Scenario::load).transpose()?;
    if target.is_some() && scenario.target.is_none() {
        bail!("--target: the scenario {} has no `target` for it to stand for", scenario.name);
    }
    let resolved_target = target.as_ref().map(scenario_file).transpose()?;

    let mut arguments = vec![
        ("scenario", resolved.path().display().to_string()),
        ("plant", word_of(options.plant)),
        ("lockstep", (!options.real_time).to_string()),
        ("record", (!options.run.no_record).to_string()),
    ];
    arguments.extend(resolved_target.iter().map(|file| ("target_scenario", file.path().display().to_string())));
    // `./` keeps a folder that is really called "auto" from meaning the default.
    arguments
        .extend(options.run.out.iter().map(|out| ("out", std::path::Path::new(".").join(out).display().to_string())));
    let absent = Role::ALL.into_iter().filter(|&role| !scenario.has(role));
    arguments.extend(absent.map(|role| (role.name(), "false".to_owned())));
    for argument in launch_arguments {
        let (name, value) =
            argument.split_once(":=").with_context(|| format!("expected NAME:=VALUE, found `{argument}`"))?;
        if name == "scenario" {
            bail!("give the scenario first, without `scenario:=`");
        }
        arguments.retain(|(other, _)| *other != name);
        arguments.push((name, value.to_owned()));
    }

    let given = |wanted: &str| arguments.iter().find(|(name, _)| *name == wanted).map(|(_, value)| value.as_str());
    if given("plant") == Some("gazebo") && given("dynamics").is_none_or(|program| program == "true") {
        // The bridge would refuse it too, but as a node that died.
        World::of(&scenario)?;
    }
    let domain = claim_domain(given("namespace").unwrap_or_default().trim_matches('/'));
    let arguments: Vec<_> = arguments.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
    let file = if target.is_some() { "launch/pair.launch.xml" } else { "launch/testbed.launch.xml" };
    let processes = resolve(&share_folder("astrobed")?.join(file), &arguments)?;
    let environment = domain.as_ref().map(|(domain, _)| ("ROS_DOMAIN_ID", domain.to_string()));
    match supervise(&processes, environment.as_slice())? {
        Ending::Interrupted => Err(Stop::Interrupted.into()),
        Ending::Exited { node, status } => match status.code().and_then(|code| u8::try_from(code).ok()) {
            Some(code) if node == Role::Recorder.name() && code <= BAD_INPUT => Ok(code),
            // The recorder was started elsewhere, and the nodes left when it had finished.
            Some(0) if processes.iter().all(|process| process.node != Role::Recorder.name()) => Ok(0),
            _ => Err(Stop::Fault(format!("the node {node} died ({status}), which ended the run")).into()),
        },
    }
}

/// The resolved scenario, for nodes to read while it is kept.
pub fn scenario_file(scenario: &Scenario) -> std::io::Result<NamedTempFile> {
    let mut file = tempfile::Builder::new().prefix("astrobed-").suffix(".yaml").tempfile()?;
    file.write_all(scenario.text().as_bytes())?;
    Ok(file)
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
        crate::terminal::note(format!("another run is under way, so this one uses ROS_DOMAIN_ID={domain}"));
    }
    Some((domain, claim))
}
