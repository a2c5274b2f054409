//! The samples in one check's window, and the number that is held to its limit.

use std::collections::VecDeque;

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_runtime::{ComponentId, Graph};
use astrobed_scenario::{Bound, Check, Metric, Statistic, Subject};

use crate::summary::CheckResult;

/// Only a percentile, or an average over the window's end, needs memory that grows with the window.
pub(crate) struct Window {
    pub check: Check,
    /// Before this time, counted as the check counts, no sample can be in the window.
    opens: Nanos,
    /// Each sample that no later one is worse than, with its stamp and its badness, so that the worst comes first.
    worst: VecDeque<(Nanos, f64)>,
    /// Every sample in the window, for a statistic that needs them.
    kept: VecDeque<(Nanos, f64)>,
    /// The sum and the count of the terms of an average over a window whose start is fixed.
    total: (f64, u64),
    /// The first and last stamps judged.
    span: Option<(Nanos, Nanos)>,
}

impl Window {
    /// Samples come at least as often as `sampler` steps, if there is such a component.
    pub fn new(check: &Check, graph: &Graph, sampler: Option<ComponentId>) -> Self {
        let gap = sampler.and_then(|sampler| graph[sampler].periods.iter().copied().max()?);
        let skipped = check.last.zip(gap).map_or(0, |(last, gap)| earliest_close(check, graph) - gap - last);
        let (worst, kept) = Default::default();
        Self { check: check.clone(), opens: check.from.max(skipped), worst, kept, total: (0.0, 0), span: None }
    }

    /// `time` is counted as the check counts, and `now` from the run's start.
    #[inline]
    pub fn offer(&mut self, time: Nanos, now: Nanos, value: impl FnOnce() -> Option<f64>) {
        if time >= self.opens
            && self.check.to.is_none_or(|to| time <= to)
            && let Some(value) = value()
        {
            self.add(now, value);
        }
    }

    fn add(&mut self, now: Nanos, value: f64) {
        let Check { last, statistic, .. } = self.check;
        let badness = self.direction() * if statistic == Some(Statistic::Rms) { value.abs() } else { value };
        while self.worst.back().is_some_and(|(_, earlier)| *earlier < badness) {
            self.worst.pop_back();
        }
        if last.is_some() || self.worst.is_empty() {
            self.worst.push_back((now, badness));
        }
        let term = if statistic == Some(Statistic::Rms) { value * value } else { value };
        match (statistic, last) {
            (None | Some(Statistic::Max | Statistic::Min), _) => {}
            (Some(Statistic::Mean | Statistic::Rms), None) => self.total = (self.total.0 + term, self.total.1 + 1),
            _ => self.kept.push_back((now, term)),
        }
        self.span = Some((self.span.map_or(now, |(first, _)| first), now));
        self.forget_before(last.map_or(0, |last| now - last));
    }

    /// Moves a window of the `last` span on with the time, for a topic that has no sample now. The latest one stays.
    pub fn follow(&mut self, time: Nanos, now: Nanos) {
        if let (Some(last), Some((_, latest))) = (self.check.last, self.span)
            && self.check.to.is_none_or(|to| time <= to)
        {
            self.forget_before(latest.min(now - last));
        }
    }

    fn forget_before(&mut self, start: Nanos) {
        for samples in [&mut self.worst, &mut self.kept] {
            while samples.front().is_some_and(|(stamp, _)| *stamp < start) {
                samples.pop_front();
            }
        }
        self.span.iter_mut().for_each(|(first, _)| *first = start.max(*first));
    }

    /// It is 1 if the largest sample counts as the worst, and -1 if the smallest does.
    fn direction(&self) -> f64 {
        match (self.check.statistic, self.check.bound) {
            (Some(Statistic::Min), _) => -1.0,
            (Some(Statistic::Max), _) | (_, Bound::Below) => 1.0,
            (_, Bound::Above) => -1.0,
        }
    }

    fn value(&self) -> Option<f64> {
        let (_, badness) = self.worst.front()?;
        let terms = || self.kept.iter().map(|(_, term)| *term);
        let mean = || (self.total.0 + terms().sum::<f64>()) / (self.total.1 as f64 + self.kept.len() as f64);
        Some(match self.check.statistic {
            None | Some(Statistic::Max | Statistic::Min) => self.direction() * badness,
            Some(Statistic::Mean) => mean(),
            Some(Statistic::Rms) => mean().sqrt(),
            Some(Statistic::Percentile(percent)) => percentile(terms().collect(), percent),
        })
    }

    pub fn result(&self, graph: &Graph) -> CheckResult {
        let (check, value) = (&self.check, self.value());
        let (metric, topic, field) = match &check.subject {
            Subject::Metric(metric) => (Some(*metric), None, None),
            Subject::Separation(_) => (Some(Metric::Separation), None, None),
            Subject::Field { topic, field } => (None, Some(topic.clone()), Some(field.clone())),
        };
        let window = check.window(&graph.scenario.missions[check.vehicle].phases);
        CheckResult {
            name: check.name.clone(),
            passed: value.is_some_and(|value| {
                if check.bound == Bound::Below { value <= check.limit } else { value >= check.limit }
            }),
            metric,
            topic,
            field,
            statistic: check.statistic,
            value,
            worst_time: self.worst.front().map(|(stamp, _)| seconds(*stamp)),
            bound: check.bound,
            limit: check.limit,
            unit: metric.map_or("", |metric| metric.unit().si).to_owned(),
            window: check.statistic.map_or(window.clone(), |statistic| format!("{statistic} over {window}")),
            judged: self.span.map(|(first, last)| [seconds(first), seconds(last)]),
        }
    }
}

/// There must be at least one value.
fn percentile(mut values: Vec<f64>, percent: f64) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let rank = percent / 100.0 * (values.len() - 1) as f64;
    let (below, above) = (values[rank.floor() as usize], values[rank.ceil() as usize]);
    below + (above - below) * rank.fract()
}

/// The earliest that the window can close, so that most of a run need not be looked at for a check on its end.
fn earliest_close(check: &Check, graph: &Graph) -> Nanos {
    let (phases, duration) = (&graph.scenario.missions[check.vehicle].phases, graph.scenario.duration);
    let longest = |index: usize| phases[index].duration.unwrap_or(duration);
    let shortest = |index: usize| if phases[index].until.is_some() { 0 } else { longest(index) };
    let end = match check.phase {
        Some(phase) => {
            shortest(phase).min(duration.saturating_sub((0..phase).map(longest).fold(0, Nanos::saturating_add)))
        }
        None => duration.min((0..phases.len()).map(shortest).fold(0, Nanos::saturating_add)),
    };
    end.min(check.to.unwrap_or(Nanos::MAX)).max(0)
}
