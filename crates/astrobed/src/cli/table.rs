//! `astrobed table`: an operator's word to a running `air_bearing` node.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Context;
use astrobed_launch::program_folder;
use astrobed_runtime::Stop;
use astrobed_table::desk::{Line, chosen_domain, tell};
use astrobed_table::safety::Request;
use clap::Args;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

const DOMAINS: std::ops::RangeInclusive<u32> = 0..=232;

#[derive(Args)]
pub struct Arguments {
    /// `stop` is the emergency stop, and holds until `reset`. `check` gives each valve of a floating vehicle one pulse
    #[arg(value_parser = ["arm", "check", "disarm", "stop", "reset"])]
    request: String,
    /// That of the nodes, or of one of several vehicles
    #[arg(long, default_value = "/")]
    namespace: String,
}

pub fn run(Arguments { request, namespace }: &Arguments) -> anyhow::Result<u8> {
    let request = Request::named(request).context("there is no such request")?;
    if request == Request::Check {
        crate::cli::terminal::note(
            "let the vehicle float at rest, half a metre from anything. Ctrl-C shuts the valves",
        );
    }
    let domains = match chosen_domain() {
        Some(domain) => domain..=domain,
        // A launch takes another domain when the first is in use, and a stop must find it.
        None if request.makes_safe() => DOMAINS,
        None => 0..=0,
    };
    let mut lines = Line::all_to(domains, namespace).context("cannot open a local socket")?;
    if matches!(request, Request::Arm | Request::Check) {
        // One of several vehicles speaks for all.
        lines.truncate(1);
    }
    if lines.is_empty() {
        return call_over_ros(request, namespace);
    }
    // All are told before any is waited for.
    lines.iter().for_each(|line| line.ask(request));
    lines.iter().try_for_each(|line| conclude(line, request))?;
    Ok(0)
}

fn conclude(line: &Line, request: Request) -> anyhow::Result<()> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, interrupted.clone())?;
    }
    if !line.was_heard() {
        let sequel = if request.makes_safe() { "it will obey when it wakes" } else { "nothing was done" };
        return Err(Stop::Fault(format!("air_bearing is held up or suspended, and does not answer; {sequel}")).into());
    }
    match line.outcome(|| interrupted.load(Ordering::Relaxed)) {
        Some(outcome) => Ok(tell(request, outcome).map_err(Stop::Fault)?),
        None if interrupted.load(Ordering::Relaxed) => {
            line.ask(Request::Disarm);
            Err(Stop::Interrupted.into())
        }
        None => Err(Stop::Fault("air_bearing ended before it answered".to_owned()).into()),
    }
}

fn call_over_ros(request: Request, namespace: &str) -> anyhow::Result<u8> {
    let absent = format!("no air_bearing node runs on this computer in the namespace /{}", namespace.trim_matches('/'));
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let stays_here = std::env::var("ROS_AUTOMATIC_DISCOVERY_RANGE").is_ok_and(|range| range == "LOCALHOST")
        && !is_set("ROS_STATIC_PEERS")
        && !is_set("ROS_DISCOVERY_SERVER");
    // A node that is just starting is worth waiting for, but whoever wants to stop must know at once.
    let Some(folder) = program_folder("astrobed").ok().filter(|_| !(stays_here && request.makes_safe())) else {
        return Err(Stop::Fault(absent).into());
    };
    crate::cli::terminal::note(format!("{absent}, so ROS is asked"));
    let (operator, namespace) = (folder.join("table_operator"), format!("__ns:=/{}", namespace.trim_matches('/')));
    let error = Command::new(&operator).args([request.word(), "--ros-args", "-r", &namespace]).exec();
    Err(error).with_context(|| format!("cannot start {}", operator.display()))
}
