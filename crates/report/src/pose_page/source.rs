//! Poses out of the message types that carry them.

use astrobed_bag::msg::{self, Odometry, PoseStamped, PoseWithCovarianceStamped, TfMessage, TransformStamped};
use astrobed_bag::{Inventory, Message, decode};
use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector3, vector};

/// A recorder's quaternion may be rounded, but one that is further than this from unit length is no attitude.
const LENGTH_TOLERANCE: f64 = 0.01;
/// Farther than any trajectory goes, and near enough that its squares are finite.
const FARTHEST: f64 = 1e18;
const POSE_TYPES: [&str; 4] =
    [Odometry::NAME, PoseStamped::NAME, PoseWithCovarianceStamped::NAME, TransformStamped::NAME];
const MOST_FOUND: usize = 6;

pub struct Reading {
    /// Of its header.
    pub stamp: i64,
    pub frame: String,
    pub pose: Isometry3<f64>,
    /// The velocity and the rate, in the body's axes.
    pub twist: Option<[Vector3<f64>; 2]>,
}

/// A topic, or one frame of a `/tf` topic.
pub struct Source {
    pub name: String,
    pub channel: usize,
    pub kind: String,
    child_frame: Option<String>,
}

impl Source {
    /// `names` are `TOPIC` or `TOPIC:CHILD_FRAME`. With none, it takes the first few topics that hold poses.
    pub fn choose(inventory: &Inventory, names: &[String]) -> Result<Vec<Self>, String> {
        let is_posed = |index: &usize| {
            let tally = &inventory.topics[*index];
            tally.messages > 0 && tally.channel.is_cdr && POSE_TYPES.contains(&&*tally.channel.kind.name)
        };
        let topic = |index: usize| inventory.topics[index].channel.topic.as_str();
        let found: Vec<_> = (0..inventory.topics.len()).filter(is_posed).map(topic).collect();
        let advice = match found.is_empty() {
            true => "no topic holds odometry or stamped poses; for a frame of /tf, give --topic /tf:FRAME".to_owned(),
            false => format!("poses are on {}", found.join(", ")),
        };
        let named = |name: &str| {
            let (wanted, child_frame) =
                name.split_once(':').map_or((name, None), |(topic, frame)| (topic, Some(frame)));
            let channel = inventory.find(wanted).next().ok_or_else(|| format!("it has no topic {wanted}; {advice}"))?;
            let kind = inventory.topics[channel].channel.kind.name.clone();
            match (kind == TfMessage::NAME, child_frame) {
                (true, None) => return Err(format!("name a frame of {wanted}, as in {wanted}:base_link")),
                (true, Some(_)) => {}
                (false, None) if POSE_TYPES.contains(&&*kind) => {}
                (false, _) => return Err(format!("{wanted} is a {kind}, which holds no such pose; {advice}")),
            }
            let name =
                child_frame.map_or_else(|| topic(channel).to_owned(), |frame| format!("{}:{frame}", topic(channel)));
            Ok(Self { name, channel, kind, child_frame: child_frame.map(str::to_owned) })
        };
        match names {
            [] if found.is_empty() => Err(advice.clone()),
            [] => found.iter().take(MOST_FOUND).map(|name| named(name)).collect(),
            _ => names.iter().map(|name| named(name)).collect(),
        }
    }

    /// `None` for a message about other frames, and `Some(None)` for one that is damaged or holds no valid pose.
    pub fn read(&self, cdr: &[u8]) -> Option<Option<Reading>> {
        Some(match &*self.kind {
            Odometry::NAME => decode(cdr).ok().and_then(|Odometry { header, pose, twist, .. }| {
                let twist = [twist.twist.linear, twist.twist.angular].map(|part| vector![part.x, part.y, part.z]);
                Some(Reading { twist: Some(twist), ..of_pose(header, &pose.pose)? })
            }),
            PoseStamped::NAME => decode(cdr).ok().and_then(|PoseStamped { header, pose }| of_pose(header, &pose)),
            PoseWithCovarianceStamped::NAME => {
                decode(cdr).ok().and_then(|PoseWithCovarianceStamped { header, pose }| of_pose(header, &pose.pose))
            }
            TransformStamped::NAME => decode(cdr).ok().and_then(of_transform),
            _ => {
                let Ok(TfMessage { transforms }) = decode(cdr) else { return Some(None) };
                let is_ours = |link: &TransformStamped| self.child_frame.as_ref() == Some(&link.child_frame_id);
                of_transform(transforms.into_iter().find(is_ours)?)
            }
        })
    }
}

fn of_transform(TransformStamped { header, transform, .. }: TransformStamped) -> Option<Reading> {
    let msg::Vector3 { x, y, z } = transform.translation;
    of_pose(header, &msg::Pose { position: msg::Point { x, y, z }, orientation: transform.rotation })
}

fn of_pose(header: msg::Header, msg::Pose { position, orientation }: &msg::Pose) -> Option<Reading> {
    let position = vector![position.x, position.y, position.z];
    let attitude = Quaternion::new(orientation.w, orientation.x, orientation.y, orientation.z);
    let is_valid = position.norm() < FARTHEST && (attitude.norm() - 1.0).abs() < LENGTH_TOLERANCE;
    let pose = Isometry3::from_parts(position.into(), UnitQuaternion::from_quaternion(attitude));
    is_valid.then(|| Reading { stamp: header.stamp.nanos(), frame: header.frame_id, pose, twist: None })
}
