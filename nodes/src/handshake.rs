//! The handshake: the recorder starts a run only when every topic has its one publisher and our nodes are connected.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use astrobed_bag::Message;
use astrobed_gnc::time::seconds;
use astrobed_lockstep::{Inbox, LONGEST_WAIT, Link, StallTimer};
use astrobed_messages::ros::{NodeStatus, Pace};
use astrobed_runtime::{Graph, Stop, TopicIndex};

use crate::chaser::TARGET;
use crate::link::{PROGRESS_PERIOD, RosLink, Tap};
use crate::options::Options;
use crate::wire::{STATUS_TOPIC, latched};

/// Time for a volatile node to match, so that the first messages seldom have to be repeated for it.
const VOLATILE_GRACE: Duration = Duration::from_secs(1);
/// What ROS calls a publisher's node until it has heard of the node itself.
const UNKNOWN_NODE: &str = "_NODE_NAME_UNKNOWN_";
const OTHER_SET_UP: &str = "has another scenario, version, `lockstep` or `use_sim_time` than the recorder";

pub fn never_started(graph: &Graph, topic: TopicIndex, waited: Duration) -> Stop {
    let (node, topic) = (graph.publisher_name(topic), &graph[topic].name);
    Stop::Fault(format!("{node} never started: in {waited:?} no node published {topic}"))
}

pub struct Handshake {
    tap: Tap,
    digest: String,
    statuses: BTreeMap<String, NodeStatus>,
}

enum Attendance {
    Unpublished(TopicIndex),
    Unready(String),
    Complete { volatile: bool },
}

impl Handshake {
    pub fn new(link: &mut RosLink, options: &Options) -> Result<Self, Stop> {
        let tap = link.tap(STATUS_TOPIC, NodeStatus::NAME, latched(4 * (1 + options.graph.components().count())))?;
        Ok(Self { tap, digest: options.digest.clone(), statuses: BTreeMap::new() })
    }

    /// Gives what the nodes report of a run that is under way.
    pub fn listen(&mut self, link: &mut RosLink) -> Vec<Pace> {
        let mut progress = Vec::new();
        for status in link.drain::<NodeStatus>(self.tap) {
            let before = self.statuses.get(&status.node).map(|before| &before.scenario_digest);
            if before.is_some_and(|before| *before != status.scenario_digest) && status.scenario_digest != self.digest {
                tracing::warn!("recorder: {} has started again, and {OTHER_SET_UP}", status.node);
            }
            progress.extend((status.progress.permitted_steps > 0).then(|| status.progress.clone()));
            self.statuses.insert(status.node.clone(), status);
        }
        progress
    }

    /// The node of ours that has followed the fewest steps.
    pub fn slowest(&self) -> Option<&NodeStatus> {
        self.statuses.values().filter(|status| !status.finished).min_by_key(|status| status.followed_steps)
    }

    /// Waits for everyone, and gives the changes that their parameters make to the scenario.
    ///
    /// `hold` tells them that all are ready but a table. If the run is under way already, the inbox gets its clock.
    pub fn await_everyone(
        &mut self,
        link: &mut RosLink,
        options: &Options,
        inbox: &mut Inbox,
        mut hold: impl FnMut(&mut RosLink) -> Result<(), Stop>,
    ) -> Result<Vec<String>, Stop> {
        let mut stall_timer = StallTimer::of_recorder(options.stall_timeout);
        let mut complete_since = None;
        loop {
            link.receive(LONGEST_WAIT, inbox)?;
            self.listen(link).iter().for_each(|progress| inbox.file_pace(progress));
            self.check_errors()?;
            match self.attendance(link, options)? {
                Attendance::Complete { volatile } => {
                    self.check_digests()?;
                    // The first word on a run under way was kept for us, and so is old.
                    let settling = [(volatile, VOLATILE_GRACE), (inbox.clock().is_some(), 2 * PROGRESS_PERIOD)];
                    let waited = complete_since.get_or_insert_with(Instant::now).elapsed();
                    if settling.iter().any(|&(applies, time)| applies && waited < time) {
                        continue;
                    }
                    if inbox.clock().is_some() || !self.is_held() {
                        break;
                    }
                    hold(link)?;
                }
                Attendance::Unpublished(topic) if stall_timer.has_run_out() => {
                    return Err(never_started(&link.graph, topic, stall_timer.limit()));
                }
                Attendance::Unready(node) if stall_timer.has_run_out() => {
                    return Err(Stop::Fault(format!("{node} did not connect in {:?}", stall_timer.limit())));
                }
                _ => {}
            }
        }
        if let Some(clock) = inbox.clock() {
            tracing::warn!("recorder: joins a run at {:.1} s, and records and judges only the rest", seconds(clock));
        }
        Ok(self.statuses.values().flat_map(|status| status.overrides.clone()).collect())
    }

    fn check_digests(&self) -> Result<(), Stop> {
        let odd = self.statuses.values().find(|status| status.node != TARGET && status.scenario_digest != self.digest);
        odd.map_or(Ok(()), |status| Err(Stop::Fault(format!("{} {OTHER_SET_UP}", status.node))))
    }

    /// Fails with the cause that a node gave for its end.
    pub fn check_errors(&self) -> Result<(), Stop> {
        let failed = self.statuses.values().find(|status| !status.finished && !status.error.is_empty());
        failed.map_or(Ok(()), |status| Err(Stop::Fault(status.error.clone())))
    }

    fn attendance(&self, link: &mut RosLink, options: &Options) -> Result<Attendance, Stop> {
        if let Some(topic) = link.connect()? {
            return Ok(Attendance::Unpublished(topic));
        }
        let (mut volatile, ours) = (false, link.publishers(STATUS_TOPIC)?);
        for input in &link.inputs {
            let publishers = link.publishers(&input.name)?;
            let publisher = match &publishers[..] {
                [] => return Ok(Attendance::Unpublished(input.topic)),
                [publisher] => publisher,
                several => {
                    let (topic, count) = (&input.label, several.len());
                    return Err(Stop::Fault(format!(
                        "{topic} has {count} publishers: switch ours off, or give each run a namespace of its own"
                    )));
                }
            };
            let (is_ours, node) =
                (ours.iter().any(|own| own.node == publisher.node), link.graph.publisher_name(input.topic));
            if publisher.node.ends_with(UNKNOWN_NODE) || (is_ours && !self.statuses.contains_key(node)) {
                return Ok(Attendance::Unready(node.to_owned()));
            }
            volatile |= publisher.is_volatile();
        }
        if options.target_namespace.is_some() && !self.statuses.contains_key(TARGET) {
            return Ok(Attendance::Unready("the target's recorder".to_owned()));
        }
        Ok(Attendance::Complete { volatile })
    }

    /// A node of this run that has not said that it has reached the end.
    pub fn unfinished(&self, graph: &Graph) -> Option<&str> {
        let unfinished = self.statuses.values().filter(|status| !status.finished && status.node != TARGET);
        unfinished.map(|status| status.node.as_str()).min_by_key(|node| graph.component(node))
    }

    pub fn is_held(&self) -> bool {
        self.statuses.values().any(|status| status.holding)
    }

    pub fn has_target_finished(&self) -> bool {
        self.statuses.get(TARGET).is_some_and(|status| status.finished)
    }

    /// What the nodes that have finished warn of.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.statuses
            .values()
            .filter(|status| status.finished)
            .flat_map(|status| status.error.lines().map(str::to_owned))
    }

    pub fn cpu_seconds(&self) -> f64 {
        self.statuses.values().map(|status| status.cpu_seconds).sum()
    }
}
