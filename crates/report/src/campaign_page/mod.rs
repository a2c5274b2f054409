//! The page of a campaign: how each check fared and why, the worst runs, and each metric's spread over time.

mod causes;
mod runs;
mod scatter;

use std::collections::BTreeMap;
use std::path::PathBuf;

use astrobed_campaign::{Band, CheckTally, Digest, MOST_WARNINGS_LISTED, RunRecord, Store};
use astrobed_runtime::Stop;
use astrobed_scenario::{Metric, Scenario};

use crate::charts::is_out_of_place;
use crate::page::{CheckRow, Envelope, Limit, Page, Plot, Series, Stroke, Verdict, Worst};
use crate::run_page::check_row;

const FILE: &str = "report.html";
/// Each line's name, its place among the band's percentiles, and how it is drawn.
const LINES: [(&str, usize, Stroke); 5] = [
    ("median", 2, Stroke::Solid),
    ("5 %", 1, Stroke::BandFloor),
    ("95 %", 3, Stroke::BandCeiling),
    ("least", 0, Stroke::BandFloor),
    ("most", 4, Stroke::BandCeiling),
];
/// A band whose median varies by more than this ratio is drawn on a logarithmic axis.
const LINEAR_RATIO: f64 = 1000.0;

/// Writes the report into the campaign's folder, and gives its path.
pub fn write_campaign(store: &Store, scenario: &Scenario, digest: &Digest) -> Result<PathBuf, Stop> {
    let Digest { runs, finished_runs, passed_runs, .. } = *digest;
    let listed = digest.failed_runs.iter().map(|it| it.run).chain(digest.checks.iter().map(|tally| tally.worst_run));
    let records = listed.map(|run| Ok((run, store.record(run)?))).collect::<Result<BTreeMap<_, _>, Stop>>()?;
    let [least, most] = digest.pass_rate_interval.map(|share| 100.0 * share);
    let rate = 100.0 * passed_runs as f64 / finished_runs.max(1) as f64;
    let more_warnings = (digest.warnings.len() == MOST_WARNINGS_LISTED)
        .then(|| format!("only the first {MOST_WARNINGS_LISTED} warnings are listed; each run's file has its own"));
    let facts = [
        (format!("Runs {}", digest.success()), format!("{passed_runs} of {finished_runs}")),
        ("Pass rate, and its 95 % confidence interval".to_owned(), format!("{rate:.1} %, {least:.1} to {most:.1} %")),
        ("Runs with warnings".to_owned(), digest.warned_runs.to_string()),
        ("Seed".to_owned(), digest.seed.to_string()),
        ("astrobed".to_owned(), digest.version.clone()),
    ];
    let page = Page {
        title: format!("Campaign: {}", scenario.name),
        description: scenario.description.clone(),
        verdict: match digest.passed {
            true => Verdict::Passed,
            false if finished_runs < runs => Verdict::Incomplete(format!("{finished_runs} of {runs} runs are made")),
            false if digest.checks.iter().all(|tally| tally.passed_runs == runs) => {
                Verdict::FailedFor(format!("{} of {runs} runs failed", runs - passed_runs))
            }
            false => Verdict::Failed,
        },
        warnings: digest.warnings.iter().cloned().chain(more_warnings).collect(),
        facts: facts.into(),
        checks: digest.checks.iter().map(|tally| tally_row(tally, finished_runs)).collect(),
        sections: causes::section(digest, &records).into_iter().chain(runs::section(digest, &records)).collect(),
        plots: Band::all(store, runs, scenario.duration)?
            .iter()
            .filter_map(|band| plot(band, digest, &records, scenario))
            .collect(),
        scenario: scenario.text(),
        ..Page::default()
    };
    store.derive(FILE, |out| page.write(out))?;
    Ok(store.file(FILE))
}

fn tally_row(CheckTally { worst, worst_run, passed_runs, .. }: &CheckTally, runs: u64) -> CheckRow {
    let row = check_row(worst);
    let description = format!("{}. Held in {passed_runs} of {runs}.", row.description);
    CheckRow { description, passed: *passed_runs == runs, worst: Some(Worst::Run(*worst_run)), ..row }
}

/// A band is of the first vehicle. There is no plot of a metric that is always zero, unless it is checked.
fn plot(
    Band { metric, points }: &Band,
    digest: &Digest,
    records: &BTreeMap<u64, RunRecord>,
    scenario: &Scenario,
) -> Option<Plot> {
    let (unit, first) = (metric.unit(), &scenario.missions[0]);
    let line = |name: String, stroke, values: &mut dyn Iterator<Item = (f64, f64)>| {
        let mut points = Envelope::default();
        values.for_each(|(time, value)| points.push(time, value / unit.size));
        Series { name, stroke, points }
    };
    let mut series = Vec::from(LINES.map(|(name, index, stroke)| {
        line(name.to_owned(), stroke, &mut points.iter().map(|(time, values)| (*time, values[index])))
    }));
    let is_own = |name: &str| *metric == Metric::Separation || name.starts_with(&first.prefix);
    let checks = || digest.checks.iter().filter(|it| it.worst.metric == Some(*metric) && is_own(&it.worst.name));
    for record in records.values().filter(|record| checks().any(|tally| tally.worst_run == record.run)) {
        let trace = record.trace(*metric, scenario.duration);
        let mut values = trace.map(|(time, value)| (time, value.map_or(f64::NAN, f64::from)));
        series.push(line(format!("run {}", record.run), Stroke::Solid, &mut values));
    }
    let limits = Vec::from_iter(checks().filter_map(|tally| Limit::of_check(&tally.worst, unit.size)));
    let is_telling = !is_out_of_place(*metric, first) && points.iter().any(|(_, it)| it[0] != 0.0 || it[4] != 0.0);
    let medians = || points.iter().map(|(_, values)| values[2]).filter(|&median| median > 0.0);
    (is_telling || !limits.is_empty()).then(|| Plot {
        group: if first.prefix.is_empty() {
            "Spread over the runs; those that have ended keep their last value".to_owned()
        } else {
            format!("Spread of {} and of the separation; runs that have ended keep their last value", first.name)
        },
        title: metric.description().to_owned(),
        unit: unit.symbol.to_owned(),
        logarithmic: points.iter().all(|(_, values)| values[0] >= 0.0)
            && medians().fold(0.0, f64::max) > LINEAR_RATIO * medians().fold(f64::INFINITY, f64::min),
        series,
        limits,
    })
}
