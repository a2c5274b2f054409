//! Reading a bag from start to end, without its index or metadata, so that what a crash left is read too.

mod files;
mod in_time_order;
mod mcap_file;
mod sqlite_file;
mod sqlite_pages;
mod zero_tail;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use in_time_order::InTimeOrder;

use crate::definition::is_stock;
use crate::{BagError, MessageType, Qos};

/// The largest record that is read, in bytes. It bounds the memory that a damaged length can claim.
pub(crate) const RECORD_LIMIT: usize = 64 << 20;
/// The same for what a bag says of all its topics together.
const DECLARATIONS_LIMIT: usize = 64 << 20;
const ZSTD_MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];

/// A topic as a bag declares it.
#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    /// With a leading slash, which some recorders leave out.
    pub topic: String,
    /// What the bag does not say is empty.
    pub kind: MessageType,
    pub is_cdr: bool,
    pub qos: Qos,
}

/// One recorded message.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Record<'a> {
    pub channel: &'a Channel,
    /// The channel's place among [`Reader::channels`].
    pub index: usize,
    /// When it was recorded, in nanoseconds.
    pub stamp: i64,
    pub data: &'a [u8],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Whole,
    /// A file stops before its end, as after a crash, or is missing.
    CutShort,
}

/// The channels of all the files so far, each once.
#[derive(Default)]
struct Catalogue {
    channels: Vec<Channel>,
    places: BTreeMap<(String, String), usize>,
    bytes: usize,
}

impl Catalogue {
    fn declare(&mut self, topic: &str, kind: MessageType, encoding: &str, profiles: &str) -> Result<usize, String> {
        let topic = format!("/{}", topic.trim_start_matches('/'));
        let place = *self.places.entry((topic.clone(), kind.name.clone())).or_insert(self.channels.len());
        if place == self.channels.len() {
            self.charge(size_of::<Channel>() + 2 * (topic.len() + kind.name.len()) + kind.definition.len())?;
            self.channels.push(Channel { qos: Qos::parse(profiles, &topic), topic, kind, is_cdr: encoding == "cdr" });
        }
        Ok(place)
    }

    fn charge(&mut self, bytes: usize) -> Result<(), String> {
        self.bytes += bytes;
        if self.bytes > DECLARATIONS_LIMIT {
            return Err(format!("its topics and types take over the limit of {} MiB", DECLARATIONS_LIMIT >> 20));
        }
        Ok(())
    }
}

/// A type's definition as a bag stores it. That of a type with no fields is a blank line, since empty means unknown.
fn definition(type_name: &str, encoding: &str, text: &str) -> String {
    match encoding {
        "ros2msg" if text.is_empty() && !is_stock(type_name) => "\n",
        "ros2msg" | "ros2idl" | "omgidl" => text,
        _ => "",
    }
    .to_owned()
}

enum Next {
    Message { index: usize, stamp: i64 },
    End(Ending),
}

trait Storage {
    /// Replaces `data` with the next message's.
    fn next(&mut self, catalogue: &mut Catalogue, data: &mut Vec<u8>) -> Result<Next, BagError>;
}

pub struct Reader {
    files: Vec<PathBuf>,
    opened: usize,
    storage: Option<Box<dyn Storage>>,
    catalogue: Catalogue,
    data: Vec<u8>,
    ending: Ending,
}

impl Reader {
    /// Opens a bag's folder, or one of its files: MCAP or SQLite, compressed or not.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, BagError> {
        let (files, ending) = files::of_bag(path.as_ref())?;
        Ok(Self { files, opened: 0, storage: None, catalogue: Catalogue::default(), data: Vec::new(), ending })
    }

    /// The next message in the order written. Memory does not grow with the bag.
    ///
    /// A chunk's checksum is tested at the chunk's end, so what was read just before an error may be damaged.
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, BagError> {
        let found = self.advance()?;
        Ok(found.map(|(index, stamp)| Record { channel: &self.channels()[index], index, stamp, data: &self.data }))
    }

    /// Those declared so far.
    pub fn channels(&self) -> &[Channel] {
        &self.catalogue.channels
    }

    /// Of the files read so far.
    pub fn ending(&self) -> Ending {
        self.ending
    }

    fn advance(&mut self) -> Result<Option<(usize, i64)>, BagError> {
        loop {
            let Some(storage) = &mut self.storage else {
                let Some(file) = self.files.get(self.opened) else { return Ok(None) };
                self.storage = files::open(file, self.files.len() > 1, &mut self.catalogue)?;
                self.opened += 1;
                if self.storage.is_none() {
                    self.ending = Ending::CutShort;
                }
                continue;
            };
            match storage.next(&mut self.catalogue, &mut self.data)? {
                Next::Message { index, stamp } => {
                    // No CDR begins like this, so a bag that compresses each message needs no metadata to say so.
                    if self.data.starts_with(&ZSTD_MAGIC) && self.catalogue.channels[index].is_cdr {
                        self.data = self.decompressed()?;
                    }
                    return Ok(Some((index, stamp)));
                }
                Next::End(Ending::Whole) => self.storage = None,
                Next::End(ending) => (self.storage, self.ending) = (None, ending),
            }
        }
    }

    fn decompressed(&self) -> Result<Vec<u8>, BagError> {
        let (file, mut plain) = (&self.files[self.opened - 1], Vec::new());
        zstd::Decoder::with_buffer(&self.data[..])
            .and_then(|decoder| decoder.take(RECORD_LIMIT as u64 + 1).read_to_end(&mut plain))
            .map_err(|error| BagError::format(file, format!("a compressed message is damaged: {error}")))?;
        if plain.len() > RECORD_LIMIT {
            return Err(BagError::format(file, format!("a message is over the limit of {} MiB", RECORD_LIMIT >> 20)));
        }
        Ok(plain)
    }
}
