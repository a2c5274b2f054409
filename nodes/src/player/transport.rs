//! The play's place in the bag, and the services that move it.

use std::time::{Duration, Instant};

use astrobed_gnc::time::Nanos;
use futures::{FutureExt, Stream, StreamExt};
use r2r::std_msgs::msg::Float64;
use r2r::std_srvs::srv::Trigger;
use r2r::{Node, QosProfile, ServiceRequest};

/// A player that was held up makes up no more than this, so that it never ends in a flood.
const LONGEST_CATCH_UP: Duration = Duration::from_millis(100);

type Incoming<T> = Box<dyn Stream<Item = T> + Unpin>;

pub struct Transport {
    /// The bag's time.
    pub now: Nanos,
    is_paused: bool,
    rate: f64,
    /// When the time was `now`.
    moved_at: Instant,
    /// Each with whether it pauses.
    services: Vec<(bool, Incoming<ServiceRequest<Trigger::Service>>)>,
    seeks: Incoming<Float64>,
}

impl Transport {
    pub fn new(node: &mut Node, rate: f64) -> r2r::Result<Self> {
        let mut services = Vec::new();
        for (name, pauses) in [("~/pause", true), ("~/resume", false)] {
            let calls = node.create_service::<Trigger::Service>(name, QosProfile::services_default())?;
            services.push((pauses, Box::new(calls) as Incoming<_>));
        }
        let seeks = Box::new(node.subscribe("~/seek", QosProfile::default())?);
        Ok(Self { now: 0, is_paused: false, rate, moved_at: Instant::now(), services, seeks })
    }

    pub fn move_to(&mut self, stamp: Nanos) {
        (self.now, self.moved_at) = (stamp, Instant::now());
    }

    /// Lets time pass. Gives how long it is until `stamp`, or `None` once that is due.
    pub fn approach(&mut self, stamp: Nanos) -> Option<Duration> {
        if self.is_paused {
            self.move_to(self.now);
            return Some(Duration::MAX);
        }
        let in_bag = |wall: Duration| (wall.as_nanos() as f64 * self.rate) as Nanos;
        let (passed, furthest) = (in_bag(self.moved_at.elapsed()), stamp.saturating_add(in_bag(LONGEST_CATCH_UP)));
        self.move_to(self.now.saturating_add(passed).min(furthest.max(self.now)));
        (self.now < stamp).then(|| Duration::from_nanos((stamp.saturating_sub(self.now) as f64 / self.rate) as u64))
    }

    /// Answers the calls. Gives where a seek asks to go, in seconds into the bag.
    pub fn serve(&mut self) -> Option<f64> {
        for (pauses, calls) in &mut self.services {
            while let Some(call) = calls.next().now_or_never().flatten() {
                self.is_paused = *pauses;
                if let Err(error) = call.respond(Trigger::Response { success: true, message: String::new() }) {
                    tracing::warn!("player: a call went unanswered: {error}");
                }
            }
        }
        std::iter::from_fn(|| self.seeks.next().now_or_never().flatten()).last().map(|seek| seek.data)
    }
}
