//! Messages by their stamps, also from a bag that a script wrote one topic after another.

use std::path::Path;

use super::{Reader, Record};
use crate::{BagError, Inventory};

/// A recorder writes messages nearly in order, and a player may keep to that.
const HARMLESS_DISORDER: i64 = 250_000_000;
/// Each holds a file open.
const MOST_LANES: usize = 64;

/// A reader of some of the channels.
struct Lane {
    reader: Reader,
    next: Option<(usize, i64)>,
}

pub struct InTimeOrder {
    lanes: Vec<Lane>,
    /// The lane whose message was given last.
    spent: Option<usize>,
}

impl InTimeOrder {
    pub fn open(path: &Path, inventory: &Inventory) -> Result<Self, BagError> {
        let count = if inventory.disorder > HARMLESS_DISORDER { inventory.topics.len().min(MOST_LANES) } else { 1 };
        let lanes = (0..count).map(|_| Ok(Lane { reader: Reader::open(path)?, next: None }));
        let mut merged = Self { lanes: lanes.collect::<Result<_, BagError>>()?, spent: None };
        (0..count).try_for_each(|lane| merged.refill(lane))?;
        Ok(merged)
    }

    fn refill(&mut self, lane: usize) -> Result<(), BagError> {
        let (count, Lane { reader, next }) = (self.lanes.len(), &mut self.lanes[lane]);
        loop {
            *next = reader.advance()?;
            if next.is_none_or(|(index, _)| index % count == lane) {
                return Ok(());
            }
        }
    }

    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, BagError> {
        self.spent.map(|lane| self.refill(lane)).transpose()?;
        let waiting = self.lanes.iter().enumerate().filter_map(|(place, lane)| Some((place, lane.next?)));
        let earliest = waiting.min_by_key(|&(_, (index, stamp))| (stamp, index));
        self.spent = earliest.map(|(lane, _)| lane);
        Ok(earliest.map(|(lane, (index, stamp))| self.lanes[lane].reader.record(index, stamp)))
    }
}
