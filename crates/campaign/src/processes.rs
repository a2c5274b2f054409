//! A campaign with Python components, whose runs are shared among processes because Python's threads take turns.

use std::io::{Write, stderr};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::Duration;

use astrobed_results::Progress;
use astrobed_runtime::{Graph, Interpreter, Stop};
use rustix::process::{Pid, Signal, WaitOptions, kill_process, set_parent_process_death_signal, waitpid};

use crate::run::RunRecord;
use crate::store::Store;

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);

/// Dropping it ends the process. A run is stored whole or not at all, so only the one under way is lost.
struct Worker(Option<Pid>);

impl Worker {
    fn is_running(&mut self) -> Result<bool, Stop> {
        let Some(pid) = self.0 else { return Ok(false) };
        let Some((_, status)) = waitpid(Some(pid), WaitOptions::NOHANG).map_err(Stop::fault)? else { return Ok(true) };
        self.0 = None;
        match (status.exit_status(), status.terminating_signal()) {
            (Some(0), _) => Ok(false),
            (_, Some(signal)) => Err(Stop::Fault(format!("a worker of the campaign died of signal {signal}"))),
            (status, _) => Err(Stop::Fault(format!("a worker of the campaign left with {}", status.unwrap_or(-1)))),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // It fails only if the process has ended already.
        let _ =
            self.0.map(|pid| kill_process(pid, Signal::KILL).and_then(|()| waitpid(Some(pid), WaitOptions::empty())));
    }
}

/// Makes `runs` in so many processes.
pub(crate) fn complete(
    python: &dyn Interpreter,
    graph: &Graph,
    store: &Store,
    runs: &[u64],
    count: usize,
    interrupted: &AtomicBool,
) -> Result<(), Stop> {
    let share = |worker: usize| runs.iter().copied().skip(worker).step_by(count);
    let start = |worker| {
        let forked = python.fork(&|| work(graph, store, share(worker))).map_err(Stop::fault)?;
        Ok(Worker(Pid::from_raw(forked)))
    };
    let mut workers = (0..count.min(runs.len())).map(start).collect::<Result<Vec<_>, Stop>>()?;
    let mut progress = Progress::new(&graph.scenario.name, runs.len() as u64);
    let (mut awaited, mut done): (Vec<_>, u64) = ((0..count).map(|worker| share(worker).peekable()).collect(), 0);
    while !interrupted.load(Ordering::Relaxed) {
        if !workers.iter_mut().try_fold(false, |any, worker| Ok::<_, Stop>(worker.is_running()? || any))? {
            return Ok(());
        }
        for share in &mut awaited {
            while share.next_if(|&run| store.has(run)).is_some() {
                done += 1;
            }
        }
        progress.show(done);
        sleep(BETWEEN_LOOKS);
    }
    Err(Stop::Interrupted)
}

/// Gives the worker's exit status.
fn work(graph: &Graph, store: &Store, runs: impl Iterator<Item = u64>) -> u8 {
    let mut records = runs.flat_map(|run| RunRecord::make(graph, &[run], &|| false));
    let outcome = set_parent_process_death_signal(Some(Signal::KILL))
        .map_err(Stop::fault)
        .and_then(|()| records.try_for_each(|record| store.save(&record)));
    u8::from(outcome.inspect_err(|stop| drop(writeln!(stderr(), "{stop}"))).is_err())
}
