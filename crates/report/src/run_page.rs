//! The page of one run.

use std::path::Path;

use astrobed_testbed::Stop;
use astrobed_testbed::results::{Balance, CheckResult, PhaseResult, Preamble, Summary, View};
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::scenario::units::Unit;
use astrobed_testbed::time::{Nanos, seconds};

use crate::charts::{Chart, charts};
use crate::page::{CheckRow, Page, PhaseSpan, Playback, Table, Verdict};
use crate::recording::{Audience, Fresh, Recording};
use crate::scene;

struct Figures {
    charts: Vec<Chart>,
    playback: Playback,
    end: f64,
}

impl Audience for Figures {
    fn new(scenario: &Scenario) -> Self {
        Self { charts: charts(scenario), playback: scene::playback(scenario), end: 0.0 }
    }

    fn watch(&mut self, now: Nanos, view: &View, fresh: &Fresh) {
        self.end = seconds(now);
        for chart in &mut self.charts {
            chart.sample(self.end, view, fresh);
        }
        if let Some(sample) = scene::sample(view, fresh) {
            self.playback.samples.push(self.end, sample);
        }
    }
}

pub fn page(bag: &Path, run: &Preamble, give_up: &mut dyn FnMut() -> bool) -> Result<Page, Stop> {
    let Recording { audience: Figures { charts, playback, end }, summary, .. } = Recording::play(bag, run, give_up)?;
    let scenario = &run.scenario;
    let (checks, phases) = summary.as_ref().map_or((&[][..], &[][..]), |summary| (&summary.checks, &summary.phases));
    let mut facts = vec![("Simulated", Unit::si("s").show(end)), ("Seed", scenario.seed.to_string())];
    if let Some(Summary { steps, version, .. }) = &summary {
        facts.extend([("Steps", steps.to_string()), ("astrobed", version.clone())]);
    }
    let span =
        |PhaseResult { name, start, end }: &PhaseResult| PhaseSpan { name: name.clone(), start: *start, end: *end };
    Ok(Page {
        title: scenario.name.clone(),
        description: scenario.description.clone(),
        verdict: verdict(summary.as_ref()),
        warnings: summary.iter().flat_map(|summary| summary.warnings.clone()).collect(),
        facts: facts.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
        checks: checks.iter().map(check_row).collect(),
        tables: summary.iter().flat_map(|summary| &summary.balance).map(balance_table).collect(),
        routes: Vec::new(),
        phases: phases.iter().map(span).collect(),
        plots: charts.into_iter().filter_map(|chart| chart.plot(checks, end)).collect(),
        playback,
        scenario: scenario.text(),
    })
}

fn verdict(summary: Option<&Summary>) -> Verdict {
    match summary {
        None => {
            Verdict::Incomplete("The bag holds no verdict: it stops before the run's end, or is a rerun's".to_owned())
        }
        Some(summary @ Summary { error: Some(error), .. }) => match summary.stopped_by() {
            Some(_) => Verdict::Incomplete(format!("The run stopped early: {error}")),
            None => Verdict::FailedFor(format!("Out of bounds: {error}")),
        },
        Some(Summary { passed: true, .. }) => Verdict::Passed,
        Some(_) => Verdict::Failed,
    }
}

fn balance_table(balance: &Balance) -> Table {
    let columns = ["Balance mass", "Move by", "To position", ""].map(str::to_owned).into();
    Table { title: balance.finding(), columns, rows: balance.rows().map(Vec::from).collect() }
}

pub fn check_row(check: &CheckResult) -> CheckRow {
    CheckRow {
        name: check.name.clone(),
        description: check.metric.description().to_owned(),
        value: check.shown_value(),
        limit: check.shown_limit(),
        window: check.window.clone(),
        passed: check.passed,
    }
}
