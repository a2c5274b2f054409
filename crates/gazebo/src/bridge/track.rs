//! A velocity from Gazebo's poses, because its own is averaged over ten steps.

use astrobed_gnc::time::{Nanos, seconds};
use nalgebra::{Isometry3, Vector3};

/// The physics engine repeats a link's last pose until it is this far from it, in metres or in its quaternion.
pub const DEAD_BAND: f64 = 1e-6;

pub struct Track {
    pub pose: Isometry3<f64>,
    pub stamp: Nanos,
    /// When the pose last changed, and so was exact.
    changed: Nanos,
    /// The mean between its last two changes.
    velocity: Vector3<f64>,
}

impl Track {
    pub fn new(stamp: Nanos, pose: Isometry3<f64>) -> Self {
        Self { pose, stamp, changed: stamp, velocity: Vector3::zeros() }
    }

    pub fn add(&mut self, stamp: Nanos, pose: Isometry3<f64>) {
        let (moved, age) = (pose.translation.vector - self.pose.translation.vector, seconds(stamp - self.changed));
        if stamp <= self.stamp {
            return;
        }
        // The mean since a long rest says nothing of a sudden move: all but the dead band was made in this step.
        let least_recent = (moved.amax() - DEAD_BAND) / seconds(stamp - self.stamp);
        if pose == self.pose {
            self.velocity = self.velocity.map(|speed| speed.clamp(-DEAD_BAND / age, DEAD_BAND / age));
        } else {
            let is_sudden = least_recent > moved.amax() / age;
            self.velocity = moved / if is_sudden { seconds(stamp - self.stamp) } else { age };
            (self.pose, self.changed) = (pose, stamp);
        }
        self.stamp = stamp;
    }

    /// Of the body origin, in the world's axes.
    pub fn velocity(&self) -> Vector3<f64> {
        self.velocity
    }
}
