//! astrobed's ROS 2 nodes. One program serves them all, and takes its job from the name that it is started by.

mod actions;
mod any_type;
mod arguments;
mod background;
mod chaser;
mod component;
mod declarations;
mod diagnostics;
mod every;
mod gazebo;
mod handshake;
mod input;
mod lab_topics;
mod lapses;
mod link;
mod live_view;
mod markers;
mod member;
mod open_bag;
mod options;
mod outside_inputs;
mod parameters;
mod player;
mod priority;
mod recorder;
mod rosout;
mod siblings;
mod side_topics;
mod spawner;
mod supervisor;
mod table;
mod transport;
mod tuning;
mod wire;

use std::panic;
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::Ordering;

use anyhow::anyhow;
use astrobed_lockstep::LONGEST_WAIT;
use astrobed_runtime::{Pacing, Stop};
use astrobed_scenario::{PLANT, RECORDER};

use background::Background;
use link::RosLink;
use member::Member;
use options::Options;
use tuning::Tuning;

const BAD_INPUT: u8 = 2;
/// Started by this name, the program runs whichever component has the node's name.
const ANY_COMPONENT: &str = "component";

fn main() -> ExitCode {
    rosout::start_logging();
    let program = std::env::args_os().next().unwrap_or_default();
    let name = &*Path::new(&program).file_name().unwrap_or_default().to_string_lossy();
    match name {
        RECORDER => take_part(name, Some(RECORDER), recorder::run),
        ANY_COMPONENT => take_part(name, None, |member| component::run(member, None)),
        _ if astrobed_launch::SWITCHED_NODES.contains(&name) => {
            take_part(name, Some(name), |member| component::run(member, None))
        }
        table::BRIDGE => take_part(name, Some(PLANT), table::air_bearing::run),
        gazebo::BRIDGE => take_part(name, Some(PLANT), gazebo::run),
        "spawner" => conclude(name, arguments::hide_from_ros().and_then(|()| spawner::run(ANY_COMPONENT))),
        "player" => match arguments::hide_from_ros() {
            Ok(()) => stand_alone(name, player::run),
            Err(error) => conclude(name, Err(error)),
        },
        table::EMULATOR => {
            transport::avoid_shared_memory();
            stand_alone(name, table::emulator::run)
        }
        "table_operator" => stand_alone(name, table::operator::run),
        _ => conclude(name, Err(anyhow!("start this program by one of its names in lib/astrobed"))),
    }
}

fn stand_alone(name: &str, run: impl FnOnce(r2r::Node, &Background) -> anyhow::Result<u8>) -> ExitCode {
    conclude(name, Background::start().map_err(Into::into).and_then(|background| run(node(name)?, &background)))
}

/// `component` is the key under `components` that the node runs. Without it, that key is the node's own name.
fn take_part(name: &str, component: Option<&str>, run: impl FnOnce(&mut Member) -> anyhow::Result<u8>) -> ExitCode {
    match join(name, component) {
        // The node outlasts its last words, so that they reach `/rosout`.
        Ok(mut member) => {
            let own_name =
                if name == ANY_COMPONENT { member.options.graph[member.id].name.clone() } else { name.to_owned() };
            conclude(&own_name, run(&mut member))
        }
        Err(error) => conclude(name, Err(error)),
    }
}

fn conclude(name: &str, outcome: anyhow::Result<u8>) -> ExitCode {
    ExitCode::from(outcome.unwrap_or_else(|error| {
        let stop = error.downcast_ref::<Stop>();
        // A launch ends by interrupting its nodes, which is no failure of theirs.
        if stop == Some(&Stop::Interrupted) && name != RECORDER {
            return 0;
        }
        tracing::error!("{name}: {error:#}");
        stop.map_or(BAD_INPUT, astrobed_report::exit_status)
    }))
}

fn join(name: &str, component: Option<&str>) -> anyhow::Result<Member> {
    arguments::hide_from_ros()?;
    if arguments::ask_for_real_time() {
        transport::avoid_shared_memory();
    } else {
        transport::acknowledge_in_batches();
        priority::wake_without_preempting();
    }
    let background = Background::start()?;
    let mut node = node(name)?;
    let key = component.map_or_else(|| node.name(), |key| Ok(key.to_owned()))?;
    let options = Options::read(&key, &node.namespace()?, arguments::parameters(&node.fully_qualified_name()?)?)?;
    let tuning = Tuning::new(&options);
    parameters::serve(&mut node, tuning.clone(), &background)?;
    let Some(id) = options.component else {
        if component.is_none() {
            return Err(options.unknown_component(&key));
        }
        // Leaving would end a launch that starts every node whatever the scenario.
        while !background.interrupted.load(Ordering::Relaxed) {
            node.spin_once(LONGEST_WAIT);
        }
        return Err(Stop::Interrupted.into());
    };
    if options.pacing == Pacing::RealTime && key != RECORDER {
        priority::raise();
    }
    let link = RosLink::new(node, id, &options, background.interrupted.clone())?;
    Ok(Member { id, link, options, tuning, background })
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
