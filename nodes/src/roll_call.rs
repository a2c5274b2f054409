//! The handshake: the recorder starts a run only when every topic has its one publisher and our nodes are connected.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use astrobed_bag::Message;
use astrobed_testbed::Stop;
use astrobed_testbed::components::Role;
use astrobed_testbed::participant::{Inbox, LONGEST_WAIT, Link, Patience};
use astrobed_testbed::topics::Topic;
use astrobed_testbed::topics::messages::{NodeStatus, Pace};

use crate::conductor::PACE_PERIOD;
use crate::every::Every;
use crate::link::RosLink;
use crate::options::Options;
use crate::wire::{Inlet, Outlet, STATUS_TOPIC, latched};

/// Time for a volatile node to match, so that the first messages seldom have to be repeated for it.
const VOLATILE_GRACE: Duration = Duration::from_secs(1);
/// What ROS calls a publisher's node until it has heard of the node itself.
const UNKNOWN_NODE: &str = "_NODE_NAME_UNKNOWN_";

pub fn never_started(topic: Topic, waited: Duration) -> Stop {
    let (node, topic) = (topic.publisher().name(), topic.name());
    Stop::Fault(format!("{node} never started: in {waited:?} no node published {topic}"))
}

pub struct RollCall {
    inlet: Inlet,
    statuses: BTreeMap<String, NodeStatus>,
}

enum Attendance {
    Unpublished(Topic),
    Unready(Role),
    Complete { volatile: bool },
}

impl RollCall {
    pub fn new(link: &mut RosLink) -> Result<Self, Stop> {
        let inlet = Inlet::new(&mut link.node, STATUS_TOPIC, NodeStatus::NAME, latched(4 * Role::COUNT))?;
        Ok(Self { inlet, statuses: BTreeMap::new() })
    }

    pub fn listen(&mut self) {
        while let Some(status) = self.inlet.take::<NodeStatus>() {
            self.statuses.insert(status.node.clone(), status);
        }
    }

    /// The node of ours that has followed the fewest steps.
    pub fn slowest(&self) -> Option<&NodeStatus> {
        self.statuses.values().filter(|status| !status.finished).min_by_key(|status| status.followed_steps)
    }

    /// Waits for everyone, and gives the changes that their parameters make to the scenario.
    pub fn call(
        &mut self,
        link: &mut RosLink,
        pace: &Outlet,
        options: &Options,
        inbox: &mut Inbox,
    ) -> Result<Vec<String>, Stop> {
        let mut patience = Patience::new(Role::Recorder, options.stall_timeout);
        let (mut complete_since, mut beats) = (None, Every::new(PACE_PERIOD));
        loop {
            link.receive(LONGEST_WAIT, inbox)?;
            self.listen();
            match self.attendance(link, options)? {
                Attendance::Complete { volatile }
                    if !volatile || complete_since.get_or_insert_with(Instant::now).elapsed() > VOLATILE_GRACE =>
                {
                    self.check_digests(options)?;
                    if !self.is_held() {
                        break;
                    }
                    if beats.is_due() {
                        pace.send(&Pace::default())?;
                    }
                }
                Attendance::Unpublished(topic) if patience.is_spent() => {
                    return Err(never_started(topic, patience.limit()));
                }
                Attendance::Unready(role) if patience.is_spent() => {
                    return Err(Stop::Fault(format!("{} did not connect in {:?}", role.name(), patience.limit())));
                }
                _ => {}
            }
        }
        Ok(self.statuses.values().flat_map(|status| status.overrides.clone()).collect())
    }

    fn check_digests(&self, options: &Options) -> Result<(), Stop> {
        match self.statuses.values().find(|status| status.scenario_digest != options.digest) {
            Some(NodeStatus { node, .. }) => {
                Err(Stop::Fault(format!("{node} has another scenario, version or `lockstep` than the recorder")))
            }
            None => Ok(()),
        }
    }

    fn attendance(&self, link: &mut RosLink, options: &Options) -> Result<Attendance, Stop> {
        if let Some(topic) = link.connect()? {
            return Ok(Attendance::Unpublished(topic));
        }
        let mut volatile = false;
        for topic in Topic::of(&options.scenario) {
            let publishers = link.publishers(topic.name())?;
            let publisher = match &publishers[..] {
                [] => return Ok(Attendance::Unpublished(topic)),
                [publisher] => publisher,
                several => {
                    let (topic, count) = (topic.name(), several.len());
                    return Err(Stop::Fault(format!(
                        "{topic} has {count} publishers: switch ours off, or give each run a namespace of its own"
                    )));
                }
            };
            let is_ours = link.publishers(STATUS_TOPIC)?.iter().any(|status| status.node == publisher.node);
            let role = topic.publisher();
            if publisher.node == UNKNOWN_NODE || (is_ours && !self.statuses.contains_key(role.name())) {
                return Ok(Attendance::Unready(role));
            }
            volatile |= publisher.is_volatile();
        }
        Ok(Attendance::Complete { volatile })
    }

    pub fn is_held(&self) -> bool {
        self.statuses.values().any(|status| status.holding)
    }

    pub fn cpu_seconds(&self) -> f64 {
        self.statuses.values().map(|status| status.cpu_seconds).sum()
    }
}
