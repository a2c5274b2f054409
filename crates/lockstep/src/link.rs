//! The network, as a participant sees it.

use std::time::Duration;

use astrobed_runtime::{Stop, TopicIndex};

use crate::inbox::Inbox;

/// The longest wait for messages, which bounds how late a signal or a stall is noticed.
pub const LONGEST_WAIT: Duration = Duration::from_millis(50);

pub trait Link {
    /// Waits at most `timeout` for messages, and files those that came.
    fn receive(&mut self, timeout: Duration, inbox: &mut Inbox) -> Result<(), Stop>;
    fn publish(&mut self, topic: TopicIndex, cdr: &[u8]) -> Result<(), Stop>;
}
