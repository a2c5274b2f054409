//! A path whose times are given, which is followed as it is or refused.

use nalgebra::{UnitQuaternion, Vector3};

use super::leg::{Limits, Refusal, admit};
use super::{Track, Workspace};
use crate::attitude::rotation_angle;

/// A given path may use this many times the acceleration of a planned one, and this share of a table's limits.
const ACCELERATION_OVER_PLANS: f64 = 2.0;
const SPEED_SHARE: f64 = 0.9;
/// Smoothing may move a point by this distance (m) or this share of the path's extent, and turn it by this angle.
const MOST_SHIFT: f64 = 0.05;
const MOST_SHIFT_SHARE: f64 = 0.02;
const MOST_TWIST: f64 = 10_f64.to_radians();
const WIDENING: f64 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimedPose {
    pub time: f64,
    pub position: Vector3<f64>,
    pub attitude: Option<UnitQuaternion<f64>>,
}

/// Smooths the path no more than the thrust needs. A pose with no attitude takes `kept`. A refusal comes with its time.
pub fn timed_track(
    poses: &[TimedPose],
    kept: &UnitQuaternion<f64>,
    workspace: &Workspace,
    limits: &Limits,
) -> Result<Track, (f64, Refusal)> {
    let given = || poses.iter().map(|pose| (pose.time, pose.position, pose.attitude.unwrap_or(*kept)));
    for ((then, from, turned), (time, to, attitude)) in given().zip(given().skip(1)) {
        let (speed, rate) = ((to - from).norm() / (time - then), rotation_angle(&turned, &attitude) / (time - then));
        match [workspace.max_speed, workspace.max_rate].map(|limit| SPEED_SHARE * limit) {
            [limit, _] if speed > limit => return Err((then, Refusal::Speed { speed, limit })),
            [_, limit] if rate > limit => return Err((then, Refusal::Rate { rate, limit })),
            _ => {}
        }
    }
    let extent = poses.iter().map(|pose| (pose.position - poses[0].position).norm()).fold(0.0, f64::max);
    let most_shift = MOST_SHIFT.max(MOST_SHIFT_SHARE * extent);
    let mut track = Track::new(given(), limits.period);
    loop {
        let strays = |(time, position, attitude): &(f64, Vector3<f64>, UnitQuaternion<f64>)| {
            let smoothed = track.at(*time);
            (smoothed.position - position).norm() > most_shift
                || rotation_angle(&smoothed.turn.attitude, attitude) > MOST_TWIST
        };
        if let Some((time, ..)) = given().find(strays) {
            return Err((time, Refusal::Thrust));
        }
        let is_gentle = track.samples().all(|(_, motion)| {
            motion.acceleration.norm() <= ACCELERATION_OVER_PLANS * limits.acceleration
                && motion.turn.acceleration.norm() <= ACCELERATION_OVER_PLANS * limits.angular_acceleration
        });
        if is_gentle {
            break;
        }
        track.window = libm::ceil(WIDENING * track.window / limits.period) * limits.period;
    }
    let refusals = track.samples().filter_map(|(time, motion)| {
        let cannot_stop = workspace.room_to_stop(&motion.position, &motion.velocity) < 0.0;
        let refusal = admit(&motion.position, workspace).err().or(cannot_stop.then_some(Refusal::NoRoomToStop))?;
        Some((time.max(poses[0].time), refusal))
    });
    refusals.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Ok(track), Err)
}
