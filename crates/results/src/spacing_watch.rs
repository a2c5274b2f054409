//! Holds the vehicles on one floor to their `table.min_separation`, on any plant.

use astrobed_gnc::time::Nanos;
use astrobed_runtime::Bus;
use astrobed_scenario::{Scenario, Spacing};

use crate::summary::moment;

pub struct SpacingWatch {
    /// Those that have not yet broken their rule.
    pairs: Vec<([usize; 2], Spacing)>,
    pub breaches: Vec<String>,
}

impl SpacingWatch {
    pub fn new(scenario: &Scenario) -> Self {
        let missions = &scenario.missions;
        let pairs = (0..missions.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let ruled = |pair: [usize; 2]| Some((pair, Spacing::between(pair.map(|vehicle| &*missions[vehicle]))?));
        Self { pairs: pairs.filter_map(ruled).collect(), breaches: Vec::new() }
    }

    #[inline]
    pub fn observe(&mut self, scenario: &Scenario, now: Nanos, bus: &Bus) {
        self.pairs.retain(|(pair, spacing)| {
            let [Some(one), Some(other)] = pair.map(|vehicle| bus.vehicle(vehicle).odometry()) else { return true };
            let centers = spacing.centers([one, other]);
            let Err(cause) = spacing.check(&centers, (centers[0].position - centers[1].position).norm()) else {
                return true;
            };
            let [one, other] = pair.map(|vehicle| &scenario.missions[vehicle].name);
            self.breaches.push(format!("at {}, {one} and {other} were {cause}", moment(now)));
            false
        });
    }
}
