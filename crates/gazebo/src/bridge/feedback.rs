//! Holds the latest messages from the Gazebo server. The transport's thread writes them, and the bridge's reads them.

use std::collections::BTreeSet;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::ensure;
use astrobed_gnc::time::{Nanos, SECOND};
use gz_msgs::clock::Clock;
use gz_msgs::imu::IMU as Imu;
use gz_msgs::model::Model;
use gz_msgs::odometry::Odometry;
use gz_msgs::stringmsg::StringMsg;
use gz_msgs::time::Time;
use gz_msgs::vector3d::Vector3d;
use gz_msgs_common::GzMessage;
use gz_transport::Node;
use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector3};

use super::track::Track;
use crate::bodies::HUB;
use crate::names::{ACKNOWLEDGEMENT_TOPIC, FENCE_ACKNOWLEDGEMENT, IMU, MODEL, WORLD};

/// What the server has reported so far. An optional field is `None` until its first message.
#[derive(Default)]
pub struct Feedback {
    /// This is Gazebo's time, which is some steps ahead of the run's.
    pub clock: Option<Nanos>,
    /// Each of these holds a world's digest and a command topic that has reached that world.
    pub acknowledgements: BTreeSet<String>,
    /// The server has acknowledged this many fences.
    pub fences: u64,
    /// Joint states also come while the world is paused, and then repeat their stamp.
    pub joints: Option<(Nanos, Model)>,
    pub track: Option<Track>,
    pub rate: Option<(Nanos, Vector3<f64>)>,
    /// The bridge waits for this time, so messages with earlier stamps do not wake it.
    pub awaited: Nanos,
}

impl Feedback {
    /// Tells whether the joints, the pose and the rate all bear this stamp or a later one.
    pub fn has_reached(&self, time: Nanos) -> bool {
        let stamps = [
            self.joints.as_ref().map(|(stamp, _)| *stamp),
            self.track.as_ref().map(|track| track.stamp),
            self.rate.map(|(stamp, _)| stamp),
        ];
        stamps.into_iter().all(|stamp| stamp >= Some(time))
    }
}

/// Subscribes to the server's topics, and lets the bridge wait until the feedback meets a condition.
#[derive(Clone, Default)]
pub struct Listener(Arc<(Mutex<Feedback>, Condvar)>);

impl Listener {
    pub fn on(node: &mut Node) -> anyhow::Result<Self> {
        let listener = Self::default();
        listener.subscribe(node, &format!("/world/{WORLD}/clock"), |feedback, clock: Clock| {
            feedback.clock.replace(nanos(&clock.sim)).is_none()
        })?;
        listener.subscribe(node, ACKNOWLEDGEMENT_TOPIC, |feedback, reply: StringMsg| {
            let is_fence = reply.data == FENCE_ACKNOWLEDGEMENT;
            feedback.fences += u64::from(is_fence);
            is_fence || feedback.acknowledgements.insert(reply.data)
        })?;
        listener.subscribe(node, &format!("/world/{WORLD}/model/{MODEL}/joint_state"), |feedback, model: Model| {
            let stamp = nanos(&model.header.stamp);
            feedback.joints.replace((stamp, model)).is_none_or(|(last, _)| last != stamp) && stamp >= feedback.awaited
        })?;
        listener.subscribe(node, &format!("/model/{MODEL}/odometry"), |feedback, Odometry { header, pose, .. }| {
            let (stamp, turn) = (nanos(&header.stamp), &pose.orientation);
            let attitude = UnitQuaternion::new_normalize(Quaternion::new(turn.w, turn.x, turn.y, turn.z));
            let pose = Isometry3::from_parts(vector(&pose.position).into(), attitude);
            feedback.track.get_or_insert_with(|| Track::new(stamp, pose)).add(stamp, pose);
            feedback.has_reached(feedback.awaited)
        })?;
        let imu_topic = format!("/world/{WORLD}/model/{MODEL}/link/{HUB}/sensor/{IMU}/imu");
        listener.subscribe(node, &imu_topic, |feedback, imu: Imu| {
            feedback.rate = Some((nanos(&imu.header.stamp), vector(&imu.angular_velocity)));
            feedback.has_reached(feedback.awaited)
        })?;
        Ok(listener)
    }

    /// `store` puts a message into the feedback, and tells whether the waiting thread should be woken for it.
    fn subscribe<T: GzMessage>(
        &self,
        node: &mut Node,
        topic: &str,
        store: fn(&mut Feedback, T) -> bool,
    ) -> anyhow::Result<()> {
        let listener = self.clone();
        let subscribed = node.subscribe(topic, move |message| {
            if store(&mut listener.feedback(), message) {
                listener.0.1.notify_one();
            }
        });
        ensure!(subscribed, "Gazebo's transport cannot subscribe to {topic}");
        Ok(())
    }

    pub fn feedback(&self) -> MutexGuard<'_, Feedback> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until `holds` is true of the feedback, and tells whether that happened within `limit`.
    pub fn wait(&self, limit: Duration, holds: impl Fn(&Feedback) -> bool) -> bool {
        let waited = self.0.1.wait_timeout_while(self.feedback(), limit, |feedback| !holds(feedback));
        !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }
}

fn nanos(time: &Time) -> Nanos {
    time.sec.saturating_mul(SECOND).saturating_add(time.nsec.into())
}

fn vector(vector: &Vector3d) -> Vector3<f64> {
    Vector3::new(vector.x, vector.y, vector.z)
}
