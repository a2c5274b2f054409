//! The recorder node. It sees every topic, so it also starts the run, paces it, judges it and ends it.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use astrobed_bag::Message;
use astrobed_testbed::Stop;
use astrobed_testbed::components::Role;
use astrobed_testbed::participant::{Health, Inbox, Pacing, Participant, Patience};
use astrobed_testbed::results::{Cost, Folder, Judge, Progress, Recorder};
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::time::{Nanos, process_cpu_seconds, seconds};
use astrobed_testbed::topics::messages::Pace;

use crate::chaser::Chaser;
use crate::conductor::{Conductor, Ensemble, PACE_PERIOD};
use crate::every::Every;
use crate::lapses::Lapses;
use crate::link::RosLink;
use crate::live_view::LiveView;
use crate::options::Options;
use crate::roll_call::RollCall;
use crate::siblings::{Death, Deaths};
use crate::side_topics::SideTopics;
use crate::tape::Tape;
use crate::wire::{Outlet, PACE_TOPIC, latched};
use crate::{Member, rosout};

pub fn run(Member { link, options, .. }: &mut Member) -> anyhow::Result<u8> {
    let (recording, mut inbox) = (&options.recording, Inbox::default());
    recording.out.as_deref().map(Folder::refuse_if_used).transpose()?;
    let mut live_view = LiveView::new(link, &options.scenario, recording.chaser_namespace.is_none())?;
    let (ensemble, scenario) = assemble(link, options, &mut inbox)?;
    let deaths = Deaths::watch(&link.namespace, &link.interrupted);
    let joined_at = inbox.clock().unwrap_or_default();
    let mut participant = Participant::new(Role::Recorder, &scenario, options.pacing, options.stall_timeout);
    participant.inbox = inbox;

    let folder = Folder::create(recording.out.as_deref(), &scenario.name)?;
    let recorder = recording.record.then(|| Recorder::create(&folder.bag(), &scenario, Some(&link.namespace)));
    let tape = RefCell::new(Tape::new(recorder.transpose()?, options.pacing));
    let mut judge = Judge::new(&scenario);
    let mut progress = Progress::new(&scenario.name, scenario.duration as u64);
    let mut conductor = Conductor::new(link, ensemble, &tape, joined_at);
    let (cpu_before, mut phase, mut lapses) = (process_cpu_seconds(), None, Lapses::default());

    let mut follow = || -> Result<(), Stop> {
        while !conductor.is_dismissed()
            && let Some(tick) = participant.next_turn(&mut conductor, &mut |topic, bus| {
                tape.borrow_mut().write(|recorder| recorder.record(topic, bus))
            })?
        {
            judge.observe(&tick, &participant.bus);
            if options.pacing == Pacing::RealTime {
                lapses.observe(&tick, &participant.bus, &participant.inbox.health);
            }
            live_view.show(&tick, &participant.bus)?;
            progress.show(tick.now as u64);
            if phase.replace(tick.phase) != Some(tick.phase) {
                rosout::note(true, format!("phase {} at {} s", scenario.phases[tick.phase].name, seconds(tick.now)));
            }
        }
        Ok(())
    };
    let ending = follow().map_err(|stop| conductor.explain(stop, &participant.inbox));
    drop(progress);
    let (deaths, is_dismissed) = (deaths.so_far(), conductor.is_dismissed());

    let mut cost =
        Cost { cpu_seconds: process_cpu_seconds() - cpu_before, wall_seconds: conductor.began.elapsed().as_secs_f64() };
    let ending =
        ending.and_then(|()| conductor.await_finish(&mut participant.inbox).map(|cpu| cost.cpu_seconds += cpu));
    if ending.is_err() {
        conductor.await_rest(&mut participant.inbox);
    }
    let Ensemble { roll_call, side_topics, chaser, pace: _outlasts_the_report } = conductor.ensemble;
    let Tape { recorder, failure, .. } = tape.into_inner();
    let mut silence = None;
    if options.pacing == Pacing::RealTime && ending.is_ok() && !is_dismissed {
        let unfinished = roll_call.unfinished().filter(|_| !link.interrupted.load(Ordering::Relaxed));
        silence = lapses.fault().or(unfinished.map(|node| format!("{node} fell silent before the run's end")));
    }
    let ending = explained(ending, &deaths, side_topics.breach(), silence).and(failure.map_or(Ok(()), Err));
    let warnings = lapses.warnings.into_iter().chain(doubts(&participant.inbox.health, joined_at));
    warnings.for_each(|warning| judge.warn(warning));
    let summary = judge.summary(&ending, Some(cost));
    rosout::note(summary.passed, summary.to_string());
    let passed = astrobed_report::conclude(&folder, recorder, summary, &link.interrupted);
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
        _ if death.node.contains('/') => is_interrupted && death.status.is_none_or(|status| !status.success()),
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
fn assemble(link: &mut RosLink, options: &Options, inbox: &mut Inbox) -> anyhow::Result<(Ensemble, Arc<Scenario>)> {
    let pace = Outlet::new(&mut link.node, PACE_TOPIC, Pace::NAME, latched(1))?;
    let (mut roll_call, side_topics) = (RollCall::new(link, options)?, SideTopics::new(link, &options.scenario)?);
    let mut chaser = options.recording.chaser_namespace.as_ref().map(|other| Chaser::new(link, other)).transpose()?;
    let mut beats = Every::new(PACE_PERIOD);
    let mut hold = || if beats.is_due() { pace.send(&Pace::default()) } else { Ok(()) };
    let overrides = roll_call.call(link, options, inbox, &mut hold)?;
    if let Some(chaser) = &mut chaser {
        chaser.await_start(link, inbox, Patience::new(Role::Dynamics, options.stall_timeout), hold)?;
    }
    let scenario = options.scenario.changed(&overrides, "ROS parameter")?;
    Ok((Ensemble { roll_call, side_topics, chaser, pace }, Arc::new(scenario)))
}
