//! A simulation that a script steps.

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_runtime::{Stop, TopicIndex};
use pyo3::prelude::*;

use crate::errors::{bad_input, failure};
use crate::message::{Message, fill};
use crate::scenario::{Scenario, simulation_of, topic_names};
use crate::signals::{self, Watch};
use crate::unshared::Unshared;

#[pyclass]
pub struct Simulation {
    inner: Unshared<astrobed::Simulation>,
    /// Why a tick was left half done, after which no later one can be trusted.
    broken_by: Option<String>,
}

/// A simulation's whole state between two steps.
#[pyclass(frozen, module = "astrobed")]
pub struct Snapshot(std::sync::Mutex<astrobed::Snapshot>);

#[pymethods]
impl Simulation {
    #[new]
    fn new(scenario: &Scenario) -> PyResult<Self> {
        Ok(Self { inner: Unshared::new(simulation_of(&scenario.0)?), broken_by: None })
    }

    #[getter]
    fn time(&mut self) -> f64 {
        seconds(self.inner.get().time())
    }

    #[getter]
    fn finished(&mut self) -> bool {
        self.inner.get().schedule().is_over()
    }

    #[getter]
    fn topics(&mut self) -> Vec<String> {
        topic_names(self.inner.get().graph())
    }

    fn step(&mut self) -> PyResult<bool> {
        self.require_whole()?;
        let stepped = self.tick();
        signals::release().and(stepped.map_err(failure))
    }

    fn run_until(&mut self, py: Python, time: f64) -> PyResult<()> {
        self.require_whole()?;
        if time.is_nan() || time < 0.0 {
            return Err(bad_input(format!("time must be a number of seconds from 0, and is {time}")));
        }
        let end = (time * SECOND as f64).round() as Nanos;
        let ending = crate::beside_python(py, self.inner.get().scenario().needs_python(), || {
            let mut watch = Watch::new(self.inner.get(), end);
            while self.inner.get().schedule().upcoming() <= end && self.tick()? {
                watch.observe(self.inner.get())?;
            }
            Ok::<(), Stop>(())
        });
        signals::release().and(ending.map_err(failure))
    }

    fn read(&mut self, topic: &str) -> PyResult<Option<Message>> {
        let index = self.find(topic)?;
        Ok(Message::of(self.inner.get().bus().slot(index)))
    }

    fn write(&mut self, topic: &str, message: Bound<PyAny>) -> PyResult<()> {
        let (index, graph, now) = (self.find(topic)?, self.inner.get().graph().clone(), self.inner.get().time());
        let mut value = graph[index].kind.blank(graph.layout(index));
        (fill(&mut value, graph.layout(index), &message)
            .and_then(|()| self.inner.get().bus_mut().put(index, value, now)))
        .map_err(|cause| bad_input(format!("{topic}: {cause}")))
    }

    fn snapshot(&mut self) -> PyResult<Snapshot> {
        self.require_whole()?;
        let snapshot = Snapshot(self.inner.get().snapshot().into());
        signals::release().map(|()| snapshot)
    }

    fn restore(&mut self, snapshot: &Snapshot) -> PyResult<()> {
        self.inner.get().restore(&*snapshot.0.lock().map_err(failure)?);
        self.broken_by = signals::is_held().then(|| "a component could not be copied".to_owned());
        signals::release()
    }

    fn reset(&mut self, seed: Option<u64>) -> PyResult<()> {
        let simulation = self.inner.get();
        let outcome = simulation.reset(seed.unwrap_or(simulation.scenario().seed));
        signals::release().and(outcome.map_err(bad_input))?;
        self.broken_by = None;
        Ok(())
    }
}

impl Simulation {
    /// Ctrl-C within a tick may have cut a plan or a class's step short.
    #[inline]
    fn tick(&mut self) -> Result<bool, Stop> {
        let stepped = self.inner.get().step();
        let stepped = if signals::is_held() { Err(Stop::Interrupted) } else { stepped };
        stepped.inspect_err(|stop| self.broken_by = Some(stop.to_string()))
    }

    fn require_whole(&self) -> PyResult<()> {
        let stopped = |cause| failure(format!("the simulation stopped within a step ({cause}): restore or reset it"));
        self.broken_by.as_ref().map(stopped).map_or(Ok(()), Err)
    }

    fn find(&mut self, name: &str) -> PyResult<TopicIndex> {
        let graph = self.inner.get().graph();
        graph.slot(name.trim_start_matches('/')).ok_or_else(|| bad_input(graph.unknown_topic(name)))
    }
}
