//! A campaign's `summary.json` and `runs.csv`.

use std::fmt::{self, Display};
use std::io;

use serde::Serialize;

use crate::run::RunRecord;
use crate::store::Store;
use astrobed_document::as_text;
use astrobed_results::{CheckResult, verdict};
use astrobed_runtime::Stop;
use astrobed_scenario::{Bound, Scenario};

const FORMAT_VERSION: u32 = 1;
/// `runs.csv` has them all.
const MOST_FAILURES_LISTED: usize = 100;
/// Each run's own file has all of its warnings.
const MOST_WARNINGS_LISTED: usize = 100;
/// A terminal lists no more failed runs than this, and no more warnings.
const MOST_ON_A_TERMINAL: usize = 5;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Digest {
    format_version: u32,
    pub version: String,
    pub scenario: String,
    pub seed: u64,
    /// Whether every run is there, and passed.
    pub passed: bool,
    pub runs: u64,
    pub finished_runs: u64,
    pub passed_runs: u64,
    pub simulated_seconds: f64,
    pub checks: Vec<CheckTally>,
    pub failed_runs: Vec<FailedRun>,
    pub warned_runs: u64,
    /// Each begins with the first run that gave it.
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct CheckTally {
    /// As it came out in `worst_run`.
    #[serde(flatten)]
    pub worst: CheckResult,
    pub worst_run: u64,
    pub passed_runs: u64,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct FailedRun {
    pub run: u64,
    pub reason: String,
}

impl Digest {
    /// Reads the runs that are there, and writes the two files.
    pub fn write(store: &Store, scenario: &Scenario, runs: u64) -> Result<Self, Stop> {
        let mut digest = Self {
            format_version: FORMAT_VERSION,
            version: store.version().to_owned(),
            scenario: scenario.name.clone(),
            seed: scenario.seed,
            passed: false,
            runs,
            finished_runs: 0,
            passed_runs: 0,
            simulated_seconds: 0.0,
            checks: Vec::new(),
            failed_runs: Vec::new(),
            warned_runs: 0,
            warnings: Vec::new(),
        };
        store.derive("runs.csv", |out| {
            let mut table = csv::Writer::from_writer(out);
            for record in store.records(runs) {
                let record = record.map_err(io::Error::other)?;
                if digest.finished_runs == 0 {
                    let checks = scenario.checks.iter().map(|check| check.name.as_str());
                    let names = ["run", "passed", "error"].into_iter().chain(checks);
                    table.write_record(names.chain(record.draws.keys().map(String::as_str)).map(as_text))?;
                }
                table.write_record(row(&record, scenario))?;
                digest.add(record);
            }
            table.flush()
        })?;
        digest.passed = digest.passed_runs == runs;
        store.derive("summary.json", |out| writeln!(out, "{}", serde_json::to_string_pretty(&digest)?))?;
        Ok(digest)
    }

    /// What a run did that did not fail.
    pub fn success(&self) -> &'static str {
        if self.checks.is_empty() && self.passed_runs > 0 { "finished" } else { "passed" }
    }

    fn add(&mut self, record: RunRecord) {
        self.finished_runs += 1;
        self.passed_runs += u64::from(record.passed);
        self.simulated_seconds += record.simulated_seconds;
        if !record.passed && self.failed_runs.len() < MOST_FAILURES_LISTED {
            let failed = record.checks.iter().filter(|check| !check.passed);
            let failed: Vec<_> = failed.map(|check| format!("{}: {}", check.name, check.shown_value())).collect();
            self.failed_runs
                .push(FailedRun { run: record.run, reason: record.error.unwrap_or_else(|| failed.join("; ")) });
        }
        self.warned_runs += u64::from(!record.warnings.is_empty());
        for warning in &record.warnings {
            if self.warnings.len() < MOST_WARNINGS_LISTED && !self.warnings.iter().any(|old| old.ends_with(warning)) {
                self.warnings.push(format!("run {}: {warning}", record.run));
            }
        }
        for (index, check) in record.checks.into_iter().enumerate() {
            if index == self.checks.len() {
                self.checks.push(CheckTally { worst: check.clone(), worst_run: record.run, passed_runs: 0 });
            }
            let tally = &mut self.checks[index];
            tally.passed_runs += u64::from(check.passed);
            if badness(&check) > badness(&tally.worst) {
                (tally.worst, tally.worst_run) = (check, record.run);
            }
        }
    }
}

fn badness(check: &CheckResult) -> f64 {
    check.value.map_or(f64::INFINITY, |value| if check.bound == Bound::Below { value } else { -value })
}

fn row(record: &RunRecord, scenario: &Scenario) -> Vec<String> {
    let value = |index: usize| record.checks.get(index).and_then(|check| check.value).map(|value| format!("{value:?}"));
    let head =
        [record.run.to_string(), record.passed.to_string(), as_text(record.error.as_deref().unwrap_or_default())];
    let values = (0..scenario.checks.len()).map(|index| value(index).unwrap_or_default());
    head.into_iter().chain(values).chain(record.draws.values().cloned()).collect()
}

impl Display for Digest {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { scenario, runs, finished_runs, passed_runs, .. } = self;
        let width = self.checks.iter().map(|tally| tally.worst.name.chars().count()).max().unwrap_or_default();
        for CheckTally { worst, worst_run, passed_runs } in &self.checks {
            let (name, value, limit) = (&worst.name, worst.shown_value(), worst.shown_limit());
            writeln!(
                out,
                "  {name:width$}  held in {passed_runs} of {finished_runs}; worst {value} in run {worst_run}, limit {limit}"
            )?;
        }
        for FailedRun { run, reason } in self.failed_runs.iter().take(MOST_ON_A_TERMINAL) {
            writeln!(out, "  run {run} failed: {reason}")?;
        }
        for warning in self.warnings.iter().take(MOST_ON_A_TERMINAL) {
            writeln!(out, "  warning: {warning}")?;
        }
        let tally = format!("{passed_runs} of {finished_runs} runs {}", self.success());
        match runs - finished_runs {
            0 => write!(out, "{}: {scenario}, {tally}", verdict(self.passed, self.checks.len()))?,
            left => write!(out, "INCOMPLETE: {scenario}, {tally}, and {left} are still to run")?,
        }
        match self.warned_runs {
            0 => Ok(()),
            warned => write!(out, ", with warnings in {warned}"),
        }
    }
}
