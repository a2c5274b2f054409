//! One run of a campaign, and what is kept of it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::convoy;
use crate::Stop;
use crate::components::Role;
use crate::results::{CheckResult, Judge, Metric, Summary, Viewer};
use crate::scenario::{Draws, Scenario};
use crate::time::{Nanos, seconds};

/// How many even times of the scenario's duration a run is sampled at.
pub(super) const SAMPLES: usize = 400;

pub(super) fn sample_time(duration: Nanos, sample: usize) -> Nanos {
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
    /// Each metric, at the sequencer's first step from each sample time.
    pub traces: Vec<(Metric, Vec<Option<f32>>)>,
}

/// What is gathered of a run while it is under way.
struct Watch {
    record: RunRecord,
    judge: Judge,
    viewer: Viewer,
    samples: usize,
    end: Nanos,
}

impl RunRecord {
    /// Of at most a convoy's runs. Those that it gave up on are left out.
    pub(super) fn make(nominal: &Scenario, runs: &[u64], give_up: &impl Fn() -> bool) -> Vec<Self> {
        let (mut records, mut scenarios, mut watches) = (Vec::new(), Vec::new(), Vec::new());
        for &run in runs {
            match Self::draw(nominal, run) {
                (record, Some(scenario)) => {
                    watches.push(Watch {
                        record,
                        judge: Judge::new(&scenario),
                        viewer: Viewer::new(&scenario),
                        samples: 0,
                        end: 0,
                    });
                    scenarios.push(scenario);
                }
                (impossible, None) => records.push(impossible),
            }
        }
        let endings = convoy::run(&scenarios, |lane, tick, bus| {
            let Watch { record, judge, viewer, samples, end } = &mut watches[lane];
            judge.observe(tick, bus);
            *end = tick.now;
            while *samples < SAMPLES
                && tick.now >= sample_time(nominal.duration, *samples)
                && tick.is_due(Role::Sequencer)
            {
                let view = viewer.view(&scenarios[lane], tick.phase, bus);
                for (metric, trace) in &mut record.traces {
                    trace.push(metric.value(&view).map(|value| value as f32));
                }
                *samples += 1;
            }
            if give_up() { Err(Stop::Interrupted) } else { Ok(()) }
        });
        let finished = watches.into_iter().zip(endings).filter(|(_, ending)| *ending != Err(Stop::Interrupted));
        records.extend(finished.map(|(Watch { record, judge, end, .. }, ending)| {
            let Summary { passed, error, warnings, checks, .. } = judge.summary(&ending, None);
            Self { passed, error, warnings, simulated_seconds: seconds(end), checks, ..record }
        }));
        records
    }

    /// The record before the run, and its scenario unless the draws make none.
    fn draw(nominal: &Scenario, run: u64) -> (Self, Option<Arc<Scenario>>) {
        let metrics = Metric::ALL.iter().filter(|metric| metric.lack(nominal).is_none());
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
            draft.check()
        });
        match dispersed {
            Ok(scenario) => (record, Some(Arc::new(scenario))),
            // Where the nominal value was written differs between a file and its copy in the store.
            Err(error) => (Self { error: Some(error.unplaced().to_string()), ..record }, None),
        }
    }
}
