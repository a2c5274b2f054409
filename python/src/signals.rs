//! Ctrl-C during long work. Python's handler only notes a signal, so the work must ask now and then.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use astrobed_results::Progress;
use astrobed_runtime::{Job, Pacing, Simulation, Stop};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

/// Asking takes the GIL, for which a busy thread may make us wait some milliseconds.
pub const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

thread_local! {
    /// What a signal's handler raised, until the work has unwound to Python.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

pub fn hold(raised: PyErr) {
    RAISED.set(Some(raised));
}

pub fn is_held() -> bool {
    RAISED.with_borrow(Option::is_some)
}

/// Raises what is held.
pub fn release() -> PyResult<()> {
    RAISED.take().map_or(Ok(()), Err)
}

pub fn is_interrupted() -> bool {
    is_held() || Python::attach(|py| py.check_signals()).map_err(hold).is_err()
}

/// As [`is_interrupted`], unless the last look was a moment ago.
pub fn is_interrupted_since(looked: &mut Instant) -> bool {
    looked.elapsed() >= BETWEEN_LOOKS && {
        *looked = Instant::now();
        is_interrupted()
    }
}

/// Waits for work that cannot be told to stop. On Ctrl-C it is left to end by itself, on its own thread.
pub fn abandonable<T: Send + 'static>(py: Python, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    let result = py.detach(|| Job::start(Pacing::Lockstep, work).take());
    release().and(result.ok_or_else(|| PyKeyboardInterrupt::new_err(())))
}

/// Shows a simulation's progress, and stops it on Ctrl-C.
pub struct Watch {
    progress: Progress,
    ticks: u32,
    looked: Instant,
}

impl Watch {
    /// `end` is the stamp up to which it is to run.
    pub fn new(simulation: &Simulation, end: i64) -> Self {
        let scenario = simulation.scenario();
        Self {
            progress: Progress::new(&scenario.name, end.min(scenario.duration) as u64),
            ticks: 0,
            looked: Instant::now(),
        }
    }

    /// Takes the simulation after each tick.
    #[inline]
    pub fn observe(&mut self, simulation: &Simulation) -> Result<(), Stop> {
        const TICKS_BETWEEN_CLOCKS: u32 = 64;
        self.ticks = self.ticks.wrapping_add(1);
        if !self.ticks.is_multiple_of(TICKS_BETWEEN_CLOCKS) {
            return Ok(());
        }
        self.progress.show(simulation.time() as u64);
        if is_held() || is_interrupted_since(&mut self.looked) { Err(Stop::Interrupted) } else { Ok(()) }
    }
}
