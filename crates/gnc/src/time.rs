//! Simulated time, which is counted in whole nanoseconds so that periods add up exactly.

/// Simulated nanoseconds since the start of the run.
pub type Nanos = i64;

pub const SECOND: Nanos = 1_000_000_000;

#[inline]
pub fn seconds(nanos: Nanos) -> f64 {
    nanos as f64 / SECOND as f64
}
