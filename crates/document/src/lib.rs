//! Files that users write: YAML and tables of numbers, their units, and errors that name the file and the line.

mod emit;
mod error;
pub mod geometry;
mod node;
mod parameter_file;
mod reader;
mod table;
mod text;
pub mod units;
mod yaml;

pub use error::{Flaw, InputError, Origin, nearest};
pub use node::{Node, Value};
pub use parameter_file::Section;
pub use table::{Table, as_text};
pub use text::read_text;
