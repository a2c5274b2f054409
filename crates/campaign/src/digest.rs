//! A campaign's `summary.json` and `runs.csv`.

use std::fmt::{self, Display};
use std::io;

use serde::Serialize;

use crate::drivers::{Driver, Sample};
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
pub const MOST_WARNINGS_LISTED: usize = 100;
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
    /// Where the chance that a run passes lies, with 95 % confidence.
    pub pass_rate_interval: [f64; 2],
    pub simulated_seconds: f64,
    pub checks: Vec<CheckTally>,
    pub failed_runs: Vec<FailedRun>,
    pub warned_runs: u64,
    /// Each begins with the first run that gave it.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub sample: Sample,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct CheckTally {
    /// As it came out in `worst_run`.
    #[serde(flatten)]
    pub worst: CheckResult,
    pub worst_run: u64,
    pub passed_runs: u64,
    /// The dispersions, from the one that matters most.
    pub drivers: Vec<Driver>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct FailedRun {
    pub run: u64,
    pub reason: String,
}

impl Digest {
    /// Reads the runs that are there, and writes the files that follow from them.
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
            pass_rate_interval: [0.0, 1.0],
            simulated_seconds: 0.0,
            checks: Vec::new(),
            failed_runs: Vec::new(),
            warned_runs: 0,
            warnings: Vec::new(),
            sample: Sample::default(),
        };
        store.write_scenario()?;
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
        digest.pass_rate_interval = wilson_interval(digest.passed_runs, digest.finished_runs);
        for (index, tally) in digest.checks.iter_mut().enumerate() {
            let worst = if tally.worst.bound == Bound::Below { f64::INFINITY } else { f64::NEG_INFINITY };
            tally.drivers = digest.sample.drivers(index, worst);
        }
        store.derive("summary.json", |out| writeln!(out, "{}", serde_json::to_string_pretty(&digest)?))?;
        Ok(digest)
    }

    /// What a run did that did not fail.
    pub fn success(&self) -> &'static str {
        if self.checks.is_empty() && self.passed_runs > 0 { "finished" } else { "passed" }
    }

    fn add(&mut self, record: RunRecord) {
        self.sample.add(&record);
        self.finished_runs += 1;
        self.passed_runs += u64::from(record.passed);
        self.simulated_seconds += record.simulated_seconds;
        if self.failed_runs.len() < MOST_FAILURES_LISTED {
            self.failed_runs.extend(record.failure().map(|reason| FailedRun { run: record.run, reason }));
        }
        self.warned_runs += u64::from(!record.warnings.is_empty());
        for warning in &record.warnings {
            if self.warnings.len() < MOST_WARNINGS_LISTED && !self.warnings.iter().any(|old| old.ends_with(warning)) {
                self.warnings.push(format!("run {}: {warning}", record.run));
            }
        }
        for (index, check) in record.checks.into_iter().enumerate() {
            if index == self.checks.len() {
                self.checks.push(CheckTally {
                    worst: check.clone(),
                    worst_run: record.run,
                    passed_runs: 0,
                    drivers: Vec::new(),
                });
            }
            let tally = &mut self.checks[index];
            tally.passed_runs += u64::from(check.passed);
            if badness(&check) > badness(&tally.worst) {
                (tally.worst, tally.worst_run) = (check, record.run);
            }
        }
    }
}

/// Wilson's score interval, which holds near 0 and 1 too.
fn wilson_interval(passed: u64, runs: u64) -> [f64; 2] {
    const SIGMAS: f64 = 1.959_964;
    let (passed, runs, square) = (passed as f64, runs as f64, SIGMAS * SIGMAS);
    let reach = SIGMAS * (passed * (runs - passed) / runs.max(1.0) + square / 4.0).sqrt();
    [-reach, reach].map(|side| ((passed + square / 2.0 + side) / (runs + square)).clamp(0.0, 1.0))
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
        for CheckTally { worst, worst_run, passed_runs, drivers } in &self.checks {
            let (name, value, limit) = (&worst.name, worst.shown_value(), worst.shown_limit());
            writeln!(
                out,
                "  {name:width$}  held in {passed_runs} of {finished_runs}; worst {value} in run {worst_run}, limit {limit}"
            )?;
            if let Some(Driver { path, share, .. }) = drivers.first().filter(|first| first.significant) {
                writeln!(out, "  {:width$}  {path} explains {:.0} % of it", "", 100.0 * share)?;
            }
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

#[test]
fn the_interval_is_that_of_newcombes_examples() {
    // Statistics in Medicine 17 (1998), table 1.
    for (passed, runs, published) in [(81, 263, [0.2553, 0.3662]), (0, 20, [0.0, 0.1611]), (1, 29, [0.0061, 0.1718])] {
        assert_eq!(wilson_interval(passed, runs).map(|end| (end * 1e4).round() / 1e4), published);
    }
}
