//! Finds the cones that a run breaks while no check is looking.

use super::{CheckResult, Metric, moment};
use crate::scenario::units::Unit;
use crate::scenario::{Bound, Scenario};
use crate::time::{Nanos, seconds};
use crate::topics::Bus;

#[derive(Clone, Copy)]
struct Intrusion {
    first: Nanos,
    last: Nanos,
    /// The least clearance, which is negative.
    deepest: f64,
}

/// For each cone that the scenario declares.
pub(super) struct ConeWatch(Vec<Option<Intrusion>>);

impl ConeWatch {
    pub fn new(scenario: &Scenario) -> Self {
        Self(vec![None; scenario.cones.declared()])
    }

    #[inline]
    pub fn observe(&mut self, scenario: &Scenario, now: Nanos, bus: &Bus) {
        let Some(truth) = bus.odometry.get().filter(|_| !self.0.is_empty()) else { return };
        let sun = scenario.environment.sun_direction(&truth.position);
        let clearances = self.0.iter_mut().zip(scenario.cones.clearances(&truth.attitude, &sun));
        for (intrusion, clearance) in clearances.filter(|(_, clearance)| *clearance < 0.0) {
            let so_far = intrusion.unwrap_or(Intrusion { first: now, last: now, deepest: clearance });
            *intrusion = Some(Intrusion { last: now, deepest: so_far.deepest.min(clearance), ..so_far });
        }
    }

    pub fn warnings(&self, scenario: &Scenario, checks: &[CheckResult]) -> impl Iterator<Item = String> {
        scenario.cones.names().zip(&self.0).filter_map(|(name, intrusion)| {
            let Intrusion { first, last, deepest } = (*intrusion)?;
            let covers = |check: &CheckResult| {
                (check.metric, check.bound) == (Metric::ConeClearance, Bound::Above)
                    && check.judged.is_some_and(|[from, to]| from <= seconds(first) && seconds(last) <= to)
            };
            (!checks.iter().any(covers)).then(|| {
                let (depth, first, last) = (Unit::DEGREE.show(-deepest), moment(first), moment(last));
                format!(
                    "cones.{name} is broken by up to {depth} between {first} and {last}, \
                     and no check on cone_clearance covers all that time"
                )
            })
        })
    }
}
