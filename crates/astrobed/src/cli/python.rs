//! The command links no Python. For a scenario that needs it, the Python package takes the command's place.

use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::Arc;

use astrobed_document::InputError;
use astrobed_lockstep::program::{PYTHON_VARIABLE, Program};
use astrobed_results::RecordedRun;
use astrobed_runtime::{ComponentId, Graph, Registry};
use astrobed_scenario::Scenario;

/// As [`Graph::new`]. If the scenario needs a Python that this process lacks, the whole command starts again in one.
pub fn graph(scenario: Scenario, registry: &Registry) -> Result<Arc<Graph>, InputError> {
    if scenario.needs_python() {
        enter(registry)?;
    }
    Graph::new(scenario, registry)
}

/// Loads a recorded run's Python classes, which only opening its bag does not, if one of them is to step again.
pub fn load_for(run: &mut RecordedRun, component: ComponentId, registry: &Registry) -> Result<(), InputError> {
    if run.graph.is_python(component) {
        enter(registry)?;
        run.graph = Graph::of_stored(run.graph.scenario.draft(), registry)?;
    }
    Ok(())
}

fn enter(registry: &Registry) -> Result<(), InputError> {
    // A lab's program would lose its own types.
    let has_own_types = registry.names().ne(astrobed_components::registry().names());
    if registry.interpreter().is_some() || has_own_types {
        return Ok(());
    }
    let (python, advice) =
        (Program::python(), format!("install it with pip, or name another Python in {PYTHON_VARIABLE}"));
    let mut command = python.command();
    let look = "import importlib.util, sys; sys.exit(importlib.util.find_spec('astrobed') is None)";
    let found = Command::new(command.get_program()).args(["-P", "-c", look]).stdin(Stdio::null()).status();
    let cause = match found {
        Ok(status) if status.success() => command.args(std::env::args_os().skip(1)).exec().to_string(),
        Ok(_) => "that Python has no package astrobed".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(InputError::about(format!("a Python component needs `{python}`"), format!("{cause}; {advice}")))
}
