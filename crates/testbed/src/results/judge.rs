//! Judges a run as it goes, in memory that does not grow with it.

use std::collections::VecDeque;
use std::sync::Arc;

use astrobed_gnc::estimation::Estimate;

use super::bounds::BoundsWatch;
use super::cone_watch::ConeWatch;
use super::step_error::StepError;
use super::summary::{SUMMARY_VERSION, joined};
use super::{Balance, CheckResult, Cost, Metric, PhaseResult, Summary, Viewer};
use crate::Stop;
use crate::components::Role;
use crate::scenario::{Bound, Check, Scenario};
use crate::schedule::Tick;
use crate::time::{Nanos, seconds};
use crate::topics::{Bus, Topic};

pub struct Judge {
    scenario: Arc<Scenario>,
    viewer: Viewer,
    watches: Vec<Watch>,
    bounds: BoundsWatch,
    cones: ConeWatch,
    step_error: StepError,
    /// The reference and the goal of a phase that is about to end, by which its closing sample is judged.
    outgoing: Box<Bus>,
    /// The index and start of each phase so far.
    phases: Vec<(usize, Nanos)>,
    /// The latest, if there is a table to balance.
    estimate: Option<Estimate>,
    /// Those that only whoever runs it can know of.
    warnings: Vec<String>,
    now: Nanos,
    ticks: u64,
}

/// One check's worst value so far.
struct Watch {
    /// Before this, counted as the check counts, no step can be in the window.
    opens: Nanos,
    /// Each value that no later one is as bad as, with its stamp, so the worst comes first. Higher is worse.
    worst: VecDeque<(Nanos, f64)>,
    /// The first and last stamps judged.
    span: Option<(Nanos, Nanos)>,
}

impl Watch {
    fn new(check: &Check, scenario: &Scenario) -> Self {
        let skipped = check.last.map_or(0, |last| earliest_close(check, scenario) - last);
        Self { opens: check.from.max(skipped), worst: VecDeque::new(), span: None }
    }

    /// `time` is counted as the check counts.
    #[inline]
    fn judge(&mut self, check: &Check, time: Nanos, now: Nanos, value: impl FnOnce() -> Option<f64>) {
        if time >= self.opens
            && check.to.is_none_or(|to| time <= to)
            && let Some(value) = value()
        {
            self.add(now, sign(check.bound) * value, check.last);
        }
    }

    fn add(&mut self, now: Nanos, badness: f64, last: Option<Nanos>) {
        while self.worst.back().is_some_and(|(_, earlier)| *earlier <= badness) {
            self.worst.pop_back();
        }
        if last.is_some() || self.worst.is_empty() {
            self.worst.push_back((now, badness));
        }
        let start = last.map_or(0, |last| now - last);
        while self.worst.front().is_some_and(|(stamp, _)| *stamp < start) {
            self.worst.pop_front();
        }
        self.span = Some((self.span.map_or(now, |(first, _)| first).max(start), now));
    }
}

/// No later than the window's last step, so that most of a run need not be looked at for a check on its end.
fn earliest_close(check: &Check, scenario: &Scenario) -> Nanos {
    let (phases, duration) = (&scenario.phases, scenario.duration);
    let longest = |index: usize| phases[index].duration.unwrap_or(duration);
    let shortest = |index: usize| if phases[index].until.is_some() { 0 } else { longest(index) };
    let end = match check.phase {
        Some(phase) => {
            shortest(phase).min(duration.saturating_sub((0..phase).map(longest).fold(0, Nanos::saturating_add)))
        }
        None => duration.min((0..phases.len()).map(shortest).fold(0, Nanos::saturating_add)),
    };
    let period = phases.iter().filter_map(|phase| phase.components.period_of(Role::Sequencer)).max();
    end.min(check.to.unwrap_or(Nanos::MAX)).max(0) - period.unwrap_or_default()
}

fn sign(bound: Bound) -> f64 {
    match bound {
        Bound::Below => 1.0,
        Bound::Above => -1.0,
    }
}

impl Judge {
    pub fn new(scenario: &Arc<Scenario>) -> Self {
        let watches = scenario.checks.iter().map(|check| Watch::new(check, scenario)).collect();
        Self {
            scenario: scenario.clone(),
            viewer: Viewer::new(scenario),
            watches,
            bounds: BoundsWatch::default(),
            cones: ConeWatch::new(scenario),
            step_error: StepError::new(scenario),
            outgoing: Box::default(),
            phases: Vec::new(),
            estimate: None,
            warnings: Vec::new(),
            now: 0,
            ticks: 0,
        }
    }

    /// Adds a line to the summary's warnings.
    pub fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Takes the bus at the end of each tick.
    #[inline]
    pub fn observe(&mut self, tick: &Tick, bus: &Bus) {
        (self.now, self.ticks) = (tick.now, self.ticks + 1);
        if self.phases.last().is_none_or(|(phase, _)| *phase != tick.phase) {
            self.close_phase(tick, bus);
            self.phases.push((tick.phase, tick.phase_start));
        }
        if self.scenario.environment.bearing.is_some() && !self.scenario.vehicle.balance_masses.is_empty() {
            self.estimate = bus
                .center_of_mass
                .get()
                .filter(|found| found.updates > 0)
                .map(|found| found.estimate)
                .or(self.estimate);
        }
        self.bounds.observe(&self.scenario, tick.now, bus);
        self.cones.observe(&self.scenario, tick.now, bus);
        let view = self.viewer.view(&self.scenario, tick.phase, bus);
        if !tick.is_last {
            self.step_error.observe(&view, tick.phase);
        }
        // An estimate that nobody makes or uses at this stamp is not wrong for being old.
        let is_navigating = tick.is_due(Role::Navigation) || tick.is_due(Role::Sequencer);
        for (check, watch) in self.scenario.checks.iter().zip(&mut self.watches) {
            let time = match check.phase {
                None => tick.now,
                Some(phase) if phase == tick.phase => tick.now - tick.phase_start,
                Some(_) => continue,
            };
            if is_navigating || check.metric != Metric::NavigationAttitudeError {
                watch.judge(check, time, tick.now, || check.metric.value(&view));
            }
        }
        if bus.phase.get().is_some_and(|next| next.index != tick.phase) {
            self.outgoing.reference.clone_from(&bus.reference);
            self.outgoing.goal.clone_from(&bus.goal);
        }
    }

    /// A phase's first sample is also the last of the phase before, whose commands led to it.
    #[cold]
    fn close_phase(&mut self, tick: &Tick, bus: &Bus) {
        let Some(&(phase, start)) = self.phases.last().filter(|_| tick.now == tick.phase_start) else { return };
        let Bus { reference, goal, .. } = *std::mem::take(&mut self.outgoing);
        let mut closing = Bus { reference, goal, ..bus.clone() };
        closing.clear(Topic::Navigation);
        let view = self.viewer.view(&self.scenario, phase, &closing);
        for (check, watch) in self.scenario.checks.iter().zip(&mut self.watches) {
            if check.phase == Some(phase) {
                watch.judge(check, tick.now - start, tick.now, || check.metric.value(&view));
            }
        }
    }

    pub fn summary(&self, ending: &Result<(), Stop>, cost: Option<Cost>) -> Summary {
        let scenario = &self.scenario;
        let result = |(check, watch): (&Check, &Watch)| {
            let badness = watch.worst.front().map(|(_, badness)| *badness);
            CheckResult {
                name: check.name.clone(),
                passed: badness.is_some_and(|badness| badness <= sign(check.bound) * check.limit),
                metric: check.metric,
                value: badness.map(|badness| sign(check.bound) * badness),
                bound: check.bound,
                limit: check.limit,
                unit: check.metric.unit().si.to_owned(),
                window: check.window(&scenario.phases),
                judged: watch.span.map(|(first, last)| [seconds(first), seconds(last)]),
            }
        };
        let checks: Vec<_> = scenario.checks.iter().zip(&self.watches).map(result).collect();
        let ends = self.phases.iter().skip(1).map(|(_, start)| *start).chain([self.now]);
        let phase = |(&(index, start), end): (&(usize, Nanos), Nanos)| PhaseResult {
            name: scenario.phases[index].name.clone(),
            start: seconds(start),
            end: seconds(end),
        };
        let breaches = self.bounds.breaches();
        let causes: Vec<_> = ending.as_ref().err().map(Stop::to_string).into_iter().chain(breaches.clone()).collect();
        let warnings = (self.warnings.iter().chain(&scenario.doubts).cloned())
            .chain(self.step_error.warning(scenario))
            .chain(self.bounds.warnings(scenario.environment.central_body))
            .chain(self.cones.warnings(scenario, &checks))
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
            phases: self.phases.iter().zip(ends).map(phase).collect(),
            balance: self
                .estimate
                .filter(|_| ending.is_ok())
                .map(|found| Balance::new(&scenario.believed_vehicle, &found)),
            simulated_seconds: seconds(self.now),
            steps: self.ticks.saturating_sub(1),
            cost,
        }
    }
}
