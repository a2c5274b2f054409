//! The page of a campaign: how each check fared, the failed runs, and each metric's spread over time.

use std::path::PathBuf;

use astrobed_campaign::{Band, CheckTally, Digest, Store};
use astrobed_runtime::Stop;
use astrobed_scenario::{Metric, Mission, Scenario};

use crate::page::{CheckRow, Envelope, Limit, Page, Playback, Plot, Series, Stroke, Table, Verdict};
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
    let failed = digest.failed_runs.iter().map(|failed| vec![failed.run.to_string(), failed.reason.clone()]);
    let failures = Table {
        title: "Failed runs: --run N repeats one alone, and runs.csv lists them all".to_owned(),
        columns: vec!["Run".to_owned(), "Why".to_owned()],
        rows: failed.collect(),
    };
    let facts = [
        (format!("Runs {}", digest.success()), format!("{passed_runs} of {finished_runs}")),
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
        warnings: digest.warnings.clone(),
        facts: facts.into(),
        checks: digest.checks.iter().map(|tally| tally_row(tally, finished_runs)).collect(),
        tables: if failures.rows.is_empty() { Vec::new() } else { vec![failures] },
        routes: Vec::new(),
        phases: Vec::new(),
        events: Vec::new(),
        plots: Band::all(store, runs, scenario.duration)?
            .iter()
            .filter_map(|band| plot(band, digest, &scenario.missions[0]))
            .collect(),
        playback: Playback::default(),
        scenario: scenario.text(),
    };
    store.derive(FILE, |out| out.write_all(page.html().as_bytes()))?;
    Ok(store.file(FILE))
}

fn tally_row(CheckTally { worst, worst_run, passed_runs }: &CheckTally, runs: u64) -> CheckRow {
    let row = check_row(worst);
    let description = format!("{}. Held in {passed_runs} of {runs}; the worst is run {worst_run}", row.description);
    CheckRow { description, passed: *passed_runs == runs, ..row }
}

/// A band is of the `first` vehicle. There is no plot of a metric that is always zero.
fn plot(Band { metric, points }: &Band, digest: &Digest, first: &Mission) -> Option<Plot> {
    let unit = metric.unit();
    let series = LINES.map(|(name, index, stroke)| {
        let mut line = Envelope::default();
        points.iter().for_each(|(time, values)| line.push(*time, values[index] / unit.size));
        Series { name: name.to_owned(), stroke, points: line }
    });
    let checks = digest.checks.iter().map(|tally| &tally.worst).filter(|check| {
        check.metric == Some(*metric) && (*metric == Metric::Separation || check.name.starts_with(&first.prefix))
    });
    let limits = checks.filter_map(|check| {
        let [start, end] = check.judged?;
        Some(Limit { label: check.label(), value: check.limit / unit.size, start, end })
    });
    let medians = || points.iter().map(|(_, values)| values[2]).filter(|&median| median > 0.0);
    points.iter().any(|(_, values)| values[0] != 0.0 || values[4] != 0.0).then(|| Plot {
        group: if first.prefix.is_empty() {
            "Spread over the runs".to_owned()
        } else {
            format!("Spread over the runs, of {} and of the separation", first.name)
        },
        title: metric.description().to_owned(),
        unit: unit.symbol.to_owned(),
        logarithmic: points.iter().all(|(_, values)| values[0] >= 0.0)
            && medians().fold(0.0, f64::max) > LINEAR_RATIO * medians().fold(f64::INFINITY, f64::min),
        series: series.into(),
        limits: limits.collect(),
    })
}
