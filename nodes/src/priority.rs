//! Running before the machine's other work, which real time wants.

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
