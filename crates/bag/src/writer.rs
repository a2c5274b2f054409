//! Writing a rosbag2 folder with MCAP storage.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::definition::is_idl;
use crate::mcap_writer::McapWriter;
use crate::metadata::{self, TopicSummary};
use crate::{BagError, Inventory, MessageType, repair};

/// Not named after the folder, so that the same input gives the same bytes wherever it is written.
const STORAGE_FILE: &str = "bag_0.mcap";
const METADATA_FILE: &str = "metadata.yaml";
/// Kept free until the end, for the metadata and for the summary of a run that fills the disk.
const RESERVE_BYTES: usize = 32 << 10;

/// A topic of the [`Writer`] that gave it out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TopicId {
    index: usize,
    channel: u16,
}

/// Holds one chunk of 1 MiB, however long the bag.
///
/// A write that fails, as on a full disk, ends the bag in a form that opens. Later calls give the same error.
pub struct Writer {
    path: PathBuf,
    /// Or why it ended.
    storage: Result<McapWriter, String>,
    topics: Vec<TopicSummary>,
    names: BTreeMap<String, TopicId>,
    /// It has no name, so not even a crash leaves it behind.
    reserve: Option<File>,
}

impl Writer {
    /// Starts a bag in a folder that does not exist yet.
    pub fn create(folder: &Path) -> Result<Self, BagError> {
        if let Some(parent) = folder.parent() {
            fs::create_dir_all(parent).map_err(|error| BagError::io(parent, error))?;
        }
        fs::create_dir(folder).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => BagError::Exists { path: folder.to_owned() },
            _ => BagError::io(folder, error),
        })?;
        let path = folder.join(STORAGE_FILE);
        let storage = McapWriter::create(&path, "ros2", concat!("astrobed ", env!("CARGO_PKG_VERSION")))
            .map_err(|error| BagError::io(&path, error))?;
        let reserve =
            tempfile::tempfile_in(folder).and_then(|mut file| file.write_all(&[1; RESERVE_BYTES]).map(|()| file));
        Ok(Self { path, storage: Ok(storage), topics: Vec::new(), names: BTreeMap::new(), reserve: reserve.ok() })
    }

    /// Adds a reliable topic. A latched one is played back as transient local.
    pub fn add_topic(&mut self, name: &str, kind: &MessageType, latched: bool) -> Result<TopicId, BagError> {
        if self.names.contains_key(name) {
            return Err(BagError::RepeatedTopic { path: self.path.clone(), topic: name.to_owned() });
        }
        let profiles = metadata::offered_qos_profiles(latched);
        let details = [["offered_qos_profiles", &profiles], ["topic_type_hash", &kind.hash]];
        let encoding = if is_idl(&kind.definition) { "ros2idl" } else { "ros2msg" };
        let channel =
            self.store(|storage| storage.add_channel(name, [&kind.name, encoding, &kind.definition], &details))?;
        self.topics.push(TopicSummary { name: name.to_owned(), kind: kind.clone(), latched, messages: 0 });
        Ok(*self.names.entry(name.to_owned()).or_insert(TopicId { index: self.topics.len() - 1, channel }))
    }

    /// The topic of this name and type, if it has been added.
    pub fn topic(&self, name: &str, kind: &MessageType) -> Option<TopicId> {
        self.names.get(name).copied().filter(|topic| self.topics[topic.index].kind.name == kind.name)
    }

    pub fn write(&mut self, topic: TopicId, stamp_nanos: i64, cdr: &[u8]) -> Result<(), BagError> {
        let time = u64::try_from(stamp_nanos).map_err(|_| BagError::NegativeStamp {
            path: self.path.clone(),
            topic: self.topics[topic.index].name.clone(),
            stamp: stamp_nanos,
        })?;
        self.store(|storage| storage.write(topic.channel, time, cdr))?;
        self.topics[topic.index].messages += 1;
        Ok(())
    }

    /// Puts all that was written in the file, where it outlives a crash of this process. Each call ends a chunk.
    pub fn flush(&mut self) -> Result<(), BagError> {
        self.store(McapWriter::flush)
    }

    /// Writes the index and `metadata.yaml`.
    pub fn finish(mut self) -> Result<(), BagError> {
        let [first, last] = self.store(McapWriter::finish)?;
        self.reserve = None;
        self.write_metadata(first, last)
    }

    fn store<T>(&mut self, act: impl FnOnce(&mut McapWriter) -> io::Result<T>) -> Result<T, BagError> {
        let storage = self.storage.as_mut().map_err(|cause| BagError::format(&self.path, cause))?;
        act(storage).map_err(|error| {
            // The failure itself is the news, whatever can be saved.
            let _ = self.end_early(error.to_string());
            BagError::io(&self.path, error)
        })
    }

    fn end_early(&mut self, cause: String) -> Result<(), BagError> {
        // Nothing more may reach the file, where it would follow a gap.
        self.storage = Err(cause);
        self.reserve = None;
        repair::close(&self.path).map_err(|error| BagError::io(&self.path, error))?;
        let kept = Inventory::take(&self.path)?;
        for topic in &mut self.topics {
            topic.messages = kept.find(&topic.name).map(|index| kept.topics[index].messages).sum();
        }
        let (first, last) = kept.span.unwrap_or_default();
        self.write_metadata(first as u64, last as u64)
    }

    fn write_metadata(&self, first: u64, last: u64) -> Result<(), BagError> {
        let path = self.path.with_file_name(METADATA_FILE);
        fs::write(&path, metadata::yaml(STORAGE_FILE, &self.topics, first, last)).map_err(|error| {
            // The MCAP file opens without it, but not with half of it.
            let _ = fs::remove_file(&path);
            BagError::io(&path, error)
        })
    }
}
