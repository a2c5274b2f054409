//! The one flag of a process that Ctrl-C sets.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};

/// A program that catches signals sets it. A step that waits for a planner then waits no longer.
pub fn interruption() -> Arc<AtomicBool> {
    static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
    FLAG.clone()
}
