//! `astrobed plan slew --method all`.

use std::path::Path;

use astrobed_document::units::Unit;
use astrobed_document::{as_text, read_text};
use astrobed_gnc::slew::{Measures, Method, Problem, Refusal, Verdict, check};
use astrobed_report::page::Table;
use astrobed_report::{Attempt, comparison_html};
use astrobed_runtime::cpu_time::thread_cpu_seconds;
use serde_json::{Value, json};

use super::{NO_PLAN, Output};

const COLUMNS: [&str; 7] = ["method", "duration", "effort", "clearance", "peak torque", "CPU time", "verdict"];
const CSV_COLUMNS: [&str; 8] =
    ["method", "planned", "duration", "effort", "clearance", "peak_torque", "solve_seconds", "reason"];

struct Outcome {
    method: Method,
    /// Also of a trajectory that the checker turned down.
    measures: Option<Measures>,
    refusal: Option<String>,
    solve_seconds: f64,
}

/// Writes the measures where a plan would go, and the page beside them.
pub fn run(path: &Path, problem: &Problem, output: &Output) -> anyhow::Result<u8> {
    let page = output.out.with_extension("html");
    let beside = Output { out: page.clone(), json: false };
    beside.ensure_free()?;

    let mut attempts = Vec::new();
    let mut outcomes: Vec<_> = Method::ALL.iter().map(|&method| outcome(problem, method, &mut attempts)).collect();
    outcomes.sort_by_key(|outcome| outcome.refusal.is_some());
    let rows: Vec<_> = outcomes.iter().map(Outcome::cells).collect();
    let records: Vec<_> = outcomes.iter().map(Outcome::record).collect();
    let table = Table { title: "The methods".to_owned(), columns: COLUMNS.map(str::to_owned).into(), rows };
    let text = format!("{}\npage: {}", aligned(&table), page.display());
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let html = comparison_html(&name, &read_text(path)?, problem, table, &attempts)?;

    output.write(&csv(&records)?)?;
    beside.write(&html)?;
    output.print(&Value::Array(records), &format!("{text}\ntable: {}", output.out.display()))?;
    Ok(if attempts.iter().any(|attempt| attempt.is_valid) { 0 } else { NO_PLAN })
}

fn outcome(problem: &Problem, method: Method, attempts: &mut Vec<Attempt>) -> Outcome {
    let began = thread_cpu_seconds();
    let judged = method.attempt(problem).map(|trajectory| (check(problem, &trajectory), trajectory));
    let solve_seconds = thread_cpu_seconds() - began;
    let (measures, refusal) = match judged {
        Ok((Verdict { measures, violation }, trajectory)) => {
            attempts.push(Attempt { method: method.name(), trajectory, is_valid: violation.is_none() });
            (Some(measures), violation.map(|violation| violation.to_string()))
        }
        Err(Refusal::Unsuited(reason)) => (None, Some(reason.to_owned())),
        Err(refusal) => (None, Some(refusal.to_string())),
    };
    Outcome { method, measures, refusal, solve_seconds }
}

impl Outcome {
    fn cells(&self) -> Vec<String> {
        let show = |unit: Unit, read: fn(Measures) -> f64| {
            let value = self.measures.map(read).filter(|value| value.is_finite());
            value.map_or_else(String::new, |value| unit.show(value))
        };
        vec![
            self.method.name().to_owned(),
            show(Unit::si("s"), |measures| measures.duration),
            show(Unit::si("N m s"), |measures| measures.effort),
            show(Unit::DEGREE, |measures| measures.clearance),
            show(Unit::si("N m"), |measures| measures.peak_torque.max()),
            format!("{:.3} s", self.solve_seconds),
            self.refusal.as_ref().map_or_else(|| "valid".to_owned(), |reason| format!("no plan: {reason}")),
        ]
    }

    fn record(&self) -> Value {
        json!({
            "method": self.method.name(),
            "planned": self.refusal.is_none(),
            "duration": self.measures.map(|measures| measures.duration),
            "effort": self.measures.map(|measures| measures.effort),
            "clearance": self.measures.map(|measures| measures.clearance),
            "peak_torque": self.measures.map(|measures| measures.peak_torque.max()),
            "solve_seconds": self.solve_seconds,
            "reason": self.refusal,
        })
    }
}

fn csv(records: &[Value]) -> anyhow::Result<String> {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => as_text(text),
        other => other.to_string(),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(CSV_COLUMNS)?;
    records.iter().try_for_each(|record| writer.write_record(CSV_COLUMNS.map(|column| cell(&record[column]))))?;
    Ok(String::from_utf8(writer.into_inner()?)?)
}

fn aligned(Table { columns, rows, .. }: &Table) -> String {
    let lines = || [columns].into_iter().chain(rows);
    let width = |column: usize| lines().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
    let padded = |cells: &Vec<String>| {
        let cells = cells.iter().enumerate().map(|(column, cell)| format!("{cell:0$}  ", width(column)));
        cells.collect::<String>().trim_end().to_owned()
    };
    lines().map(padded).collect::<Vec<_>>().join("\n")
}
