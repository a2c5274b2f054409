//! Unloading all three axes with sunlight alone, by turning the body and the arrays together.
//!
//! Calaon 2024 poses it in 9.2.1. Each move is the nearby posture whose torque best matches −H/τ, so that a large
//! momentum gets the most torque against it, and a small one dies away.

use std::f64::consts::PI;

use nalgebra::{DVector, Unit, UnitQuaternion, Vector3};

use crate::attitude::Reference;
use crate::simplex::minimise;

/// Weights beside the error of the torque, which counts as a share of `torque_scale`: on an array's lost power, on the
/// square of a move in radians, and on the square of a cosine past its bound.
const POWER_WEIGHT: f64 = 0.003;
const MOVE_WEIGHT: f64 = 0.02;
const BOUND_WEIGHT: f64 = 100.0;
/// It rounds off the error's kink at zero.
const NEGLIGIBLE_TORQUE: f64 = 0.002;
/// The search begins this far out (rad), because turning one array from full Sun gives no torque to first order.
const FIRST_STEP: f64 = 0.3;
/// The bounds are also held at these shares of a move, or it could cut a corner.
const WATCHED_SHARES: [f64; 3] = [0.25, 0.5, 0.75];

/// The body's attitude, and each array's angle.
#[derive(Clone, Debug, PartialEq)]
pub struct Posture {
    pub attitude: UnitQuaternion<f64>,
    pub angles: Vec<f64>,
}

/// A change of posture that begins and ends at rest.
#[derive(Clone, Debug, PartialEq)]
pub struct Move {
    from: Posture,
    /// A rotation vector in inertial axes, and then each array's turn.
    change: DVector<f64>,
    pub duration: f64,
}

impl Posture {
    fn changed(&self, change: &DVector<f64>, share: f64) -> Self {
        let angles = self.angles.iter().zip(change.iter().skip(3)).map(|(angle, turn)| angle + share * turn);
        let turn = UnitQuaternion::from_scaled_axis(change.fixed_rows::<3>(0) * share);
        Self { attitude: turn * self.attitude, angles: angles.collect() }
    }
}

impl Move {
    pub fn end(&self) -> Posture {
        self.from.changed(&self.change, 1.0)
    }

    /// Gives the body's reference, and sets the arrays' angles and rates.
    pub fn at(&self, time: f64, angles: &mut [f64], rates: &mut [f64]) -> Reference {
        let (sine, cosine) = libm::sincos(2.0 * PI * time / self.duration);
        let (share, pace) = (time / self.duration - sine / (2.0 * PI), (1.0 - cosine) / self.duration);
        for (index, (from, turn)) in self.from.angles.iter().zip(self.change.iter().skip(3)).enumerate() {
            (angles[index], rates[index]) = (from + share * turn, pace * turn);
        }
        let turn: Vector3<f64> = self.change.fixed_rows::<3>(0).into();
        Reference {
            attitude: UnitQuaternion::from_scaled_axis(turn * share) * self.from.attitude,
            rate: turn * pace,
            acceleration: turn * (2.0 * PI * sine / (self.duration * self.duration)),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct SunlightDumping {
    /// Each array's drive axis and its normal at angle zero, in body axes.
    pub arrays: Vec<super::ArrayDrive>,
    /// The most that sunlight may be off any array's normal.
    pub max_incidence: f64,
    /// The cold face's normal in body axes, and its least angle from the Sun.
    pub shaded: (Unit<Vector3<f64>>, f64),
    /// τ, in seconds.
    pub time_constant: f64,
    /// Of the body, rad/s.
    pub max_rate: f64,
}

impl SunlightDumping {
    /// `sun` and `momentum` are inertial. `torque` gives sunlight's in body axes, for the Sun there and the arrays' angles,
    /// and `torque_scale` is about the most that it can be.
    pub fn next_move(
        &self,
        from: Posture,
        (sun, momentum): (&Vector3<f64>, &Vector3<f64>),
        torque_scale: f64,
        torque: impl Fn(&Vector3<f64>, &[f64]) -> Vector3<f64>,
    ) -> Move {
        // Short beside τ, so that holding one posture for it is stable.
        let duration = self.time_constant / 8.0;
        let (wanted, reach) = (-momentum / self.time_constant, 0.5 * self.max_rate * duration);
        let within_reach = |change: &DVector<f64>| change * (reach / change.fixed_rows::<3>(0).norm()).min(1.0);
        let cost = |tried: &DVector<f64>| {
            let change = within_reach(tried);
            let to = from.changed(&change, 1.0);
            let seen = to.attitude.inverse_transform_vector(sun);
            let error = (to.attitude * torque(&seen, &to.angles) - wanted).norm() / torque_scale;
            let lost_power: f64 = self.lighting(&seen, &to.angles).map(|cosine| 1.0 - cosine).sum();
            let on_the_way = WATCHED_SHARES.map(|share| self.trespass(sun, &from.changed(&change, share)));
            let trespass = self.trespass(sun, &to) + on_the_way.iter().sum::<f64>();
            libm::hypot(error, NEGLIGIBLE_TORQUE)
                + POWER_WEIGHT * lost_power
                + MOVE_WEIGHT * tried.norm_squared()
                + BOUND_WEIGHT * trespass
        };
        let rough = minimise(3 + from.angles.len(), FIRST_STEP, cost);
        // The valley along a bound is too narrow for so large a simplex.
        let change = within_reach(&(minimise(rough.len(), 0.1 * FIRST_STEP, |finer| cost(&(&rough + finer))) + &rough));
        Move { from, change, duration }
    }

    /// The cosine of each array's incidence, for the Sun in body axes.
    fn lighting(&self, sun: &Vector3<f64>, angles: &[f64]) -> impl Iterator<Item = f64> {
        let turned = |(drive, &angle): (&super::ArrayDrive, &f64)| {
            (UnitQuaternion::from_axis_angle(&drive.axis, angle) * drive.normal).dot(sun)
        };
        self.arrays.iter().zip(angles).map(turned)
    }

    fn trespass(&self, sun: &Vector3<f64>, posture: &Posture) -> f64 {
        let (seen, (face, keep_out)) = (posture.attitude.inverse_transform_vector(sun), self.shaded);
        let dimness = self.lighting(&seen, &posture.angles).map(|cosine| libm::cos(self.max_incidence) - cosine);
        dimness.chain([face.dot(&seen) - libm::cos(keep_out)]).map(|excess| excess.max(0.0) * excess).sum()
    }
}
