//! Long work, such as planning, that must not delay a step in real time and must not depend on time otherwise.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::cpu_time::{charge_thread, thread_cpu_seconds};
use crate::step::Pacing;
use crate::stop::is_interrupted;

/// Long work on a thread of its own. Dropping it abandons the work, which ends by its own count of iterations.
pub struct Job<T> {
    result: Option<T>,
    /// The thread gives its processor time with its result.
    thread: Option<JoinHandle<(T, f64)>>,
}

/// A copy has the result, but not work that is still under way, which outside real time there never is.
impl<T: Clone> Clone for Job<T> {
    fn clone(&self) -> Self {
        Self { result: self.result.clone(), thread: None }
    }
}

impl<T: Send + 'static> Job<T> {
    /// In lock-step the work is waited for, unless the process is interrupted. In real time it yields to the control loop.
    pub fn start(pacing: Pacing, work: impl FnOnce() -> T + Send + 'static) -> Self {
        const LOWEST_PRIORITY: i32 = 19;
        let (alive, ended) = channel::<()>();
        let thread = thread::spawn(move || {
            let _alive = alive;
            if pacing == Pacing::RealTime {
                // On Linux this is the thread's priority alone. Without it, planning is merely less polite.
                let _ = rustix::process::setpriority_process(None, LOWEST_PRIORITY);
            }
            (work(), thread_cpu_seconds())
        });
        let mut job = Self { result: None, thread: Some(thread) };
        if pacing != Pacing::RealTime {
            job.finish_unless_interrupted(&ended);
        }
        job
    }

    fn finish_unless_interrupted(&mut self, ended: &Receiver<()>) {
        const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
        while ended.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
            if is_interrupted() {
                return;
            }
        }
        self.collect(true);
    }

    /// Fetches the thread's result between two steps, so that a step depends on no timing. Gives whether there was one.
    pub fn collect(&mut self, wait: bool) -> bool {
        let Some(thread) = self.thread.take_if(|thread| wait || thread.is_finished()) else { return false };
        let (result, cpu_seconds) = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        charge_thread(cpu_seconds);
        self.result = Some(result);
        true
    }

    /// The result, once, when it is done or collected.
    pub fn take(&mut self) -> Option<T> {
        self.result.take()
    }
}
