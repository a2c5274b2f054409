//! The least distance between the centres of mass of several vehicles.

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::Topic;
use astrobed_runtime::Bus;
use astrobed_scenario::Scenario;
use nalgebra::Vector3;

use crate::view::Viewer;

/// The vehicles are sorted along this unit vector, to which no row or grid that people lay out is square.
const SWEEP: Vector3<f64> = Vector3::new(0.8, 0.48, 0.36);

struct Center {
    vehicle: usize,
    position: Vector3<f64>,
    /// Its distance along [`SWEEP`].
    place: f64,
}

/// Finds the closest two of some vehicles, in a time that grows little faster than their number.
pub struct Separation {
    /// They keep their order from one sample to the next, which leaves little to sort.
    centers: Vec<Center>,
    viewers: Vec<Viewer>,
}

impl Separation {
    pub fn new(scenario: &Scenario, vehicles: impl IntoIterator<Item = usize>) -> Self {
        let center = |vehicle| Center { vehicle, position: Vector3::zeros(), place: 0.0 };
        let viewers = scenario.missions.iter().map(|mission| Viewer::new(mission)).collect();
        Self { centers: vehicles.into_iter().map(center).collect(), viewers }
    }

    /// There is none while one of the vehicles has no state, or if there are not two.
    pub fn at(&mut self, now: Nanos, scenario: &Scenario, bus: &Bus) -> Option<f64> {
        for center in &mut self.centers {
            let (mission, bus) = (&scenario.missions[center.vehicle], bus.vehicle(center.vehicle));
            let offset = self.viewers[center.vehicle].view(mission, 0, bus).center_of_mass()?;
            let (body, age) = (bus.odometry()?, now - bus.stamp(Topic::Odometry)?);
            center.position = body.position + body.attitude * offset;
            // A plant with a longer period is behind, and in orbit that would put it far from where it is.
            if age != 0 {
                let gravity = mission.environment.gravity(&center.position);
                center.position = body.at_point(&offset).carried_on(seconds(age), &gravity).position;
            }
            center.place = center.position.dot(&SWEEP);
        }
        self.centers.sort_unstable_by(|a, b| a.place.total_cmp(&b.place));
        let mut least_squared = f64::INFINITY;
        for (index, first) in self.centers.iter().enumerate() {
            for second in &self.centers[index + 1..] {
                let gap = second.place - first.place;
                if gap * gap > least_squared {
                    break;
                }
                least_squared = least_squared.min((second.position - first.position).norm_squared());
            }
        }
        least_squared.is_finite().then(|| least_squared.sqrt())
    }
}
