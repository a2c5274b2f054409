//! What a run must show to pass.

use schemars::JsonSchema;
use serde::Deserialize;

use super::units::{Measure, Quantity, Span, Unit};
use super::{Flaw, Phase, Scenario, ensure};
use crate::document::nearest;
use crate::results::Metric;
use crate::time::{Nanos, seconds};

/// So that a bare 1, 2 or 3 is questioned (rad).
const LOOSE_ANGLE: f64 = 0.99;
/// Of `max_speed`, which no wheel passes by this much.
const LOOSE_WHEEL_SHARE: f64 = 1.1;

/// A bound that a metric of the true state must keep at every step of the plant in a window.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Check")]
pub(super) struct CheckEntry {
    metric: Metric,
    below: Option<Quantity>,
    above: Option<Quantity>,
    /// Keeps the window inside the phase of this name, and counts its times from that phase's start.
    phase: Option<String>,
    from: Option<Span>,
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

#[derive(Debug, Clone)]
pub struct Check {
    pub name: String,
    pub metric: Metric,
    pub bound: Bound,
    pub limit: f64,
    pub phase: Option<usize>,
    pub from: Nanos,
    pub to: Option<Nanos>,
    pub last: Option<Nanos>,
}

impl CheckEntry {
    /// A warning, if a bare upper limit could be in SI units, yet is then so loose that it hardly judges anything.
    pub fn doubt(&self, name: &str, scenario: &Scenario) -> Option<String> {
        let limit = self.below.as_ref().filter(|limit| limit.is_bare())?.value;
        let loose_from = match self.metric.unit() {
            Unit::DEGREE => LOOSE_ANGLE,
            Unit::RPM => {
                LOOSE_WHEEL_SHARE * scenario.vehicle.wheels.iter().map(|wheel| wheel.max_speed.0).reduce(f64::max)?
            }
            _ => return None,
        };
        let doubt = self.metric.measure().bare_up_to(loose_from, self.metric.unit()).doubt(limit)?;
        Some(format!("checks.{name}.below: {doubt}"))
    }

    /// Paths are from the check's entry.
    pub fn resolve(self, name: &str, scenario: &Scenario) -> Result<Check, Flaw> {
        let (bound, key, limit) = match (&self.below, &self.above) {
            (Some(limit), None) => (Bound::Below, "below", limit),
            (None, Some(limit)) => (Bound::Above, "above", limit),
            _ => return Err(Flaw::new("", "needs one of `below` and `above`")),
        };
        let limit = measure(self.metric, scenario).read(limit).map_err(|cause| Flaw::new(key, cause))?;
        if let Some(lack) = self.metric.lack(scenario) {
            return Err(Flaw::new("metric", format!("needs {lack}")));
        }
        let (from, to) = (self.from.unwrap_or_default().0, self.to.map(|to| to.0));
        ensure!(to.is_none_or(|to| to >= from), "to", "is before `from`");
        Ok(Check {
            name: name.to_owned(),
            metric: self.metric,
            bound,
            limit,
            phase: self
                .phase
                .map(|phase| find_phase(&phase, &scenario.phases))
                .transpose()
                .map_err(|cause| Flaw::new("phase", cause))?,
            from,
            to,
            last: self.last.map(|last| last.0),
        })
    }
}

/// A vehicle that starts in a fast spin may have a bare limit to match.
fn measure(metric: Metric, scenario: &Scenario) -> Measure {
    let (usual, spin) = (metric.measure(), 2.0 * scenario.start.rate.get().norm());
    if usual == Measure::RATE_BOUND && usual.doubt(spin).is_some() {
        return usual.bare_up_to(spin, metric.unit());
    }
    usual
}

pub(super) fn find_phase(name: &str, phases: &[Phase]) -> Result<usize, String> {
    let names = || phases.iter().map(|phase| phase.name.as_str());
    let unknown = || format!("is not in the timeline; {}", nearest(name, names()));
    names().position(|other| other == name).ok_or_else(unknown)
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
