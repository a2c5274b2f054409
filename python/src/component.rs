//! An instance of a Python class, stepped as a component.

use std::sync::Arc;

use astrobed_gnc::time::seconds;
use astrobed_messages::Layout;
use astrobed_runtime::{DynComponent, Erased, Pacing, Script, Step};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::message::{Message, a, fill};
use crate::setup::Setup;
use crate::signals;

struct PythonComponent {
    instance: Py<PyAny>,
    /// The package's `Recipe` for the settings that the instance has.
    recipe: Py<PyAny>,
    topics: Arc<Topics>,
    /// What went wrong between two steps, which ends the run at the next.
    failure: Option<String>,
}

struct Topics {
    /// In the order of the ports, so the required ones come first.
    inputs: Vec<Py<PyString>>,
    required: usize,
    outputs: Vec<Py<PyString>>,
    /// There is one for each output.
    layouts: Vec<Layout>,
}

fn recipe_of<'py>(py: Python<'py>, script: &Script) -> Bound<'py, PyAny> {
    script.recipe.downcast_ref::<Py<PyAny>>().expect("this interpreter made the script").bind(py).clone()
}

pub fn build(
    script: &Script,
    setup: &astrobed_runtime::Setup,
    layouts: Vec<Layout>,
) -> Result<Box<dyn DynComponent>, String> {
    Python::attach(|py| {
        let recipe = recipe_of(py, script);
        let instance = recipe.call_method1("make", (Setup::of(setup),)).map_err(|error| explain(&recipe, error))?;
        let name = |(topic, _): &(String, _)| PyString::intern(py, topic).unbind();
        let topics = Topics {
            inputs: script.inputs.iter().chain(&script.optional_inputs).map(name).collect(),
            required: script.inputs.len(),
            outputs: script.outputs.iter().map(name).collect(),
            layouts,
        };
        let (instance, recipe) = (instance.unbind(), recipe.unbind());
        Ok(Box::new(PythonComponent { instance, recipe, topics: Arc::new(topics), failure: None }) as _)
    })
}

/// An exception in words, with the user's file and line.
#[cold]
fn explain(recipe: &Bound<PyAny>, error: PyErr) -> String {
    let py = recipe.py();
    if error.is_instance_of::<PyKeyboardInterrupt>(py) {
        signals::hold(error);
        return "interrupted".to_owned();
    }
    let words = recipe.call_method1("explain", (error.clone_ref(py),)).and_then(|words| words.extract());
    words.unwrap_or_else(|_| error.to_string())
}

impl DynComponent for PythonComponent {
    fn configure(&mut self, configuration: Option<[&Erased; 2]>, setup: &astrobed_runtime::Setup) {
        let Some(script) = configuration.and_then(|[settings, _]| settings.downcast_ref::<Script>()) else { return };
        Python::attach(|py| {
            let recipe = recipe_of(py, script);
            if let Err(error) = recipe.call_method1("apply", (&self.instance, &self.recipe, Setup::of(setup))) {
                self.failure = Some(explain(&recipe, error));
            }
            self.recipe = recipe.unbind();
        });
    }

    fn step(&mut self, step: &mut Step) -> Result<(), String> {
        self.failure.take().map_or(Ok(()), Err)?;
        // An overdue input then leads to silence, on which the plant's safety rules act.
        let is_absent = |port| step.source(port).is_none_or(|slot| slot.stamp.is_none());
        if step.pacing != Pacing::Lockstep && (0..self.topics.required).any(is_absent) {
            return Ok(());
        }
        Python::attach(|py| {
            let returned = self.call(py, step).map_err(|error| explain(self.recipe.bind(py), error))?;
            self.publish(&returned, step).map_err(|cause| {
                let place = self.recipe.getattr(py, "place_of_result").map(|place| place.to_string());
                format!("{}: {cause}", place.unwrap_or_default())
            })
        })
    }

    /// A copy that cannot be made is held as an exception, for the caller to raise.
    fn duplicate(&self) -> Option<Box<dyn DynComponent>> {
        Python::attach(|py| {
            let copied = py.import("copy").and_then(|copy| copy.call_method1("deepcopy", (&self.instance,)));
            let instance = copied.map_err(signals::hold).map_or_else(|()| py.None(), Bound::unbind);
            let (recipe, topics, failure) = (self.recipe.clone_ref(py), self.topics.clone(), self.failure.clone());
            Some(Box::new(Self { instance, recipe, topics, failure }) as _)
        })
    }
}

impl PythonComponent {
    fn call<'py>(&self, py: Python<'py>, step: &Step) -> PyResult<Bound<'py, PyAny>> {
        let inputs = PyDict::new(py);
        for (port, topic) in self.topics.inputs.iter().enumerate() {
            inputs.set_item(topic, step.source(port).and_then(Message::of))?;
        }
        self.instance.bind(py).call_method1(intern!(py, "step"), (seconds(step.now), inputs))
    }

    /// It stamps the outputs only once all are good, so that nothing of a failed step reaches an actuator.
    fn publish(&self, returned: &Bound<PyAny>, step: &mut Step) -> Result<(), String> {
        let (outputs, now) = (&self.topics.outputs, step.now);
        if outputs.is_empty() && returned.is_none() {
            return Ok(());
        }
        let returned = returned
            .cast::<PyDict>()
            .map_err(|_| format!("step must return a dict with a message for each output, and gave {}", a(returned)))?;
        let is_declared = |topic: &Bound<PyAny>| outputs.iter().any(|output| topic.eq(output).unwrap_or(false));
        let undeclared = || {
            let topic = returned.keys().iter().find(|topic| !is_declared(topic))?;
            Some(format!("step returned {topic}, which is none of its `outputs`"))
        };
        if returned.len() > outputs.len() {
            return Err(undeclared().unwrap_or_default());
        }
        for (port, topic) in outputs.iter().enumerate() {
            let missing = || format!("step returned nothing for {topic}, and every step must publish every output");
            let given = returned.get_item(topic).ok().flatten().ok_or_else(|| undeclared().unwrap_or_else(missing))?;
            let (slot, layout) = (step.output_slot(port), &self.topics.layouts[port]);
            (fill(&mut slot.value, layout, &given).and_then(|()| slot.value.validate(now, layout)))
                .map_err(|cause| format!("{topic}: {cause}"))?;
        }
        for port in 0..outputs.len() {
            let slot = step.output_slot(port);
            slot.stamp = slot.period.map(|_| now);
        }
        Ok(())
    }
}
