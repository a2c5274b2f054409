//! The package's exceptions.

use std::fmt::Display;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(astrobed, InputError, PyValueError, "A scenario, a file or an argument cannot be used.");
create_exception!(astrobed, RunError, PyRuntimeError, "A simulation could not go on, or a planner found no plan.");

pub fn bad_input(cause: impl Display) -> PyErr {
    InputError::new_err(cause.to_string())
}

pub fn failure(cause: impl Display) -> PyErr {
    RunError::new_err(cause.to_string())
}
