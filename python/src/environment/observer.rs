//! A task's observation, for a policy that flies as a component.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::task::Task;
use crate::errors::bad_input;
use crate::message::Message;
use crate::setup::Setup;

/// `messages` are those of the task's topics, in their order.
#[pyfunction]
pub fn observe<'py>(
    py: Python<'py>,
    task: &str,
    goal: [f64; 3],
    setup: &Setup,
    messages: Vec<Bound<Message>>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (task, mut observation) = (Task::named(task, goal, &setup.believed).map_err(bad_input)?, Vec::new());
    let observed = task.observe(messages.iter().map(|message| &message.get().value), &mut observation);
    observed.map(|()| PyArray1::from_vec(py, observation)).ok_or_else(|| bad_input("the task observes other topics"))
}
