//! What a run leaves: its verdict, and its bag.

mod bag_thread;
mod balance;
mod bounds;
mod cone_watch;
mod course_watch;
mod folder;
mod frames;
mod judge;
mod metric_values;
mod place;
mod progress;
mod recorded_run;
mod recorder;
pub mod scene_lines;
mod separation;
mod spacing_watch;
mod step_error;
mod summary;
mod thinning;
mod vehicle_judge;
mod view;
mod whole_file;
mod window;

pub use balance::{Balance, MassMove};
pub use bounds::BoundsWatch;
pub use folder::Folder;
pub use frames::{DESCRIPTION_TOPIC, Frames, viewer_stamp};
pub use judge::Judge;
pub use progress::Progress;
pub use recorded_run::RecordedRun;
pub use recorder::{Recorder, SCENARIO_TOPIC, STEP_LOG_TOPIC, SUMMARY_TOPIC, frame_in, qualified, side_topics};
pub use separation::Separation;
pub use summary::{CheckResult, Cost, PhaseResult, Summary, verdict};
pub use thinning::Thinning;
pub use view::{View, Viewer};
pub use whole_file::write_new;
