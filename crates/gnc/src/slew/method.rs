//! The ways to plan a slew, and their names.

use super::grid::{Cost, Grid, Search};
use super::polynomial::{Coordinates, Degree, Freedom, Polynomial};
use super::spline::Fit;
use super::{Allotted, Objective, Problem, Refusal, Trajectory, admit_ends, optimal, potential, sharing};
use crate::attitude::rotation_angle;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Method {
    /// A search for the ways round the cones, then optimisation of the best few.
    #[default]
    Optimal,
    Polynomial(Polynomial),
    Grid(Grid),
    PotentialField,
}

const fn quaternion(degree: Degree, freedom: Freedom) -> Method {
    Method::Polynomial(Polynomial::quaternion(degree, freedom))
}

const fn plain(coordinates: Coordinates, degree: Degree) -> Method {
    Method::Polynomial(Polynomial::plain(coordinates, degree))
}

const fn by_effort(cost: Cost) -> Method {
    Method::Grid(Grid::new(Search::Effort(cost), Fit::AttitudesAndRates))
}

const NAMED: [(&str, Method); 22] = [
    ("optimal", Method::Optimal),
    ("polynomial-3", quaternion(Degree::Three, Freedom::None)),
    ("polynomial-5", quaternion(Degree::Five, Freedom::None)),
    ("polynomial-6", quaternion(Degree::Six, Freedom::None)),
    ("polynomial-7", quaternion(Degree::Seven, Freedom::None)),
    ("polynomial-waypoint", quaternion(Degree::Three, Freedom::Waypoint)),
    ("polynomial-3-free", quaternion(Degree::Three, Freedom::Objective(1))),
    ("polynomial-7-free", quaternion(Degree::Seven, Freedom::Objective(1))),
    ("polynomial-wheels", quaternion(Degree::Seven, Freedom::WheelMomentum { weight: 100.0 })),
    ("polynomial-mrp", plain(Coordinates::Mrp, Degree::Three)),
    ("polynomial-euler-zxy", plain(Coordinates::EulerZxy, Degree::Three)),
    ("polynomial-euler-zyx", plain(Coordinates::EulerZyx, Degree::Three)),
    ("polynomial-euler-shifted", plain(Coordinates::EulerShifted, Degree::Three)),
    ("polynomial-spin", plain(Coordinates::SpinAxis, Degree::Seven)),
    ("grid", Method::Grid(Grid::new(Search::Angle, Fit::Interpolation))),
    ("grid-fit", Method::Grid(Grid::new(Search::Angle, Fit::Attitudes))),
    ("grid-rate-fit", Method::Grid(Grid::new(Search::Angle, Fit::AttitudesAndRates))),
    ("grid-constant-rate", Method::Grid(Grid::new(Search::Angle, Fit::Interpolation).at_constant_rate())),
    ("grid-effort", by_effort(Cost::RigidTorque)),
    ("grid-wheel-torque", by_effort(Cost::WheelTorque)),
    ("grid-wheel-energy", by_effort(Cost::WheelEnergy { regeneration: 0.0 })),
    ("potential-field", Method::PotentialField),
];

impl Method {
    /// Those that have a name.
    pub const ALL: &[Self] = &{
        let (mut all, mut i) = ([Self::Optimal; NAMED.len()], 0);
        while i < NAMED.len() {
            all[i] = NAMED[i].1;
            i += 1;
        }
        all
    };

    /// As users write it. Settings without a name of their own are `custom`.
    pub fn name(self) -> &'static str {
        NAMED.iter().find(|(_, method)| *method == self).map_or("custom", |(name, _)| name)
    }

    pub fn named(name: &str) -> Option<Self> {
        NAMED.iter().find(|(known, _)| *known == name).map(|(_, method)| *method)
    }

    /// What the method makes of a problem, before the checker sees it. It is for study: fly only a [`super::Plan`].
    pub fn attempt(self, problem: &Problem) -> Result<Trajectory, Refusal> {
        if let Some(flaw) = problem.flaw() {
            return Err(Refusal::BadProblem(flaw));
        }
        sharing::best(problem, |problem| self.attempt_as_shared(problem))
    }

    pub(super) fn attempt_as_shared(self, problem: &Allotted) -> Result<Trajectory, Refusal> {
        admit_ends(problem)?;
        let Problem { start, goal, .. } = &**problem;
        let stays =
            rotation_angle(&start.attitude, &goal.attitude) < 1e-9 && start.rate.norm() + goal.rate.norm() == 0.0;
        match (self, problem.objective) {
            (Self::Optimal, _) => optimal::solve(problem),
            (_, Objective::Time) if stays => Ok(Trajectory::hold(start.attitude, 0.0)),
            (_, Objective::Effort { duration }) if stays => Ok(Trajectory::hold(start.attitude, duration)),
            (Self::Polynomial(polynomial), _) => polynomial.solve(problem),
            (Self::Grid(grid), _) => grid.solve(problem),
            (Self::PotentialField, _) => potential::solve(problem),
        }
    }
}
