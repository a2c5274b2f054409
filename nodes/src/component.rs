//! The life of a node that steps a component.

use std::time::{Duration, Instant};

use astrobed_testbed::Stop;
use astrobed_testbed::components::{Role, Stepper};
use astrobed_testbed::participant::{Inbox, LONGEST_WAIT, Link, Participant, Patience};
use astrobed_testbed::time::process_cpu_seconds;
use astrobed_testbed::topics::Layout;
use astrobed_testbed::topics::messages::NodeStatus;
use r2r::astrobed_msgs::action::{Dock, Slew};

use crate::actions::Server;
use crate::link::RosLink;
use crate::options::Options;
use crate::wire::PACE_TOPIC;

/// A launch ends with the status of its first process to end, which must be the recorder.
const OUTLIVE_RECORDER: Duration = Duration::from_secs(2);

pub fn run(mut link: RosLink, role: Role, stepper: Option<Stepper>, options: &Options) -> anyhow::Result<u8> {
    let mut participant = Participant::new(role, &options.scenario, options.pacing, options.stall_timeout);
    let Some(mut stepper) = stepper else {
        // Leaving would end a launch that starts every node whatever the scenario.
        loop {
            link.receive(LONGEST_WAIT, &mut participant.inbox)?;
        }
    };
    stepper.pacing = options.pacing;
    let offers = |planner| role == Role::Sequencer && options.scenario.has(planner);
    let mut docks = offers(Role::DockingGuidance).then(|| Server::<Dock::Action>::new(&mut link.node)).transpose()?;
    let mut slews = offers(Role::SlewPlanner).then(|| Server::<Slew::Action>::new(&mut link.node)).transpose()?;
    let layout = Layout::of(&options.scenario);
    connect(&mut link, Patience::new(role, options.stall_timeout), &mut participant.inbox)?;
    let status = options.status(role);
    link.report(status.clone())?;

    let mut cpu_before = None;
    while let Some(tick) = participant.next_turn(&mut link, &mut |_, _| Ok(()))? {
        cpu_before.get_or_insert_with(process_cpu_seconds);
        stepper.step(&tick, &mut participant.bus)?;
        participant.publish(&mut link)?;
        slews.iter_mut().for_each(|server| server.serve(&mut stepper, &participant.bus, &layout));
        docks.iter_mut().for_each(|server| server.serve(&mut stepper, &participant.bus, &layout));
    }
    slews.iter_mut().try_for_each(|server| server.abort("the run ended"))?;
    docks.iter_mut().try_for_each(|server| server.abort("the run ended"))?;
    let cpu_seconds = cpu_before.map_or(0.0, |before| process_cpu_seconds() - before);
    link.report(NodeStatus { finished: true, followed_steps: participant.inbox.health.ticks, cpu_seconds, ..status })?;
    Ok(outlive_recorder(&mut link, &mut participant.inbox)?)
}

pub fn outlive_recorder(link: &mut RosLink, inbox: &mut Inbox) -> Result<u8, Stop> {
    let mut last_seen = Instant::now();
    while last_seen.elapsed() < OUTLIVE_RECORDER {
        link.receive(LONGEST_WAIT, inbox)?;
        if !link.publishers(PACE_TOPIC)?.is_empty() {
            last_seen = Instant::now();
        }
    }
    Ok(0)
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
