//! `astrobed conform`: whether a plant keeps the contract.

mod cases;
mod measures;
mod recording;
mod rig;
mod trial;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Context, bail, ensure};
use astrobed_results::Folder;
use clap::{Args, ValueEnum};

use crate::cli::launch::Plant;
use crate::cli::process::word_of;
use cases::Case;
use measures::Measure;
use rig::Rig;
use trial::{Conditions, Trial, Verdict};

/// The launch arguments that decide what the suite judges.
const OURS: [&str; 6] = ["scenario", "plant", "lockstep", "record", "out", "controller"];
/// Time to start a plant by hand.
const PATIENT: &str = "stall_timeout:=120";

#[derive(Args)]
pub struct Arguments {
    /// Launch arguments, such as dynamics:=my_bridge.py, or dynamics:=false to start it by hand
    #[arg(value_name = "NAME:=VALUE")]
    launch_arguments: Vec<String>,
    /// The plant to judge, or the kind that yours is
    #[arg(long, value_enum, default_value_t = Plant::Sim)]
    plant: Plant,
    /// Keep to the wall clock, as a table always does
    #[arg(long)]
    real_time: bool,
    /// Run only this case; repeatable
    #[arg(long, value_enum)]
    case: Vec<Case>,
    /// The results folder [default: a new one under ./results]
    #[arg(long, value_name = "DIR", value_parser = crate::cli::out_path::results_folder())]
    out: Option<PathBuf>,
}

pub fn run(Arguments { launch_arguments, plant, real_time, case, out }: &Arguments) -> anyhow::Result<u8> {
    let mut own_plant = None;
    for argument in launch_arguments {
        match argument.split_once(":=").with_context(|| format!("expected NAME:=VALUE, found `{argument}`"))? {
            (name, _) if OURS.contains(&name) => bail!("conform sets `{name}` itself; see its --help"),
            ("dynamics", program) => own_plant = Some(program).filter(|&program| program != "true"),
            _ => {}
        }
    }
    let (real_time, is_started_by_hand) = (*real_time || *plant == Plant::AirBearing, own_plant == Some("false"));
    let mut arguments = vec![format!("--plant={}", word_of(*plant))];
    arguments.extend(real_time.then(|| "--real-time".to_owned()));
    arguments.extend(is_started_by_hand.then(|| PATIENT.to_owned()));
    arguments.extend_from_slice(launch_arguments);

    let folder = Folder::create(out.as_deref(), "conform")?;
    let cases = Case::value_variants().iter().filter(|each| case.is_empty() || case.contains(each));
    let trials = cases.flat_map(|&case| Rig::all_for(*plant).iter().map(move |rig| (case, rig)));
    let trials: Vec<_> = trials.map(|(case, rig)| Trial::new(case, rig, folder.path())).collect();
    for Trial { folder, .. } in &trials {
        ensure!(!folder.exists(), "{} is there already: choose another folder, or remove it", folder.display());
    }

    // Launches side by side need a ROS domain each, and someone else's plant may have one simulator to share.
    let is_alone = own_plant.is_some() || std::env::var_os("ROS_DOMAIN_ID").is_some();
    let workers = if is_alone { 1 } else { thread::available_parallelism()?.get() };
    let interrupted = crate::cli::process::catch_interrupts()?;
    let conditions = Conditions { arguments: &arguments, real_time, is_started_by_hand, interrupted: &interrupted };
    let verdicts = run_all(&trials, &conditions, workers)?;

    let (table, passed) = table(&trials, &verdicts);
    crate::cli::terminal::print(format!("{table}\nresults: {}", folder.path().display()))?;
    Ok(u8::from(!passed))
}

fn run_all(trials: &[Trial], conditions: &Conditions, workers: usize) -> anyhow::Result<Vec<Verdict>> {
    let (next, (sender, receiver)) = (AtomicUsize::new(0), std::sync::mpsc::channel());
    let work = || {
        while let Some((index, trial)) = trials.iter().enumerate().nth(next.fetch_add(1, Ordering::Relaxed)) {
            crate::cli::terminal::note(format!("case {} of {}: {}", index + 1, trials.len(), trial.name()));
            let verdict = trial.run(conditions);
            if verdict.is_err() {
                next.store(trials.len(), Ordering::Relaxed);
            }
            sender.send((index, verdict)).expect("the receiver outlives the workers");
        }
    };
    thread::scope(|scope| (0..workers).for_each(|_| drop(scope.spawn(work))));
    let mut verdicts: Vec<_> = receiver.try_iter().collect();
    verdicts.sort_by_key(|(index, _)| *index);
    verdicts.into_iter().map(|(_, verdict)| verdict).collect()
}

/// Gives the table of results, and whether the plant conforms.
fn table(trials: &[Trial], verdicts: &[Verdict]) -> (String, bool) {
    let mut lines =
        vec![format!("  {:6} {:22} {:22} {:>9} {:>9} {:6} worst at", "", "case", "measure", "error", "limit", "")];
    let (mut passed, mut applicable) = (0, 0);
    for (trial, verdict) in trials.iter().zip(verdicts) {
        let row = |mark: &str, text: String| format!("  {mark:6} {:22} {text}", trial.name()).trim_end().to_owned();
        applicable += usize::from(!matches!(verdict, Verdict::NotApplicable(_)));
        match verdict {
            Verdict::NotApplicable(reason) => lines.push(row("", format!("DOES NOT APPLY: {reason}"))),
            Verdict::Unfinished(cause) => lines.push(row("FAILED", cause.clone())),
            Verdict::Measured { measures, shortfall } => {
                passed += usize::from(measures.iter().all(Measure::holds));
                lines.extend(measures.iter().map(|measure| {
                    let Measure { name, error, limit, unit, place } = measure;
                    let mark = if measure.holds() { "ok" } else { "FAILED" };
                    row(mark, format!("{name:22} {error:>9.1e} {limit:>9.1e} {unit:6} {place}"))
                }));
                lines.extend(shortfall.map(|reason| row("", format!("APPLIES IN PART: {reason}"))));
            }
        }
    }
    let (conforms, total) = (passed == applicable, trials.len());
    let skipped = if applicable < total { format!(", and {} DO NOT APPLY", total - applicable) } else { String::new() };
    lines.push(format!("{}: {passed} of {applicable} cases held{skipped}", if conforms { "PASSED" } else { "FAILED" }));
    (lines.join("\n"), conforms)
}
