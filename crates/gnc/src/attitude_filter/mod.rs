//! Attitude and gyro bias from a gyro, a star tracker and two directions: a multiplicative Kalman filter that starts
//! from nothing, leaves out outliers, and starts again when it is the estimate that is wrong.
//!
//! The filter's time is that of the gyro's last reading. Other readings are carried to it at the estimated rate.

mod kalman;

use std::f64::consts::PI;

use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};

use crate::attitude::{angle_between, rotation_angle, shortest_rotation};
use crate::time::{Nanos, SECOND, seconds};
use kalman::Kalman;

/// Of an angle that is anywhere in a whole turn, rad².
const UNKNOWN_ANGLE_VARIANCE: f64 = PI * PI / 3.0;
/// Of a tumble that no gyro has measured: 10 deg/s, squared.
const UNKNOWN_RATE_VARIANCE: f64 = (PI / 18.0) * (PI / 18.0);
/// Past this total variance (rad²) the error is no small turn, and a whole attitude replaces the estimate.
const LOST_VARIANCE: f64 = 0.5;
/// No reading counts as better than this (rad²), which keeps the covariance clear of rounding.
const LEAST_VARIANCE: f64 = 1e-14;
/// Two directions give an attitude if they fix the turn about each other to within this variance, rad².
const PAIR_VARIANCE: f64 = 0.04;
/// For how long a direction can be paired with another, or held against a star fix.
const RECENT: Nanos = 5 * SECOND;
/// Fewer rejections in a row may be outliers, however far apart they are.
const LEAST_REJECTIONS: u32 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tuning {
    /// rad/√s.
    pub angle_random_walk: f64,
    /// rad/s/√s.
    pub bias_walk: f64,
    /// Of the bias at the start.
    pub bias_sigma: f64,
    /// How the body's rate is taken to wander over a time that no gyro reading covers, rad/s/√s.
    pub rate_walk: f64,
    /// A reading more sigmas off than this is left out.
    pub gate: f64,
    /// For how long a sensor is left out before the estimate is doubted.
    pub restart_after: Nanos,
}

/// Something whose direction is known in inertial axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beacon {
    Sun,
    Field,
}

#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub time: Nanos,
    /// In body axes.
    pub measured: Unit<Vector3<f64>>,
    /// In inertial axes.
    pub reference: Unit<Vector3<f64>>,
    /// Of the angle about each axis across it.
    pub variance: f64,
}

/// An attitude, and the covariance of its error as a turn in body axes.
#[derive(Clone, Copy, Debug)]
pub struct Fix {
    pub time: Nanos,
    pub attitude: UnitQuaternion<f64>,
    pub covariance: Matrix3<f64>,
}

/// What the estimate was last started from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Start {
    Nothing,
    OneDirection,
    WholeAttitude,
}

/// How a sensor's readings have fared at the gate.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    taken_at: Option<Nanos>,
    /// The first of the present run of rejections, and their number.
    rejected: Option<(Nanos, u32)>,
}

impl Record {
    fn note(&mut self, time: Nanos, is_taken: bool) {
        let (since, count) = self.rejected.unwrap_or((time, 0));
        self.rejected = (!is_taken).then_some((since, count.saturating_add(1)));
        self.taken_at = is_taken.then_some(time).or(self.taken_at);
    }

    fn is_trusted(&self, time: Nanos, span: Nanos) -> bool {
        self.taken_at.is_some_and(|taken| time - taken < span)
    }

    /// The seconds for which it has been left out, if that is `span` or more.
    fn long_rejection(&self, time: Nanos, span: Nanos) -> Option<f64> {
        let (since, count) = self.rejected?;
        (count >= LEAST_REJECTIONS && time - since >= span).then(|| seconds(time - since))
    }
}

#[derive(Clone, Debug)]
pub struct AttitudeFilter {
    pub tuning: Tuning,
    kalman: Kalman,
    time: Nanos,
    start: Start,
    /// The gyro's last reading, and the variance of its noise.
    reading: (Vector3<f64>, f64),
    /// Without a gyro the Kalman filter's bias follows the body's rate, and the real one waits here with its covariance.
    shelved_bias: Option<(Vector3<f64>, Matrix3<f64>)>,
    sightings: [Option<Sighting>; 2],
    beacons: [Record; 2],
    stars: Record,
}

fn isotropic(variance: f64) -> Matrix3<f64> {
    Matrix3::from_diagonal_element(variance)
}

fn squared(value: f64) -> f64 {
    value * value
}

impl AttitudeFilter {
    /// It knows neither the attitude nor the rate.
    pub fn new(tuning: Tuning, time: Nanos) -> Self {
        let mut kalman = Kalman::default();
        kalman.set_bias(Vector3::zeros(), isotropic(UNKNOWN_RATE_VARIANCE));
        Self {
            tuning,
            kalman,
            time,
            start: Start::Nothing,
            reading: (Vector3::zeros(), 0.0),
            shelved_bias: Some((Vector3::zeros(), isotropic(squared(tuning.bias_sigma)))),
            sightings: [None; 2],
            beacons: Default::default(),
            stars: Record::default(),
        }
    }

    /// Whether anything has told it of the attitude. Until then it gives the turn since it began.
    pub fn has_started(&self) -> bool {
        self.start != Start::Nothing
    }

    /// The estimate, carried on to `time`.
    pub fn attitude(&self, time: Nanos) -> Fix {
        let (turn, variance) = self.turn_over(time - self.time);
        let attitude = self.kalman.attitude * turn;
        let axes = attitude.to_rotation_matrix().into_inner();
        Fix { time, attitude, covariance: axes.tr_mul(&(self.kalman.attitude_covariance * axes)) + isotropic(variance) }
    }

    /// The body's rate and its covariance, in body axes.
    pub fn rate(&self) -> (Vector3<f64>, Matrix3<f64>) {
        (self.reading.0 - self.kalman.bias, self.kalman.bias_covariance + isotropic(self.reading.1))
    }

    /// The gyro's bias and its covariance, in body axes.
    pub fn bias(&self) -> (Vector3<f64>, Matrix3<f64>) {
        self.shelved_bias.unwrap_or((self.kalman.bias, self.kalman.bias_covariance))
    }

    /// Takes a gyro's mean rate over the `period` up to `time`. A gap before that is bridged between its two readings.
    pub fn take_rate(&mut self, time: Nanos, period: Nanos, reading: &Vector3<f64>) {
        if self.shelved_bias.is_some() {
            self.coast(time - period);
        }
        if let Some((bias, covariance)) = self.shelved_bias.take() {
            self.kalman.set_bias(bias, covariance);
        }
        let Tuning { angle_random_walk, bias_walk, rate_walk, .. } = self.tuning;
        let variance = squared(angle_random_walk) / seconds(period);
        if time > self.time {
            let (elapsed, gap) = (seconds(time - self.time), seconds((time - self.time - period).max(0)));
            let turn = (reading - self.kalman.bias) * elapsed + (self.reading.0 - reading) * (0.5 * gap);
            let turn_variance = variance * squared(elapsed) + squared(rate_walk * gap) * gap / 12.0;
            self.kalman.propagate(&turn, elapsed, turn_variance, squared(bias_walk) * elapsed);
            self.time = time;
        }
        self.reading = (*reading, variance);
    }

    /// Goes on to `time` without a gyro, and from then on estimates the rate from the other sensors.
    pub fn coast(&mut self, time: Nanos) {
        if time <= self.time {
            return;
        }
        let (elapsed, (bias, covariance)) = (seconds(time - self.time), self.bias());
        self.shelved_bias = Some((bias, covariance + isotropic(squared(self.tuning.bias_walk) * elapsed)));
        self.kalman.bias_covariance += isotropic(std::mem::take(&mut self.reading.1));
        self.kalman.propagate(&(self.rate().0 * elapsed), elapsed, 0.0, squared(self.tuning.rate_walk) * elapsed);
        self.time = time;
    }

    /// Takes a star tracker's fix. After a long rejection it replaces the estimate, unless a trusted direction denies it.
    pub fn take_fix(&mut self, fix: &Fix) {
        let (turn, variance) = self.turn_over(self.time - fix.time);
        let (attitude, covariance) = (fix.attitude * turn, fix.covariance + isotropic(variance + LEAST_VARIANCE));
        let Tuning { gate, restart_after, .. } = self.tuning;
        let mut rejection = None;
        if !self.is_lost() {
            self.stars.note(self.time, self.kalman.correct_attitude(&attitude, &covariance, gate));
            rejection = self.stars.long_rejection(self.time, restart_after);
            let denies = |beacon: usize| {
                let is_off = |seen: Sighting| {
                    squared(angle_between(&(attitude * *seen.measured), &seen.reference) / gate) > seen.variance
                };
                self.beacons[beacon].is_trusted(self.time, restart_after) && self.recent(beacon).is_some_and(is_off)
            };
            if rejection.is_none() || denies(0) || denies(1) {
                return;
            }
        }
        let axes = attitude.to_rotation_matrix().into_inner();
        self.restart(Start::WholeAttitude, attitude, axes * covariance * axes.transpose(), rejection);
        self.stars.note(self.time, true);
    }

    /// Takes a direction. After a long rejection it replaces the estimate, unless trusted sensors outvote it.
    pub fn take_sighting(&mut self, beacon: Beacon, sighting: &Sighting) {
        let (own, other) = (beacon as usize, 1 - beacon as usize);
        self.sightings[own] = Some(*sighting);
        let (seen, Tuning { gate, restart_after, .. }) = (self.carried(sighting), self.tuning);
        if self.is_lost() {
            let partner = self.partner(&seen, other);
            if partner.is_some() || !self.has_started() {
                return self.restart_from(&seen, partner, None);
            }
        }
        let is_taken = self.kalman.correct_direction(&seen.measured, &seen.reference, seen.variance, gate);
        self.beacons[own].note(self.time, is_taken);
        let Some(rejection) = self.beacons[own].long_rejection(self.time, restart_after) else { return };
        let partner = self.partner(&seen, other);
        let votes_for = 1 + usize::from(partner.is_some());
        let votes_against = [self.stars, self.beacons[other]].map(|it| it.is_trusted(self.time, restart_after));
        if votes_for > votes_against.into_iter().map(usize::from).sum() {
            self.restart_from(&seen, partner, Some(rejection));
        }
    }

    fn is_lost(&self) -> bool {
        self.start != Start::WholeAttitude || self.kalman.attitude_covariance.trace() > LOST_VARIANCE
    }

    /// The turn that the estimated rate makes in a span of either sign, and its variance.
    fn turn_over(&self, span: Nanos) -> (UnitQuaternion<f64>, f64) {
        if span == 0 {
            return (UnitQuaternion::identity(), 0.0);
        }
        let (span, (rate, covariance)) = (seconds(span), self.rate());
        let rate_variance = (covariance.trace() + squared(self.tuning.rate_walk) * span.abs()) / 3.0;
        (UnitQuaternion::from_scaled_axis(rate * span), rate_variance * squared(span))
    }

    /// A sighting as it would be at the filter's time.
    fn carried(&self, sighting: &Sighting) -> Sighting {
        let (turn, variance) = self.turn_over(self.time - sighting.time);
        let measured = turn.inverse_transform_unit_vector(&sighting.measured);
        Sighting { time: self.time, measured, variance: sighting.variance + variance + LEAST_VARIANCE, ..*sighting }
    }

    fn recent(&self, beacon: usize) -> Option<Sighting> {
        self.sightings[beacon].filter(|seen| self.time - seen.time <= RECENT).map(|seen| self.carried(&seen))
    }

    /// The other beacon's sighting, if the two are as far apart as they should be, and far enough to give an attitude.
    fn partner(&self, seen: &Sighting, other: usize) -> Option<Sighting> {
        self.recent(other).filter(|other| {
            let misfit =
                angle_between(&seen.measured, &other.measured) - angle_between(&seen.reference, &other.reference);
            let variance = seen.variance + other.variance;
            squared(misfit / self.tuning.gate) <= variance
                && variance <= PAIR_VARIANCE * seen.reference.cross(&other.reference).norm_squared()
        })
    }

    /// Lines the estimate up with one direction, and turns it about that to suit a second. The two are then weighed.
    fn restart_from(&mut self, first: &Sighting, second: Option<Sighting>, rejection: Option<f64>) {
        let axis = &first.reference;
        let mut attitude = shortest_rotation(&(self.kalman.attitude * first.measured), axis) * self.kalman.attitude;
        if let Some(second) = second {
            let (from, to) = (axis.cross(&(attitude * second.measured)), axis.cross(&second.reference));
            let roll = libm::atan2(from.cross(&to).dot(axis), from.dot(&to));
            attitude = UnitQuaternion::from_axis_angle(axis, roll) * attitude;
        }
        let start = if second.is_some() { Start::WholeAttitude } else { Start::OneDirection };
        self.restart(start, attitude, isotropic(UNKNOWN_ANGLE_VARIANCE), rejection);
        for seen in [*first].into_iter().chain(second) {
            self.kalman.correct_direction(&seen.measured, &seen.reference, seen.variance, f64::INFINITY);
        }
    }

    /// After a `rejection` of some seconds, the bias is doubted enough to explain the jump.
    fn restart(
        &mut self,
        start: Start,
        attitude: UnitQuaternion<f64>,
        covariance: Matrix3<f64>,
        rejection: Option<f64>,
    ) {
        let drift = rejection.map_or(0.0, |span| rotation_angle(&self.kalman.attitude, &attitude) / span);
        let doubt = isotropic(squared(self.tuning.bias_sigma) + squared(drift));
        let (bias, bias_covariance) = match (self.shelved_bias, self.start) {
            (Some(_), _) => (self.kalman.bias, isotropic(UNKNOWN_RATE_VARIANCE)),
            (None, Start::WholeAttitude) => (self.kalman.bias, self.kalman.bias_covariance + doubt),
            // What was learnt of the bias while the attitude may have been far off is worthless.
            (None, _) => (Vector3::zeros(), doubt),
        };
        self.kalman.set_bias(bias, bias_covariance);
        self.kalman.set_attitude(attitude, covariance);
        (self.start, self.beacons, self.stars) = (start, Default::default(), Record::default());
    }
}
