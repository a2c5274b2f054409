//! `astrobed plan`, and what all kinds of plan share.

mod comparison;
mod docking;
mod score;
mod slew;

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use astrobed_document::units::Unit;
use astrobed_results::write_new;
use astrobed_runtime::cpu_time::thread_cpu_seconds;
use clap::{Args, Subcommand};
use serde_json::{Value, json};

use crate::cli::terminal::{note, print};

const NO_PLAN: u8 = 1;

#[derive(Subcommand)]
pub enum Arguments {
    /// Turn from one attitude to another, clear of cones and within limits
    Slew(slew::Arguments),
    /// Approach a tumbling target, hover over it and descend, on the least fuel
    Docking(docking::Arguments),
}

pub fn run(arguments: &Arguments) -> anyhow::Result<u8> {
    match arguments {
        Arguments::Slew(arguments) => slew::run(arguments),
        Arguments::Docking(arguments) => docking::run(arguments),
    }
}

/// Half a plan would pass for a whole one, so a failure leaves the file empty again.
fn fill(file: &Path, table: &str) -> std::io::Result<()> {
    fs::write(file, table).inspect_err(|_| drop(fs::write(file, "")))
}

/// A measure of a plan as a terminal shows it: its label, its unit, and its value if it has one.
type Line = (&'static str, Unit, Option<f64>);

/// A plan of any kind, as the command gives it.
struct Description {
    table: String,
    method: &'static str,
    measures: Value,
    lines: Vec<Line>,
}

#[derive(Args)]
struct Output {
    /// The file for the plan, which must be new or empty
    #[arg(long, value_name = "PATH.csv", value_parser = crate::cli::out_path::csv_file())]
    out: PathBuf,
    /// Print the plan's measures as JSON
    #[arg(long)]
    json: bool,
}

impl Output {
    fn ensure_free(&self) -> anyhow::Result<()> {
        let out = self.out.display();
        ensure!(!self.out.is_dir(), "{out} is a folder: name a file");
        let has_content = fs::metadata(&self.out).is_ok_and(|file| file.is_file() && file.len() > 0);
        ensure!(!has_content, "{out} exists already: choose another file, or remove it");
        Ok(())
    }

    /// Times the planner. It then writes the plan and prints its measures, or else says why there is none.
    fn deliver<P, E: Display>(
        &self,
        plan: impl FnOnce() -> Result<P, E>,
        describe: impl FnOnce(&P) -> anyhow::Result<Description>,
    ) -> anyhow::Result<u8> {
        let began = thread_cpu_seconds();
        let (outcome, solve_seconds) = (plan(), thread_cpu_seconds() - began);
        let Description { table, method, measures, lines } = match outcome {
            Ok(plan) => describe(&plan)?,
            Err(refusal) => return self.refuse(&refusal.to_string(), solve_seconds),
        };
        self.write(&table)?;
        let mut all = json!({ "planned": true, "method": method, "solve_seconds": solve_seconds });
        measures.as_object().into_iter().flatten().for_each(|(key, value)| all[key] = value.clone());
        let lines = lines.into_iter().chain([("CPU time", Unit::si("s"), Some(solve_seconds))]);
        let text: String =
            lines.filter_map(|(label, unit, value)| Some(format!("{label:<20} {}\n", unit.show(value?)))).collect();
        self.print(&all, &format!("{text}plan: {}", self.out.display()))?;
        Ok(0)
    }

    fn write(&self, table: &str) -> anyhow::Result<()> {
        if let Some(folder) = self.out.parent() {
            fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        }
        // It may be there already, empty or as a device.
        let written = if self.out.exists() { fill(&self.out, table) } else { write_new(&self.out, table) };
        written.with_context(|| self.out.display().to_string())
    }

    fn print(&self, measures: &Value, text: &str) -> anyhow::Result<()> {
        if self.json { print(format!("{measures:#}")) } else { print(text) }
    }

    fn refuse(&self, reason: &str, solve_seconds: f64) -> anyhow::Result<u8> {
        note(format!("no plan: {reason}"));
        if self.json {
            print(format!("{:#}", json!({ "planned": false, "reason": reason, "solve_seconds": solve_seconds })))?;
        }
        Ok(NO_PLAN)
    }
}
