//! Times a wait for another node, which counts as stalled once the timer has run out.

use std::time::{Duration, Instant};

use crate::link::LONGEST_WAIT;

#[derive(Debug, Clone, Copy)]
pub struct StallTimer {
    limit: Duration,
    waited: Duration,
    last_look: Option<Instant>,
}

impl StallTimer {
    /// A limit of zero never runs out.
    pub fn of_recorder(stall_timeout: Duration) -> Self {
        Self { limit: stall_timeout, waited: Duration::ZERO, last_look: None }
    }

    /// Only the recorder sees every topic, and so who is really late. The others wait longer, so that it speaks first.
    pub fn of_node(stall_timeout: Duration) -> Self {
        Self::of_recorder(2 * stall_timeout)
    }

    pub fn limit(&self) -> Duration {
        self.limit
    }

    /// Counts the time since the last call, but not time in which this process was itself held up.
    pub fn has_run_out(&mut self) -> bool {
        let now = Instant::now();
        self.waited += self.last_look.replace(now).map_or(Duration::ZERO, |last| (now - last).min(4 * LONGEST_WAIT));
        !self.limit.is_zero() && self.waited >= self.limit
    }
}
