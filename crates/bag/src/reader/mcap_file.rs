//! One MCAP file of a bag.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use mcap::McapError;
use mcap::records::{Record, op};
use mcap::sans_io::{LinearReadEvent, LinearReader, LinearReaderOptions};

use super::{Catalogue, Ending, Next, RECORD_LIMIT, Storage};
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
}

impl McapFile {
    pub fn new(path: &Path, source: Box<dyn Read>) -> Self {
        let options =
            LinearReaderOptions::default().with_validate_chunk_crcs(true).with_record_length_limit(RECORD_LIMIT);
        let reader = LinearReader::new_with_options(options);
        Self { path: path.to_owned(), source, reader, schemas: BTreeMap::new(), places: BTreeMap::new() }
    }

    fn declare(&mut self, opcode: u8, body: &[u8], catalogue: &mut Catalogue) -> Result<(), String> {
        match mcap::parse_record(opcode, body).map_err(|error| error.to_string())? {
            Record::Schema { header, data } if !self.schemas.contains_key(&header.id) => {
                catalogue.charge(body.len())?;
                let definition = String::from_utf8_lossy(if header.encoding == "ros2msg" { &data } else { &[] }).into();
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
            _ => {}
        }
        Ok(())
    }
}

impl Storage for McapFile {
    fn next(&mut self, catalogue: &mut Catalogue, out: &mut Vec<u8>) -> Result<Next, BagError> {
        loop {
            match self.reader.next_event() {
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
                Some(Ok(LinearReadEvent::Record { opcode: opcode @ (op::SCHEMA | op::CHANNEL), data })) => {
                    data.clone_into(out);
                    self.declare(opcode, out, catalogue).map_err(|cause| BagError::format(&self.path, cause))?;
                }
                Some(Ok(LinearReadEvent::Record { .. })) => {}
                Some(Err(McapError::UnexpectedEof)) => return Ok(Next::End(Ending::CutShort)),
                Some(Err(error)) => return Err(BagError::mcap(&self.path, error)),
            }
        }
    }
}
