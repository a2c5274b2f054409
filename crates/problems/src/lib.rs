//! The files that `astrobed plan` and `astrobed size` read, and the tables of plans.

pub mod docking;
pub mod docking_plan;
pub mod sizing;
pub mod slew;
pub mod slew_plan;

use std::path::Path;

use astrobed_document::{InputError, Node, read_text};
use astrobed_scenario::FORMAT_VERSION;

/// Validates a file whose keys show it to be a problem, and names its kind. Any other file gives `None`.
pub fn check(path: &Path) -> Option<Result<&'static str, InputError>> {
    let tree = parse(path).ok()?;
    let has_any = |keys: [&str; 2]| keys.iter().any(|key| tree.get(key).is_some());
    if has_any(["objective", "goal"]) {
        Some(slew::read(&tree).map(|_| "slew"))
    } else if has_any(["chaser", "latest_arrival"]) {
        Some(docking::read(&tree).map(|_| "docking"))
    } else if has_any(["core", "wire"]) {
        Some(sizing::read(&tree).map(|_| "sizing"))
    } else {
        None
    }
}

pub fn parse(path: &Path) -> Result<Node, InputError> {
    Node::parse(&read_text(path)?, &path.display().to_string())
}

/// Unlike a scenario, a problem may leave its version out.
fn check_version(tree: &Node, version: Option<u64>) -> Result<(), InputError> {
    match version {
        None | Some(FORMAT_VERSION) => Ok(()),
        Some(other) => Err(tree.error("version", format!("is {other}, and this release reads {FORMAT_VERSION}"))),
    }
}
