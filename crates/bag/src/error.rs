//! What can go wrong with a bag.

use std::io;
use std::path::{Path, PathBuf};

use mcap::McapError;

use crate::reader::RECORD_LIMIT;

#[derive(Debug, thiserror::Error)]
pub enum BagError {
    #[error("{path}: {reason}")]
    Io { path: PathBuf, reason: io::Error },
    #[error("{path} exists already: record to another folder, or remove it")]
    Exists { path: PathBuf },
    #[error("{path} is not a bag: give an .mcap or .db3 file, or the folder that holds it")]
    NotABag { path: PathBuf },
    #[error("{path}: {reason}")]
    Format { path: PathBuf, reason: String },
    #[error("{path}: the topic {topic} was added twice")]
    RepeatedTopic { path: PathBuf, topic: String },
    #[error("{path}: a message on {topic} is stamped {stamp} ns, and a bag's time cannot be negative")]
    NegativeStamp { path: PathBuf, topic: String, stamp: i64 },
}

impl BagError {
    pub(crate) fn io(path: &Path, reason: io::Error) -> Self {
        Self::Io { path: path.to_owned(), reason }
    }

    pub(crate) fn format(path: &Path, reason: impl ToString) -> Self {
        Self::Format { path: path.to_owned(), reason: reason.to_string() }
    }

    pub(crate) fn mcap(path: &Path, error: McapError) -> Self {
        match error {
            McapError::Io(reason) => Self::io(path, reason),
            McapError::BadMagic => Self::NotABag { path: path.to_owned() },
            large @ (McapError::RecordTooLarge { .. } | McapError::ChunkTooLarge(_)) => {
                Self::format(path, format!("{large}; the limit is {} MiB", RECORD_LIMIT >> 20))
            }
            other => Self::format(path, other),
        }
    }
}
