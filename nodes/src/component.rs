//! The life of a node that steps a component.

use std::time::{Duration, Instant};

use astrobed_bag::Message;
use astrobed_testbed::Stop;
use astrobed_testbed::components::{Role, Stepper};
use astrobed_testbed::participant::{Inbox, Journal, LONGEST_WAIT, Link, Pacing, Participant, Patience};
use astrobed_testbed::results::STEP_LOG_TOPIC;
use astrobed_testbed::time::{process_cpu_seconds, seconds};
use astrobed_testbed::topics::Layout;
use astrobed_testbed::topics::messages::{NodeStatus, StepLog};
use r2r::astrobed_msgs::action::{Dock, Slew};

use crate::Member;
use crate::actions::Server;
use crate::every::Every;
use crate::link::RosLink;
use crate::markers::Markers;
use crate::wire::{Outlet, PACE_TOPIC, latched};

/// A launch ends with the status of its first process to end, which must be the recorder.
const OUTLIVE_RECORDER: Duration = Duration::from_secs(2);
/// In real time the step log goes out in batches, which keeps it from doubling the traffic.
const LOG_PERIOD: Duration = Duration::from_millis(200);
/// Ten seconds of them.
const LOG_HISTORY: usize = 50;
const PATH_PERIOD: Duration = Duration::from_millis(500);

pub fn run(
    Member { link, options, tuning, .. }: &mut Member,
    role: Role,
    stepper: Option<Stepper>,
) -> anyhow::Result<u8> {
    let mut participant = Participant::new(role, &options.scenario, options.pacing, options.stall_timeout);
    let Some(stepper) = stepper else {
        // Leaving would end a launch that starts every node whatever the scenario.
        loop {
            link.receive(LONGEST_WAIT, &mut participant.inbox)?;
        }
    };
    let mut journal = Journal::new(stepper, &options.scenario, options.pacing);
    let log = Outlet::new(&mut link.node, STEP_LOG_TOPIC, StepLog::NAME, latched(LOG_HISTORY))?;
    let send_log = |journal: &mut Journal| journal.take_log().map_or(Ok(()), |steps| log.send(&steps));
    let offers = |planner| role == Role::Sequencer && options.scenario.has(planner);
    let mut docks = offers(Role::DockingGuidance).then(|| Server::<Dock::Action>::new(&mut link.node)).transpose()?;
    let mut slews = offers(Role::SlewPlanner).then(|| Server::<Slew::Action>::new(&mut link.node)).transpose()?;
    let is_planner = matches!(role, Role::SlewPlanner | Role::DockingGuidance);
    let mut paths = is_planner.then(|| Markers::new(link, &options.scenario, PATH_PERIOD)).transpose()?;
    let layout = Layout::of(&options.scenario);
    if options.pacing != Pacing::Playback {
        connect(link, Patience::new(role, options.stall_timeout), &mut participant.inbox)?;
    }
    let status = options.status(role);
    link.report(status.clone())?;

    let (mut cpu_before, mut logs) = (None, Every::new(LOG_PERIOD));
    while let Some(tick) = participant.next_turn(link, &mut |_, _| Ok(()))? {
        cpu_before.get_or_insert_with(process_cpu_seconds);
        if participant.take_jump() {
            tracing::info!("{}: the playback jumped, so it starts over at {} s", role.name(), seconds(tick.now));
            journal.start_over();
        }
        tuning.take(tick.phase).into_iter().for_each(|tuned| journal.retune(tuned));
        if let Err(stop) = journal.step(&tick, &mut participant.bus) {
            // The recorder ends the run, and keeps the cause.
            send_log(&mut journal)?;
            link.report(NodeStatus { error: stop.to_string(), ..status })?;
            outlive(link, PACE_TOPIC, &mut participant.inbox).ok();
            return Err(stop.into());
        }
        participant.publish(link)?;
        if options.pacing != Pacing::RealTime || logs.is_due() {
            send_log(&mut journal)?;
        }
        paths.iter_mut().try_for_each(|paths| paths.show(|| Vec::from_iter(journal.stepper().planned_path())))?;
        slews.iter_mut().for_each(|server| server.serve(&mut journal, &participant.bus, &layout));
        docks.iter_mut().for_each(|server| server.serve(&mut journal, &participant.bus, &layout));
    }
    send_log(&mut journal)?;
    slews.iter_mut().try_for_each(|server| server.abort("the run ended"))?;
    docks.iter_mut().try_for_each(|server| server.abort("the run ended"))?;
    let cpu_seconds = cpu_before.map_or(0.0, |before| process_cpu_seconds() - before);
    link.report(NodeStatus { finished: true, followed_steps: participant.inbox.health.ticks, cpu_seconds, ..status })?;
    outlive(link, PACE_TOPIC, &mut participant.inbox)?;
    Ok(0)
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

pub fn connect(link: &mut RosLink, mut patience: Patience, inbox: &mut Inbox) -> Result<(), Stop> {
    while let Some(topic) = link.connect()? {
        if patience.is_spent() {
            return Err(crate::roll_call::never_started(topic, patience.limit()));
        }
        inbox.health.awaited = Some(topic);
        link.receive(LONGEST_WAIT, inbox)?;
    }
    inbox.health.awaited = None;
    Ok(())
}
