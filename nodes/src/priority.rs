//! Running before the machine's other work, which real time wants.

use rustix::process::{Pid, setpriority_process};

/// Far enough below a compiler's 0 to get nearly all the time that it asks for.
const NICENESS: i32 = -15;

/// For every thread, the middleware's too. Without the right to, as with most users, nothing changes.
pub fn raise() {
    for thread in std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten() {
        if let Some(id) = thread.file_name().to_str().and_then(|id| Pid::from_raw(id.parse().ok()?)) {
            let _ = setpriority_process(Some(id), NICENESS);
        }
    }
}
