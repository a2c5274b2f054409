//! A body's motion from motion capture that comes in bursts, with gaps, sign flips and wrong solutions, or freezes.
//!
//! Times are seconds of the receiver's steady clock.

mod frame_clock;
mod fusion;
mod gain;
mod state;
mod strapdown;

use std::collections::VecDeque;

use nalgebra::{Isometry3, Vector3};

use frame_clock::FrameClock;
pub use fusion::{ImuFault, ImuFusion, ImuTuning};
pub use state::Kinematics;
use state::State;
pub use strapdown::Reading;

/// After a restart, the time in which the velocity becomes fit for use (s).
const SETTLING_TIME: f64 = 0.3;
/// A frame that follows within this share of the mean period came in the same burst.
const BURST_SHARE: f64 = 0.25;
/// A stuck relay may take turns among a few.
const REMEMBERED_POSES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Of a measured position, on each axis.
    pub position_sigma: f64,
    pub attitude_sigma: f64,
    /// The least time from exposure to arrival.
    pub latency: f64,
    /// Sight is lost after this long without a usable frame.
    pub stale_after: f64,
    /// The body's frame in the one that is tracked.
    pub body_in_marker: Isometry3<f64>,
    /// Whether the body only turns. A freeze is then told by the attitude, and otherwise by the position.
    pub is_pinned: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// Nanoseconds on the sender's clock. Zero and stamps that do not rise are not trusted.
    pub stamp: i64,
    pub arrival: f64,
    pub pose: Isometry3<f64>,
}

/// A frame that the filter has believed.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    /// Of its exposure.
    pub time: f64,
    /// The body's.
    pub pose: Isometry3<f64>,
    /// Whether it came in one burst with the last, which was therefore late.
    pub replaces_last: bool,
    /// How far `time` may be wrong.
    pub timing_error: f64,
    /// When sight was last found.
    pub seen_since: f64,
}

/// Why there is no estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blindness {
    /// No frames come, or only old ones.
    Silent,
    /// They repeat one pose, which no real camera does.
    Frozen,
    /// They are too far from where the body must be.
    Jumping,
    /// They have only just begun.
    Settling,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub frames: u64,
    pub outliers: u64,
    /// The times that sight was lost and found again.
    pub gaps: u64,
}

/// What the actuators are believed to do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Acceleration {
    /// Inertial.
    pub linear: Vector3<f64>,
    /// In body axes.
    pub angular: Vector3<f64>,
}

#[derive(Clone, Copy, Debug)]
struct Track {
    began: f64,
    state: State,
    /// As it was before the latest burst, and the frames in that burst.
    before_burst: (State, u32),
}

#[derive(Clone, Debug)]
pub struct MocapFilter {
    tuning: Tuning,
    clock: FrameClock,
    track: Option<Track>,
    /// As the cameras gave them.
    recent: VecDeque<Isometry3<f64>>,
    /// What was wrong with the latest frame, and when it came.
    refusal: Option<(f64, Blindness)>,
    /// Each holds from its time on.
    accelerations: VecDeque<(f64, Acceleration)>,
    counts: Counts,
}

impl MocapFilter {
    pub fn new(tuning: Tuning) -> Self {
        let (clock, recent, accelerations, counts) = Default::default();
        Self { tuning, clock, track: None, recent, refusal: None, accelerations, counts }
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Tells it what the actuators do from `now` on, so that it need not wait to see it.
    pub fn accelerate(&mut self, now: f64, acceleration: Acceleration) {
        let horizon = now - 2.0 * (self.tuning.stale_after + self.tuning.latency);
        while self.accelerations.get(1).is_some_and(|(time, _)| *time < horizon) {
            self.accelerations.pop_front();
        }
        if self.accelerations.back().is_none_or(|(_, latest)| *latest != acceleration) {
            self.accelerations.push_back((now, acceleration));
        }
    }

    pub fn update(&mut self, frame: Frame) {
        self.sight(frame);
    }

    /// Updates, and gives the frame if it is believed.
    pub fn sight(&mut self, Frame { stamp, arrival, pose }: Frame) -> Option<Sighting> {
        self.counts.frames += 1;
        let is_lost = self.live_track(arrival).is_none();
        if is_lost {
            self.clock.forget_offset();
        }
        let time = self.clock.time(stamp, arrival, self.tuning.stale_after) - self.tuning.latency;
        if self.is_repeat(pose) {
            self.refusal = Some((arrival, Blindness::Frozen));
            return None;
        }
        let pose = pose * self.tuning.body_in_marker;
        let Some(track) = self.track.as_mut().filter(|_| !is_lost) else {
            self.counts.gaps += u64::from(self.track.is_some());
            let state = State::new(time, &pose, &self.tuning);
            (self.track, self.refusal) = (Some(Track { began: time, state, before_burst: (state, 1) }), None);
            return None;
        };
        // Of frames stamped as they came, only a burst's last is on time, so each takes the place of the one before.
        let period = self.clock.mean_period();
        let (mut state, frames) = match track.before_burst {
            (before, frames) if time - track.state.time < BURST_SHARE * period => (before, frames + 1),
            _ => (track.state, 1),
        };
        let (before, interval) = (state, time - state.time);
        let timing_error = (interval - f64::from(frames) * period).abs().max(period * f64::from(frames.min(2) - 1));
        state.advance(time.max(state.time), &self.accelerations);
        if !state.correct(&pose, timing_error, interval) {
            self.counts.outliers += 1;
            self.refusal = Some((arrival, Blindness::Jumping));
            return None;
        }
        (track.state, track.before_burst, self.refusal) = (state, (before, frames), None);
        Some(Sighting { time: state.time, pose, replaces_last: frames > 1, timing_error, seen_since: track.began })
    }

    /// The motion `lead` after `now`.
    pub fn estimate(&self, now: f64, lead: f64) -> Result<Kinematics, Blindness> {
        let Some(Track { began, mut state, .. }) = self.live_track(now).copied() else {
            let recent = self.refusal.filter(|(time, _)| now - time < 0.5 * self.tuning.stale_after);
            return Err(recent.map_or(Blindness::Silent, |(_, cause)| cause));
        };
        if state.time - began < SETTLING_TIME {
            return Err(Blindness::Settling);
        }
        state.advance(now + lead, &self.accelerations);
        Ok(state.motion)
    }

    /// Half a pose is enough, because a relay may fill the other half from another sensor.
    fn is_repeat(&mut self, pose: Isometry3<f64>) -> bool {
        // nalgebra takes `q` and `-q` for equal.
        let repeats = |seen: &Isometry3<f64>| match self.tuning.is_pinned {
            true => seen.rotation == pose.rotation,
            false => seen.translation == pose.translation,
        };
        let is_repeat = self.recent.iter().any(repeats);
        self.recent.truncate(REMEMBERED_POSES - 1);
        self.recent.push_front(pose);
        is_repeat
    }

    fn live_track(&self, now: f64) -> Option<&Track> {
        self.track.as_ref().filter(|track| now - track.state.time <= self.tuning.stale_after + self.tuning.latency)
    }
}
