//! The life of a node that steps a component.

use std::time::{Duration, Instant};

use anyhow::Context;
use astrobed_bag::Message;
use astrobed_gnc::time::seconds;
use astrobed_lockstep::program::RemoteComponent;
use astrobed_lockstep::{Inbox, LONGEST_WAIT, Link, Participant, StallTimer, StepLogger};
use astrobed_messages::Topic;
use astrobed_messages::ros::{NodeStatus, StepLog};
use astrobed_results::{STEP_LOG_TOPIC, qualified};
use astrobed_runtime::cpu_time::process_cpu_seconds;
use astrobed_runtime::{DynComponent, Pacing, Stop};
use r2r::astrobed_msgs::action::{Dock, Slew};

use crate::actions::Server;
use crate::every::Every;
use crate::link::RosLink;
use crate::markers::Markers;
use crate::member::Member;
use crate::options::Options;
use crate::outside_inputs::OutsideInputs;
use crate::wire::{Outlet, PACE_TOPIC, latched};

/// A launch ends with the status of its first process to end, which must be the recorder.
const OUTLIVE_RECORDER: Duration = Duration::from_secs(2);
/// In real time the step log goes out in batches, which keeps it from doubling the traffic.
const LOG_PERIOD: Duration = Duration::from_millis(200);
/// Ten seconds of them.
const LOG_HISTORY: usize = 50;
const PATH_PERIOD: Duration = Duration::from_millis(500);

/// Steps the node's component, or what stands in for it.
pub fn run(
    Member { id, link, options, tuning, .. }: &mut Member,
    stand_in: Option<Box<dyn DynComponent>>,
) -> anyhow::Result<u8> {
    let (id, graph) = (*id, &options.graph);
    let mut participant = Participant::new(id, graph, options.pacing, options.stall_timeout);
    match stand_in {
        Some(stand_in) => participant.simulation.host_stand_in(id, stand_in),
        None => host(&mut participant, options)?,
    }
    let mut logger = StepLogger::new(id, graph, options.pacing);
    let log =
        Outlet::new(&mut link.node, &qualified(&link.namespace, STEP_LOG_TOPIC), StepLog::NAME, latched(LOG_HISTORY))?;
    let send_log = |logger: &mut StepLogger| logger.take_log(graph).map_or(Ok(()), |steps| log.send(&steps));
    let vehicle = graph[id].vehicle;
    let [docking, slewing] = [Topic::DockingStatus, Topic::SlewStatus].map(|status| graph.standard(vehicle, status));
    let offers = |status: Option<_>| graph.is_sequencer(id) && status.is_some();
    let mut docks = offers(docking).then(|| Server::<Dock::Action>::new(&mut link.node, vehicle)).transpose()?;
    let mut slews = offers(slewing).then(|| Server::<Slew::Action>::new(&mut link.node, vehicle)).transpose()?;
    let going = graph.standard(vehicle, Topic::PositionStatus);
    let is_planner = [docking, slewing, going].into_iter().flatten().any(|status| graph.publisher(status) == id);
    let mut paths = is_planner.then(|| Markers::new(link, graph.mission(id), PATH_PERIOD)).transpose()?;
    if options.pacing != Pacing::Playback {
        connect(link, StallTimer::of_node(options.stall_timeout), &mut participant.inbox)?;
    }
    let status = options.status(id);
    link.report(status.clone())?;

    let mut outside = OutsideInputs::new(graph, id);
    let (mut cpu_before, mut logs) = (None, Every::new(LOG_PERIOD));
    while let Some(tick) = participant.next_turn(link, &mut |_, _| Ok(()))? {
        cpu_before.get_or_insert_with(process_cpu_seconds);
        if participant.take_jump() {
            tracing::info!("{}: the playback jumped, so it starts over at {} s", graph[id].name, seconds(tick.now));
            host(&mut participant, options)?;
        }
        tuning.take(tick.phase).into_iter().for_each(|tuned| logger.retune(&mut participant.simulation, tuned));
        outside.take(link, &mut participant, &mut logger, (tick.phase, tick.now))?;
        if let Err(stop) = logger.step(&mut participant.simulation, &tick) {
            // The recorder ends the run, and keeps the cause.
            send_log(&mut logger)?;
            link.report(NodeStatus { error: stop.to_string(), ..status })?;
            outlive(link, PACE_TOPIC, &mut participant.inbox).ok();
            return Err(stop.into());
        }
        participant.publish(link)?;
        if options.pacing != Pacing::RealTime || logs.is_due() {
            send_log(&mut logger)?;
        }
        paths
            .iter_mut()
            .try_for_each(|paths| paths.show(|| Vec::from_iter(participant.simulation.planned_path(id))))?;
        slews.iter_mut().for_each(|server| server.serve(&mut logger, &mut participant.simulation));
        docks.iter_mut().for_each(|server| server.serve(&mut logger, &mut participant.simulation));
    }
    send_log(&mut logger)?;
    slews.iter_mut().try_for_each(|server| server.abort("the run ended"))?;
    docks.iter_mut().try_for_each(|server| server.abort("the run ended"))?;
    let cpu_seconds = cpu_before.map_or(0.0, |before| process_cpu_seconds() - before);
    let (followed_steps, error) = (participant.inbox.health.ticks, participant.simulation.warnings().join("\n"));
    link.report(NodeStatus { finished: true, followed_steps, cpu_seconds, error, ..status })?;
    outlive(link, PACE_TOPIC, &mut participant.inbox)?;
    Ok(0)
}

/// Makes the component afresh: here if its type is built in, and else in the lab's program.
fn host(Participant { component, simulation, .. }: &mut Participant, options: &Options) -> anyhow::Result<()> {
    let graph = simulation.graph().clone();
    if graph.is_built_in(*component) {
        return Ok(simulation.host(*component)?);
    }
    let program = options
        .program
        .as_ref()
        .context("its type is not built in: give the path of your program as the parameter `program`")?;
    let remote = RemoteComponent::start(program, &graph, *component, options.pacing).map_err(anyhow::Error::msg)?;
    simulation.host_stand_in(*component, Box::new(remote));
    Ok(())
}

/// Waits until the recorder that publishes `pace_topic` has been gone for a while.
pub fn outlive(link: &mut RosLink, pace_topic: &str, inbox: &mut Inbox) -> Result<(), Stop> {
    let mut last_seen = Instant::now();
    while last_seen.elapsed() < OUTLIVE_RECORDER {
        link.receive(LONGEST_WAIT, inbox)?;
        if !link.publishers(pace_topic)?.is_empty() {
            last_seen = Instant::now();
        }
    }
    Ok(())
}

pub fn connect(link: &mut RosLink, mut stall_timer: StallTimer, inbox: &mut Inbox) -> Result<(), Stop> {
    while let Some(topic) = link.connect()? {
        if stall_timer.has_run_out() {
            return Err(crate::handshake::never_started(&link.graph, topic, stall_timer.limit()));
        }
        inbox.health.awaited = Some(topic);
        link.receive(LONGEST_WAIT, inbox)?;
    }
    inbox.health.awaited = None;
    Ok(())
}
