//! `astrobed campaign` and `astrobed merge`.

mod slurm;

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::thread::available_parallelism;

use astrobed_campaign::{self as campaign, Digest, Shard, Store};
use astrobed_runtime::{Graph, Registry};
use clap::{Args, value_parser};

use crate::cli::run_options::Changes;
use crate::cli::terminal::{note, print};

#[derive(Args)]
pub struct Arguments {
    /// A file, or the name of a shipped scenario
    scenario: String,
    /// How many runs the whole campaign has. They are numbered from 0
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=100_000_000))]
    runs: u64,
    /// Make only every N-th run. Shards may share one folder
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// The campaign's folder; the runs already in it are kept [default: a new one under ./results]
    #[arg(long, value_name = "DIR", value_parser = crate::cli::out_path::results_folder())]
    out: Option<PathBuf>,
    /// How many runs to make at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Submit it to Slurm as an array of so many tasks, with a job that merges them
    #[arg(long, value_name = "TASKS", conflicts_with_all = ["shard", "threads"])]
    slurm: Option<NonZeroU64>,
    #[command(flatten)]
    changes: Changes,
    /// For sbatch, such as --partition=short --cpus-per-task=4
    #[arg(last = true, requires = "slurm")]
    sbatch_options: Vec<String>,
}

#[derive(Args)]
pub struct Merge {
    /// The folders of a campaign's shards
    #[arg(required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the whole campaign
    #[arg(long, value_name = "DIR", value_parser = crate::cli::out_path::results_folder())]
    out: PathBuf,
}

pub fn run(
    Arguments { scenario, runs, shard, out, threads, slurm, changes, sbatch_options }: &Arguments,
    registry: &Registry,
) -> anyhow::Result<u8> {
    let graph = changes.graph(scenario, registry)?;
    graph.components().try_for_each(|component| graph.require_type(component))?;
    let store = Store::open(out.as_deref(), &graph)?;
    if let Some(tasks) = slurm {
        return slurm::submit(store.path(), &graph, *runs, tasks.get().min(*runs), sbatch_options);
    }
    let interrupted = crate::cli::process::catch_interrupts()?;
    let threads = threads.map_or_else(available_parallelism, Ok)?.min(NonZeroUsize::try_from(*runs as usize)?);
    let shard = shard.unwrap_or(Shard::WHOLE);
    store.assign(shard, *runs)?;
    campaign::complete(&graph, &store, shard.runs(*runs), threads, &interrupted).inspect_err(|_| {
        note(format!("the finished runs are kept; `--out {}` goes on from them", store.path().display()));
    })?;
    conclude(&store, &graph, *runs)
}

pub fn merge(Merge { folders, out }: &Merge, registry: &Registry) -> anyhow::Result<u8> {
    let (store, runs) = campaign::merge(folders, out)?;
    conclude(&store, &*store.graph(registry)?, runs)
}

fn conclude(store: &Store, Graph { scenario, .. }: &Graph, runs: u64) -> anyhow::Result<u8> {
    // Asking for fewer runs than are there must not shrink the summary of them.
    let digest = Digest::write(store, scenario, store.extent().max(runs))?;
    let report = astrobed_report::write_campaign(store, scenario, &digest)?;
    let worst = digest.failed_runs.first().map(|failed| failed.run).or(digest.checks.first().map(|it| it.worst_run));
    let repeat = worst.map(|run| format!("\nrepeat:  {}", store.repeat_command(run))).unwrap_or_default();
    print(format!("{digest}{repeat}\nresults: {}\nreport:  {}", store.path().display(), report.display()))?;
    Ok(u8::from(digest.passed_runs < digest.finished_runs))
}
