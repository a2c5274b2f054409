//! The `astrobed` command.

mod bag;
mod campaign;
mod check;
mod conform;
mod export;
mod launch;
mod new;
mod out_path;
mod plan;
mod replay;
mod report;
mod rerun;
mod run_options;
mod sim;
mod size;
mod table;
mod terminal;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use astrobed_testbed::Stop;
use clap::{CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

const BAD_INPUT: u8 = 2;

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
    /// Start your own scenario, vehicle or problem from a shipped one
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
    /// Look into any rosbag2
    #[command(subcommand)]
    Bag(bag::Arguments),
    /// Validate a scenario, vehicle or problem
    Check(check::Arguments),
    /// Print a vehicle, or a scenario's Gazebo world, in another tool's format
    Export(export::Arguments),
    /// Print a shell's completions for this command
    Completions { shell: Shell },
}

fn main() -> ExitCode {
    let Arguments { command, main_job } = Arguments::parse();
    // A limit on the size of files then fails a write as a full disk does. It would otherwise end the process.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    let outcome = match command.unwrap_or_else(|| Command::Launch(launch::Arguments::main_job(main_job))) {
        Command::New(arguments) => new::run(&arguments),
        Command::Sim(arguments) => sim::run(&arguments),
        Command::Launch(arguments) => launch::run(&arguments),
        Command::Conform(arguments) => conform::run(&arguments),
        Command::Campaign(arguments) => campaign::run(&arguments),
        Command::Merge(arguments) => campaign::merge(&arguments),
        Command::Table(arguments) => table::run(&arguments),
        Command::Plan(arguments) => plan::run(&arguments),
        Command::Size(arguments) => size::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Replay(arguments) => replay::run(&arguments),
        Command::Bag(arguments) => bag::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Completions { shell } => print_completions(shell),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| {
        terminal::note(format!("{error:#}"));
        error.downcast_ref::<Stop>().map_or(BAD_INPUT, astrobed_report::exit_status)
    }))
}

fn print_completions(shell: Shell) -> anyhow::Result<u8> {
    // clap_complete panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "astrobed", &mut script);
    terminal::print(String::from_utf8(script)?).map(|()| 0)
}

/// As the command line spells it.
fn word_of(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Gives a flag that Ctrl-C and SIGTERM set, in place of ending the process.
fn catch_interrupts() -> std::io::Result<Arc<AtomicBool>> {
    let interrupted = astrobed_testbed::interruption();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, interrupted.clone())?;
    }
    Ok(interrupted)
}
