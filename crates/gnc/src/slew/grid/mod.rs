//! A* over a grid of attitudes, then a spline along the nodes that it chose. Calaon 2024, chapters 6 to 8.
//!
//! Only the nodes are known to clear the cones, so the curve between them may cut a corner.

mod cost;
mod lattice;
mod search;

use nalgebra::UnitQuaternion;

use super::spline::{Fit, Smoothing, Spline};
use super::{Allotted, Problem, Refusal, Trajectory};
use crate::attitude::{from_mrp, rotation_angle};
pub use cost::Cost;
use lattice::Lattice;
pub(super) use lattice::mrp_distance;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The nodes from the origin to the unit sphere along an axis, both included. At least 2.
    pub density: usize,
    pub search: Search,
    pub smoothing: Smoothing,
}

/// What the search makes least.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Search {
    /// The length in modified Rodrigues parameters. Eq. 6.2.
    MrpDistance,
    /// The angle turned. Eq. 7.6.
    Angle,
    /// The cost of flying the spline through the nodes so far and then straight on to the goal. Section 8.1.
    Effort(Cost),
}

impl Grid {
    /// In the middle of the densities that the thesis recommends, with nodes about 20° apart at the origin.
    pub const fn new(search: Search, fit: Fit) -> Self {
        Self { density: 12, search, smoothing: Smoothing { fit, constant_rate: false } }
    }

    pub const fn at_constant_rate(mut self) -> Self {
        self.smoothing.constant_rate = true;
        self
    }

    /// The attitudes from the start to the goal. Only a search by effort uses the nominal rate, rad/s.
    pub fn waypoints(&self, problem: &Problem, rate: f64) -> Result<Vec<UnitQuaternion<f64>>, Refusal> {
        self.route(&Allotted::new(problem, &[]), rate)
    }

    /// What a search by effort would expect at each node of the shortest path. The last is that path's true cost.
    pub fn estimates_along_shortest(&self, problem: &Problem, cost: Cost, rate: f64) -> Vec<f64> {
        let problem = &Allotted::new(problem, &[]);
        let lattice = Lattice::new(problem, self.density);
        let path = least_angle(&lattice).unwrap_or_default();
        (2..=path.len()).map(|nodes| self.estimate(problem, &lattice, &path[..nodes], cost, rate)).collect()
    }

    fn estimate(&self, problem: &Allotted, lattice: &Lattice, path: &[usize], cost: Cost, rate: f64) -> f64 {
        let spline = Spline::fit(problem, &lattice.waypoints(path), rate, self.smoothing.fit);
        spline.map_or(f64::INFINITY, |spline| cost.as_allotted(problem, &spline.samples()))
    }

    fn route(&self, problem: &Allotted, rate: f64) -> Result<Vec<UnitQuaternion<f64>>, Refusal> {
        let lattice = Lattice::new(problem, self.density);
        let path = match self.search {
            Search::MrpDistance => search::shortest(&lattice, mrp_distance),
            Search::Angle => least_angle(&lattice),
            Search::Effort(cost) => {
                search::cheapest(&lattice, |path| self.estimate(problem, &lattice, path, cost, rate))
            }
        };
        Ok(lattice.waypoints(&path.ok_or(Refusal::NoPath)?))
    }

    pub(super) fn solve(&self, problem: &Allotted) -> Result<Trajectory, Refusal> {
        let waypoints = match self.search {
            Search::Effort(Cost::WheelTorque | Cost::WheelEnergy { .. }) if problem.wheels.is_empty() => {
                return Err(Refusal::Unsuited("it needs wheels"));
            }
            // The rate that suits the shortest path stands in for the one that the cheapest will get.
            Search::Effort(_) => {
                let shortest = Self { search: Search::Angle, ..*self }.route(problem, f64::NAN)?;
                self.route(problem, self.smoothing.rate(problem, &shortest)?)?
            }
            _ => self.route(problem, f64::NAN)?,
        };
        self.smoothing.solve(problem, &waypoints)
    }
}

fn least_angle(lattice: &Lattice) -> Option<Vec<usize>> {
    search::shortest(lattice, |a, b| rotation_angle(&from_mrp(a), &from_mrp(b)))
}
