//! Why a run ends before its time.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};

/// Why a run ended before its time.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("interrupted")]
    Interrupted,
    #[error("{0}")]
    Fault(String),
}

impl Stop {
    pub fn fault(cause: impl ToString) -> Self {
        Self::Fault(cause.to_string())
    }
}

impl From<astrobed_bag::BagError> for Stop {
    fn from(error: astrobed_bag::BagError) -> Self {
        Self::fault(error)
    }
}

/// The one flag of a process that Ctrl-C sets. A step that is waiting for a planner then waits no longer.
pub fn interruption() -> Arc<AtomicBool> {
    static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
    FLAG.clone()
}

static HOST_IS_INTERRUPTED: OnceLock<fn() -> bool> = OnceLock::new();

/// For a process whose host handles Ctrl-C, as Python does: a step that is waiting asks this as well as the flag.
pub fn ask_also(is_interrupted: fn() -> bool) {
    HOST_IS_INTERRUPTED.get_or_init(|| is_interrupted);
}

pub(crate) fn is_interrupted() -> bool {
    interruption().load(Ordering::Relaxed) || HOST_IS_INTERRUPTED.get().is_some_and(|ask| ask())
}
