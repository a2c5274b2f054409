//! The latest that the server has published, as the transport's thread leaves it for ours.

use std::collections::BTreeSet;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::ensure;
use astrobed_testbed::time::{Nanos, SECOND};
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
use crate::names::{FENCE_RECEIPT, IMU, MODEL, RECEIPT_TOPIC, WORLD};

#[derive(Default)]
pub struct News {
    /// Gazebo's time, which is some steps ahead of the run's.
    pub clock: Option<Nanos>,
    pub receipts: BTreeSet<String>,
    pub fences: u64,
    /// They come while the world is paused too, with the same stamp.
    pub joints: Option<(Nanos, Model)>,
    pub track: Option<Track>,
    pub rate: Option<(Nanos, Vector3<f64>)>,
    /// Earlier steps wake nobody.
    pub awaited: Nanos,
}

impl News {
    /// Whether the joints, the pose and the rate have all come as far as this.
    pub fn has_reached(&self, time: Nanos) -> bool {
        let stamps = [
            self.joints.as_ref().map(|(stamp, _)| *stamp),
            self.track.as_ref().map(|track| track.stamp),
            self.rate.map(|(stamp, _)| stamp),
        ];
        stamps.into_iter().all(|stamp| stamp >= Some(time))
    }
}

#[derive(Clone, Default)]
pub struct Listener(Arc<(Mutex<News>, Condvar)>);

impl Listener {
    pub fn on(node: &mut Node) -> anyhow::Result<Self> {
        let listener = Self::default();
        listener.subscribe(node, &format!("/world/{WORLD}/clock"), |news, clock: Clock| {
            news.clock.replace(nanos(&clock.sim)).is_none()
        })?;
        listener.subscribe(node, RECEIPT_TOPIC, |news, receipt: StringMsg| {
            let is_fence = receipt.data == FENCE_RECEIPT;
            news.fences += u64::from(is_fence);
            is_fence || news.receipts.insert(receipt.data)
        })?;
        listener.subscribe(node, &format!("/world/{WORLD}/model/{MODEL}/joint_state"), |news, model: Model| {
            let stamp = nanos(&model.header.stamp);
            news.joints.replace((stamp, model)).is_none_or(|(last, _)| last != stamp) && stamp >= news.awaited
        })?;
        listener.subscribe(node, &format!("/model/{MODEL}/odometry"), |news, Odometry { header, pose, .. }| {
            let (stamp, turn) = (nanos(&header.stamp), &pose.orientation);
            let attitude = UnitQuaternion::new_normalize(Quaternion::new(turn.w, turn.x, turn.y, turn.z));
            let pose = Isometry3::from_parts(vector(&pose.position).into(), attitude);
            news.track.get_or_insert_with(|| Track::new(stamp, pose)).add(stamp, pose);
            news.has_reached(news.awaited)
        })?;
        let imu_topic = format!("/world/{WORLD}/model/{MODEL}/link/{HUB}/sensor/{IMU}/imu");
        listener.subscribe(node, &imu_topic, |news, imu: Imu| {
            news.rate = Some((nanos(&imu.header.stamp), vector(&imu.angular_velocity)));
            news.has_reached(news.awaited)
        })?;
        Ok(listener)
    }

    /// `take` says whether the message is worth waking for.
    fn subscribe<T: GzMessage>(
        &self,
        node: &mut Node,
        topic: &str,
        take: fn(&mut News, T) -> bool,
    ) -> anyhow::Result<()> {
        let listener = self.clone();
        let subscribed = node.subscribe(topic, move |message| {
            if take(&mut listener.news(), message) {
                listener.0.1.notify_one();
            }
        });
        ensure!(subscribed, "Gazebo's transport cannot subscribe to {topic}");
        Ok(())
    }

    pub fn news(&self) -> MutexGuard<'_, News> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives whether it came to hold in time.
    pub fn wait(&self, limit: Duration, holds: impl Fn(&News) -> bool) -> bool {
        let waited = self.0.1.wait_timeout_while(self.news(), limit, |news| !holds(news));
        !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }
}

fn nanos(time: &Time) -> Nanos {
    time.sec.saturating_mul(SECOND).saturating_add(time.nsec.into())
}

fn vector(vector: &Vector3d) -> Vector3<f64> {
    Vector3::new(vector.x, vector.y, vector.z)
}
