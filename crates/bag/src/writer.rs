//! Writing a rosbag2 folder with MCAP storage.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use mcap::McapResult;
use mcap::records::MessageHeader;

use crate::definition::is_idl;
use crate::metadata::{self, TopicSummary};
use crate::{BagError, Inventory, MessageType, repair};

/// Not named after the folder, so that the same input gives the same bytes wherever it is written.
const STORAGE_FILE: &str = "bag_0.mcap";
const METADATA_FILE: &str = "metadata.yaml";
const QUICKEST_ZSTD_LEVEL: u32 = 1;
/// Kept free until the end, for the metadata and for the summary of a run that fills the disk.
const RESERVE_BYTES: usize = 32 << 10;

type Storage = mcap::Writer<BufWriter<File>>;

/// A topic of the [`Writer`] that gave it out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TopicId {
    index: usize,
    channel: u16,
}

/// Holds one chunk of 1 MiB, and for the file's index a few hundred bytes of each chunk written.
///
/// A write that fails, as on a full disk, ends the bag in a form that opens. Later calls give the same error.
pub struct Writer {
    path: PathBuf,
    /// Or why it ended.
    storage: Result<Storage, String>,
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
        let file = File::create(&path).map_err(|error| BagError::io(&path, error))?;
        let storage = mcap::WriteOptions::new()
            .profile("ros2")
            .library(concat!("astrobed ", env!("CARGO_PKG_VERSION")))
            .compression(Some(mcap::Compression::Zstd))
            .compression_level(QUICKEST_ZSTD_LEVEL)
            .compression_threads(0)
            // Chunks then reach the file whole, and a crash leaves none with its lengths still to be filled in.
            .disable_seeking(true)
            .create(BufWriter::new(file))
            .map_err(|error| BagError::mcap(&path, error))?;
        let reserve =
            tempfile::tempfile_in(folder).and_then(|mut file| file.write_all(&[1; RESERVE_BYTES]).map(|()| file));
        Ok(Self { path, storage: Ok(storage), topics: Vec::new(), names: BTreeMap::new(), reserve: reserve.ok() })
    }

    /// Adds a reliable topic. A latched one is played back as transient local.
    pub fn add_topic(&mut self, name: &str, kind: &MessageType, latched: bool) -> Result<TopicId, BagError> {
        if self.names.contains_key(name) {
            return Err(BagError::RepeatedTopic { path: self.path.clone(), topic: name.to_owned() });
        }
        let details = BTreeMap::from([
            ("offered_qos_profiles".to_owned(), metadata::offered_qos_profiles(latched)),
            ("topic_type_hash".to_owned(), kind.hash.clone()),
        ]);
        let encoding = if is_idl(&kind.definition) { "ros2idl" } else { "ros2msg" };
        let channel = self.store(|storage| {
            let schema = storage.add_schema(&kind.name, encoding, kind.definition.as_bytes())?;
            storage.add_channel(schema, name, "cdr", &details)
        })?;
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
        let header = MessageHeader { channel_id: topic.channel, sequence: 0, log_time: time, publish_time: time };
        self.store(|storage| storage.write_to_known_channel(&header, cdr))?;
        self.topics[topic.index].messages += 1;
        Ok(())
    }

    /// Puts all that was written in the file, where it outlives a crash of this process. Each call ends a chunk.
    pub fn flush(&mut self) -> Result<(), BagError> {
        self.store(Storage::flush)
    }

    /// Writes the index and `metadata.yaml`.
    pub fn finish(mut self) -> Result<(), BagError> {
        let summary = self.store(Storage::finish)?;
        self.reserve = None;
        let (first, last) = summary.stats.map_or((0, 0), |stats| (stats.message_start_time, stats.message_end_time));
        self.write_metadata(first, last)
    }

    fn store<T>(&mut self, act: impl FnOnce(&mut Storage) -> McapResult<T>) -> Result<T, BagError> {
        let storage = self.storage.as_mut().map_err(|cause| BagError::format(&self.path, cause))?;
        act(storage).map_err(|error| {
            // The failure itself is the news, whatever can be saved.
            let _ = self.end_early(error.to_string());
            BagError::mcap(&self.path, error)
        })
    }

    fn end_early(&mut self, cause: String) -> Result<(), BagError> {
        // Nothing more may reach the file, where it would follow a gap.
        drop(std::mem::replace(&mut self.storage, Err(cause)).map(|storage| storage.into_inner().into_parts()));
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
