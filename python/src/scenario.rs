//! A scenario that is checked and wired, from a name, a path or a text.

use std::sync::Arc;

use astrobed_runtime::{Graph, TopicIndex};
use astrobed_scenario::{Draft, shipped};
use pyo3::prelude::*;

use crate::errors::bad_input;
use crate::{interpreter, signals};

#[pyclass(frozen)]
pub struct Scenario(pub Arc<Graph>);

#[pymethods]
impl Scenario {
    /// Each of `changes` is `KEY=VALUE` and the argument that it came from. `run` is one of its campaign's.
    #[new]
    fn new(
        source: &str,
        is_text: bool,
        changes: Vec<(String, String)>,
        run: Option<u64>,
        loader: Bound<PyAny>,
    ) -> PyResult<Self> {
        let registry = interpreter::registry(loader)?;
        let wire = || {
            let mut draft =
                if is_text { Draft::parse_here(source, "the scenario's dict") } else { Draft::load(source) }?;
            changes.iter().try_for_each(|(change, argument)| draft.set(change, argument))?;
            let nominal = Graph::of_draft(draft, &registry)?;
            nominal.components().try_for_each(|component| nominal.require_type(component))?;
            run.map_or(Ok(nominal.clone()), |run| Graph::of_draft(nominal.dispersed(run)?.0, &registry))
        };
        let wired = wire();
        signals::release().and(wired.map(Self).map_err(bad_input))
    }
}

#[pyfunction]
pub fn shipped_scenarios() -> Vec<&'static str> {
    shipped::SCENARIOS.names()
}

/// Finds a topic that has messages, with or without its leading slash.
pub fn topic_named(graph: &Graph, name: &str) -> PyResult<TopicIndex> {
    graph.topic(name.trim_start_matches('/')).ok_or_else(|| bad_input(graph.unknown_topic(name)))
}

pub fn topic_names(graph: &Graph) -> Vec<String> {
    graph.topics().map(|topic| graph[topic].name.clone()).collect()
}

/// Makes every component, which may run a class's `__init__`.
pub fn simulation_of(graph: &Arc<Graph>) -> PyResult<astrobed::Simulation> {
    let made = astrobed::Simulation::of(graph);
    signals::release().and(made.map_err(bad_input))
}
