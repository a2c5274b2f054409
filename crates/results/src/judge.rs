//! Judges a run as it goes.

use std::sync::Arc;

use astrobed_bag::FieldPath;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_runtime::{Graph, Simulation, Stop, TopicIndex};
use astrobed_scenario::{Check, Subject};

use crate::separation::Separation;
use crate::spacing_watch::SpacingWatch;
use crate::summary::{Cost, SUMMARY_VERSION, Summary, joined};
use crate::vehicle_judge::VehicleJudge;
use crate::window::Window;

/// Holds a run to its scenario's checks, and to the bounds that every run must keep.
pub struct Judge {
    graph: Arc<Graph>,
    vehicles: Vec<VehicleJudge>,
    /// The checks that are on no single vehicle's metric, each with its place among the scenario's.
    others: Vec<(usize, Source, Window)>,
    spacing: SpacingWatch,
    /// Those that only whoever runs it can know of.
    warnings: Vec<String>,
    now: Nanos,
    ticks: u64,
}

enum Source {
    Separation(Separation),
    /// It has the stamp of the last message that was judged.
    Field(TopicIndex, FieldPath, Option<Nanos>),
}

impl Judge {
    pub fn new(simulation: &Simulation) -> Self {
        let graph = simulation.graph();
        let mut vehicles: Vec<_> =
            (0..graph.scenario.missions.len()).map(|vehicle| VehicleJudge::new(graph, vehicle)).collect();
        let mut others = Vec::new();
        for (place, check) in graph.scenario.checks.iter().enumerate() {
            let usual_window = || Window::new(check, graph, Some(graph.sequencer(check.vehicle)));
            match &check.subject {
                Subject::Metric(metric) => vehicles[check.vehicle].windows.push((place, *metric, usual_window())),
                Subject::Separation(between) => {
                    let source = Source::Separation(Separation::new(&graph.scenario, between.iter().copied()));
                    others.push((place, source, usual_window()));
                }
                Subject::Field { topic, field } => {
                    let found = graph.topic(topic).and_then(|topic| Some((topic, graph[topic].kind.field(field)?)));
                    let (topic, path) = found.expect("the graph has checked the topic and its field");
                    let publisher = graph.publisher(topic);
                    let never_sleeps = (0..graph[publisher].periods.len()).all(|phase| graph.is_awake_in(topic, phase));
                    let sampler = (never_sleeps && !graph.is_announcement(topic)).then_some(publisher);
                    others.push((place, Source::Field(topic, path, None), Window::new(check, graph, sampler)));
                }
            }
        }
        let spacing = SpacingWatch::new(&graph.scenario);
        Self { graph: graph.clone(), vehicles, others, spacing, warnings: Vec::new(), now: 0, ticks: 0 }
    }

    /// Adds a line to the summary's warnings.
    pub fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Takes the simulation at the end of each tick.
    #[inline(always)]
    pub fn observe(&mut self, simulation: &Simulation) {
        let (schedule, bus) = (simulation.schedule(), simulation.bus());
        (self.now, self.ticks) = (schedule.now(), self.ticks + 1);
        for (vehicle, judge) in self.vehicles.iter_mut().enumerate().filter(|(_, judge)| schedule.is_due(judge.plant)) {
            judge.observe(schedule.tick(vehicle), schedule, bus.vehicle(vehicle));
        }
        self.spacing.observe(&self.graph.scenario, self.now, bus);
        if !self.others.is_empty() {
            self.observe_others(simulation);
        }
    }

    fn observe_others(&mut self, simulation: &Simulation) {
        let (graph, bus, now) = (&*self.graph, simulation.bus(), self.now);
        for (_, source, window) in &mut self.others {
            let phases = &self.vehicles[window.check.vehicle].phases;
            match source {
                Source::Separation(separation) => {
                    if let Some(time) = time_in(&window.check, phases, now, true) {
                        window.offer(time, now, || separation.at(now, &graph.scenario, bus));
                    }
                }
                Source::Field(topic, path, judged) => {
                    time_in(&window.check, phases, now, true).into_iter().for_each(|time| window.follow(time, now));
                    let slot = bus.slot(*topic);
                    let Some(stamp) = slot.stamp.filter(|&stamp| judged.replace(stamp) != Some(stamp)) else {
                        continue;
                    };
                    if let Some(time) =
                        time_in(&window.check, phases, stamp, graph.publishes_truth(graph.publisher(*topic)))
                    {
                        window.offer(time, stamp, || slot.value.number(path, stamp, graph.layout(*topic)));
                    }
                }
            }
        }
    }

    /// The verdict on a run that ended so. `cost` is the time that it took, if that was measured.
    pub fn summary(&self, ending: &Result<(), Stop>, cost: Option<Cost>) -> Summary {
        let scenario = &self.graph.scenario;
        let of_vehicles =
            self.vehicles.iter().flat_map(|judge| &judge.windows).map(|(place, _, window)| (place, window));
        let mut windows: Vec<_> =
            of_vehicles.chain(self.others.iter().map(|(place, _, window)| (place, window))).collect();
        windows.sort_by_key(|(place, _)| **place);
        let checks: Vec<_> = windows.iter().map(|(_, window)| window.result(&self.graph)).collect();
        let breaches: Vec<_> =
            self.vehicles.iter().flat_map(VehicleJudge::breaches).chain(self.spacing.breaches.clone()).collect();
        let causes: Vec<_> = ending.as_ref().err().map(Stop::to_string).into_iter().chain(breaches.clone()).collect();
        let warnings = (self.warnings.iter().chain(&scenario.doubts).cloned())
            .chain(self.vehicles.iter().flat_map(|judge| judge.warnings(&checks)))
            .collect();
        Summary {
            format_version: SUMMARY_VERSION,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            scenario: scenario.name.clone(),
            seed: scenario.seed,
            passed: causes.is_empty() && checks.iter().all(|check| check.passed),
            error: (!causes.is_empty()).then(|| joined(&causes)),
            breaches,
            warnings,
            checks,
            phases: self.vehicles.iter().flat_map(|judge| judge.phases(self.now)).collect(),
            faults: self.vehicles.iter().flat_map(|judge| judge.faults.faults(&judge.mission)).collect(),
            findings: self.vehicles.iter().flat_map(|judge| judge.faults.findings(&judge.mission)).collect(),
            balance: self.vehicles.iter().find_map(VehicleJudge::balance).filter(|_| ending.is_ok()),
            simulated_seconds: seconds(self.now),
            steps: self.ticks.saturating_sub(1),
            cost,
        }
    }
}

/// A sample's time as the check counts it, unless the sample lies outside the check's phase.
///
/// A phase's first sample of the truth also closes the phase before, whose commands led to it.
fn time_in(check: &Check, phases: &[(usize, Nanos)], stamp: Nanos, is_truth: bool) -> Option<Nanos> {
    let Some(wanted) = check.phase else { return Some(stamp) };
    match *phases {
        [.., (phase, start)] if phase == wanted => Some(stamp - start),
        [.., (phase, start), (_, end)] if phase == wanted && (stamp < end || (stamp == end && is_truth)) => {
            Some(stamp - start)
        }
        _ => None,
    }
}
