//! The recorder node. It sees every topic, so it also starts the run, paces it, judges it and ends it.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use astrobed_bag::Message;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_lockstep::{Health, Inbox, Participant, StallTimer};
use astrobed_messages::ros::Pace;
use astrobed_results::{Cost, Folder, Judge, Progress, Recorder};
use astrobed_runtime::Graph;
use astrobed_runtime::Pacing;
use astrobed_runtime::Stop;
use astrobed_runtime::cpu_time::process_cpu_seconds;

use crate::chaser::Chaser;
use crate::every::Every;
use crate::handshake::Handshake;
use crate::lab_topics::LabTopics;
use crate::lapses::Lapses;
use crate::link::RosLink;
use crate::live_view::LiveView;
use crate::member::Member;
use crate::open_bag::OpenBag;
use crate::options::Options;
use crate::rosout;
use crate::siblings::{Death, Deaths};
use crate::side_topics::SideTopics;
use crate::supervisor::{PACE_PERIOD, Peers, Supervisor};
use crate::wire::{Outlet, PACE_TOPIC, latched};

pub fn run(Member { id, link, options, .. }: &mut Member) -> anyhow::Result<u8> {
    let (recording, mut inbox) = (&options.recording, Inbox::default());
    recording.out.as_deref().map(Folder::refuse_if_used).transpose()?;
    let mut live_view = LiveView::new(link, recording.chaser_namespace.is_none())?;
    let (peers, graph) = assemble(link, options, &mut inbox)?;
    let scenario = &graph.scenario;
    let deaths = Deaths::watch(&link.namespace, &graph, &link.interrupted);
    let joined_at = inbox.clock().unwrap_or_default();
    let mut participant = Participant::new(*id, &graph, options.pacing, options.stall_timeout);
    participant.inbox = inbox;

    let folder = Folder::create(recording.out.as_deref(), &scenario.name)?;
    let recorder = recording.record.then(|| Recorder::create(&folder.bag(), &graph, Some(&link.namespace)));
    let bag = RefCell::new(OpenBag::new(recorder.transpose()?, options.pacing));
    let mut judge = Judge::new(&participant.simulation);
    let mut progress = Progress::new(&scenario.name, scenario.duration as u64);
    let mut supervisor = Supervisor::new(link, peers, &bag, joined_at);
    let (cpu_before, mut phase, mut lapses) = (process_cpu_seconds(), None, Lapses::new(&graph));

    let first = &scenario.missions[0];
    let mut follow = || -> Result<(), Stop> {
        while !supervisor.has_chaser_ended()
            && let Some(tick) = participant.next_turn(&mut supervisor, &mut |topic, bus| {
                bag.borrow_mut().write(|recorder| recorder.record(topic, bus))
            })?
        {
            judge.observe(&participant.simulation);
            if options.pacing == Pacing::RealTime {
                lapses.observe(&participant.simulation, &participant.inbox.health);
            }
            live_view.show(&participant.simulation)?;
            progress.show(tick.now as u64);
            if phase.replace(tick.phase) != Some(tick.phase) {
                rosout::note(
                    true,
                    format!("phase {}{} at {} s", first.prefix, first.phases[tick.phase].name, seconds(tick.now)),
                );
            }
        }
        Ok(())
    };
    let ending = follow().map_err(|stop| supervisor.explain(stop, &participant.inbox));
    drop(progress);
    let (deaths, has_chaser_ended) = (deaths.so_far(), supervisor.has_chaser_ended());

    let mut cost = Cost {
        cpu_seconds: process_cpu_seconds() - cpu_before,
        wall_seconds: supervisor.began.elapsed().as_secs_f64(),
    };
    let ending =
        ending.and_then(|()| supervisor.await_finish(&mut participant.inbox).map(|cpu| cost.cpu_seconds += cpu));
    if ending.is_err() {
        supervisor.await_rest(&mut participant.inbox);
    }
    let Peers { handshake, side_topics, lab_topics, chaser, pace: _outlasts_the_report } = supervisor.peers;
    let OpenBag { recorder, failure, .. } = bag.into_inner();
    let mut silence = None;
    if options.pacing == Pacing::RealTime && ending.is_ok() && !has_chaser_ended {
        let unfinished = handshake.unfinished(&graph).filter(|_| !link.interrupted.load(Ordering::Relaxed));
        silence = lapses.fault(&graph).or(unfinished.map(|node| format!("{node} fell silent before the run's end")));
    }
    // A table may notice a node's silence before that node has said why it failed.
    let breach = side_topics.breach().map(|breach| match handshake.check_errors() {
        Ok(()) => breach,
        Err(failure) => format!("{breach}, and {failure}"),
    });
    let ending = explained(ending, &deaths, breach, silence).and(failure.map_or(Ok(()), Err));
    let warnings = handshake.warnings().chain(lapses.warnings).chain(doubts(&participant.inbox.health, joined_at));
    warnings.chain(lab_topics.warnings()).for_each(|warning| judge.warn(warning));
    let summary = judge.summary(&ending, Some(cost));
    rosout::note(summary.passed, summary.to_string());
    let passed = astrobed_report::conclude(&folder, recorder, summary, &graph.registry, &link.interrupted);
    if let Some(chaser) = chaser {
        chaser.take_leave(link, passed == Ok(true))?;
    }
    Ok(ending.err().map_or(u8::from(!passed?), |stop| astrobed_report::exit_status(&stop)))
}

/// Gives the root cause first: a death explains a table's breach, which explains whatever stalled after it.
fn explained(
    ending: Result<(), Stop>,
    deaths: &[Death],
    breach: Option<String>,
    silence: Option<String>,
) -> Result<(), Stop> {
    let is_interrupted = ending == Err(Stop::Interrupted);
    let counts = |death: &&Death| match death.status {
        _ if death.node.starts_with('/') => is_interrupted && death.status.is_none_or(|status| !status.success()),
        // A user's node may leave once its work is done.
        status => ending.is_err() || silence.is_some() || status.is_some_and(|status| !status.success()),
    };
    let death = deaths.iter().find(counts).map(Death::cause);
    if is_interrupted && death.is_none() {
        // An operator who sees a breach is likely to press Ctrl-C next.
        return breach.map_or(ending, |breach| Err(Stop::Fault(format!("{breach}, and the run was then interrupted"))));
    }
    let stall = ending.err().filter(|_| !is_interrupted).map(|stop| stop.to_string());
    let causes: Vec<_> = death.into_iter().chain(breach.or(stall).or(silence)).collect();
    if causes.is_empty() { Ok(()) } else { Err(Stop::Fault(causes.join(", and "))) }
}

fn doubts(health: &Health, joined_at: Nanos) -> impl Iterator<Item = String> {
    let rejections = health.last_rejection.as_ref().map(|last| {
        format!("{} of the nodes' messages could not be used, and the last was on {last}", health.rejected)
    });
    let joining = (joined_at > 0)
        .then(|| format!("the recorder joined at {:.1} s, and judged only the rest", seconds(joined_at)));
    rejections.into_iter().chain(joining)
}

/// Waits for everyone, and gives the scenario with the changes that their parameters make.
fn assemble(link: &mut RosLink, options: &Options, inbox: &mut Inbox) -> anyhow::Result<(Peers, Arc<Graph>)> {
    let pace = Outlet::new(&mut link.node, PACE_TOPIC, Pace::NAME, latched(1))?;
    let (mut handshake, side_topics) =
        (Handshake::new(link, options)?, SideTopics::new(link, &options.graph.scenario)?);
    let mut chaser = options.recording.chaser_namespace.as_ref().map(|other| Chaser::new(link, other)).transpose()?;
    let (mut beats, mut lab_topics) = (Every::new(PACE_PERIOD), LabTopics::new(link, options.recording.record));
    let mut hold = |link: &mut RosLink| {
        if lab_topics.stand_by(link)? && beats.is_due() { pace.send(&Pace::default()) } else { Ok(()) }
    };
    let overrides = handshake.await_everyone(link, options, inbox, &mut hold)?;
    if let Some(chaser) = &mut chaser {
        chaser.await_start(link, inbox, StallTimer::of_node(options.stall_timeout), hold)?;
    }
    let graph = options.graph.changed_alone(&overrides, "ROS parameter")?;
    Ok((Peers { handshake, side_topics, lab_topics, chaser, pace }, graph))
}
