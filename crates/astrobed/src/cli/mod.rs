//! The `astrobed` command.

mod bag;
mod campaign;
mod check;
mod conform;
mod export;
mod identify;
mod launch;
mod new;
mod nodes;
mod out_path;
mod plan;
mod process;
mod python;
mod replay;
mod report;
mod rerun;
mod run_options;
mod sim;
mod size;
mod table;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::Arc;

use astrobed_lockstep::program::{SERVE_COMMAND, serve};
use astrobed_runtime::{Registry, Stop};
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use signal_hook::consts::SIGXFSZ;

use process::{BAD_INPUT, catch_interrupts};

/// A testbed for spacecraft guidance and control.
///
/// Without a command, it runs the main scenario on ROS 2 nodes.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
#[command(
    after_help = "Exit status: 0 done, 1 the run failed a check, stopped early, found no plan or differed, 2 bad input."
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    main_job: launch::Options,
}

#[derive(Subcommand)]
enum Command {
    /// Start your own scenario, vehicle or problem from a shipped one, or a vehicle from URDF or SDF
    New(new::Arguments),
    /// Run a scenario in one process, without ROS
    Sim(sim::Arguments),
    /// Run a scenario on ROS 2 nodes, in lock-step by default
    Launch(launch::Arguments),
    /// Judge a plant, ours or yours, against the contract that all must keep
    Conform(conform::Arguments),
    /// Run a scenario many times with its dispersions, on every core
    Campaign(campaign::Arguments),
    /// Gather a campaign's shards from their folders
    Merge(campaign::Merge),
    /// Arm, disarm or stop the air-bearing table of a launch
    Table(table::Arguments),
    /// Plan one manoeuvre
    #[command(subcommand)]
    Plan(plan::Arguments),
    /// Size the rods and battery of a magnetic detumbling module
    Size(size::Arguments),
    /// Make the report of a bag, or lay one bag over another
    Report(report::Arguments),
    /// Play a bag on ROS 2, or run one component again on its recorded inputs
    Replay(replay::Arguments),
    /// Fit a vehicle file to the bag of a flight on a flat floor
    Identify(identify::Arguments),
    /// Look into any rosbag2
    #[command(subcommand)]
    Bag(bag::Arguments),
    /// Validate a scenario, vehicle or problem
    Check(check::Arguments),
    /// Print a vehicle, or a scenario's Gazebo world, in another tool's format
    Export(export::Arguments),
    /// Print a shell's completions for this command
    Completions { shell: Shell },
    /// Step this program's components for the node that started it
    #[command(name = SERVE_COMMAND, hide = true)]
    Serve,
}

/// Runs astrobed's command line on this process's arguments, with the components of a registry.
pub fn main(registry: Registry) -> ExitCode {
    ExitCode::from(run_command(std::env::args_os().collect(), registry))
}

/// As [`main`], for a host that has the arguments. Gives the exit status.
#[doc(hidden)]
pub fn run_command(arguments: Vec<OsString>, registry: Registry) -> u8 {
    let Arguments { command, main_job } = Arguments::parse_from(arguments);
    // A limit on the size of files then fails a write as a full disk does. It would otherwise end the process.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    let outcome = match command.unwrap_or_else(|| Command::Launch(launch::Arguments::main_job(main_job))) {
        Command::New(arguments) => new::run(&arguments),
        Command::Sim(arguments) => sim::run(&arguments, &registry),
        Command::Launch(arguments) => launch::run(&arguments, &registry),
        Command::Conform(arguments) => conform::run(&arguments),
        Command::Campaign(arguments) => campaign::run(&arguments, &registry),
        Command::Merge(arguments) => campaign::merge(&arguments, &registry),
        Command::Table(arguments) => table::run(&arguments),
        Command::Plan(arguments) => plan::run(&arguments),
        Command::Size(arguments) => size::run(&arguments),
        Command::Report(arguments) => report::run(&arguments, &registry),
        Command::Replay(arguments) => replay::run(&arguments, &registry),
        Command::Identify(arguments) => identify::run(&arguments, &registry),
        Command::Bag(arguments) => bag::run(&arguments, &registry),
        Command::Check(arguments) => check::run(&arguments, &registry),
        Command::Export(arguments) => export::run(&arguments, &registry),
        Command::Completions { shell } => print_completions(shell),
        // The node decides when the run ends, so Ctrl-C must not end this first.
        Command::Serve => catch_interrupts().and_then(|_| serve(&registry)).map(|()| 0).map_err(Into::into),
    };
    outcome.unwrap_or_else(|error| {
        terminal::note(format!("{error:#}"));
        error.downcast_ref::<Stop>().map_or(BAD_INPUT, astrobed_report::exit_status)
    })
}

fn print_completions(shell: Shell) -> anyhow::Result<u8> {
    // clap_complete panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "astrobed", &mut script);
    terminal::print(String::from_utf8(script)?).map(|()| 0)
}
