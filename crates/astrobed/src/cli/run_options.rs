//! The flags that every way of running a scenario takes.

use std::path::PathBuf;
use std::sync::Arc;

use astrobed_document::InputError;
use astrobed_runtime::{Graph, Registry};
use astrobed_scenario::{Draft, Scenario};
use clap::Args;

#[derive(Args)]
pub struct Changes {
    /// Replace the scenario's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replace the scenario's duration: seconds, or such as "2 h"
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    duration: Option<String>,
    /// Replace any value, such as components.controller.rate_gain=300; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.seed.is_none() && self.duration.is_none() && self.set.is_empty()
    }

    /// The scenario, with the flags' changes made.
    pub fn graph(&self, reference: &str, registry: &Registry) -> Result<Arc<Graph>, InputError> {
        let mut draft = Draft::load(reference)?;
        for assignment in &self.set {
            draft.set(assignment, "--set")?;
        }
        if let Some(seed) = self.seed {
            draft.set(&format!("seed={seed}"), "--seed")?;
        }
        if let Some(duration) = &self.duration {
            draft.set(&format!("duration={duration}"), "--duration")?;
        }
        crate::cli::python::graph(Scenario::new(draft)?, registry)
    }
}

#[derive(Args)]
pub struct RunOptions {
    /// The results folder [default: a new one under ./results]
    #[arg(long, value_name = "DIR", value_parser = crate::cli::out_path::results_folder())]
    pub out: Option<PathBuf>,
    /// Leave only summary.json: no bag and no report
    #[arg(long)]
    pub no_record: bool,
    /// Repeat this run of the scenario's campaign, with its dispersions and its seed
    #[arg(long, value_name = "N")]
    run: Option<u64>,
    #[command(flatten)]
    changes: Changes,
}

impl RunOptions {
    pub fn graph(&self, reference: &str, registry: &Registry) -> Result<Arc<Graph>, InputError> {
        let nominal = self.changes.graph(reference, registry)?;
        match self.run {
            Some(run) => Graph::of_draft(nominal.dispersed(run)?.0, registry),
            None => Ok(nominal),
        }
    }
}
