//! Simulated time, and the processor time that a run costs.

use std::cell::Cell;

use rustix::time::{ClockId, clock_gettime};

/// Simulated nanoseconds since the start of the run.
pub type Nanos = i64;

pub const SECOND: Nanos = 1_000_000_000;

#[inline]
pub fn seconds(nanos: Nanos) -> f64 {
    nanos as f64 / SECOND as f64
}

thread_local! {
    static CHARGED: Cell<f64> = const { Cell::new(0.0) };
}

/// With those of the planners that worked for this thread.
pub fn thread_cpu_seconds() -> f64 {
    read(ClockId::ThreadCPUTime) + CHARGED.get()
}

pub(crate) fn charge_thread(cpu_seconds: f64) {
    CHARGED.set(CHARGED.get() + cpu_seconds);
}

pub fn process_cpu_seconds() -> f64 {
    read(ClockId::ProcessCPUTime)
}

fn read(clock: ClockId) -> f64 {
    let time = clock_gettime(clock);
    time.tv_sec as f64 + seconds(time.tv_nsec)
}
