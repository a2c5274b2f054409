//! The page of one run.

use std::path::Path;

use astrobed_document::units::Unit;
use astrobed_gnc::time::seconds;
use astrobed_results::{Balance, CheckResult, PhaseResult, RecordedRun, Summary};
use astrobed_runtime::{Graph, Stop};
use astrobed_scenario::Subject;

use crate::charts::{Chart, charts};
use crate::floor::FloorWatch;
use crate::page::{CheckRow, Page, PhaseSpan, Playback, Plot, Table, Verdict, Worst};
use crate::recording::{Moment, Played, play};
use crate::scene;
use crate::topic_plots::{TopicPlot, topic_plots};

/// Only so many vehicles get plots of their own and a place in the playback, which keeps the page small enough to open.
const MOST_VEHICLES_DRAWN: usize = 6;

struct Figures {
    /// Those of each vehicle that is drawn.
    charts: Vec<Vec<Chart>>,
    topic_plots: Vec<TopicPlot>,
    playback: Playback,
    floor: Option<FloorWatch>,
    end: f64,
}

impl Figures {
    fn new(graph: &Graph) -> Self {
        let drawn = &graph.scenario.missions[..graph.scenario.missions.len().min(MOST_VEHICLES_DRAWN)];
        let checked = |vehicle| {
            let own = graph.scenario.checks.iter().filter(|check| check.vehicle == vehicle);
            Vec::from_iter(
                own.filter_map(|check| if let Subject::Metric(metric) = check.subject { Some(metric) } else { None }),
            )
        };
        let charts = drawn.iter().enumerate().map(|(vehicle, mission)| charts(mission, &checked(vehicle))).collect();
        Self {
            charts,
            topic_plots: topic_plots(graph),
            playback: scene::playback(drawn),
            floor: FloorWatch::new(drawn),
            end: 0.0,
        }
    }

    fn watch(&mut self, moment: &Moment) {
        self.end = seconds(moment.now);
        for (vehicle, charts) in self.charts.iter_mut().enumerate() {
            let view = moment.view(vehicle);
            charts.iter_mut().for_each(|chart| chart.sample(self.end, &view, moment.fresh(vehicle)));
        }
        self.topic_plots.iter_mut().for_each(|plot| plot.sample(moment));
        self.floor.iter_mut().for_each(|floor| floor.watch(moment));
        if let Some(sample) = scene::sample(moment, self.charts.len()) {
            self.playback.samples.push(self.end, sample);
        }
    }
}

/// `results` are those of the scenario's checks, in their order.
fn vehicle_plots(graph: &Graph, vehicle: usize, charts: Vec<Chart>, results: &[CheckResult], end: f64) -> Vec<Plot> {
    let mission = &graph.scenario.missions[vehicle];
    let own = graph.scenario.checks.iter().zip(results).filter(|(check, _)| check.vehicle == vehicle);
    let own: Vec<_> = own.map(|(_, result)| result).collect();
    let named = |plot: Plot| {
        if mission.prefix.is_empty() {
            plot
        } else {
            Plot { group: format!("{}: {}", mission.name, plot.group), ..plot }
        }
    };
    charts.into_iter().filter_map(|chart| chart.plot(&own, end)).map(named).collect()
}

pub fn page(bag: &Path, run: &RecordedRun, give_up: &mut dyn FnMut() -> bool) -> Result<Page, Stop> {
    let (graph, scenario, mut figures) = (&*run.graph, &run.graph.scenario, Figures::new(&run.graph));
    let Played { summary, safety_events } = play(bag, run, give_up, |moment| figures.watch(moment))?;
    let Figures { charts, topic_plots, playback, floor, end } = figures;
    let (checks, phases) = summary.as_ref().map_or((&[][..], &[][..]), |summary| (&summary.checks, &summary.phases));
    let mut facts = vec![("Simulated", Unit::si("s").show(end)), ("Seed", scenario.seed.to_string())];
    if let Some(Summary { steps, version, .. }) = &summary {
        facts.extend([("Steps", steps.to_string()), ("astrobed", version.clone())]);
    }
    if scenario.missions.len() > 1 {
        let shown = if charts.len() < scenario.missions.len() {
            format!(", the first {} drawn", charts.len())
        } else {
            String::new()
        };
        facts.push(("Vehicles", format!("{}{shown}", scenario.missions.len())));
    }
    // The time axis has room for one timeline, which is the first vehicle's.
    let phases = phases.iter().filter(|phase| phase.name.starts_with(&scenario.missions[0].prefix));
    let span =
        |PhaseResult { name, start, end }: &PhaseResult| PhaseSpan { name: name.clone(), start: *start, end: *end };
    let of_vehicles =
        charts.into_iter().enumerate().flat_map(|(vehicle, charts)| vehicle_plots(graph, vehicle, charts, checks, end));
    let judged = summary.iter().flat_map(|summary| summary.events().into_iter().chain(summary.timed_breaches()));
    let mut events = Vec::from_iter(safety_events.into_iter().chain(judged));
    events.sort_by(|one, other| one.0.total_cmp(&other.0));
    let balance = summary.iter().flat_map(|summary| &summary.balance).map(balance_table);
    Ok(Page {
        title: scenario.name.clone(),
        description: scenario.description.clone(),
        verdict: verdict(summary.as_ref()),
        warnings: summary.iter().flat_map(|summary| summary.warnings.clone()).collect(),
        facts: facts.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
        checks: checks.iter().map(check_row).collect(),
        tables: event_table(&events).into_iter().chain(balance).collect(),
        phases: phases.map(span).collect(),
        events,
        plots: topic_plots.into_iter().filter_map(|plot| plot.finish(graph, checks)).chain(of_vehicles).collect(),
        playback,
        floor: floor.map(FloorWatch::finish),
        scenario: scenario.text(),
        ..Page::default()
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

fn event_table(events: &[(f64, String)]) -> Option<Table> {
    let rows = events.iter().map(|(time, event)| vec![event.clone(), format!("{time} s")]).collect();
    let columns = ["Event", "Time"].map(str::to_owned).into();
    (!events.is_empty()).then(|| Table { title: "Events".to_owned(), columns, rows })
}

fn balance_table(balance: &Balance) -> Table {
    let columns = ["Balance mass", "Move by", "To position", ""].map(str::to_owned).into();
    Table { title: balance.finding(), columns, rows: balance.rows().map(Vec::from).collect() }
}

pub fn check_row(check: &CheckResult) -> CheckRow {
    CheckRow {
        name: check.name.clone(),
        description: check.description(),
        worst: check.worst_time.map(Worst::Time),
        value: check.shown_value(),
        limit: check.shown_limit(),
        window: check.window.clone(),
        passed: check.passed,
    }
}
