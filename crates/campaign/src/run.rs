//! One run of a campaign, and what is kept of it.

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_results::{CheckResult, Judge, Separation, Summary, Viewer};
use astrobed_runtime::{Graph, Simulation, Stop};
use astrobed_scenario::{Draws, Metric};
use serde::{Deserialize, Serialize};

use crate::batch;

/// A run is sampled at even times of the scenario's duration, from its start to its end.
pub(crate) const SAMPLES: usize = 401;

pub(crate) fn sample_time(duration: Nanos, sample: usize) -> Nanos {
    if sample == SAMPLES - 1 { duration } else { duration / (SAMPLES - 1) as Nanos * sample as Nanos }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RunRecord {
    pub run: u64,
    pub passed: bool,
    /// What fails it whatever its checks say, which may be a draw that no vehicle can have.
    pub error: Option<String>,
    #[serde(default)]
    pub warnings: Vec<String>,
    pub simulated_seconds: f64,
    pub checks: Vec<CheckResult>,
    pub draws: Draws,
    /// Each metric of the first vehicle, at its sequencer's first step from each sample time, and last at its end.
    pub traces: Vec<(Metric, Vec<Option<f32>>)>,
}

/// What is gathered of a run while it is under way.
struct Watch {
    record: RunRecord,
    judge: Judge,
    viewer: Viewer,
    separation: Separation,
    samples: usize,
    end: Nanos,
}

impl Watch {
    fn new(record: RunRecord, simulation: &Simulation) -> Self {
        let scenario = simulation.scenario();
        let (viewer, separation) =
            (Viewer::new(&scenario.missions[0]), Separation::new(scenario, 0..scenario.missions.len()));
        Self { record, judge: Judge::new(simulation), viewer, separation, samples: 0, end: 0 }
    }

    /// `duration` is the undispersed scenario's.
    #[inline(always)]
    fn observe(&mut self, simulation: &Simulation, duration: Nanos) {
        let schedule = simulation.schedule();
        self.judge.observe(simulation);
        self.end = schedule.now();
        while self.samples < SAMPLES
            && self.end >= sample_time(duration, self.samples)
            && schedule.is_due(simulation.graph().sequencer(0))
        {
            self.sample(simulation);
        }
    }

    fn sample(&mut self, simulation: &Simulation) {
        let (scenario, bus) = (simulation.scenario(), simulation.bus());
        let view = self.viewer.view(&scenario.missions[0], simulation.schedule().tick(0).phase, bus.vehicle(0));
        for (metric, trace) in &mut self.record.traces {
            let value = if *metric == Metric::Separation {
                self.separation.at(self.end, scenario, bus)
            } else {
                view.value(*metric)
            };
            trace.push(value.map(|value| value as f32));
        }
        self.samples += 1;
    }
}

impl RunRecord {
    /// A metric's samples, each at its time. `duration` is the undispersed scenario's.
    pub fn trace(&self, metric: Metric, duration: Nanos) -> impl Iterator<Item = (f64, Option<f32>)> {
        let values = self.traces.iter().filter(move |(known, _)| *known == metric).flat_map(|(_, values)| values);
        let time = move |sample| seconds(sample_time(duration, sample)).min(self.simulated_seconds);
        values.enumerate().map(move |(sample, value)| (time(sample), *value))
    }

    /// Why it failed, if it did.
    pub fn failure(&self) -> Option<String> {
        let failed = self.checks.iter().filter(|check| !check.passed);
        let failed = failed.map(|check| format!("{}: {}", check.name, check.shown_value()));
        (!self.passed).then(|| self.error.clone().unwrap_or_else(|| Vec::from_iter(failed).join("; ")))
    }

    /// Makes at most one batch of runs. Those that it gave up on are left out.
    pub(crate) fn make(nominal: &Graph, runs: &[u64], give_up: &impl Fn() -> bool) -> Vec<Self> {
        let (mut records, mut simulations, mut watches) = (Vec::new(), Vec::new(), Vec::new());
        for &run in runs {
            match Self::draw(nominal, run) {
                (record, Some(simulation)) => {
                    watches.push(Watch::new(record, &simulation));
                    simulations.push(simulation);
                }
                (impossible, None) => records.push(impossible),
            }
        }
        let endings = batch::run(&mut simulations, |lane, simulation| {
            watches[lane].observe(simulation, nominal.scenario.duration);
            if give_up() { Err(Stop::Interrupted) } else { Ok(()) }
        });
        for (watch, simulation) in watches.iter_mut().zip(&simulations).filter(|(watch, _)| watch.samples < SAMPLES) {
            watch.sample(simulation);
        }
        let finished = watches.into_iter().zip(endings).filter(|(_, ending)| *ending != Err(Stop::Interrupted));
        records.extend(finished.map(|(Watch { record, judge, end, .. }, ending)| {
            let Summary { passed, error, warnings, checks, .. } = judge.summary(&ending, None);
            Self { passed, error, warnings, simulated_seconds: seconds(end), checks, ..record }
        }));
        records
    }

    /// The record before the run, and its simulation unless the draws make none.
    fn draw(nominal: &Graph, run: u64) -> (Self, Option<Simulation>) {
        let metrics = Metric::ALL.iter().filter(|&&metric| nominal.lack(metric, 0).is_none());
        let traces = metrics.map(|&metric| (metric, Vec::with_capacity(SAMPLES))).collect();
        let mut record = Self {
            run,
            passed: false,
            error: None,
            warnings: Vec::new(),
            simulated_seconds: 0.0,
            checks: Vec::new(),
            draws: Draws::new(),
            traces,
        };
        let dispersed = nominal.dispersed(run).and_then(|(draft, draws)| {
            record.draws = draws;
            Simulation::of(&Graph::of_draft(draft, &nominal.registry)?)
        });
        match dispersed {
            Ok(simulation) => (record, Some(simulation)),
            // Where the nominal value was written differs between a file and its copy in the store.
            Err(error) => (Self { error: Some(error.unplaced().to_string()), ..record }, None),
        }
    }
}
