//! This Python, as the runtime sees it. The package's `Loader` reads the classes, and this reads what it found.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use astrobed_document::{InputError, Node, Value};
use astrobed_messages::{Kind, Topic};
use astrobed_runtime::{Interpreter, Registry, Script, Stage};
use astrobed_scenario::COMMON_KEYS;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::{component, signals};

struct ThisPython {
    program: PathBuf,
    loader: Py<PyAny>,
}

/// The built-in types, and any class that `loader` can find.
pub fn registry(loader: Bound<PyAny>) -> PyResult<Registry> {
    let program = loader.py().import("sys")?.getattr("executable")?.extract::<Option<_>>()?.unwrap_or_default();
    Ok(astrobed::registry().with_interpreter(Some(Arc::new(ThisPython { program, loader: loader.unbind() }))))
}

impl Interpreter for ThisPython {
    fn program(&self) -> &Path {
        &self.program
    }

    fn read(&self, keys: &Node) -> Result<Script, InputError> {
        Python::attach(|py| {
            let recipe = self.recipe(py, keys).map_err(|error| {
                // The loader's refusals have the key and the cause as their arguments.
                let refusal = error.value(py).getattr("args").and_then(|arguments| arguments.extract());
                let (key, cause): (String, String) = refusal.unwrap_or_else(|_| ("type".into(), error.to_string()));
                if error.is_instance_of::<PyKeyboardInterrupt>(py) {
                    signals::hold(error);
                }
                keys.error(&key, cause)
            })?;
            script(recipe).map_err(|error| keys.error("type", error.value(py).to_string()))
        })
    }

    fn fork(&self, work: &(dyn Fn() -> u8 + Sync)) -> io::Result<i32> {
        let forked = Python::attach(|py| {
            let id = self.loader.call_method0(py, "fork")?.extract(py)?;
            if id == 0 {
                // A panic must not unwind into the parent's work, of which this is a copy.
                let status = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or(1);
                self.loader.call_method1(py, "leave", (status,))?;
            }
            PyResult::Ok(id)
        });
        Ok(forked?)
    }
}

impl ThisPython {
    fn recipe<'py>(&self, py: Python<'py>, keys: &Node) -> PyResult<Bound<'py, PyAny>> {
        let settings = PyDict::new(py);
        for (key, node) in keys.entries().filter(|(key, _)| !COMMON_KEYS.contains(key)) {
            settings.set_item(key, as_text(py, node)?)?;
        }
        self.loader.bind(py).call_method1("recipe", (keys.get("type").and_then(Node::text), settings))
    }
}

/// Scalars stay text, since only the class knows their types.
fn as_text<'py>(py: Python<'py>, node: &Node) -> PyResult<Bound<'py, PyAny>> {
    match &node.value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Scalar(text) => text.into_bound_py_any(py),
        Value::List(items) => {
            items.iter().map(|item| as_text(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Map(_) => {
            let entries = PyDict::new(py);
            node.entries().try_for_each(|(key, entry)| entries.set_item(key, as_text(py, entry)?))?;
            Ok(entries.into_any())
        }
    }
}

fn script(recipe: Bound<PyAny>) -> PyResult<Script> {
    let ports = |list: &str| {
        let declared: Vec<(String, Option<String>)> = recipe.getattr(list)?.extract()?;
        declared
            .into_iter()
            .map(|(topic, kind)| kind_of(&topic, kind).map(|kind| (topic, kind)))
            .collect::<PyResult<Vec<_>>>()
    };
    let (outputs, stage) = (ports("outputs")?, recipe.getattr("stage")?.extract::<Option<String>>()?);
    let parameters: String = recipe.getattr("parameters")?.extract()?;
    Ok(Script {
        stage: stage.map_or(Ok(usual_stage(&outputs)), |stage| named("stage", &stage))?,
        reads_truth: recipe.getattr("reads_truth")?.extract()?,
        digest: recipe.getattr("digest")?.extract()?,
        inputs: ports("inputs")?,
        optional_inputs: ports("optional_inputs")?,
        outputs,
        parameters: serde_json::from_str(&parameters).map_err(crate::errors::bad_input)?,
        recipe: Arc::new(recipe.unbind()),
        build: component::build,
    })
}

fn named<T: astrobed::serde::de::DeserializeOwned>(what: &str, name: &str) -> PyResult<T> {
    let choice = Node::new(Value::Scalar(name.to_owned()), "").read();
    choice.map_err(|error: InputError| crate::errors::bad_input(format!("its {what}: {}", error.unplaced())))
}

/// A standard topic, which may be another vehicle's, has its own type. Any other carries a list of numbers.
fn kind_of(topic: &str, given: Option<String>) -> PyResult<Kind> {
    let local = topic.strip_prefix('/').and_then(|rest| rest.split_once('/')).map_or(topic, |(_, local)| local);
    let usual = Topic::named(local).or(Topic::named(topic.trim_start_matches('/'))).map_or(Kind::Numbers, Topic::kind);
    given.map_or(Ok(usual), |name| named(&format!("type for {topic}"), &name))
}

/// That of the built-in component which writes such topics.
fn usual_stage(outputs: &[(String, Kind)]) -> Stage {
    let of_topic = |topic: &str| match topic.split('/').next()? {
        // Guidance takes a goal and a velocity, and the controller the wrench, within the same tick.
        "sensors" | "navigation" | "goal_pose" | "cmd_vel" => Some(Stage::Navigation),
        _ if topic == Topic::Wrench.name() => Some(Stage::Sequencing),
        "guidance" | "reference" | "slew_planner" | "docking_guidance" | "position_guidance" => Some(Stage::Guidance),
        "command" => Some(Stage::Control),
        "estimate" => Some(Stage::Estimation),
        _ => None,
    };
    outputs.iter().filter_map(|(topic, _)| of_topic(topic)).min().unwrap_or(Stage::Control)
}
