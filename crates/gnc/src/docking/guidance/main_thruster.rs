//! An approach on one thruster, which the vehicle turns to point. Caubet 2016, section 4.4.5.

use nalgebra::{Unit, Vector3};

use super::tracker::Tracker;
use super::{Command, Input};
use crate::attitude::Reference;
use crate::docking::{SingleThruster, Trajectory};
use crate::pointing::LineOfSight;

/// Of the feedback on the path (rad/s). It is slow, since it acts only by turning the vehicle.
const BANDWIDTH: f64 = 0.1;
/// Feedback is at most this share of the planned thrust, so that it never swings the vehicle round.
const MOST_FEEDBACK: f64 = 0.5;
/// Seconds over which the turning of the thrust is found.
const LOOK_AHEAD: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MainThruster {
    /// Of its force, in our axes.
    pub axis: Unit<Vector3<f64>>,
    pub turning: SingleThruster,
}

impl MainThruster {
    /// What to fly `time` seconds into an approach. While that waits, the thruster is aimed for its first burn.
    pub(super) fn steer(
        &self,
        trajectory: &Trajectory,
        time: f64,
        input: &Input,
        tracker: &Tracker,
    ) -> (Command, Reference) {
        let push = |time| {
            let [position, _, acceleration] = trajectory.approach(time);
            acceleration - input.gravity_gradient * position
        };
        let ignition = trajectory.pieces.last().map_or(0.0, |piece| piece.start);
        let (burns, [position, velocity, _]) = (f64::from(time >= ignition), trajectory.approach(time));
        let [planned, next] = [0.0, LOOK_AHEAD].map(|ahead| push(time.max(ignition) + ahead));
        let feedback = ((position - tracker.position) * BANDWIDTH + (velocity - tracker.velocity) * 2.0) * BANDWIDTH;
        let wanted = planned + feedback.cap_magnitude(MOST_FEEDBACK * planned.norm()) * burns;

        let (facing, direction) = (input.attitude * self.axis, |push: Vector3<f64>| push.try_normalize(0.0));
        let rate =
            direction(next).zip(direction(planned)).map_or(Vector3::zeros(), |(to, from)| (to - from) / LOOK_AHEAD);
        let direction = Unit::try_new(wanted, 0.0).unwrap_or(facing);
        let line = LineOfSight { direction, rate: rate * burns, acceleration: Vector3::zeros() };
        let thrust = *facing * (facing.dot(&wanted).max(0.0) * burns);
        let (position, velocity) = (tracker.position, tracker.velocity);
        let command = Command { position, velocity, acceleration: thrust + input.gravity_gradient * position };
        (command, line.followed(&self.axis, &input.attitude))
    }
}
