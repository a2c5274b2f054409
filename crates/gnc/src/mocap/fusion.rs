//! An IMU fused with the cameras, and when to believe it.
//!
//! The cameras' own filter judges each frame, and stands in whenever the IMU is silent or disagrees. So a bad IMU
//! costs only the ability to ride out a dropout.

use std::collections::VecDeque;

use nalgebra::{Isometry3, Vector3};

use super::frame_clock::FrameClock;
use super::strapdown::{Reading, Strapdown};
use super::{Blindness, Kinematics, SETTLING_TIME, Sighting, Tuning};

/// In which the biases are learnt (s). Corrections are held against the IMU from half way.
const LEARNING_TIME: f64 = 2.0;
/// Corrections are averaged over this time (s).
const AVERAGING_TIME: f64 = 0.5;
/// An IMU that misses this acceleration or rate would end a second's dropout 1.5 cm or 3° off (m/s² and rad/s).
const MOST_MISSED: [f64; 2] = [0.03, 3.0_f64.to_radians()];
/// Its stated noise is allowed beside that, by this many standard deviations.
const SIGMAS: f64 = 8.0;
/// The rate is the mean of the readings of this time, which quietens a fast gyro (s).
const RATE_TIME: f64 = 0.015;
/// Cameras that came back with another pose than the IMU's are not believed for this long after (s).
const DOUBTING_TIME: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct ImuTuning {
    /// Of one reading, on each axis.
    pub rate_sigma: f64,
    pub acceleration_sigma: f64,
    /// The least time from a reading to its arrival.
    pub latency: f64,
    /// How much longer than `stale_after` there may be no usable frame.
    pub longest_dropout: f64,
    pub imu_in_body: Isometry3<f64>,
}

/// Why an IMU could not carry the estimate through a dropout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImuFault {
    /// No readings come, or they repeat.
    Silent,
    /// Its biases are not yet known.
    Learning,
    /// It tells of another motion than the cameras do.
    Disagrees,
}

#[derive(Clone, Debug)]
struct Run {
    filter: Strapdown,
    began: f64,
    /// The time of the latest frame that it took in.
    corrected: f64,
    /// The recent corrections of velocity and attitude, as an acceleration and a rate.
    missed: [Vector3<f64>; 2],
}

#[derive(Clone, Debug)]
pub struct ImuFusion {
    tuning: ImuTuning,
    cameras: Tuning,
    clock: FrameClock,
    /// Each holds up to its time.
    readings: VecDeque<(f64, Reading)>,
    run: Option<Run>,
    /// Until a later run has learnt its biases.
    has_disagreed: bool,
    doubted_until: f64,
}

impl ImuFusion {
    pub fn new(tuning: ImuTuning, cameras: Tuning) -> Self {
        let (clock, readings, run) = Default::default();
        Self { tuning, cameras, clock, readings, run, has_disagreed: false, doubted_until: f64::NEG_INFINITY }
    }

    /// `stamp` is nanoseconds on the sender's clock, as a frame's is.
    pub fn sense(&mut self, stamp: i64, arrival: f64, reading: Reading) {
        if !self.is_live(arrival) {
            self.clock.forget_offset();
            self.run = None;
        }
        let time = self.clock.time(stamp, arrival, self.cameras.stale_after) - self.tuning.latency;
        if self.readings.back().is_some_and(|(_, last)| *last == reading) {
            return;
        }
        self.readings.push_back((time, reading));
        // No frame that is still to be believed can be older.
        let horizon = arrival - self.cameras.stale_after - self.cameras.latency.max(self.tuning.latency);
        self.advance(horizon);
        while self.readings.len() > 1 && self.readings.front().is_some_and(|(time, _)| *time < horizon) {
            self.readings.pop_front();
        }
    }

    /// Whether the cameras have come back with a pose that the IMU rules out.
    pub fn doubts_cameras(&self, now: f64) -> bool {
        now < self.doubted_until
    }

    /// Takes a frame that the cameras' filter has believed. After a disagreement it begins anew only if it `may_retry`.
    pub fn correct(&mut self, now: f64, sighting: &Sighting, may_retry: bool) {
        let (Sighting { time, seen_since, .. }, pose) = (*sighting, sighting.pose * self.tuning.imu_in_body);
        if !self.is_live(now) || self.run.as_ref().is_some_and(|run| !self.is_fresh(run, now)) {
            self.run = None;
        }
        self.advance(time);
        let (sigmas, densities) = (self.sigmas(sighting), self.densities());
        let Some(run) = &mut self.run else {
            self.run = (self.is_live(now) && (may_retry || !self.has_disagreed)).then(|| {
                let filter = Strapdown::new(time, pose, sigmas);
                Run { filter, began: time, corrected: time, missed: Default::default() }
            });
            return;
        };
        let Some(corrections) = run.filter.correct(&pose, sigmas) else {
            // Cameras that lost sight may have come back with a wrong solution, and then the IMU is the one to believe.
            if seen_since > run.corrected {
                self.doubted_until = now + DOUBTING_TIME;
            } else {
                (self.run, self.has_disagreed) = (None, true);
            }
            return;
        };
        let (age, interval) = (time - run.began, time - std::mem::replace(&mut run.corrected, time));
        let mut agrees = run.filter.has_plausible_biases();
        for index in (0..2).filter(|_| age > 0.5 * LEARNING_TIME) {
            let kept = run.missed[index] * (1.0 - interval / AVERAGING_TIME).clamp(0.0, 1.0);
            run.missed[index] = kept + corrections[index] / AVERAGING_TIME;
            let noise = (0.5 * densities[index] / AVERAGING_TIME).sqrt();
            agrees &= run.missed[index].norm() <= MOST_MISSED[index] + SIGMAS * noise;
        }
        self.doubted_until = f64::NEG_INFINITY;
        self.has_disagreed &= age < LEARNING_TIME;
        // Until the cameras' filter has settled, nothing could stand in.
        if !agrees && time - seen_since >= SETTLING_TIME {
            (self.run, self.has_disagreed) = (None, true);
        }
    }

    /// The estimated biases, if it is fit to carry the estimate.
    pub fn biases(&self, now: f64) -> Result<Reading, ImuFault> {
        self.trusted_run(now).map(|run| run.filter.guess.bias)
    }

    /// The body's motion `lead` after `now`. `seen` is what the cameras' filter makes of it alone.
    pub fn estimate(&self, now: f64, lead: f64, seen: Result<Kinematics, Blindness>) -> Result<Kinematics, Blindness> {
        let Some(run) = self.trusted_run(now).ok().filter(|run| self.is_fresh(run, now)) else {
            return if self.doubts_cameras(now) { Err(Blindness::Jumping) } else { seen };
        };
        let mut guess = run.filter.guess;
        for (time, reading) in stretches(&self.readings, guess.time, now + lead) {
            guess.advance(time, reading);
        }
        let (rate, mounting) = (self.recent_rate() - guess.bias.rate, &self.tuning.imu_in_body);
        let (body, rate) = (guess.pose * mounting.inverse(), mounting.rotation * rate);
        Ok(Kinematics {
            position: body.translation.vector,
            velocity: guess.velocity - body.rotation * rate.cross(&mounting.translation.vector),
            attitude: body.rotation,
            rate,
        })
    }

    fn trusted_run(&self, now: f64) -> Result<&Run, ImuFault> {
        match &self.run {
            _ if !self.is_live(now) => Err(ImuFault::Silent),
            Some(run) if run.corrected - run.began >= LEARNING_TIME => Ok(run),
            _ if self.has_disagreed => Err(ImuFault::Disagrees),
            _ => Err(ImuFault::Learning),
        }
    }

    fn is_live(&self, now: f64) -> bool {
        self.readings.back().is_some_and(|(time, _)| now - time <= self.cameras.stale_after + self.tuning.latency)
    }

    fn is_fresh(&self, run: &Run, now: f64) -> bool {
        now - run.corrected <= self.tuning.longest_dropout + self.cameras.stale_after + self.cameras.latency
    }

    fn advance(&mut self, until: f64) {
        let densities = self.densities();
        let Some(Run { filter, .. }) = &mut self.run else { return };
        for (time, reading) in stretches(&self.readings, filter.guess.time, until) {
            filter.advance(time, reading, densities);
        }
    }

    fn densities(&self) -> [f64; 2] {
        [self.tuning.acceleration_sigma, self.tuning.rate_sigma].map(|sigma| sigma * sigma * self.clock.mean_period())
    }

    /// Of the IMU's position and attitude in a frame.
    fn sigmas(&self, sighting: &Sighting) -> [f64; 2] {
        let speed = self.run.as_ref().map_or(0.0, |run| run.filter.guess.velocity.norm());
        let [shift, turn] = [speed, self.recent_rate().norm()].map(|speed| speed * sighting.timing_error);
        let Tuning { position_sigma, attitude_sigma, body_in_marker, .. } = self.cameras;
        let lever = (body_in_marker * self.tuning.imu_in_body).translation.vector.norm();
        [Vector3::new(position_sigma, lever * attitude_sigma, shift).norm(), libm::hypot(attitude_sigma, turn)]
    }

    fn recent_rate(&self) -> Vector3<f64> {
        let Some((latest, _)) = self.readings.back() else { return Vector3::zeros() };
        let recent = self.readings.iter().rev().take_while(|(time, _)| latest - time < RATE_TIME);
        recent.clone().map(|(_, reading)| reading.rate).sum::<Vector3<f64>>() / recent.count() as f64
    }
}

/// The readings that cover an interval, each with the time up to which it does. The last holds on to the interval's end.
fn stretches(readings: &VecDeque<(f64, Reading)>, from: f64, until: f64) -> impl Iterator<Item = (f64, &Reading)> {
    let [first, last] = [from, until].map(|bound| readings.partition_point(|(time, _)| *time <= bound));
    let whole = readings.range(first..last.max(first)).map(|(time, reading)| (*time, reading));
    whole.chain(readings.get(last).or(readings.back()).filter(|_| until > from).map(|(_, reading)| (until, reading)))
}
