//! Monte Carlo: many dispersed runs of one scenario.
//!
//! A run depends only on the scenario and its number, and is stored as one file when it ends. Everything else is worked
//! out from those files in the order of their numbers, so threads, shards and restarts leave no trace.

mod bands;
mod batch;
mod digest;
mod drivers;
mod merge;
mod processes;
mod run;
mod shard;
mod store;

use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use astrobed_sim::plant::LANES;
pub use bands::{Band, PERCENTILES};
pub use digest::{CheckTally, Digest, FailedRun, MOST_WARNINGS_LISTED};
pub use drivers::{Driver, FEWEST_RUNS_RANKED, MOST_RUNS_RANKED, Sample};
pub use merge::merge;
pub use run::RunRecord;
pub use shard::Shard;
pub use store::{SCENARIO_FILE, Store};

use astrobed_results::Progress;
use astrobed_runtime::{Graph, Stop};

/// Makes those of `runs` that the store lacks.
pub fn complete(
    graph: &Graph,
    store: &Store,
    runs: impl Iterator<Item = u64> + Clone + Send,
    threads: NonZeroUsize,
    interrupted: &AtomicBool,
) -> Result<(), Stop> {
    let wanted = runs.filter(|&run| !store.has(run));
    if let Some(python) = graph.registry.interpreter().filter(|_| graph.scenario.needs_python()) {
        return processes::complete(python, graph, store, &Vec::from_iter(wanted), threads.get(), interrupted);
    }
    let total = wanted.clone().count();
    let progress = Mutex::new((Progress::new(&graph.scenario.name, total as u64), 0));
    let (queue, failed) = (Mutex::new(wanted), AtomicBool::new(false));
    let give_up = || interrupted.load(Ordering::Relaxed) || failed.load(Ordering::Relaxed);
    // Only a vehicle with hinges gains by a batch, and no thread should be left without work for the sake of one.
    let is_articulated = matches!(&graph.scenario.missions[..], [only] if only.layout.hinge_count() > 0);
    let batch = if is_articulated { total.div_ceil(threads.get()).min(LANES) } else { 1 };
    let next = || {
        Some(queue.lock().ok()?.by_ref().take(batch).collect::<Vec<_>>()).filter(|runs| !runs.is_empty() && !give_up())
    };
    let work = || {
        while let Some(runs) = next() {
            for record in RunRecord::make(graph, &runs, &give_up) {
                store.save(&record).inspect_err(|_| failed.store(true, Ordering::Relaxed))?;
                if let Ok((progress, done)) = progress.lock().as_deref_mut() {
                    *done += 1;
                    progress.show(*done);
                }
            }
        }
        Ok::<(), Stop>(())
    };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..threads.get()).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })?;
    if interrupted.load(Ordering::Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
}
