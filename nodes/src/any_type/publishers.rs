//! Publishers of any installed message type.

use std::ffi::CString;
use std::ptr::null_mut;
use std::time::Duration;

use anyhow::ensure;
use r2r::QosProfile;
use r2r_rcl::*;

use super::{PlainNode, checked, type_support};

pub struct Publishers {
    owner: PlainNode,
    publishers: Vec<rcl_publisher_t>,
}

#[derive(Clone, Copy)]
pub struct Id(usize);

impl Publishers {
    /// It takes the process's ROS arguments, so that its topics can be remapped.
    pub fn new(node_name: &str) -> anyhow::Result<Self> {
        Ok(Self { owner: PlainNode::new(node_name, "", std::env::args())?, publishers: Vec::new() })
    }

    pub fn add(&mut self, topic: &str, type_name: &str, qos: QosProfile) -> anyhow::Result<Id> {
        let (support, topic) = (type_support(type_name)?, CString::new(topic)?);
        // SAFETY: the node is initialised, and the type support lives for ever. A publisher may be moved.
        unsafe {
            let mut publisher = rcl_get_zero_initialized_publisher();
            let options = rcl_publisher_options_t { qos: qos.into(), ..rcl_publisher_get_default_options() };
            checked(rcl_publisher_init(&mut publisher, &*self.owner.node, support, topic.as_ptr(), &options))?;
            self.publishers.push(publisher);
        }
        Ok(Id(self.publishers.len() - 1))
    }

    pub fn send(&self, Id(index): Id, cdr: &[u8]) -> anyhow::Result<()> {
        ensure!(cdr.len() >= 4, "it is too short to be CDR");
        // SAFETY: the bytes are only read, and only during the call.
        checked(unsafe {
            let (buffer, allocator) = (cdr.as_ptr().cast_mut(), rcutils_get_default_allocator());
            let message =
                rcl_serialized_message_t { buffer, buffer_length: cdr.len(), buffer_capacity: cdr.len(), allocator };
            rcl_publish_serialized_message(&self.publishers[index], &message, null_mut())
        })
    }

    /// Of all the topics together.
    pub fn subscriptions(&self) -> usize {
        let count = |publisher: &rcl_publisher_t| {
            let mut count = 0;
            // SAFETY: the publisher is initialised.
            checked(unsafe { rcl_publisher_get_subscription_count(publisher, &mut count) }).map_or(0, |()| count)
        };
        self.publishers.iter().map(count).sum()
    }

    /// Whether every reliable subscriber has all that was sent.
    pub fn await_delivery(&self, timeout: Duration) -> bool {
        // SAFETY: the publisher is initialised.
        let wait = |publisher: &rcl_publisher_t| unsafe {
            rcl_publisher_wait_for_all_acked(publisher, timeout.as_nanos() as i64)
        };
        self.publishers.iter().all(|publisher| checked(wait(publisher)).is_ok())
    }
}

impl Drop for Publishers {
    fn drop(&mut self) {
        for publisher in &mut self.publishers {
            // SAFETY: it was initialised, and is finished once, before its node.
            unsafe { rcl_publisher_fini(publisher, &mut *self.owner.node) };
        }
    }
}
