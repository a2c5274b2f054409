//! The subscriptions to motion capture, each of whichever type its publisher has, and to the IMU.

use std::time::Duration;

use astrobed_bag::Message;
use astrobed_bag::msg::Imu;
use astrobed_gnc::time::Nanos;
use astrobed_lockstep::Health;
use astrobed_runtime::Stop;
use astrobed_scenario::Mission;
use astrobed_scenario::table::Table;
use astrobed_table::{Body, Bridge, PoseType};
use r2r::QosProfile;

use crate::every::Every;
use crate::link::RosLink;
use crate::wire::Inlet;

const SEARCH_PERIOD: Duration = Duration::from_millis(100);
/// Room for a burst.
const DEPTH: usize = 64;

struct Sensor {
    /// The body that it sees. The IMU has none.
    body: Option<Body>,
    /// By its name in the run.
    topic: String,
    inlet: Option<(Option<PoseType>, Inlet)>,
}

pub struct Sensors {
    sensors: Vec<Sensor>,
    searches: Every,
}

/// The bodies that motion capture tracks, and their topics.
pub fn pose_topics(table: &Table) -> impl Iterator<Item = (Body, &str)> {
    table.target_topic().map(|topic| (Body::Target, topic)).into_iter().chain([(Body::Vehicle, table.pose_topic())])
}

impl Sensors {
    pub fn new(mission: &Mission, table: &Table) -> Self {
        // The vehicle's pose comes last, so that it is set against all else that has come.
        let cameras = pose_topics(table).map(|(body, topic)| (Some(body), topic));
        let topics = table.imu_topic().map(|topic| (None, topic)).into_iter().chain(cameras);
        let sensors = topics.map(|(body, topic)| Sensor { body, topic: mission.topic(topic), inlet: None }).collect();
        Self { sensors, searches: Every::new(SEARCH_PERIOD) }
    }

    /// A topic that nobody publishes.
    pub fn missing(&self) -> Option<&str> {
        self.sensors.iter().rfind(|sensor| sensor.inlet.is_none()).map(|sensor| sensor.topic.as_str())
    }

    /// Whether there is one whose messages do not end a spin.
    pub fn must_be_polled(&self) -> bool {
        self.sensors.iter().any(|sensor| matches!(sensor.inlet, Some((_, Inlet::Installed(_)))))
    }

    pub fn connect(&mut self, link: &mut RosLink) -> Result<(), Stop> {
        if self.missing().is_none() || !self.searches.is_due() {
            return Ok(());
        }
        for Sensor { body, topic, inlet } in self.sensors.iter_mut().filter(|sensor| sensor.inlet.is_none()) {
            let Some(found) = link.publishers(topic)?.pop().map(|publisher| publisher.type_name) else { continue };
            let kind = body.and_then(|_| PoseType::named(&found));
            if kind.is_none() && (body.is_some() || found != Imu::NAME) {
                let wanted = body.map_or(Imu::NAME.to_owned(), |_| PoseType::ALL.map(PoseType::name).join(" or "));
                return Err(Stop::Fault(format!("{topic} is a {found}, and must be a {wanted}")));
            }
            let heard = link.listen(topic, &found, QosProfile::default().best_effort().keep_last(DEPTH));
            let refusal =
                |cause| Stop::Fault(format!("cannot read {topic}: {cause:#}; source the workspace that has it"));
            *inlet = Some((kind, heard.map_err(refusal)?));
        }
        Ok(())
    }

    /// Shows the bridge what has come. If anything did, gives whether a pose of the vehicle was among it.
    pub fn show(&mut self, now: Nanos, bridge: &mut Bridge, health: &mut Health) -> Option<bool> {
        let mut has_measured = None;
        for Sensor { body, topic, inlet } in &mut self.sensors {
            let Some((kind, inlet)) = inlet else { continue };
            for cdr in std::iter::from_fn(|| inlet.take_cdr()).take(DEPTH) {
                let taken = match body.zip(*kind) {
                    Some((body, kind)) => bridge.see(now, body, kind, &cdr),
                    None => bridge.sense(now, &cdr),
                };
                taken.unwrap_or_else(|cause| health.reject(topic, &cause));
                has_measured = Some(*body == Some(Body::Vehicle));
            }
        }
        has_measured
    }
}
