//! Long work, such as planning, that must not delay a step in real time and must not depend on time otherwise.

use std::thread::{self, JoinHandle};

use crate::participant::Pacing;

/// Dropping it abandons the work, which ends by its own count of iterations.
pub struct Job<T> {
    result: Option<T>,
    thread: Option<JoinHandle<T>>,
}

impl<T: Send + 'static> Job<T> {
    /// In lock-step the work is done at once, and in real time on a thread that yields to the control loop.
    pub fn start(pacing: Pacing, work: impl FnOnce() -> T + Send + 'static) -> Self {
        const LOWEST_PRIORITY: i32 = 19;
        match pacing {
            Pacing::Lockstep | Pacing::Playback => Self { result: Some(work()), thread: None },
            Pacing::RealTime => {
                let humbly = || {
                    // On Linux this is the thread's priority alone. Without it, planning is merely less polite.
                    let _ = rustix::process::setpriority_process(None, LOWEST_PRIORITY);
                    work()
                };
                Self { result: None, thread: Some(thread::spawn(humbly)) }
            }
        }
    }

    /// Fetches the thread's result between two steps, so that a step depends on no timing. Gives whether there was one.
    pub fn collect(&mut self, wait: bool) -> bool {
        let Some(thread) = self.thread.take_if(|thread| wait || thread.is_finished()) else { return false };
        self.result = Some(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        true
    }

    /// The result, once, when it is done or collected.
    pub fn take(&mut self) -> Option<T> {
        self.result.take()
    }
}
