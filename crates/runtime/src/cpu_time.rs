//! The processor time that a run costs.

use std::cell::Cell;

use astrobed_gnc::time::seconds;
use rustix::time::{ClockId, clock_gettime};

thread_local! {
    static CHARGED: Cell<f64> = const { Cell::new(0.0) };
}

/// It includes the time of the planners that worked for this thread.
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
