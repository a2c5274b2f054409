//! Why a run ends before its time.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};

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
