//! The unknowns that explain a flight best, and how well each is known.
//!
//! A flight shows each thruster's acceleration along the floor and about z. It cannot show the inertia, since longer
//! levers on more inertia would move alike. That follows from the believed positions of the thrusters, each of which
//! may be a little off to the side of its line.

use nalgebra::{DMatrix, DVector, Vector2};

use super::likelihood::{Disturbance, Evidence};
use super::model::Linearisation;
use super::unknowns::{CENTER, DELAY, DRAG, MASS_OVER_INERTIA, PULL, Prior, TURN_DRAG, response};
use super::{Flight, PlanarVehicle};

/// How well a thruster's believed position is taken to be known, as by a ruler (m).
pub const POSITION_SIGMA: f64 = 2e-3;
/// A thruster that is further than this many of those from its place is trusted less and less, so that one wrong
/// figure cannot spoil the inertia.
const TRUSTED_SIGMAS: f64 = 2.0;
/// The fewest poses from which noise can be told from motion.
const FEWEST_POSES: usize = 10;
/// Only the delay makes the motion non-linear, and the passes end once it moves by less than this (s).
const SETTLED_DELAY: f64 = 2e-4;
const MOST_PASSES: usize = 8;
const LEVER_ITERATIONS: usize = 40;

/// A value and its standard deviation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub sigma: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct ThrusterFit {
    /// The size of its force over the vehicle's mass.
    pub acceleration: Estimate,
    /// The angle of its force from the body's x axis.
    pub direction: Estimate,
    /// How far its line of force passes to the left of its believed position.
    pub offset: Estimate,
    /// The other thruster whose errors go most closely with its own, and their correlation's size.
    pub most_alike: Option<(usize, f64)>,
}

#[derive(Clone, Debug)]
pub struct Fit {
    pub thrusters: Vec<ThrusterFit>,
    pub inertia_per_mass: Estimate,
    pub center_of_mass: [Estimate; 2],
    pub valve_delay: Estimate,
    /// The floor's steady acceleration, in inertial axes.
    pub pull: [Estimate; 2],
    /// The shares of the velocity and of the rate that are lost in a second.
    pub drag: Estimate,
    pub turn_drag: Estimate,
}

/// Gives `None` if the flight has too few poses, or none that a rigid vehicle on a floor could have.
pub fn fit(flight: &Flight, believed: &PlanarVehicle) -> Option<Fit> {
    if flight.poses.len() < FEWEST_POSES {
        return None;
    }
    let prior = Prior::of(believed);
    let (mut guess, mut disturbance, mut pass) = (prior.values.clone(), Disturbance::default(), 0);
    loop {
        let linear = Linearisation::new(flight, &guess);
        let solution = Solution::new(&disturbance.adapt(&linear, &guess, &prior)?, &guess, believed)?;
        let is_settled = pass > 0 && (solution.values[DELAY] - guess[DELAY]).abs() < SETTLED_DELAY;
        pass += 1;
        if is_settled || pass == MOST_PASSES {
            return (solution.values[MASS_OVER_INERTIA] > 0.0).then(|| solution.described(believed));
        }
        guess = solution.values;
    }
}

/// By how much a thruster turns the vehicle more than its force would from its believed position, over the mass.
struct ExcessTorque {
    value: f64,
    derivatives: DVector<f64>,
}

impl ExcessTorque {
    fn of(thruster: usize, values: &DVector<f64>, believed: &PlanarVehicle) -> Self {
        let (place, inertia) = (response(thruster), 1.0 / values[MASS_OVER_INERTIA]);
        let (push, turn) = (values.fixed_rows::<2>(place), values[place + 2]);
        let lever = believed.thrusters[thruster].position - values.fixed_rows::<2>(CENTER);
        let mut derivatives = DVector::zeros(values.len());
        derivatives.rows_mut(place, 3).copy_from_slice(&[lever.y, -lever.x, inertia]);
        derivatives.rows_mut(CENTER, 2).copy_from_slice(&[push[1], -push[0]]);
        derivatives[MASS_OVER_INERTIA] = -turn * inertia * inertia;
        Self { value: turn * inertia - lever.perp(&push), derivatives }
    }
}

struct Solution {
    values: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl Solution {
    /// Joins the flight's evidence about `guess` to the thrusters' believed positions, by Gauss-Newton steps.
    fn new(evidence: &Evidence, guess: &DVector<f64>, believed: &PlanarVehicle) -> Option<Self> {
        let mut solution = Self { values: guess.clone(), covariance: DMatrix::zeros(0, 0) };
        for _ in 0..LEVER_ITERATIONS {
            let values = &mut solution.values;
            let mut information = evidence.information.clone();
            let mut gradient = &evidence.gradient - &evidence.information * (&*values - guess);
            for (thruster, given) in believed.thrusters.iter().enumerate() {
                let ExcessTorque { value, derivatives } = ExcessTorque::of(thruster, values, believed);
                let size = if given.acceleration == Vector2::zeros() {
                    believed.strongest()
                } else {
                    given.acceleration.norm()
                };
                let sigma = (POSITION_SIGMA * size).max(value.abs() / TRUSTED_SIGMAS);
                information.ger(1.0 / (sigma * sigma), &derivatives, &derivatives, 1.0);
                gradient.axpy(-value / (sigma * sigma), &derivatives, 1.0);
            }
            let factor = information.cholesky()?;
            let step = factor.solve(&gradient);
            // A step may at most halve the mass over the inertia, which must stay above zero.
            let share = (0.5 * values[MASS_OVER_INERTIA] / step[MASS_OVER_INERTIA].abs()).min(1.0);
            values.axpy(share, &step, 1.0);
            solution.covariance = factor.inverse();
        }
        solution.values.iter().all(|value| value.is_finite()).then_some(solution)
    }

    fn estimate(&self, place: usize) -> Estimate {
        Estimate { value: self.values[place], sigma: self.covariance[(place, place)].sqrt() }
    }

    fn thruster(&self, thruster: usize, believed: &PlanarVehicle) -> ThrusterFit {
        let place = response(thruster);
        let push = self.values.fixed_rows::<2>(place).into_owned();
        let (size, along) = (push.norm().max(f64::EPSILON), push.try_normalize(0.0).unwrap_or_else(Vector2::x));
        let sigma = |axis: Vector2<f64>| axis.dot(&(self.covariance.fixed_view::<2, 2>(place, place) * axis)).sqrt();
        let ExcessTorque { value: excess, derivatives } = ExcessTorque::of(thruster, &self.values, believed);
        // The turn is measured far more finely than the push, so its errors show best which thrusters are confused.
        let correlation = |other: usize| {
            let (own, theirs) = (place + 2, response(other) + 2);
            (other, (self.covariance[(own, theirs)] / (self.estimate(own).sigma * self.estimate(theirs).sigma)).abs())
        };
        let others = (0..believed.thrusters.len()).filter(|&other| other != thruster);
        ThrusterFit {
            acceleration: Estimate { value: size, sigma: sigma(along) },
            direction: Estimate {
                value: libm::atan2(along.y, along.x),
                sigma: sigma(Vector2::new(-along.y, along.x)) / size,
            },
            offset: Estimate {
                value: -excess / size,
                sigma: derivatives.dot(&(&self.covariance * &derivatives)).sqrt() / size,
            },
            most_alike: others.map(correlation).max_by(|a, b| a.1.total_cmp(&b.1)),
        }
    }

    fn described(&self, believed: &PlanarVehicle) -> Fit {
        let Estimate { value: inverse, sigma } = self.estimate(MASS_OVER_INERTIA);
        Fit {
            thrusters: (0..believed.thrusters.len()).map(|thruster| self.thruster(thruster, believed)).collect(),
            inertia_per_mass: Estimate { value: 1.0 / inverse, sigma: sigma / (inverse * inverse) },
            center_of_mass: [0, 1].map(|axis| self.estimate(CENTER + axis)),
            valve_delay: self.estimate(DELAY),
            pull: [0, 1].map(|axis| self.estimate(PULL + axis)),
            drag: self.estimate(DRAG),
            turn_drag: self.estimate(TURN_DRAG),
        }
    }
}
