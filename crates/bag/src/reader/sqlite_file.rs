//! One SQLite file of a bag, in any of rosbag2's schemas.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use rusqlite::limits::Limit;
use rusqlite::{Connection, ErrorCode, OpenFlags, Row};
use tempfile::NamedTempFile;

use super::sqlite_pages::Pages;
use super::{Catalogue, Ending, Next, RECORD_LIMIT, Storage, definition};
use crate::{BagError, MessageType};

const BATCH_BYTES: usize = 256 << 10;
const BATCH_ROWS: usize = 4096;

type Failure = Box<dyn std::error::Error>;

pub(super) struct SqliteFile {
    path: PathBuf,
    database: Connection,
    /// Each topic's place in the catalogue.
    places: BTreeMap<i64, usize>,
    last_id: i64,
    /// Each message's topic, stamp and place in `bytes`.
    batch: VecDeque<(i64, i64, Range<usize>)>,
    bytes: Vec<u8>,
    ending: Option<Ending>,
    pages: Pages,
    /// Once the file has shown itself damaged, the pages of messages that are still to be read, last first.
    leaves: Option<Vec<u64>>,
    _unpacked: Option<NamedTempFile>,
}

impl SqliteFile {
    pub fn open(path: &Path, unpacked: Option<NamedTempFile>, catalogue: &mut Catalogue) -> Result<Self, BagError> {
        let file = unpacked.as_ref().map_or(path, NamedTempFile::path);
        let (places, database) = connect(file)
            .and_then(|database| Ok((declare_topics(&database, catalogue)?, database)))
            .map_err(|error| BagError::format(path, error))?;
        let pages = Pages::open(file).map_err(|error| BagError::io(path, error))?;
        let is_sound = || database.query_row("PRAGMA quick_check(1)", [], |row| row.get(0)) == Ok("ok".to_owned());
        let is_damaged = !has_log(file) && (pages.is_cut || (pages.ends_in_zeros && !is_sound()));
        let leaves = is_damaged.then(|| pages.leaves()).transpose().map_err(|error| BagError::io(path, error))?;
        let (path, batch, bytes) = (path.to_owned(), VecDeque::new(), Vec::new());
        Ok(Self {
            path,
            database,
            places,
            last_id: i64::MIN,
            batch,
            bytes,
            ending: None,
            pages,
            leaves,
            _unpacked: unpacked,
        })
    }

    fn salvage_batch(&mut self) -> io::Result<()> {
        let leaves = match &mut self.leaves {
            Some(leaves) => leaves,
            none => none.insert(self.pages.leaves()?),
        };
        let Some(leaf) = leaves.pop() else {
            self.ending = Some(Ending::CutShort);
            return Ok(());
        };
        for row in self.pages.rows(leaf)? {
            // A page that was freed may hold old copies, and a topic's own row may be lost.
            if row.id > self.last_id && self.places.contains_key(&row.topic) {
                let start = self.bytes.len();
                self.bytes.extend(row.data);
                self.batch.push_back((row.topic, row.stamp, start..self.bytes.len()));
                self.last_id = row.id;
            }
        }
        Ok(())
    }

    fn read_batch(&mut self) -> rusqlite::Result<()> {
        let query = "SELECT id, topic_id, timestamp, data FROM messages WHERE id > ? ORDER BY id";
        let mut statement = self.database.prepare_cached(query)?;
        let mut rows = statement.query([self.last_id])?;
        while self.bytes.len() < BATCH_BYTES && self.batch.len() < BATCH_ROWS {
            let Some(row) = rows.next()? else {
                self.ending = Some(Ending::Whole);
                break;
            };
            let start = self.bytes.len();
            self.bytes.extend_from_slice(row.get_ref(3)?.as_bytes()?);
            self.batch.push_back((row.get(1)?, row.get(2)?, start..self.bytes.len()));
            self.last_id = row.get(0)?;
        }
        Ok(())
    }
}

fn has_log(file: &Path) -> bool {
    let mut log = file.as_os_str().to_owned();
    log.push("-wal");
    fs::metadata(log).is_ok_and(|log| log.len() > 0)
}

/// Leaves no file of its own beside the bag, unless a crash left a log there that has to be read too.
fn connect(file: &Path) -> Result<Connection, Failure> {
    let escaped: String = file.as_os_str().as_bytes().iter().map(|byte| format!("%{byte:02x}")).collect();
    let uri = format!("file:{escaped}?immutable={}", u8::from(!has_log(file)));
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let database = Connection::open_with_flags(uri, flags)?;
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, RECORD_LIMIT as i32)?;
    // Or a file that is shorter than its header says would be refused whole.
    database.execute_batch("PRAGMA writable_schema = ON")?;
    Ok(database)
}

fn declare_topics(database: &Connection, catalogue: &mut Catalogue) -> Result<BTreeMap<i64, usize>, Failure> {
    // A view in a table's place could give rows for ever.
    let has =
        |table| database.prepare("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?")?.exists([table]);
    if !has("topics")? || !has("messages")? {
        return Err("is a database, but no bag: it lacks the tables `topics` and `messages`".into());
    }
    // Older schemas lack some columns.
    let text = |row: &Row, column: &str| row.get::<_, String>(column).unwrap_or_default();
    let mut definitions = BTreeMap::new();
    if has("message_definitions")? {
        let mut statement = database.prepare("SELECT * FROM message_definitions")?;
        let mut rows = statement.query([])?;
        // Messages can be read without the definitions that a cut took.
        while let Ok(Some(row)) = rows.next() {
            let name = text(row, "topic_type");
            let definition = definition(&name, &text(row, "encoding"), &text(row, "encoded_message_definition"));
            catalogue.charge(name.len() + definition.len())?;
            definitions.insert(name, definition);
        }
    }
    let (mut places, mut statement) = (BTreeMap::new(), database.prepare("SELECT * FROM topics")?);
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let (name, hash) = (text(row, "type"), text(row, "type_description_hash"));
        let kind = MessageType { definition: definitions.get(&name).cloned().unwrap_or_default(), name, hash };
        let (encoding, qos) = (text(row, "serialization_format"), text(row, "offered_qos_profiles"));
        places.insert(row.get("id")?, catalogue.declare(&text(row, "name"), kind, &encoding, &qos)?);
    }
    Ok(places)
}

impl Storage for SqliteFile {
    fn next(&mut self, _: &mut Catalogue, data: &mut Vec<u8>) -> Result<Next, BagError> {
        loop {
            if let Some((topic, stamp, place)) = self.batch.pop_front() {
                self.bytes[place].clone_into(data);
                let found = self.places.get(&topic).map(|&index| Next::Message { index, stamp });
                return found.ok_or_else(|| BagError::format(&self.path, "a message is of no declared topic"));
            }
            if let Some(ending) = self.ending {
                return Ok(Next::End(ending));
            }
            self.bytes.clear();
            match self.leaves.is_none().then(|| self.read_batch()) {
                Some(Ok(())) => {}
                Some(Err(error)) if error.sqlite_error_code() != Some(ErrorCode::DatabaseCorrupt) => {
                    return Err(BagError::format(&self.path, error));
                }
                _ => self.salvage_batch().map_err(|error| BagError::io(&self.path, error))?,
            }
        }
    }
}
