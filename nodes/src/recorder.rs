//! The recorder node. It sees every topic, so it also starts the run, paces it, judges it and ends it.

use std::time::Duration;

use astrobed_bag::Message;
use astrobed_testbed::Stop;
use astrobed_testbed::components::Role;
use astrobed_testbed::participant::{Inbox, Participant};
use astrobed_testbed::results::{Cost, Folder, Judge, Progress, Recorder};
use astrobed_testbed::time::process_cpu_seconds;
use astrobed_testbed::topics::messages::Pace;

use crate::conductor::Conductor;
use crate::every::Every;
use crate::link::RosLink;
use crate::live_view::LiveView;
use crate::options::{Options, with_overrides};
use crate::roll_call::RollCall;
use crate::side_topics::SideTopics;
use crate::wire::{Outlet, PACE_TOPIC, latched};

const FLUSH_PERIOD: Duration = Duration::from_millis(500);

pub fn run(mut link: RosLink, options: &Options) -> anyhow::Result<u8> {
    options.out.as_deref().map(Folder::refuse_if_used).transpose()?;
    let pace = Outlet::new(&mut link.node, PACE_TOPIC, Pace::NAME, latched(1))?;
    let mut live_view = LiveView::new(&mut link)?;
    let mut roll_call = RollCall::new(&mut link)?;
    let side_topics = SideTopics::new(&mut link.node, &options.scenario)?;
    let mut inbox = Inbox::default();
    let scenario = with_overrides(&options.scenario, &roll_call.call(&mut link, &pace, options, &mut inbox)?)?;
    let mut participant = Participant::new(Role::Recorder, &scenario, options.pacing, options.stall_timeout);
    participant.inbox = inbox;

    let folder = Folder::create(options.out.as_deref(), &scenario.name)?;
    let recorder = options.record.then(|| Recorder::create(&folder.bag(), &scenario, Some(&link.namespace)));
    let mut recorder = recorder.transpose()?;
    let mut judge = Judge::new(&scenario);
    let mut progress = Progress::new(&scenario.name, scenario.duration as u64);
    let mut conductor = Conductor::new(link, roll_call, side_topics, pace, options.pacing);
    let (cpu_before, mut flushes) = (process_cpu_seconds(), Every::new(FLUSH_PERIOD));

    let mut follow = || -> Result<(), Stop> {
        while let Some(tick) = participant.next_turn(&mut conductor, &mut |topic, bus| {
            Ok(recorder.as_mut().map_or(Ok(()), |recorder| recorder.record(topic, bus))?)
        })? {
            judge.observe(&tick, &participant.bus);
            live_view.show(tick.now, &participant.bus)?;
            progress.show(tick.now as u64);
            conductor.side_topics.record(recorder.as_mut())?;
            if let Some(recorder) = recorder.as_mut().filter(|_| flushes.is_due()) {
                recorder.flush()?;
            }
        }
        Ok(())
    };
    let ending = follow().map_err(|stop| conductor.explain(stop, &participant.inbox));
    drop(progress);

    let mut cost =
        Cost { cpu_seconds: process_cpu_seconds() - cpu_before, wall_seconds: conductor.began.elapsed().as_secs_f64() };
    if ending.is_ok() {
        cost.cpu_seconds += conductor.await_finish(&mut participant.inbox);
    }
    let Conductor { link, mut side_topics, .. } = conductor;
    let recorded = side_topics.record(recorder.as_mut());
    // A table's breach is the cause of whatever stalled after it.
    let ending = side_topics.breach.filter(|_| ending != Err(Stop::Interrupted)).map_or(ending.and(recorded), Err);
    let passed = astrobed_report::conclude(&folder, recorder, judge.summary(&ending, Some(cost)), &link.interrupted)?;
    Ok(ending.err().map_or(u8::from(!passed), |stop| astrobed_report::exit_status(&stop)))
}
