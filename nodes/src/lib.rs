//! astrobed's ROS 2 nodes.

mod actions;
mod arguments;
mod background;
mod chaser;
mod component;
mod conductor;
mod declarations;
mod diagnostics;
mod every;
mod input;
mod lapses;
mod link;
mod live_view;
mod markers;
mod options;
mod parameters;
mod player;
mod priority;
mod recorder;
mod roll_call;
mod rosout;
mod siblings;
mod side_topics;
mod table;
mod tape;
mod tuning;
mod wire;

use std::panic;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::anyhow;
use astrobed_testbed::Stop;
use astrobed_testbed::components::{Component, Role, Stepper};
use astrobed_testbed::participant::Pacing;
use astrobed_testbed::scenario::Scenario;

use background::Background;
use link::RosLink;
use options::Options;
use tuning::Tuning;

const BAD_INPUT: u8 = 2;

/// A node that takes part in a run.
struct Member {
    link: RosLink,
    options: Options,
    tuning: Tuning,
    background: Background,
}

/// Runs the node that the program was started as.
pub fn run_by_name() -> ExitCode {
    rosout::start_logging();
    let program = std::env::args_os().next().unwrap_or_default();
    let name = &*Path::new(&program).file_name().unwrap_or_default().to_string_lossy();
    match (name, Role::named(name)) {
        (_, Some(Role::Recorder)) => take_part(name, Role::Recorder, recorder::run),
        (_, Some(role)) => take_part(name, role, |member| {
            let stepper = Stepper::new(role, &member.options.scenario);
            component::run(member, role, stepper)
        }),
        ("air_bearing", _) => take_part(name, Role::Dynamics, table::air_bearing::run),
        ("player", _) => match arguments::hide_from_ros() {
            Ok(()) => stand_alone(name, player::run),
            Err(error) => conclude(name, Err(error)),
        },
        ("table_emulator", _) => stand_alone(name, table::emulator::run),
        ("table_operator", _) => stand_alone(name, table::operator::run),
        _ => conclude(name, Err(anyhow!("start this program by one of its names in lib/astrobed"))),
    }
}

/// Runs a node in the plant's place.
pub fn run_plant(
    name: &str,
    plant: impl FnOnce(&Arc<Scenario>, Pacing) -> anyhow::Result<Box<dyn Component>>,
) -> ExitCode {
    rosout::start_logging();
    take_part(name, Role::Dynamics, |member| {
        let Options { scenario, pacing, .. } = &member.options;
        let stepper = Stepper::with(Role::Dynamics, scenario, plant(scenario, *pacing)?);
        component::run(member, Role::Dynamics, Some(stepper))
    })
}

fn stand_alone(name: &str, run: impl FnOnce(r2r::Node, &Background) -> anyhow::Result<u8>) -> ExitCode {
    conclude(name, Background::start().map_err(Into::into).and_then(|background| run(node(name)?, &background)))
}

fn take_part(name: &str, role: Role, run: impl FnOnce(&mut Member) -> anyhow::Result<u8>) -> ExitCode {
    match join(name, role) {
        // The node outlasts its last words, so that they reach `/rosout`.
        Ok(mut member) => conclude(name, run(&mut member)),
        Err(error) => conclude(name, Err(error)),
    }
}

fn conclude(name: &str, outcome: anyhow::Result<u8>) -> ExitCode {
    ExitCode::from(outcome.unwrap_or_else(|error| {
        let stop = error.downcast_ref::<Stop>();
        // A launch ends by interrupting its nodes, which is no failure of theirs.
        if stop == Some(&Stop::Interrupted) && name != Role::Recorder.name() {
            return 0;
        }
        tracing::error!("{name}: {error:#}");
        stop.map_or(BAD_INPUT, astrobed_report::exit_status)
    }))
}

fn join(name: &str, role: Role) -> anyhow::Result<Member> {
    arguments::hide_from_ros()?;
    let background = Background::start()?;
    let mut node = node(name)?;
    let options = Options::read(role, arguments::parameters(&node.fully_qualified_name()?)?)?;
    if options.pacing == Pacing::RealTime && role != Role::Recorder {
        priority::raise();
    }
    let tuning = Tuning::new(role, &options);
    parameters::serve(&mut node, tuning.clone(), &background)?;
    Ok(Member {
        link: RosLink::new(node, role, &options, background.interrupted.clone())?,
        options,
        tuning,
        background,
    })
}

/// r2r panics on arguments that ROS refuses, such as a bad remapping.
fn node(name: &str) -> anyhow::Result<r2r::Node> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let created = panic::catch_unwind(r2r::Context::create);
    panic::set_hook(hook);
    let context = created.map_err(|cause| {
        anyhow!(
            "ROS refused the arguments: {}",
            cause.downcast_ref::<String>().map_or("no cause given", String::as_str)
        )
    })?;
    let mut node = r2r::Node::create(context?, name, "")?;
    rosout::connect(&mut node)?;
    Ok(node)
}
