//! The recorder's bag. In real time a disk that fails must not end the run, since a machine may be moving.

use std::time::Duration;

use astrobed_bag::BagError;
use astrobed_results::Recorder;
use astrobed_runtime::Pacing;
use astrobed_runtime::Stop;

use crate::every::Every;

/// What a crash loses is this, and the time for which the recorder waits for a stamp's messages.
const FLUSH_PERIOD: Duration = Duration::from_millis(400);

pub struct OpenBag {
    /// `None` if nothing is recorded, or no longer.
    pub recorder: Option<Recorder>,
    pub failure: Option<Stop>,
    pacing: Pacing,
    flushes: Every,
}

impl OpenBag {
    pub fn new(recorder: Option<Recorder>, pacing: Pacing) -> Self {
        Self { recorder, failure: None, pacing, flushes: Every::new(FLUSH_PERIOD) }
    }

    pub fn write(&mut self, write: impl FnOnce(&mut Recorder) -> Result<(), BagError>) -> Result<(), Stop> {
        let Some(Err(error)) = self.recorder.as_mut().map(write) else { return Ok(()) };
        let failure = Stop::Fault(format!("recording stopped, and the bag keeps what came before: {error}"));
        self.recorder = None;
        if self.pacing != Pacing::RealTime {
            return Err(failure);
        }
        tracing::error!("recorder: {failure}. The run goes on.");
        self.failure = Some(failure);
        Ok(())
    }

    pub fn flush_if_due(&mut self) -> Result<(), Stop> {
        if self.flushes.is_due() { self.write(Recorder::flush) } else { Ok(()) }
    }
}
