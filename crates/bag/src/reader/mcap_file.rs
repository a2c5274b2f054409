//! One MCAP file of a bag.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use mcap::McapError;
use mcap::records::{Record, op};
use mcap::sans_io::{LinearReadEvent, LinearReader, LinearReaderOptions};

use super::{Catalogue, Ending, Next, RECORD_LIMIT, Storage, definition};
use crate::repair::CUT_SHORT;
use crate::{BagError, MessageType};

const LARGEST_READ: usize = 64 << 10;
/// A message's channel, sequence number and two times.
const MESSAGE_HEADER: usize = 22;

pub(super) struct McapFile {
    path: PathBuf,
    source: Box<dyn Read>,
    reader: LinearReader,
    schemas: BTreeMap<u16, MessageType>,
    /// Each channel's place in the catalogue.
    places: BTreeMap<u16, usize>,
    /// What follows the message that was given last.
    ahead: Option<Next>,
    ahead_data: Vec<u8>,
    /// Whether zeros stand where a record should begin.
    has_hole: bool,
    /// Whether the writer said that messages are missing.
    is_marked_cut: bool,
}

impl McapFile {
    pub fn new(path: &Path, source: Box<dyn Read>) -> Self {
        let options =
            LinearReaderOptions::default().with_validate_chunk_crcs(true).with_record_length_limit(RECORD_LIMIT);
        let reader = LinearReader::new_with_options(options);
        Self {
            path: path.to_owned(),
            source,
            reader,
            schemas: BTreeMap::new(),
            places: BTreeMap::new(),
            ahead: None,
            ahead_data: Vec::new(),
            has_hole: false,
            is_marked_cut: false,
        }
    }

    fn declare(&mut self, opcode: u8, body: &[u8], catalogue: &mut Catalogue) -> Result<(), String> {
        match mcap::parse_record(opcode, body).map_err(|error| error.to_string())? {
            Record::Schema { header, data } if !self.schemas.contains_key(&header.id) => {
                catalogue.charge(body.len())?;
                let definition = definition(&header.name, &header.encoding, &String::from_utf8_lossy(&data));
                self.schemas.insert(header.id, MessageType { name: header.name, definition, hash: String::new() });
            }
            Record::Channel(channel) => {
                let detail = |key| channel.metadata.get(key).cloned().unwrap_or_default();
                let schema = self.schemas.get(&channel.schema_id).cloned().unwrap_or_default();
                let (kind, qos) =
                    (MessageType { hash: detail("topic_type_hash"), ..schema }, detail("offered_qos_profiles"));
                self.places
                    .insert(channel.id, catalogue.declare(&channel.topic, kind, &channel.message_encoding, &qos)?);
            }
            Record::Metadata(metadata) => self.is_marked_cut |= metadata.name == CUT_SHORT,
            _ => {}
        }
        Ok(())
    }

    fn read(&mut self, catalogue: &mut Catalogue, out: &mut Vec<u8>) -> Result<Next, BagError> {
        loop {
            match self.reader.next_event() {
                None if self.is_marked_cut => return Ok(Next::End(Ending::CutShort)),
                None => return Ok(Next::End(Ending::Whole)),
                Some(Ok(LinearReadEvent::ReadRequest(wanted))) => {
                    let count = self.source.read(self.reader.insert(wanted.min(LARGEST_READ)));
                    self.reader.notify_read(count.map_err(|error| BagError::io(&self.path, error))?);
                }
                Some(Ok(LinearReadEvent::Record { opcode: op::MESSAGE, data })) => {
                    let found = data.split_first_chunk::<MESSAGE_HEADER>().and_then(|(header, body)| {
                        let index = *self.places.get(&u16::from_le_bytes(*header.first_chunk()?))?;
                        let log_time = u64::from_le_bytes(*header[6..].first_chunk()?);
                        body.clone_into(out);
                        Some(Next::Message { index, stamp: i64::try_from(log_time).unwrap_or(i64::MAX) })
                    });
                    return found.ok_or_else(|| BagError::format(&self.path, "a message is of no declared topic"));
                }
                Some(Ok(LinearReadEvent::Record {
                    opcode: opcode @ (op::SCHEMA | op::CHANNEL | op::METADATA),
                    data,
                })) => {
                    data.clone_into(out);
                    self.declare(opcode, out, catalogue).map_err(|cause| BagError::format(&self.path, cause))?;
                }
                Some(Ok(LinearReadEvent::Record { opcode: 0, .. })) => {
                    self.has_hole = true;
                    return Ok(Next::End(Ending::CutShort));
                }
                Some(Ok(LinearReadEvent::Record { .. })) => {}
                Some(Err(McapError::UnexpectedEof)) => return Ok(Next::End(Ending::CutShort)),
                Some(Err(error)) => return Err(BagError::mcap(&self.path, error)),
            }
        }
    }
}

impl Storage for McapFile {
    /// It reads one message ahead, since a hole of zeros may have begun inside the message before it.
    fn next(&mut self, catalogue: &mut Catalogue, out: &mut Vec<u8>) -> Result<Next, BagError> {
        let mut spare = std::mem::replace(out, std::mem::take(&mut self.ahead_data));
        let next = self.ahead.take().map_or_else(|| self.read(catalogue, out), Ok)?;
        if matches!(next, Next::Message { .. }) {
            self.ahead = Some(self.read(catalogue, &mut spare)?);
        }
        self.ahead_data = spare;
        Ok(if self.has_hole && out.last().is_none_or(|&last| last == 0) { Next::End(Ending::CutShort) } else { next })
    }
}
