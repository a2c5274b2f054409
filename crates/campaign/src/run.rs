//! One run of a campaign, and what is kept of it.

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_results::{CheckResult, Judge, Separation, Summary, Viewer};
use astrobed_runtime::{Graph, Simulation, Stop};
use astrobed_scenario::{Draws, Metric};
use serde::{Deserialize, Serialize};

use crate::batch;

/// How many even times of the scenario's duration a run is sampled at.
pub(crate) const SAMPLES: usize = 400;

pub(crate) fn sample_time(duration: Nanos, sample: usize) -> Nanos {
    duration / SAMPLES as Nanos * sample as Nanos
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
    /// Each metric of the first vehicle, at its sequencer's first step from each sample time.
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
        let (graph, schedule, bus) = (simulation.graph(), simulation.schedule(), simulation.bus());
        self.judge.observe(simulation);
        self.end = schedule.now();
        while self.samples < SAMPLES
            && self.end >= sample_time(duration, self.samples)
            && schedule.is_due(graph.sequencer(0))
        {
            let view = self.viewer.view(&graph.scenario.missions[0], schedule.tick(0).phase, bus.vehicle(0));
            for (metric, trace) in &mut self.record.traces {
                let value = if *metric == Metric::Separation {
                    self.separation.at(self.end, &graph.scenario, bus)
                } else {
                    view.value(*metric)
                };
                trace.push(value.map(|value| value as f32));
            }
            self.samples += 1;
        }
    }
}

impl RunRecord {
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
