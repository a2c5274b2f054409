//! A thread that takes batches of work, and hands each back to be filled again.

use std::mem;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use astrobed_bag::BagError;

const QUEUED_BATCHES: usize = 4;

pub(crate) type Outcome = Result<(), BagError>;

pub(crate) trait Work: Send + 'static {
    type Batch: Default + Send;

    /// Leaves the batch empty.
    fn take(&mut self, batch: &mut Self::Batch) -> Outcome;
    fn finish(self) -> Outcome;
}

pub(crate) struct Worker<W: Work> {
    /// The one that is being filled.
    pub batch: W::Batch,
    emptied: Receiver<W::Batch>,
    running: Option<(SyncSender<W::Batch>, JoinHandle<Outcome>)>,
}

impl<W: Work> Worker<W> {
    pub fn start(mut work: W) -> Self {
        let ((sender, batches), (back, emptied)) = (sync_channel(QUEUED_BATCHES), sync_channel(QUEUED_BATCHES + 2));
        let thread = thread::spawn(move || {
            for mut batch in batches {
                work.take(&mut batch)?;
                // Nobody may want it any more.
                let _ = back.try_send(batch);
            }
            work.finish()
        });
        Self { batch: W::Batch::default(), emptied, running: Some((sender, thread)) }
    }

    /// Hands over the batch. A failure is reported once.
    pub fn send(&mut self) -> Outcome {
        let batch = mem::replace(&mut self.batch, self.emptied.try_recv().unwrap_or_default());
        match &self.running {
            Some((sender, _)) if sender.send(batch).is_err() => self.join(),
            _ => Ok(()),
        }
    }

    pub fn finish(mut self) -> Outcome {
        self.send()?;
        self.join()
    }

    pub fn join(&mut self) -> Outcome {
        let Some((sender, thread)) = self.running.take() else { return Ok(()) };
        drop(sender);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
