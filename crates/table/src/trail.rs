//! The vehicle's last seconds, as the cameras saw them and as the actuators should have made them.

use std::collections::VecDeque;

use astrobed_gnc::mocap::{Acceleration, Sighting};
use nalgebra::{Matrix3, SVector, UnitQuaternion, Vector2, Vector3, Vector6};

/// How far back it reaches (s).
pub const LENGTH: f64 = 4.8;
/// More than a frame can be late (s).
const EFFORTS_KEPT: f64 = 1.0;
/// Fewer frames than this cannot tell a curve from an outlier.
const FEWEST_FRAMES: usize = 6;

/// What the actuators do: an acceleration, or its integral.
#[derive(Debug, Clone, Copy, Default)]
pub struct Effort {
    /// Linear in the room's axes, then angular in the body's.
    pub net: Vector6<f64>,
    /// The root sum of squares of the actuators' own shares, linear and angular. Their errors grow with it.
    pub spread: Vector2<f64>,
}

/// An effort's two parts in a row.
type Channels = SVector<f64, 8>;

impl Effort {
    pub fn acceleration(&self) -> Acceleration {
        Acceleration { linear: linear(&self.net), angular: angular(&self.net) }
    }

    fn channels(&self) -> Channels {
        Channels::from_iterator(self.net.iter().chain(&self.spread).copied())
    }

    fn of(channels: &Channels) -> Self {
        Self { net: channels.fixed_rows::<6>(0).into(), spread: channels.fixed_rows::<2>(6).into() }
    }
}

/// The effort from `time` on, and its two integrals until then.
#[derive(Clone, Copy, Default)]
struct Stretch {
    time: f64,
    acceleration: Channels,
    velocity: Channels,
    position: Channels,
}

impl Stretch {
    fn at(&self, time: f64) -> Self {
        let elapsed = time - self.time;
        Self {
            time,
            acceleration: self.acceleration,
            velocity: self.velocity + self.acceleration * elapsed,
            position: self.position + (self.velocity + self.acceleration * (0.5 * elapsed)) * elapsed,
        }
    }
}

struct Sample {
    time: f64,
    attitude: UnitQuaternion<f64>,
    /// The centre of mass, and the sum of the turns in body axes.
    measured: Vector6<f64>,
    commanded: Channels,
}

/// A parabola through the frames of an interval. The commands get the same weights, so that the two compare.
#[derive(Debug, Clone, Copy)]
pub struct Fit {
    pub middle: f64,
    pub span: f64,
    /// At the end.
    pub attitude: UnitQuaternion<f64>,
    /// At the middle.
    pub velocity: Vector6<f64>,
    pub acceleration: Vector6<f64>,
    pub commanded: Effort,
    /// The standard deviations of the velocity and the acceleration, if a frame's were 1.
    pub velocity_noise: f64,
    pub acceleration_noise: f64,
}

pub struct Trail {
    center_of_mass: Vector3<f64>,
    stretches: VecDeque<Stretch>,
    /// The effort is known until then.
    known_until: f64,
    /// Sightings from after that.
    waiting: Vec<Sighting>,
    samples: VecDeque<Sample>,
}

impl Trail {
    pub fn new(center_of_mass: Vector3<f64>) -> Self {
        let (stretches, waiting, samples) = Default::default();
        Self { center_of_mass, stretches, known_until: 0.0, waiting, samples }
    }

    /// Forgets all before `now`, when a hand may have moved the vehicle.
    pub fn restart(&mut self, now: f64) {
        *self = Self { known_until: now, ..Self::new(self.center_of_mass) };
    }

    pub fn see(&mut self, sighting: Sighting) {
        self.waiting.push(sighting);
    }

    /// Takes the mean effort since the last call.
    pub fn extend(&mut self, now: f64, effort: &Effort) {
        let from = std::mem::replace(&mut self.known_until, now);
        let before = self.stretches.back().map_or(Stretch { time: from, ..Stretch::default() }, |last| last.at(from));
        self.stretches.push_back(Stretch { acceleration: effort.channels(), ..before });
        for sighting in std::mem::take(&mut self.waiting) {
            self.add(&sighting);
        }
        while self.stretches.get(1).is_some_and(|stretch| stretch.time < now - EFFORTS_KEPT) {
            self.stretches.pop_front();
        }
        while self.samples.front().is_some_and(|sample| sample.time < now - LENGTH) {
            self.samples.pop_front();
        }
    }

    fn add(&mut self, &Sighting { time, pose, replaces_last, .. }: &Sighting) {
        let Some(stretch) = self.stretches.iter().rfind(|stretch| stretch.time <= time) else { return };
        if replaces_last {
            self.samples.pop_back();
        }
        let turned = self.samples.back().map_or(Vector3::zeros(), |last| {
            angular(&last.measured) + (last.attitude.inverse() * pose.rotation).scaled_axis()
        });
        let measured = joined(&(pose.translation.vector + pose.rotation * self.center_of_mass), &turned);
        self.samples.push_back(Sample {
            time,
            attitude: pose.rotation,
            measured,
            commanded: stretch.at(time).position,
        });
    }

    /// Of the frames since `from`, if there are enough.
    pub fn fit(&self, from: f64) -> Option<Fit> {
        let samples = self.samples.range(self.samples.partition_point(|sample| sample.time < from)..);
        let (first, last) = (samples.clone().next()?, self.samples.back()?);
        let (middle, half) = (0.5 * (first.time + last.time), 0.5 * (last.time - first.time));
        if samples.len() < FEWEST_FRAMES || half <= 0.0 {
            return None;
        }
        let powers = |sample: &Sample| {
            let time = (sample.time - middle) / half;
            Vector3::new(1.0, time, time * time)
        };
        let normal: Matrix3<f64> = samples.clone().map(powers).map(|powers| powers * powers.transpose()).sum();
        let covariance = normal.try_inverse()?;
        let (of_velocity, of_acceleration) = (1.0 / half, 2.0 / (half * half));
        let (mut velocity, mut acceleration, mut commanded) = (Vector6::zeros(), Vector6::zeros(), Channels::zeros());
        for sample in samples {
            let (weights, moved) = (covariance * powers(sample), sample.measured - first.measured);
            velocity += moved * (weights.y * of_velocity);
            acceleration += moved * (weights.z * of_acceleration);
            commanded += (sample.commanded - first.commanded) * (weights.z * of_acceleration);
        }
        Some(Fit {
            middle,
            span: 2.0 * half,
            attitude: last.attitude,
            velocity,
            acceleration,
            commanded: Effort::of(&commanded),
            velocity_noise: covariance.m22.sqrt() * of_velocity,
            acceleration_noise: covariance.m33.sqrt() * of_acceleration,
        })
    }
}

pub fn joined(linear: &Vector3<f64>, angular: &Vector3<f64>) -> Vector6<f64> {
    Vector6::from_iterator(linear.iter().chain(angular).copied())
}

pub fn linear(both: &Vector6<f64>) -> Vector3<f64> {
    both.fixed_rows::<3>(0).into()
}

pub fn angular(both: &Vector6<f64>) -> Vector3<f64> {
    both.fixed_rows::<3>(3).into()
}

/// `measured` times the conjugate of `expected`, with the floor as the complex plane. Its argument is the turn between them.
pub fn turn_between(expected: &Vector3<f64>, measured: &Vector3<f64>) -> Vector2<f64> {
    Vector2::new(expected.xy().dot(&measured.xy()), expected.xy().perp(&measured.xy()))
}
