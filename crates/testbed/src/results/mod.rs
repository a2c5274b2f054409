//! What a run leaves: its verdict, and its bag.

mod bag_thread;
mod balance;
mod bounds;
mod cone_watch;
mod folder;
mod judge;
mod metric;
mod preamble;
mod progress;
mod recorder;
mod step_error;
mod summary;
mod view;
mod whole_file;

pub use balance::{Balance, MassMove};
pub use folder::Folder;
pub use judge::Judge;
pub use metric::Metric;
pub use preamble::Preamble;
pub use progress::Progress;
pub use recorder::{Recorder, SCENARIO_TOPIC, STEP_LOG_TOPIC, SUMMARY_TOPIC, frame_in, qualified, side_topics};
use summary::moment;
pub(crate) use summary::verdict;
pub use summary::{CheckResult, Cost, PhaseResult, Summary};
pub use view::{View, Viewer};
pub use whole_file::write_new;
