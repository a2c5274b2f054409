//! The slew and docking planners. Each gives its plan as CSV and its measures as JSON, as `astrobed plan` does.

use std::path::Path;

use astrobed_document::{InputError, Node, nearest};
use astrobed_gnc::{docking, slew};
use astrobed_problems::{self as problems, docking_plan, slew_plan};
use astrobed_scenario::shipped::PROBLEMS;
use pyo3::prelude::*;

use crate::errors::{bad_input, failure};
use crate::signals::abandonable;

/// The method's name, the table and the measures.
type Planned = (&'static str, String, String);

fn tree(source: &str, is_text: bool) -> Result<Node, InputError> {
    match PROBLEMS.text(source) {
        _ if is_text => Node::parse(source, "the problem's dict"),
        Some(text) => Node::parse(text, &format!("{}/{source}.yaml", PROBLEMS.folder)),
        None if Path::new(source).exists() => problems::parse(Path::new(source)),
        None => Err(InputError::about(
            source,
            format!("is neither a file nor a shipped problem; {}", nearest(source, PROBLEMS.names())),
        )),
    }
}

fn method<M: Copy + Default>(wanted: Option<&str>, all: &[M], name: fn(M) -> &'static str) -> PyResult<M> {
    let Some(wanted) = wanted else { return Ok(M::default()) };
    let unknown =
        || bad_input(format!("method: `{wanted}` is none; {}", nearest(wanted, all.iter().copied().map(name))));
    all.iter().copied().find(|&method| name(method) == wanted).ok_or_else(unknown)
}

fn no_plan(reason: String) -> PyErr {
    failure(format!("no plan: {reason}"))
}

#[pyfunction]
pub fn plan_slew(py: Python, source: &str, is_text: bool, wanted: Option<&str>) -> PyResult<Planned> {
    let problem = tree(source, is_text).and_then(|tree| problems::slew::read(&tree)).map_err(bad_input)?;
    let method = method(wanted, slew::Method::ALL, slew::Method::name)?;
    let plan = move || {
        let plan = slew::plan(&problem, method).map_err(|reason| reason.to_string())?;
        Ok((
            method.name(),
            slew_plan::table(&problem, &plan.trajectory),
            slew_plan::as_json(&plan.measures).to_string(),
        ))
    };
    abandonable(py, plan)?.map_err(no_plan)
}

#[pyfunction]
pub fn plan_docking(py: Python, source: &str, is_text: bool, wanted: Option<&str>) -> PyResult<Planned> {
    let given = tree(source, is_text).and_then(|tree| problems::docking::read(&tree)).map_err(bad_input)?;
    let method = method(wanted, docking::Method::ALL, docking::Method::name)?;
    let plan = move || {
        let plan = docking::plan(&given.problem, method).map_err(|reason| reason.to_string())?;
        let measures = docking_plan::as_json(&given, &plan).to_string();
        Ok((method.name(), docking_plan::table(&given.problem, &plan.trajectory), measures))
    };
    abandonable(py, plan)?.map_err(no_plan)
}
