//! The subscriptions to motion capture, each of whichever type its publisher has.

use std::time::Duration;

use astrobed_gnc::time::Nanos;
use astrobed_lockstep::Health;
use astrobed_runtime::Stop;
use astrobed_scenario::table::Table;
use astrobed_table::{Body, Bridge, PoseType};
use r2r::QosProfile;

use crate::every::Every;
use crate::link::RosLink;
use crate::wire::Inlet;

const SEARCH_PERIOD: Duration = Duration::from_millis(100);
/// Room for a burst.
const DEPTH: usize = 64;

struct Camera {
    body: Body,
    topic: String,
    inlet: Option<(PoseType, Inlet)>,
}

pub struct Cameras {
    cameras: Vec<Camera>,
    searches: Every,
}

/// The bodies that motion capture tracks, and their topics.
pub fn topics(table: &Table) -> Vec<(Body, String)> {
    let target = table.target_topic().map(|topic| (Body::Target, topic.to_owned()));
    [(Body::Vehicle, table.pose_topic().to_owned())].into_iter().chain(target).collect()
}

impl Cameras {
    pub fn new(table: &Table) -> Self {
        let cameras = topics(table).into_iter().map(|(body, topic)| Camera { body, topic, inlet: None }).collect();
        Self { cameras, searches: Every::new(SEARCH_PERIOD) }
    }

    /// A topic that nobody publishes.
    pub fn missing(&self) -> Option<&str> {
        self.cameras.iter().find(|camera| camera.inlet.is_none()).map(|camera| camera.topic.as_str())
    }

    pub fn connect(&mut self, link: &mut RosLink) -> Result<(), Stop> {
        if self.missing().is_none() || !self.searches.is_due() {
            return Ok(());
        }
        for Camera { topic, inlet, .. } in self.cameras.iter_mut().filter(|camera| camera.inlet.is_none()) {
            let Some(publisher) = link.publishers(topic)?.pop() else { continue };
            let kind = PoseType::ALL.into_iter().find(|kind| kind.name() == publisher.type_name).ok_or_else(|| {
                let wanted = PoseType::ALL.map(PoseType::name).join(" or ");
                Stop::Fault(format!("{topic} is a {}, and must be a {wanted}", publisher.type_name))
            })?;
            let qos = QosProfile::default().best_effort().keep_last(DEPTH);
            *inlet = Some((kind, Inlet::new(&mut link.node, topic, kind.name(), qos)?));
        }
        Ok(())
    }

    /// Shows the bridge what has come, and gives the last body of which something did.
    pub fn show(&mut self, now: Nanos, bridge: &mut Bridge, health: &mut Health) -> Option<Body> {
        let mut seen = None;
        for Camera { body, topic, inlet } in self.cameras.iter_mut().rev() {
            let Some((kind, inlet)) = inlet else { continue };
            while let Some(cdr) = inlet.take_cdr() {
                bridge.see(now, *body, *kind, &cdr).unwrap_or_else(|cause| health.reject(topic, &cause));
                seen = Some(*body);
            }
        }
        seen
    }
}
