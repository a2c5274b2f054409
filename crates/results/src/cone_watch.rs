//! Finds the cones that a run breaks while no check is looking.

use crate::summary::{CheckResult, moment};
use astrobed_document::units::Unit;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::VehicleBus;
use astrobed_scenario::{Bound, Metric, Mission, Statistic};

#[derive(Clone, Copy)]
struct Intrusion {
    first: Nanos,
    last: Nanos,
    /// The least clearance, which is negative.
    deepest: f64,
}

/// The worst intrusion into each cone that the scenario declares.
pub(crate) struct ConeWatch(Vec<Option<Intrusion>>);

impl ConeWatch {
    pub fn new(mission: &Mission) -> Self {
        Self(vec![None; mission.cones.declared()])
    }

    #[inline]
    pub fn observe(&mut self, mission: &Mission, now: Nanos, bus: VehicleBus) {
        let Some(truth) = bus.odometry().filter(|_| !self.0.is_empty()) else { return };
        let sun = mission.environment.sun_direction(&truth.position, seconds(now));
        let clearances = self.0.iter_mut().zip(mission.cones.clearances(&truth.attitude, &sun));
        for (intrusion, clearance) in clearances.filter(|(_, clearance)| *clearance < 0.0) {
            let so_far = intrusion.unwrap_or(Intrusion { first: now, last: now, deepest: clearance });
            *intrusion = Some(Intrusion { last: now, deepest: so_far.deepest.min(clearance), ..so_far });
        }
    }

    pub fn warnings(&self, mission: &Mission, checks: &[&CheckResult]) -> impl Iterator<Item = String> {
        mission.cones.names().zip(&self.0).filter_map(|(name, intrusion)| {
            let Intrusion { first, last, deepest } = (*intrusion)?;
            let covers = |check: &&CheckResult| {
                (check.metric, check.bound) == (Some(Metric::ConeClearance), Bound::Above)
                    && check.statistic.is_none_or(|statistic| statistic == Statistic::Min)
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
