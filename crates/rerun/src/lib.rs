//! One component, fed its recorded inputs and held to its recorded outputs.

mod bag_copy;
mod changes;
mod comparison;
mod log;
mod prediction;
mod rerun;
mod window;

pub use bag_copy::BagCopy;
pub use comparison::{Comparison, Difference, TopicComparison};
pub use prediction::{Errors, Prediction};
pub use rerun::run;
