//! A bag's tree of transforms, and where one of its frames is in another.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

use astrobed_bag::msg::TfMessage;
use astrobed_bag::{BagError, InTimeOrder, Inventory, Message, Record, decode};
use astrobed_gnc::time::{Nanos, SECOND};
use nalgebra::Isometry3;

use super::source::{Reading, of_transform};

/// A link's past is kept for this long, as tf2 keeps it.
const MEMORY: Nanos = 10 * SECOND;

/// Where a frame is in its parent.
struct Link {
    /// The topic that it is on.
    channel: usize,
    /// It stands for the time before any other, so a static link holds whenever it was recorded.
    first: Reading,
    count: u64,
    moves: bool,
    recent: VecDeque<Reading>,
}

/// By the name of the child.
#[derive(Default)]
pub struct Frames(BTreeMap<String, Link>);

/// A message's links by their child, with `None` for one that holds no valid pose.
pub fn links(record: &Record) -> Vec<(String, Option<Reading>)> {
    let transforms = decode(record.data).map_or(Vec::new(), |message: TfMessage| message.transforms);
    let link = |transform: astrobed_bag::msg::TransformStamped| {
        let child = transform.child_frame_id.trim_start_matches('/').to_owned();
        let reading = of_transform(transform).map(|reading| Reading {
            stamp: if reading.stamp == 0 { record.stamp } else { reading.stamp },
            frame: reading.frame.trim_start_matches('/').to_owned(),
            ..reading
        });
        (child, reading)
    };
    transforms.into_iter().map(link).collect()
}

pub fn holds_transforms(inventory: &Inventory, index: usize) -> bool {
    inventory.topics[index].channel.kind.name == TfMessage::NAME
}

impl Frames {
    pub fn survey(bag: &Path, inventory: &Inventory) -> Result<Self, BagError> {
        let mut records = InTimeOrder::of_channels(bag, inventory, |index| holds_transforms(inventory, index))?;
        let mut frames = Self::default();
        while let Some(record) = records.next_record()? {
            for (child, reading) in links(&record).into_iter().filter_map(|(child, reading)| Some((child, reading?))) {
                let (channel, first, recent) = (record.index, reading.clone(), VecDeque::new());
                let link = frames.0.entry(child).or_insert(Link { channel, first, count: 0, moves: false, recent });
                link.count += 1;
                link.moves |= (reading.pose, &reading.frame) != (link.first.pose, &link.first.frame);
            }
        }
        Ok(frames)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// From a frame up to the root, or up to `within`, each frame that has a parent. A loop is cut off.
    fn chain<'a>(&'a self, frame: &'a str, within: Option<&'a str>) -> impl Iterator<Item = (&'a String, &'a Link)> {
        let links =
            std::iter::successors(self.0.get_key_value(frame), |(_, link)| self.0.get_key_value(&link.first.frame));
        links.take_while(move |(name, _)| Some(name.as_str()) != within).take(self.0.len())
    }

    /// The frame whose updates move this one: the nearest link above it that changes, or else its own.
    pub fn driver(&self, frame: &str, within: Option<&str>) -> Result<String, String> {
        let chain: Vec<_> = self.chain(frame, within).collect();
        let top = chain.last().map(|(_, link)| link.first.frame.as_str());
        match (top, within) {
            (_, Some(within)) if top != Some(within) => Err(format!("the frame {within} is not above {frame}")),
            (Some(top), None) if self.0.contains_key(top) => Err(format!("the frames above {frame} form a loop")),
            _ => Ok(chain.iter().find(|(_, link)| link.moves).map_or(frame, |(name, _)| name).to_owned()),
        }
    }

    /// The channel and name of each frame whose own link changes, or else of all. Those updated most come first.
    pub fn moving(&self) -> Vec<(usize, &str)> {
        let any_moves = self.0.values().any(|link| link.moves);
        let mut moving: Vec<_> = self.0.iter().filter(|(_, link)| link.moves || !any_moves).collect();
        moving.sort_by_key(|(_, link)| std::cmp::Reverse(link.count));
        moving.into_iter().map(|(name, link)| (link.channel, name.as_str())).collect()
    }

    pub fn update(&mut self, child: &str, reading: Reading) {
        let Some(Link { recent, .. }) = self.0.get_mut(child).filter(|link| link.moves) else { return };
        // A clock that was set back.
        if recent.back().is_some_and(|last| last.stamp.saturating_sub(reading.stamp) > MEMORY) {
            recent.clear();
        }
        while recent.get(1).is_some_and(|second| reading.stamp.saturating_sub(second.stamp) > MEMORY) {
            recent.pop_front();
        }
        recent.insert(recent.partition_point(|other| other.stamp <= reading.stamp), reading);
    }

    /// Where `frame` was in the root, or in `within`, when its driver's link was `driven`.
    pub fn locate(&self, frame: &str, within: Option<&str>, driver: &str, driven: &Reading) -> Reading {
        let mut found = Reading { frame: frame.to_owned(), pose: Isometry3::identity(), ..driven.clone() };
        for _ in 0..self.0.len() {
            let Some(link) = self.0.get(&found.frame).filter(|_| Some(found.frame.as_str()) != within) else { break };
            let (parent, pose) =
                if found.frame == driver { (&driven.frame, driven.pose) } else { link.at(driven.stamp) };
            found.frame.clone_from(parent);
            found.pose = pose * found.pose;
        }
        found
    }
}

impl Link {
    fn at(&self, stamp: Nanos) -> (&String, Isometry3<f64>) {
        let next = self.recent.partition_point(|other| other.stamp <= stamp);
        let before = self.recent.get(next.saturating_sub(1)).unwrap_or(&self.first);
        let between = self.recent.get(next).filter(|after| next > 0 && after.frame == before.frame).and_then(|after| {
            let share = stamp.abs_diff(before.stamp) as f64 / after.stamp.abs_diff(before.stamp) as f64;
            before.pose.try_lerp_slerp(&after.pose, share, f64::EPSILON)
        });
        (&before.frame, between.unwrap_or(before.pose))
    }
}
