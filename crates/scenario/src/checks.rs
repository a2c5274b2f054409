//! What a run must show to pass.

use std::sync::Arc;

use astrobed_document::units::{Measure, Quantity, Span, Unit};
use astrobed_document::{Flaw, ensure, nearest};
use astrobed_gnc::time::{Nanos, seconds};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::metric::Metric;
use crate::mission::Mission;
use crate::statistic::Statistic;
use crate::timeline::{Phase, find_phase};

/// So that a bare 1, 2 or 3 is questioned (rad).
const LOOSE_ANGLE: f64 = 0.99;
/// No wheel turns faster than this share of its `max_speed`.
const LOOSE_WHEEL_SHARE: f64 = 1.1;

/// A bound that a metric, or a number of any topic, must keep at every sample in a window.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Check")]
pub(crate) struct CheckEntry {
    /// A named number of the true state. Give this, or `topic` and `field`.
    metric: Option<Metric>,
    /// A topic whose every message is a sample.
    topic: Option<String>,
    /// One of that topic's numbers, with its sign, named as its column is in `bag export`.
    field: Option<String>,
    /// For `separation`, the vehicles to compare. Without it, all of them.
    between: Option<Vec<String>>,
    /// What is held to the limit: `max`, `min`, `mean`, `rms`, `median` or a percentile such as `p95`. Without it, every sample.
    statistic: Option<Statistic>,
    /// The upper limit. Give this or `above`.
    below: Option<Quantity>,
    /// The lower limit.
    above: Option<Quantity>,
    /// Keeps the window inside the phase of this name, and counts its times from that phase's start.
    phase: Option<String>,
    /// When the window opens. Without it, at the start.
    from: Option<Span>,
    /// When the window closes. Without it, at the end.
    to: Option<Span>,
    /// Keeps only this much of the window's end. 0 is its last step alone.
    last: Option<Span>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Bound {
    Below,
    Above,
}

/// What a check's samples are.
#[derive(Debug, Clone, PartialEq)]
pub enum Subject {
    Metric(Metric),
    /// The least distance between two of these vehicles.
    Separation(Vec<usize>),
    /// A number in the messages of a topic, whose name has its vehicle's prefix.
    Field {
        topic: String,
        field: String,
    },
}

#[derive(Debug, Clone)]
pub struct Check {
    pub name: String,
    /// Where it is written, from the scenario's root.
    pub path: String,
    /// The vehicle that it judges, and whose phases it counts by.
    pub vehicle: usize,
    pub subject: Subject,
    pub statistic: Option<Statistic>,
    pub bound: Bound,
    pub limit: f64,
    pub phase: Option<usize>,
    pub from: Nanos,
    pub to: Option<Nanos>,
    pub last: Option<Nanos>,
}

impl CheckEntry {
    /// A warning, if a bare upper limit could be in SI units, yet is then so loose that it hardly judges anything.
    pub fn doubt(&self, path: &str, mission: &Mission) -> Option<String> {
        let (metric, limit) = (self.metric?, self.below.as_ref().filter(|limit| limit.is_bare())?.value);
        let loose_from = match metric.unit() {
            Unit::DEGREE => LOOSE_ANGLE,
            Unit::RPM => {
                LOOSE_WHEEL_SHARE * mission.vehicle.wheels.iter().map(|wheel| wheel.max_speed.0).reduce(f64::max)?
            }
            _ => return None,
        };
        let doubt = metric.measure().bare_up_to(loose_from, metric.unit()).doubt(limit)?;
        Some(format!("{path}.below: {doubt}"))
    }

    /// Whether it is one check when it stands beside `vehicles`, and not one for each of them.
    pub fn is_of_whole_scenario(&self, missions: &[Arc<Mission>]) -> bool {
        self.metric == Some(Metric::Separation)
            || self.topic.as_ref().is_some_and(|topic| owner(topic, missions).is_some())
    }

    /// `vehicle` is the one whose check it is, unless it is the whole scenario's. A flaw's path is from the check's entry.
    pub fn resolve(
        &self,
        name: &str,
        path: &str,
        vehicle: Option<usize>,
        missions: &[Arc<Mission>],
    ) -> Result<Check, Flaw> {
        let prefix = vehicle.map_or("", |vehicle| &missions[vehicle].prefix);
        let subject = self.subject(prefix, missions)?;
        let vehicle = match &subject {
            Subject::Field { topic, .. } => owner(topic, missions).or(vehicle),
            Subject::Separation(_) if self.phase.is_some() && vehicle.is_none() => {
                return Err(Flaw::new("phase", "belongs to one vehicle's timeline: move the check under that vehicle"));
            }
            _ => vehicle,
        };
        let (vehicle, mission) = (vehicle.unwrap_or_default(), &missions[vehicle.unwrap_or_default()]);
        let (bound, key, limit) = match (&self.below, &self.above) {
            (Some(limit), None) => (Bound::Below, "below", limit),
            (None, Some(limit)) => (Bound::Above, "above", limit),
            _ => return Err(Flaw::new("", "needs one of `below` and `above`")),
        };
        let limit = match self.metric {
            Some(metric) => measure(metric, mission).read(limit).map_err(|cause| Flaw::new(key, cause))?,
            None => limit.value,
        };
        if let Some(lack) = self.metric.and_then(|metric| metric.lack(mission)) {
            return Err(Flaw::new("metric", format!("needs {lack}")));
        }
        let (from, to) = (self.from.unwrap_or_default().0, self.to.map(|to| to.0));
        ensure!(to.is_none_or(|to| to >= from), "to", "is before `from`");
        Ok(Check {
            name: format!("{prefix}{name}"),
            path: path.to_owned(),
            vehicle,
            subject,
            statistic: self.statistic,
            bound,
            limit,
            phase: self
                .phase
                .as_ref()
                .map(|phase| find_phase(phase, &mission.phases))
                .transpose()
                .map_err(|cause| Flaw::new("phase", cause))?,
            from,
            to,
            last: self.last.map(|last| last.0),
        })
    }

    fn subject(&self, prefix: &str, missions: &[Arc<Mission>]) -> Result<Subject, Flaw> {
        ensure!(
            self.between.is_none() || self.metric == Some(Metric::Separation),
            "between",
            "needs `metric: separation`"
        );
        match (self.metric, &self.topic, &self.field) {
            (Some(Metric::Separation), None, None) => self.compared(missions).map(Subject::Separation),
            (Some(metric), None, None) => Ok(Subject::Metric(metric)),
            (None, Some(topic), Some(field)) => {
                let topic = topic.strip_prefix('/').map_or_else(|| format!("{prefix}{topic}"), str::to_owned);
                Ok(Subject::Field { topic, field: field.clone() })
            }
            (None, Some(_), None) => Err(Flaw::new("field", "is missing, and a check on a topic needs it")),
            (None, None, Some(_)) => Err(Flaw::new("topic", "is missing, and a check on a field needs it")),
            (None, None, None) => Err(Flaw::new("metric", "is missing: give it, or `topic` and `field`")),
            (Some(_), ..) => Err(Flaw::new("metric", "cannot go with `topic` or `field`")),
        }
    }

    fn compared(&self, missions: &[Arc<Mission>]) -> Result<Vec<usize>, Flaw> {
        ensure!(missions.len() > 1, "metric", "needs two or more `vehicles`");
        let Some(between) = &self.between else { return Ok((0..missions.len()).collect()) };
        let names = || missions.iter().map(|mission| mission.name.as_str());
        let mut vehicles = Vec::new();
        for name in between {
            let unknown =
                || Flaw::new("between", format!("`{name}` is none of the vehicles; {}", nearest(name, names())));
            let vehicle = names().position(|other| other == name).ok_or_else(unknown)?;
            ensure!(!vehicles.contains(&vehicle), "between", "names `{name}` twice");
            vehicles.push(vehicle);
        }
        ensure!(vehicles.len() > 1, "between", "needs two or more vehicles");
        Ok(vehicles)
    }
}

/// The vehicle whose prefix a topic's name has.
fn owner(topic: &str, missions: &[Arc<Mission>]) -> Option<usize> {
    missions.iter().position(|mission| topic.trim_start_matches('/').starts_with(&mission.prefix))
}

/// A vehicle that starts in a fast spin may have a bare limit to match.
fn measure(metric: Metric, mission: &Mission) -> Measure {
    let (usual, spin) = (metric.measure(), 2.0 * mission.start.rate.get().norm());
    if usual == Measure::RATE_BOUND && usual.doubt(spin).is_some() {
        return usual.bare_up_to(spin, metric.unit());
    }
    usual
}

impl Check {
    /// The window in words, such as "the last 600 s of acquire".
    pub fn window(&self, phases: &[Phase]) -> String {
        let time = |nanos| Unit::si("s").show(seconds(nanos));
        let whole = self.phase.map_or("the run", |phase| &phases[phase].name);
        let part = match (self.from, self.to) {
            (0, None) => whole.to_owned(),
            (from, None) => format!("{whole}, from {}", time(from)),
            (from, Some(to)) => format!("{whole}, from {} to {}", time(from), time(to)),
        };
        match self.last {
            None => part,
            Some(0) => format!("the end of {part}"),
            Some(last) => format!("the last {} of {part}", time(last)),
        }
    }
}
