//! Every sample of a series, in blocks that the page unpacks only when they are in view.

use std::io;
use std::rc::Rc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Serialize, Serializer};

use super::packing::{Reading, pack, unpack};
use super::spool::Spool;

/// Each block also begins with the last sample of the one before, so that one block answers for any time.
pub const BLOCK_SAMPLES: usize = 5000;

#[derive(Debug, Clone, Default)]
pub struct Detail {
    pub spool: Option<Rc<Spool>>,
    /// Each one's first time, and its place in the spool.
    blocks: Vec<(f64, [u64; 2])>,
    newest: Vec<Reading>,
    /// The time from which there was no room.
    cut: Option<f64>,
}

impl Detail {
    #[inline]
    pub fn push(&mut self, reading: Reading) {
        if self.newest.len() == BLOCK_SAMPLES {
            self.store();
        }
        if self.cut.is_none() {
            self.newest.push(reading);
        }
    }

    fn store(&mut self) {
        let start = self.newest[0][0];
        match self.spool.get_or_insert_with(Spool::shared).add(pack(&self.newest)) {
            Some(place) => self.blocks.push((start, place)),
            None => self.cut = Some(start),
        }
        self.newest.drain(..BLOCK_SAMPLES - usize::from(self.cut.is_none()));
    }

    /// All that were kept, a block at a time.
    pub fn readings(&self) -> impl Iterator<Item = io::Result<Vec<Reading>>> {
        let stored = self.spool.iter().flat_map(|spool| self.blocks.iter().map(|(_, place)| spool.read(*place)));
        let without_the_last = |bytes: Vec<u8>| unpack(&bytes)[..BLOCK_SAMPLES - 1].to_vec();
        stored.map(move |bytes| bytes.map(without_the_last)).chain([Ok(self.newest.clone())])
    }
}

impl Serialize for Detail {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Index {
            starts: Vec<f64>,
            places: Vec<[u64; 2]>,
            /// The last block, unless the series was cut before it.
            newest: Option<String>,
        }

        let last = self.cut.or(self.newest.first().map(|[time, _]| *time));
        Index {
            starts: self.blocks.iter().map(|(start, _)| *start).chain(last).collect(),
            places: self.blocks.iter().map(|(_, place)| *place).collect(),
            newest: self.cut.is_none().then(|| BASE64_STANDARD.encode(pack(&self.newest))),
        }
        .serialize(serializer)
    }
}
