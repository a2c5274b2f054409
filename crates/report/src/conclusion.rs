//! The end of every run: its three results, and its verdict on the terminal.

use std::io::{Write, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use astrobed_results::{Folder, RecordedRun, Recorder, Summary, write_new_by};
use astrobed_runtime::{Registry, Stop};

use crate::run_page;

/// What is left of the two seconds in which Ctrl-C must stop everything.
const REPORT_TIME_AFTER_INTERRUPT: Duration = Duration::from_millis(400);

/// The status with which a program ends after this.
pub fn exit_status(stop: &Stop) -> u8 {
    const AFTER_SIGINT: u8 = 130;
    if *stop == Stop::Interrupted { AFTER_SIGINT } else { 1 }
}

/// Closes the bag, writes the summary and the report, and prints the verdict. Gives whether the run passed.
pub fn conclude(
    folder: &Folder,
    recorder: Option<Recorder>,
    mut summary: Summary,
    registry: &Registry,
    interrupted: &AtomicBool,
) -> Result<bool, Stop> {
    let recorded = recorder.is_some();
    close_bag(recorder, &mut summary);
    let mut lines = vec![summary.to_string(), format!("results: {}", folder.path().display())];
    let mut outcome = folder.write_summary(&summary);
    if recorded && outcome.is_ok() {
        let mut deadline = None;
        let mut give_up = || {
            interrupted.load(Ordering::Relaxed)
                && Instant::now() > *deadline.get_or_insert_with(|| Instant::now() + REPORT_TIME_AFTER_INTERRUPT)
        };
        outcome = write_report(folder, registry, &mut give_up);
        lines.push(match outcome {
            Ok(()) => format!("report:  {}", folder.report().display()),
            Err(_) => format!("no report yet; `astrobed report {}` makes it", folder.bag().display()),
        });
    }
    // A closed pipe must not undo a finished run.
    let _ = writeln!(stdout(), "{}", lines.join("\n"));
    outcome.map(|()| summary.passed)
}

/// A run whose bag cannot be closed has failed.
pub fn close_bag(recorder: Option<Recorder>, summary: &mut Summary) {
    if let Some(Err(error)) = recorder.map(|recorder| recorder.finish(summary)) {
        summary.passed = false;
        summary.error.get_or_insert(error.to_string());
    }
}

/// Makes the report of the folder's bag. It gives up once `give_up` says so.
pub fn write_report(folder: &Folder, registry: &Registry, give_up: &mut dyn FnMut() -> bool) -> Result<(), Stop> {
    let (bag, file) = (folder.bag(), folder.report());
    let page = run_page::page(&bag, &RecordedRun::require(&bag, registry)?, give_up)?;
    write_new_by(&file, |out| page.write(out)).map_err(|error| Stop::Fault(format!("{}: {error}", file.display())))
}
