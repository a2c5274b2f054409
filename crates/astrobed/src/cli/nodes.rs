//! What `launch` and `replay` share: handing a scenario to nodes, and telling what their end means.

use std::io::Write;
use std::path::PathBuf;

use astrobed_launch::{Ending, Process, supervise};
use astrobed_runtime::{Graph, Stop};
use tempfile::NamedTempFile;

/// The resolved scenario, for nodes to read while it is kept.
pub fn scenario_file(graph: &Graph) -> std::io::Result<NamedTempFile> {
    let mut file = tempfile::Builder::new().prefix("astrobed-").suffix(".yaml").tempfile()?;
    file.write_all(graph.text().as_bytes())?;
    Ok(file)
}

/// This program, if the nodes need it for a type that they lack.
pub fn own_program(graph: &Graph) -> std::io::Result<Option<PathBuf>> {
    let is_own = |id| !graph.is_built_in(id) && !graph.is_python(id) && graph.require_type(id).is_ok();
    let is_needed = graph.components().any(is_own);
    is_needed.then(std::env::current_exe).transpose()
}

/// Runs the nodes until one ends them all. Its exit status is the command's if `is_verdict` says so of its name and status.
pub fn run(
    processes: &[Process],
    environment: &[(&str, String)],
    purpose: &str,
    is_verdict: impl Fn(&str, u8) -> bool,
) -> anyhow::Result<u8> {
    let Ending::Exited { node, status } = supervise(processes, environment)? else {
        return Err(Stop::Interrupted.into());
    };
    let code = status.code().and_then(|code| u8::try_from(code).ok()).filter(|&code| is_verdict(&node, code));
    code.ok_or_else(|| Stop::Fault(format!("the node {node} died ({status}), which ended the {purpose}")).into())
}
