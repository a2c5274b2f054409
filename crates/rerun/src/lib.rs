//! One component, fed its recorded inputs and held to its recorded outputs.

mod bag_copy;
mod changes;
mod comparison;
mod log;
mod rerun;
mod window;

pub use bag_copy::BagCopy;
pub use comparison::{Comparison, Difference, TopicComparison};
pub use rerun::run;
