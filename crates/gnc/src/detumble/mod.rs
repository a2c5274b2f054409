//! Slowing a tumble with magnetorquers, and sizing a module that does so. Caubet's thesis, chapter 5.

mod lagging;
mod law;
pub mod sizing;

pub use lagging::LaggingLaw;
pub use law::{Law, Rods};
