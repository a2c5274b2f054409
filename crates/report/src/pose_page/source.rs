//! Poses out of the message types that carry them.

use astrobed_bag::msg::{self, Odometry, PoseStamped, PoseWithCovarianceStamped, TfMessage, TransformStamped};
use astrobed_bag::{Inventory, Message, decode};
use astrobed_document::nearest;
use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector3, vector};

use super::frames::Frames;

/// A recorder's quaternion may be rounded, but one that is further than this from unit length is no attitude.
const LENGTH_TOLERANCE: f64 = 0.01;
/// Farther than any trajectory goes, and near enough that its squares are finite.
const FARTHEST: f64 = 1e18;
const POSE_TYPES: [&str; 4] =
    [Odometry::NAME, PoseStamped::NAME, PoseWithCovarianceStamped::NAME, TransformStamped::NAME];
const MOST_FOUND: usize = 6;

#[derive(Clone)]
pub struct Reading {
    /// Of its header.
    pub stamp: i64,
    pub frame: String,
    pub pose: Isometry3<f64>,
    /// The velocity and the rate, in the body's axes.
    pub twist: Option<[Vector3<f64>; 2]>,
}

/// A topic, or one frame of the tree of transforms.
pub struct Source {
    pub name: String,
    pub channel: usize,
    pub kind: String,
    pub frame: Option<Frame>,
}

pub struct Frame {
    pub name: String,
    /// In place of the tree's root.
    pub within: Option<String>,
    /// The frame at whose updates it is located.
    pub driver: String,
}

pub fn pose_topics(inventory: &Inventory) -> impl Iterator<Item = &str> {
    let posed = inventory
        .topics
        .iter()
        .filter(|tally| tally.messages > 0 && tally.channel.is_cdr && POSE_TYPES.contains(&&*tally.channel.kind.name));
    posed.map(|tally| tally.channel.topic.as_str())
}

impl Source {
    /// `names` are `TOPIC`, `TOPIC:FRAME` or `TOPIC:FRAME@ANCESTOR`. With none, it takes the first few topics that hold
    /// poses, or else the frames that move.
    pub fn choose(inventory: &Inventory, frames: &Frames, names: &[String]) -> Result<Vec<Self>, String> {
        let topic = |index: usize| inventory.topics[index].channel.topic.as_str();
        let found: Vec<_> = pose_topics(inventory).collect();
        let advice = match found.is_empty() {
            true => "no topic holds odometry or stamped poses; for a frame of /tf, give --topic /tf:FRAME".to_owned(),
            false => format!("poses are on {}", found.join(", ")),
        };
        let of_frame = |channel: usize, given: &str| {
            let given = given.trim_start_matches('/');
            let (name, within) = given.split_once('@').map_or((given, None), |(name, within)| (name, Some(within)));
            if !frames.names().any(|known| known == name) {
                return Err(format!("no transform places the frame {name}; {}", nearest(name, frames.names())));
            }
            let driver = frames.driver(name, within)?;
            let frame = Some(Frame { name: name.to_owned(), within: within.map(str::to_owned), driver });
            Ok(Self { name: format!("{}:{given}", topic(channel)), channel, kind: TfMessage::NAME.to_owned(), frame })
        };
        let named = |name: &str| {
            let (wanted, frame) = name.split_once(':').map_or((name, None), |(topic, frame)| (topic, Some(frame)));
            let channel = inventory.find(wanted).next().ok_or_else(|| format!("it has no topic {wanted}; {advice}"))?;
            let kind = inventory.topics[channel].channel.kind.name.clone();
            match (kind == TfMessage::NAME, frame) {
                (true, None) => Err(format!("name a frame of {wanted}, as in {wanted}:base_link")),
                (true, Some(frame)) => of_frame(channel, frame),
                (false, None) if POSE_TYPES.contains(&&*kind) => {
                    Ok(Self { name: topic(channel).to_owned(), channel, kind, frame: None })
                }
                (false, _) => Err(format!("{wanted} is a {kind}, which holds no such pose; {advice}")),
            }
        };
        match (names, frames.moving()) {
            ([], _) if !found.is_empty() => found.iter().take(MOST_FOUND).map(|name| named(name)).collect(),
            ([], moving) if moving.is_empty() => Err("no topic holds odometry, stamped poses or transforms".to_owned()),
            ([], moving) => moving.into_iter().take(MOST_FOUND).map(|(index, frame)| of_frame(index, frame)).collect(),
            _ => names.iter().map(|name| named(name)).collect(),
        }
    }

    /// Of a topic's message. `None` for one that is damaged or holds no valid pose.
    pub fn read(&self, cdr: &[u8]) -> Option<Reading> {
        match &*self.kind {
            Odometry::NAME => decode(cdr).ok().and_then(|Odometry { header, pose, twist, .. }| {
                let twist = [twist.twist.linear, twist.twist.angular].map(|part| vector![part.x, part.y, part.z]);
                Some(Reading { twist: Some(twist), ..of_pose(header, &pose.pose)? })
            }),
            PoseStamped::NAME => decode(cdr).ok().and_then(|PoseStamped { header, pose }| of_pose(header, &pose)),
            PoseWithCovarianceStamped::NAME => {
                decode(cdr).ok().and_then(|PoseWithCovarianceStamped { header, pose }| of_pose(header, &pose.pose))
            }
            _ => decode(cdr).ok().and_then(of_transform),
        }
    }
}

pub fn of_transform(TransformStamped { header, transform, .. }: TransformStamped) -> Option<Reading> {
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
