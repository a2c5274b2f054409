//! Gymnasium's environments: any number of episodes of one scenario, stepped on a pool of threads.
//!
//! Each has a random stream of its own and shares no state, so the threads leave no trace.

mod actuators;
mod episode;
mod observer;
mod rules;
mod task;

use std::num::NonZeroUsize;
use std::sync::Mutex;

use astrobed_sim::random::Stream;
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{IntoPyObjectExt, intern};
use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{bad_input, failure};
use crate::scenario::Scenario;
use crate::signals;
use crate::unshared::Unshared;
use episode::{Episode, Outcome};
pub use observer::observe;
use rules::Rules;
use task::Task;

/// A thread takes so many environments at a time: few enough to share out slow resets, and enough to spare the lock.
const CHUNK: usize = 8;

struct Environment {
    draws: Stream,
    episode: Episode,
}

#[pyclass]
pub struct Environments {
    rules: Rules,
    all: Unshared<Vec<Environment>>,
    /// It helps the calling thread, unless that works alone.
    pool: Option<ThreadPool>,
    calls_python: bool,
    width: usize,
}

fn draws(seed: u64) -> Stream {
    Stream::new(seed, "episodes")
}

#[pymethods]
impl Environments {
    #[new]
    fn new(
        scenario: &Scenario,
        task: Option<(String, [f64; 3])>,
        observed: Vec<String>,
        actuators: Option<Vec<String>>,
        count: NonZeroUsize,
        threads: Option<NonZeroUsize>,
    ) -> PyResult<Self> {
        let (graph, calls_python) = (&scenario.0, scenario.0.scenario.needs_python());
        let task = task.map(|(name, goal)| Task::named(&name, goal, &graph.scenario.missions[0].believed));
        let rules = Rules::new(graph, task.transpose().map_err(bad_input)?, &observed, actuators.as_deref())
            .map_err(bad_input)?;
        let begin = |index| {
            let mut draws = draws(index as u64);
            Ok(Environment { episode: Episode::begin(&rules, &mut draws)?, draws })
        };
        let all = (0..count.get()).map(begin).collect::<Result<Vec<_>, String>>();
        let all = signals::release().and(all.map_err(bad_input))?;
        let threads = threads.map_or_else(std::thread::available_parallelism, Ok)?.get().min(all.len().div_ceil(CHUNK));
        let pool = (threads > 1 && !calls_python).then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build());
        let width = all[0].episode.outcome.observation.len();
        Ok(Self { rules, all: Unshared::new(all), pool: pool.transpose().map_err(failure)?, calls_python, width })
    }

    /// How many numbers an observation has.
    #[getter]
    fn width(&self) -> usize {
        self.width
    }

    /// Of each number of an action. Its upper bound is 1.
    #[getter]
    fn lower_bounds(&self) -> Vec<f64> {
        self.rules.actuators.lower_bounds().collect()
    }

    /// Begins a new episode in those that are `chosen`, after seeding those that have a seed. Gives `(observations, info)`.
    fn reset<'py>(
        &mut self,
        py: Python<'py>,
        seeds: Vec<Option<u64>>,
        chosen: Vec<bool>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.for_each(py, |rules, index, own| {
            if chosen.get(index) == Some(&true) {
                seeds.get(index).into_iter().flatten().for_each(|&seed| own.draws = draws(seed));
                own.episode = Episode::begin(rules, &mut own.draws)?;
            }
            Ok(())
        })?;
        let info = self.info(py)?;
        info.set_item("run", PyArray1::from_iter(py, self.all.get().iter().map(|own| own.episode.run)))?;
        (self.observations(py)?, info).into_bound_py_any(py)
    }

    /// Steps each, or begins a new episode in it if its last has ended. Gives what Gymnasium's `step` does.
    fn step<'py>(&mut self, py: Python<'py>, actions: PyReadonlyArrayDyn<f64>) -> PyResult<Bound<'py, PyAny>> {
        let (count, calls_python) = (self.rules.actuators.count(), self.calls_python);
        let actions = checked(&actions, &[self.all.get().len(), count])?;
        self.for_each(py, |rules, index, own| match own.episode.outcome.is_over() {
            true => Episode::begin(rules, &mut own.draws).map(|episode| own.episode = episode),
            false => own.episode.step(rules, &actions[index * count..][..count], calls_python),
        })?;
        let rewards = PyArray1::from_iter(py, self.outcomes().map(|outcome| outcome.reward));
        let terminated = PyArray1::from_iter(py, self.outcomes().map(|outcome| outcome.cause.is_some()));
        let truncated = PyArray1::from_iter(py, self.outcomes().map(|outcome| outcome.is_truncated));
        (self.observations(py)?, rewards, terminated, truncated, self.info(py)?).into_bound_py_any(py)
    }

    /// Steps the first alone, and gives what Gymnasium's `step` does for one environment.
    fn step_one<'py>(&mut self, py: Python<'py>, action: PyReadonlyArrayDyn<f64>) -> PyResult<Bound<'py, PyAny>> {
        let (action, episode) = (checked(&action, &[self.rules.actuators.count()])?, &mut self.all.get()[0].episode);
        if episode.outcome.is_over() {
            return Err(failure("the episode has ended: call reset"));
        }
        let stepped = episode.step(&self.rules, action, self.calls_python);
        signals::release().and(stepped.map_err(failure))?;
        let (Outcome { observation, reward, standing, cause, is_truncated }, info) =
            (&episode.outcome, PyDict::new(py));
        require_width(observation, self.width)?;
        if self.rules.task().is_some() {
            info.set_item(intern!(py, "position_error"), standing.position_error)?;
            info.set_item(intern!(py, "attitude_error"), standing.attitude_error)?;
            info.set_item(intern!(py, "is_success"), standing.is_success)?;
        }
        cause.iter().try_for_each(|cause| info.set_item("cause", cause))?;
        (PyArray1::from_slice(py, observation), reward, cause.is_some(), is_truncated, info).into_bound_py_any(py)
    }

    /// Ends the episodes that a rule in Python has ended.
    fn terminate(&mut self, chosen: Vec<bool>) {
        for (own, _) in self.all.get().iter_mut().zip(chosen).filter(|(_, is_chosen)| *is_chosen) {
            own.episode.outcome.cause.get_or_insert_default();
        }
    }
}

impl Environments {
    /// Of several errors it raises that of the first environment, whichever thread came first.
    fn for_each(
        &mut self,
        py: Python,
        work: impl Fn(&Rules, usize, &mut Environment) -> Result<(), String> + Sync,
    ) -> PyResult<()> {
        let (rules, errors) = (&self.rules, Mutex::new(Vec::new()));
        let queue = Mutex::new(self.all.get().chunks_mut(CHUNK).enumerate());
        let drain = || {
            while let Some((chunk, environments)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                for (index, own) in (chunk * CHUNK..).zip(environments) {
                    if let Err(cause) = work(rules, index, own) {
                        errors.lock().into_iter().for_each(|mut errors| errors.push((index, cause.clone())));
                    }
                }
            }
        };
        crate::beside_python(py, self.calls_python, || match &self.pool {
            Some(pool) => pool.in_place_scope(|scope| {
                (0..pool.current_num_threads()).for_each(|_| scope.spawn(|_| drain()));
                drain();
            }),
            None => drain(),
        });
        let first = errors.into_inner().unwrap_or_default().into_iter().min();
        signals::release().and(first.map_or(Ok(()), |(_, cause)| Err(failure(cause))))
    }

    fn outcomes(&mut self) -> impl Iterator<Item = &Outcome> + Clone {
        self.all.get().iter().map(|own| &own.episode.outcome)
    }

    fn observations<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (count, width) = (self.all.get().len(), self.width);
        let mut numbers = Vec::with_capacity(count * width);
        for outcome in self.outcomes() {
            numbers.extend_from_slice(require_width(&outcome.observation, width)?);
        }
        Ok(Array2::from_shape_vec((count, width), numbers).map_err(failure)?.into_pyarray(py))
    }

    fn info<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let info = PyDict::new(py);
        if self.rules.task().is_some() {
            let standings = self.outcomes().map(|outcome| outcome.standing);
            info.set_item("position_error", PyArray1::from_iter(py, standings.clone().map(|own| own.position_error)))?;
            info.set_item("attitude_error", PyArray1::from_iter(py, standings.clone().map(|own| own.attitude_error)))?;
            info.set_item("is_success", PyArray1::from_iter(py, standings.clone().map(|own| own.is_success)))?;
        }
        Ok(info)
    }
}

/// Refuses a wrong shape or a NaN before anything has stepped.
fn checked<'a>(actions: &'a PyReadonlyArrayDyn<f64>, shape: &[usize]) -> PyResult<&'a [f64]> {
    if actions.shape() != shape {
        return Err(bad_input(format!("the action has the shape {:?}, and needs {shape:?}", actions.shape())));
    }
    let numbers = actions.as_slice()?;
    let odd = numbers.iter().find(|number| !number.is_finite());
    odd.map_or(Ok(numbers), |odd| Err(bad_input(format!("the action holds {odd}"))))
}

fn require_width(observation: &[f64], width: usize) -> PyResult<&[f64]> {
    let changed = || failure(format!("an observed list changed its length: {} numbers for {width}", observation.len()));
    (observation.len() == width).then_some(observation).ok_or_else(changed)
}
