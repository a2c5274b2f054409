//! How near two vehicles on one floor may come.

use astrobed_gnc::docking;
use astrobed_messages::Odometry;
use nalgebra::Vector3;

use crate::mission::Mission;

/// How far past its docking point a vehicle may go, or be about to (m).
const OVERSHOOT: f64 = 0.03;

/// The rule between two vehicles, which are given in the same order everywhere.
#[derive(Debug, Clone)]
pub struct Spacing {
    distance: f64,
    centers: [Vector3<f64>; 2],
    /// For each that has the other as its target.
    berths: [Option<Berth>; 2],
}

#[derive(Debug, Clone)]
struct Berth {
    target: docking::Target,
    corridor_radius: f64,
    max_speed: f64,
}

impl Spacing {
    /// There is none unless both are on a flat floor, and one has a `min_separation`. Of two, the larger holds.
    pub fn between(pair: [&Mission; 2]) -> Option<Self> {
        let distances = pair.iter().filter_map(|mission| Some(mission.table.as_ref()?.min_separation?.0));
        let distance = distances.reduce(f64::max).filter(|_| pair.iter().all(|it| it.environment.is_flat_floor()))?;
        let berth = |(chaser, other): (&Mission, &Mission)| {
            let target = chaser.believed.target.as_ref().filter(|it| it.vehicle.as_ref() == Some(&other.name))?;
            let max_speed = chaser.table.as_ref().or(other.table.as_ref())?.max_docking_speed.0;
            Some(Berth { target: target.model(), corridor_radius: target.corridor_radius.0, max_speed })
        };
        Some(Self {
            distance,
            centers: pair.map(|mission| mission.believed.center_of_mass),
            berths: [(pair[0], pair[1]), (pair[1], pair[0])].map(berth),
        })
    }

    /// The motions of the centres of mass, from those of the body origins.
    pub fn centers(&self, bodies: [&Odometry; 2]) -> [Odometry; 2] {
        [0, 1].map(|side| bodies[side].at_point(&self.centers[side]))
    }

    /// Says what is wrong if centres that move so come within `least` of each other.
    pub fn check(&self, centers: &[Odometry; 2], least: f64) -> Result<(), String> {
        if least >= self.distance {
            return Ok(());
        }
        let docking = (0..2).find_map(|side| {
            let (berth, chaser, target) = (self.berths[side].as_ref()?, &centers[side], &centers[1 - side]);
            let offset = chaser.position - target.position;
            let astray = berth.target.distance_from_corridor(&(target.attitude.inverse() * offset));
            let closing = (target.velocity() - chaser.velocity()).dot(&offset) / offset.norm();
            (astray <= berth.corridor_radius).then_some((berth, closing))
        });
        match docking {
            None => Err(format!("{least:.3} m apart, under table.min_separation, {} m", self.distance)),
            Some((Berth { max_speed, .. }, closing)) if closing > *max_speed => {
                Err(format!("docking at {closing:.3} m/s, over table.max_docking_speed, {max_speed} m/s"))
            }
            Some((berth, _)) if least < berth.target.docking_point.norm() - OVERSHOOT => {
                Err(format!("{least:.3} m apart, which is past target.docking_point"))
            }
            Some(_) => Ok(()),
        }
    }
}
