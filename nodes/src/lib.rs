//! astrobed's ROS 2 nodes.

mod actions;
mod background;
mod component;
mod conductor;
mod diagnostics;
mod every;
mod link;
mod live_view;
mod options;
mod parameters;
mod priority;
mod recorder;
mod roll_call;
mod side_topics;
mod table;
mod wire;

use std::io::stderr;
use std::panic;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, anyhow};
use astrobed_testbed::Stop;
use astrobed_testbed::components::{Component, Role, Stepper};
use astrobed_testbed::participant::Pacing;
use astrobed_testbed::scenario::Scenario;

use background::Background;
use link::RosLink;
use options::Options;

const BAD_INPUT: u8 = 2;

/// Runs the node that the program was started as.
pub fn run_by_name() -> ExitCode {
    let program = std::env::args_os().next().unwrap_or_default();
    let name = Path::new(&program).file_name().unwrap_or_default().to_string_lossy();
    conclude(&name, || match &*name {
        "air_bearing" => {
            join(&name, Role::Dynamics).and_then(|(link, options)| table::air_bearing::run(link, &options))
        }
        "table_emulator" => Background::start()
            .map_err(Into::into)
            .and_then(|background| table::emulator::run(node(&name)?, &background)),
        "table_operator" => table::operator::run(node(&name)?),
        _ => {
            let role = Role::ALL.into_iter().find(|role| role.name() == name);
            let role = role.context("start this program by one of its names in lib/astrobed")?;
            let (link, options) = join(&name, role)?;
            match role {
                Role::Recorder => recorder::run(link, &options),
                _ => component::run(link, role, Stepper::new(role, &options.scenario), &options),
            }
        }
    })
}

/// Runs a node in the plant's place.
pub fn run_plant(
    name: &str,
    plant: impl FnOnce(&Arc<Scenario>, Pacing) -> anyhow::Result<Box<dyn Component>>,
) -> ExitCode {
    conclude(name, || {
        let (link, options) = join(name, Role::Dynamics)?;
        let stepper = Stepper::with(Role::Dynamics, &options.scenario, plant(&options.scenario, options.pacing)?);
        component::run(link, Role::Dynamics, Some(stepper), &options)
    })
}

fn conclude(name: &str, run: impl FnOnce() -> anyhow::Result<u8>) -> ExitCode {
    tracing_subscriber::fmt().with_writer(stderr).without_time().with_target(false).init();
    ExitCode::from(run().unwrap_or_else(|error| {
        let stop = error.downcast_ref::<Stop>();
        // A launch ends by interrupting its nodes, which is no failure of theirs.
        if stop == Some(&Stop::Interrupted) && name != Role::Recorder.name() {
            return 0;
        }
        tracing::error!("{name}: {error:#}");
        stop.map_or(BAD_INPUT, astrobed_report::exit_status)
    }))
}

fn join(name: &str, role: Role) -> anyhow::Result<(RosLink, Options)> {
    let background = Background::start()?;
    let mut node = node(name)?;
    let options = Options::read(role, &node)?;
    if options.pacing == Pacing::RealTime && role != Role::Recorder {
        priority::raise();
    }
    parameters::serve(&mut node, options.listed.clone(), &background)?;
    Ok((RosLink::new(node, role, &options, background.interrupted.clone())?, options))
}

/// r2r panics on arguments that ROS refuses, such as a missing parameter file.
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
    Ok(r2r::Node::create(context?, name, "")?)
}
