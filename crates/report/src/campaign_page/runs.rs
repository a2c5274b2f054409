//! The failed runs and each check's worst: what happened, what was drawn, and how to repeat it.

use std::collections::BTreeMap;

use astrobed_campaign::{Digest, RunRecord, SCENARIO_FILE};

use crate::page::{Markup, escaped};

pub fn section(digest: &Digest, records: &BTreeMap<u64, RunRecord>) -> Option<Markup> {
    let (failed, listed) = (digest.finished_runs - digest.passed_runs, digest.failed_runs.len() as u64);
    let title = match failed {
        0 => "Each check's worst run".to_owned(),
        _ if failed == listed => "Failed runs, and each check's worst".to_owned(),
        _ => format!("Failed runs: the first {listed} of {failed}, and each check's worst. runs.csv has them all"),
    };
    let is_worst = |run: u64| digest.checks.iter().any(|tally| tally.worst_run == run);
    let mut runs = Vec::from_iter(records.values());
    runs.sort_by_key(|record| (record.passed, !is_worst(record.run)));
    let panels = String::from_iter(runs.iter().map(|record| panel(digest, record)));
    (!runs.is_empty()).then(|| Markup(format!(r#"<section id="runs" class="card"><h2>{title}</h2>{panels}</section>"#)))
}

fn panel(digest: &Digest, record @ RunRecord { run, checks, draws, .. }: &RunRecord) -> String {
    let worst = digest.checks.iter().filter(|tally| tally.worst_run == *run).map(|tally| tally.worst.name.as_str());
    let worst = Some(Vec::from_iter(worst).join(", ")).filter(|names| !names.is_empty());
    let why = record.failure().into_iter().chain(worst.map(|names| format!("the worst in {names}")));
    let row = |class: &str, name: &str, value: &str| {
        format!(r#"<tr class="{class}"><th>{}</th><td>{}</td></tr>"#, escaped(name), escaped(value))
    };
    let checks = checks.iter().map(|check| {
        let when = check.worst_time.map(|time| format!(", worst at {time} s")).unwrap_or_default();
        let value = format!("{} ({}){when}", check.shown_value(), check.shown_limit());
        row(if check.passed { "passed" } else { "failed" }, &check.name, &value)
    });
    // The page must not depend on where its folder is, so a script puts that in.
    format!(
        r#"<details id="run-{run}"><summary><b>Run {run}</b>: {}</summary><p>This repeats it to the byte, with a bag and a report: <code>astrobed sim <span class="in-folder">{SCENARIO_FILE}</span> --run {run}</code></p><table>{}{}</table></details>"#,
        escaped(&Vec::from_iter(why).join("; ")),
        String::from_iter(checks),
        String::from_iter(draws.iter().map(|(path, value)| row("", path, value))),
    )
}
