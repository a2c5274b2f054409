//! A campaign, made into a folder as `astrobed campaign` makes it.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;

use astrobed_campaign::{Digest, Shard, Store, complete};
use astrobed_runtime::{Graph, Stop};
use pyo3::prelude::*;

use crate::errors::{bad_input, failure};
use crate::scenario::{Scenario, simulation_of};
use crate::signals::{self, BETWEEN_LOOKS};

/// That of Python's own threads, since workers are forked from this one and may import large libraries.
const STACK_BYTES: usize = 8 << 20;

/// Gives the verdict as the command prints it.
#[pyfunction]
pub fn campaign(
    py: Python,
    scenario: &Scenario,
    runs: NonZeroU64,
    out: PathBuf,
    workers: Option<NonZeroUsize>,
) -> PyResult<String> {
    let graph = &scenario.0;
    // A class that cannot be made would otherwise fail every run.
    simulation_of(graph)?;
    let store = Store::open(Some(&out), graph).map_err(bad_input)?;
    let workers = workers.map_or_else(thread::available_parallelism, Ok)?.min(runs.try_into()?);
    let interrupted = AtomicBool::new(false);
    let verdict = py.detach(|| {
        thread::scope(|scope| {
            let (alive, ended) = channel::<()>();
            let work = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                let _alive = { alive };
                make(graph, &store, runs.get(), workers, &interrupted)
            });
            while ended.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
                interrupted.store(signals::is_interrupted(), Ordering::Relaxed);
            }
            work.map_err(Stop::fault)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    });
    signals::release().and(verdict.map_err(failure))
}

fn make(
    graph: &Graph,
    store: &Store,
    runs: u64,
    workers: NonZeroUsize,
    interrupted: &AtomicBool,
) -> Result<String, Stop> {
    store.assign(Shard::WHOLE, runs)?;
    complete(graph, store, Shard::WHOLE.runs(runs), workers, interrupted)?;
    let digest = Digest::write(store, &graph.scenario, store.extent().max(runs))?;
    astrobed_report::write_campaign(store, &graph.scenario, &digest)?;
    Ok(digest.to_string())
}
