//! Publishers and subscriptions that carry our own CDR, so that a message is converted in one place.

use astrobed_bag::{Message, decode, encode};
use astrobed_runtime::Stop;
use futures::{FutureExt, Stream, StreamExt};
use r2r::{Node, PublisherUntyped, QosProfile};

use crate::any_type::Subscription;

pub const STATUS_TOPIC: &str = "sync/status";
pub const PACE_TOPIC: &str = "sync/pace";
pub const DIAGNOSTICS_TOPIC: &str = "/diagnostics";

/// Reliable, and kept for a subscriber that is found late.
pub const fn latched(depth: usize) -> QosProfile {
    QosProfile::default().reliable().transient_local().keep_last(depth)
}

pub fn fault(error: r2r::Error) -> Stop {
    Stop::Fault(format!("ROS failed: {error}"))
}

pub struct Outlet(PublisherUntyped);

impl Outlet {
    pub fn new(node: &mut Node, topic: &str, type_name: &str, qos: QosProfile) -> Result<Self, Stop> {
        node.create_publisher_untyped(topic, type_name, qos).map(Self).map_err(fault)
    }

    pub fn send_cdr(&self, cdr: &[u8]) -> Result<(), Stop> {
        self.0.publish_raw(cdr).map_err(fault)
    }

    pub fn send(&self, message: &impl Message) -> Result<(), Stop> {
        let mut cdr = Vec::new();
        encode(message, &mut cdr);
        self.send_cdr(&cdr)
    }
}

/// r2r drops messages once ten are waiting, so every inlet is emptied after every spin.
pub enum Inlet {
    Bound(Box<dyn Stream<Item = Vec<u8>> + Unpin>),
    /// Of a type that r2r was built without. Its messages do not end a spin.
    Installed(Subscription),
}

impl Inlet {
    pub fn new(node: &mut Node, topic: &str, type_name: &str, qos: QosProfile) -> Result<Self, Stop> {
        Ok(Self::Bound(Box::new(node.subscribe_raw(topic, type_name, qos).map_err(fault)?)))
    }

    pub fn take_cdr(&mut self) -> Option<Vec<u8>> {
        match self {
            Self::Bound(stream) => stream.next().now_or_never().flatten(),
            Self::Installed(subscription) => subscription.take_cdr(),
        }
    }

    pub fn take<M: Message>(&mut self) -> Option<M> {
        std::iter::from_fn(|| self.take_cdr()).find_map(|cdr| decode(&cdr).ok())
    }
}
