//! `astrobed._native`, on which the Python package stands. Only that package calls it, and `_native.pyi` lists it.

mod bag;
mod campaign;
mod columns;
mod component;
mod environment;
mod errors;
mod fields;
mod history;
mod interpreter;
mod message;
mod plans;
mod run;
mod scenario;
mod setup;
mod signals;
mod simulation;
mod unshared;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use astrobed_document::units::Quantity;
    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        bag::{Bag, report_of},
        campaign::campaign,
        environment::{Environments, observe},
        errors::{InputError, RunError},
        message::Message,
        plans::{plan_docking, plan_slew},
        run::Run,
        scenario::{Scenario, shipped_scenarios},
        setup::Setup,
        simulation::{Simulation, Snapshot},
    };

    #[pymodule_init]
    fn begin(module: &Bound<PyModule>) -> PyResult<()> {
        astrobed_runtime::ask_also(crate::signals::is_interrupted);
        module.add("COMMON_KEYS", astrobed_scenario::COMMON_KEYS)?;
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }

    /// Runs the command line, and gives its exit status.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>, loader: Bound<PyAny>) -> PyResult<u8> {
        let registry = crate::interpreter::registry(loader)?;
        Ok(py.detach(|| astrobed::run_command(arguments, registry)))
    }

    /// Reads a number, bare or with a unit, in SI units.
    #[pyfunction]
    fn quantity(text: String) -> PyResult<f64> {
        Quantity::try_from(text).map(|quantity| quantity.value).map_err(PyValueError::new_err)
    }

    /// Names the nearest of the valid words, and then all of them.
    #[pyfunction]
    fn nearest(word: &str, valid: Vec<String>) -> String {
        astrobed_document::nearest(word, valid.iter().map(String::as_str))
    }
}

/// Runs `work` with the GIL released, unless it would have to take that back at every step.
fn beside_python<T: Send>(py: Python, calls_python: bool, work: impl FnOnce() -> T + Send) -> T {
    if calls_python { work() } else { py.detach(work) }
}
