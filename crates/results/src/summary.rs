//! `summary.json`, and the verdict as a terminal shows it.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use astrobed_document::units::Unit;
use astrobed_scenario::{Bound, Metric, Statistic};

use crate::balance::Balance;
use astrobed_gnc::time::{Nanos, seconds};

pub(crate) const SUMMARY_VERSION: u32 = 1;
const BETWEEN_CAUSES: &str = "; ";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub format_version: u32,
    /// Of astrobed.
    pub version: String,
    pub scenario: String,
    pub seed: u64,
    /// Whether the run reached its end, with no breach, and every check held.
    pub passed: bool,
    /// What fails the run whatever its checks say: why it did not reach its end, and then its breaches.
    pub error: Option<String>,
    /// The first time that it passed each bound of its world, such as a table's fence or the Earth's surface.
    #[serde(default)]
    pub breaches: Vec<String>,
    /// What does not fail the run, yet should be known before it is trusted.
    #[serde(default)]
    pub warnings: Vec<String>,
    pub checks: Vec<CheckResult>,
    pub phases: Vec<PhaseResult>,
    /// Those of the scenario's that came.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub faults: Vec<FaultResult>,
    /// Each time that flight software changed its mind about a wheel or a thruster.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
    /// For a table with balance masses, once its centre of mass is estimated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub balance: Option<Balance>,
    pub simulated_seconds: f64,
    /// Of the plant.
    pub steps: u64,
    /// Left out of the bag's copy, which must repeat to the byte.
    #[serde(flatten)]
    pub cost: Option<Cost>,
}

/// The time from the first step to the last, so without set-up and the report.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Cost {
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CheckResult {
    pub name: String,
    pub passed: bool,
    /// A check has either this, or a topic and a field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub metric: Option<Metric>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub topic: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub statistic: Option<Statistic>,
    /// The statistic, or else the worst sample. A check whose window the run never reached has none, and fails.
    pub value: Option<f64>,
    /// When the worst sample came first. For `max` and `min`, that is the sample which they give.
    #[serde(default)]
    pub worst_time: Option<f64>,
    pub bound: Bound,
    pub limit: f64,
    /// The SI unit of the value and the limit. It is empty for a field, whose unit only its message's definition knows.
    pub unit: String,
    pub window: String,
    /// The first and last times judged.
    pub judged: Option<[f64; 2]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PhaseResult {
    pub name: String,
    pub start: f64,
    pub end: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FaultResult {
    pub part: String,
    pub defect: String,
    pub start: f64,
    /// There is none if it lasted to the end of the run.
    pub end: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub part: String,
    pub condition: String,
    pub time: f64,
}

impl CheckResult {
    /// What is judged, in words.
    pub fn description(&self) -> String {
        let of_topic = || {
            format!("{} of {}", self.field.as_deref().unwrap_or_default(), self.topic.as_deref().unwrap_or_default())
        };
        self.metric.map_or_else(of_topic, |metric| metric.description().to_owned())
    }

    /// A field is shown as its message has it.
    pub fn shown_unit(&self) -> Unit {
        self.metric.map_or(Unit::si(""), Metric::unit)
    }

    pub fn shown_value(&self) -> String {
        self.value.map_or_else(|| "not reached".to_owned(), |value| self.shown_unit().show(value))
    }

    /// The label of a line that is drawn at its limit.
    pub fn label(&self) -> String {
        let statistic = self.statistic.map(|statistic| format!(" {statistic}")).unwrap_or_default();
        format!("{},{statistic} at {}", self.name, if self.bound == Bound::Below { "most" } else { "least" })
    }

    pub fn shown_limit(&self) -> String {
        format!("{} {}", if self.bound == Bound::Below { "≤" } else { "≥" }, self.shown_unit().show(self.limit))
    }
}

impl Summary {
    /// Why the run did not reach its end.
    pub fn stopped_by(&self) -> Option<&str> {
        let error = self.error.as_deref()?;
        let cause = error.strip_suffix(&joined(&self.breaches)).unwrap_or(error).trim_end_matches(BETWEEN_CAUSES);
        (self.breaches.is_empty() || !cause.is_empty()).then_some(cause)
    }

    /// The faults' beginnings and ends and the findings, in words and in order of time.
    pub fn events(&self) -> Vec<(f64, String)> {
        let mut events = Vec::new();
        for FaultResult { part, defect, start, end } in &self.faults {
            events.push((*start, format!("{part} {defect}")));
            events.extend(end.map(|end| (end, format!("{part} recovers"))));
        }
        events.extend(self.findings.iter().map(|it| (it.time, format!("{} found {}", it.part, it.condition))));
        events.sort_by(|one, other| one.0.total_cmp(&other.0));
        events
    }

    /// The breaches that name their time, each with it.
    pub fn timed_breaches(&self) -> impl Iterator<Item = (f64, String)> {
        let time_in = |breach: &str| breach.split("at ").find_map(|rest| rest.split_once(" s")?.0.parse().ok());
        self.breaches.iter().filter_map(move |breach| Some((time_in(breach)?, breach.clone())))
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a summary is plain data") + "\n"
    }
}

impl Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { scenario, simulated_seconds, checks, .. } = self;
        self.events().iter().try_for_each(|(time, event)| writeln!(out, "  at {time} s: {event}"))?;
        self.warnings.iter().try_for_each(|warning| writeln!(out, "  warning: {warning}"))?;
        self.breaches.iter().try_for_each(|breach| writeln!(out, "  FAILED {breach}"))?;
        if let Some(error) = self.stopped_by() {
            return write!(out, "INCOMPLETE: {scenario} stopped at {simulated_seconds} s: {error}");
        }
        let width = checks.iter().map(|check| check.name.chars().count()).max().unwrap_or_default();
        for check in checks {
            let (mark, value) = (if check.passed { "ok" } else { "FAILED" }, check.shown_value());
            writeln!(
                out,
                "  {mark:6} {:width$}  {value:>16}  {:16} {}",
                check.name,
                check.shown_limit(),
                check.window
            )?;
        }
        self.balance.iter().try_for_each(|balance| balance.fmt(out))?;
        let held = checks.iter().filter(|check| check.passed).count();
        write!(out, "{}: {scenario}, ", verdict(self.passed, checks.len()))?;
        match checks.len() {
            0 => write!(out, "after {simulated_seconds} s")?,
            count => write!(out, "{held} of {count} checks held over {simulated_seconds} s")?,
        }
        if let Some(first) = self.breaches.first() {
            write!(out, ", but {first}")?;
        }
        match self.warnings.len() {
            0 => Ok(()),
            1 => write!(out, ", with 1 warning"),
            count => write!(out, ", with {count} warnings"),
        }
    }
}

pub(crate) fn joined(causes: &[String]) -> String {
    causes.join(BETWEEN_CAUSES)
}

/// A stamp in a message, with all its digits.
pub(crate) fn moment(stamp: Nanos) -> String {
    format!("{} s", seconds(stamp))
}

/// The word for a run or a campaign that reached its end. Without checks nothing was shown, so nothing has passed.
pub fn verdict(passed: bool, checks: usize) -> &'static str {
    match (passed, checks) {
        (false, _) => "FAILED",
        (true, 0) => "FINISHED (no checks)",
        (true, _) => "PASSED",
    }
}
