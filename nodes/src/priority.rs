//! A node's standing with the scheduler. Real time wants to run first, and lock-step with the fewest switches.

use rustix::mm::{MlockAllFlags, mlockall};
use rustix::process::{Pid, setpriority_process};

/// Far enough below a compiler's 0 to get nearly all the time that it asks for.
const NICENESS: i32 = -15;

/// Or code that seldom runs, such as braking, may first have to come from a busy disk. It too needs a right.
pub fn stay_in_memory() {
    let _ = mlockall(MlockAllFlags::CURRENT);
}

/// For every thread, the middleware's too. Without the right to, as with most users, nothing changes.
pub fn raise() {
    for thread in std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten() {
        if let Some(id) = thread.file_name().to_str().and_then(|id| Pid::from_raw(id.parse().ok()?)) {
            let _ = setpriority_process(Some(id), NICENESS);
        }
    }
}

/// A thread that is woken then lets its sender finish. Threads that start later inherit it, and it needs no right.
#[expect(unsafe_code, reason = "rustix lacks this call")]
pub fn wake_without_preempting() {
    // SAFETY: the parameters are whole numbers, for which zero is valid, and they outlive the call.
    unsafe { libc::sched_setscheduler(0, libc::SCHED_BATCH, &std::mem::zeroed()) };
}
