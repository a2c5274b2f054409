//! Writing an indexed MCAP file.
//!
//! The `mcap` crate's writer feeds zstd a field at a time, which doubles its work, and holds every chunk's index until
//! the end. This one compresses whole chunks, and keeps their indexes in a nameless file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use mcap::records::op;
use zstd::bulk::Compressor;

use crate::mcap_records::{append, append_chunk, counted, record};

const CHUNK_BYTES: usize = 1 << 20;
/// Below 1 it spares the entropy coder, which gains little on floating-point numbers. Beside −1, this level takes a
/// fifth less time for up to a seventh more bytes.
const ZSTD_LEVEL: i32 = -4;
const NO_TIMES: [u64; 2] = [u64::MAX, 0];

#[derive(Default)]
struct Channel {
    messages: u64,
    /// The time and offset of each of its messages in the open chunk.
    index: Vec<u8>,
}

pub(crate) struct McapWriter {
    file: File,
    length: u64,
    /// Each one's record without its id, and that id.
    schemas: BTreeMap<Vec<u8>, u16>,
    /// The records of the schemas and of the channels, which the summary repeats.
    declarations: [Vec<u8>; 2],
    channels: Vec<Channel>,
    /// The open chunk, with its earliest and latest times.
    chunk: Vec<u8>,
    chunk_times: [u64; 2],
    times: [u64; 2],
    chunk_count: u32,
    chunk_indexes: File,
    compressor: Compressor<'static>,
    packed: Vec<u8>,
    out: Vec<u8>,
}

impl McapWriter {
    pub fn create(path: &Path, profile: &str, library: &str) -> io::Result<Self> {
        let (mut file, header) = (File::create(path)?, record(op::HEADER, &[&counted(profile), &counted(library)]));
        let opening = [mcap::MAGIC, &header].concat();
        file.write_all(&opening)?;
        Ok(Self {
            file,
            length: opening.len() as u64,
            schemas: BTreeMap::new(),
            declarations: Default::default(),
            channels: Vec::new(),
            chunk: Vec::new(),
            chunk_times: NO_TIMES,
            times: NO_TIMES,
            chunk_count: 0,
            chunk_indexes: tempfile::tempfile_in(path.parent().unwrap_or(path))?,
            compressor: Compressor::new(ZSTD_LEVEL)?,
            packed: Vec::new(),
            out: Vec::new(),
        })
    }

    /// A `schema` is a type's name, the language of its definition, and that definition. Gives the channel's id.
    pub fn add_channel(&mut self, topic: &str, schema: [&str; 3], details: &[[&str; 2]]) -> io::Result<u16> {
        let id = u16::try_from(self.channels.len() + 1)
            .map_err(|_| io::Error::other("a bag holds 65,535 topics at most"))?;
        let (schema, new_id) = (schema.map(counted).concat(), self.schemas.len() as u16 + 1);
        let schema_id = *self.schemas.entry(schema.clone()).or_insert(new_id);
        if schema_id == new_id {
            self.declare(0, record(op::SCHEMA, &[&schema_id.to_le_bytes(), &schema]));
        }
        let details = counted(Vec::from_iter(details.iter().flatten().flat_map(counted)));
        let parts: [&[u8]; _] =
            [&id.to_le_bytes(), &schema_id.to_le_bytes(), &counted(topic), &counted("cdr"), &details];
        self.declare(1, record(op::CHANNEL, &parts));
        self.channels.push(Channel::default());
        Ok(id)
    }

    fn declare(&mut self, group: usize, record: Vec<u8>) {
        self.chunk.extend(&record);
        self.declarations[group].extend(record);
    }

    pub fn write(&mut self, id: u16, time: u64, cdr: &[u8]) -> io::Result<()> {
        let (channel, stamp) = (&mut self.channels[usize::from(id) - 1], time.to_le_bytes());
        channel.messages += 1;
        channel.index.extend(stamp);
        channel.index.extend((self.chunk.len() as u64).to_le_bytes());
        append(&mut self.chunk, op::MESSAGE, &[&id.to_le_bytes(), &[0; 4], &stamp, &stamp, cdr]);
        for [first, last] in [&mut self.chunk_times, &mut self.times] {
            (*first, *last) = (time.min(*first), time.max(*last));
        }
        if self.chunk.len() >= CHUNK_BYTES { self.flush() } else { Ok(()) }
    }

    /// Ends the chunk. It reaches the file in one write, so that a crash leaves none with its lengths still open.
    pub fn flush(&mut self) -> io::Result<()> {
        if self.chunk.is_empty() {
            return Ok(());
        }
        self.packed.reserve(zstd::zstd_safe::compress_bound(self.chunk.len()));
        self.compressor.compress_to_buffer(&self.chunk, &mut self.packed)?;
        let times = span(std::mem::replace(&mut self.chunk_times, NO_TIMES));
        append_chunk(&mut self.out, times, self.chunk.len(), crc32fast::hash(&self.chunk), &self.packed);
        let (chunk_length, mut offsets) = (self.out.len() as u64, Vec::new());
        for (Channel { index, .. }, id) in
            self.channels.iter_mut().zip(1..=u16::MAX).filter(|it| !it.0.index.is_empty())
        {
            offsets.extend(id.to_le_bytes().into_iter().chain((self.length + self.out.len() as u64).to_le_bytes()));
            append(&mut self.out, op::MESSAGE_INDEX, &[&id.to_le_bytes(), &(index.len() as u32).to_le_bytes(), index]);
            index.clear();
        }
        self.file.write_all(&self.out)?;

        let place = numbers([times[0], times[1], self.length, chunk_length]);
        let indexes_length = numbers([self.out.len() as u64 - chunk_length]);
        let sizes = numbers([self.packed.len() as u64, self.chunk.len() as u64]);
        let index = record(op::CHUNK_INDEX, &[&place, &counted(offsets), &indexes_length, &counted("zstd"), &sizes]);
        self.chunk_indexes.write_all(&index)?;
        (self.length, self.chunk_count) = (self.length + self.out.len() as u64, self.chunk_count + 1);
        [&mut self.chunk, &mut self.packed, &mut self.out].into_iter().for_each(Vec::clear);
        Ok(())
    }

    /// Writes the summary. Gives the earliest and latest times of the messages.
    pub fn finish(&mut self) -> io::Result<[u64; 2]> {
        self.flush()?;
        // Each chunk has a checksum of its own, so the data as a whole has none.
        let data_end = record(op::DATA_END, &[&[0; 4]]);
        self.file.write_all(&data_end)?;
        let (summary_start, statistics) = (self.length + data_end.len() as u64, self.statistics());
        let (mut end, mut offsets, mut checksum) = (summary_start, Vec::new(), crc32fast::Hasher::new());
        self.chunk_indexes.rewind()?;
        let groups: [(u8, &mut dyn Read); _] = [
            (op::SCHEMA, &mut &self.declarations[0][..]),
            (op::CHANNEL, &mut &self.declarations[1][..]),
            (op::STATISTICS, &mut &statistics[..]),
            (op::CHUNK_INDEX, &mut self.chunk_indexes),
        ];
        for (opcode, records) in groups {
            let (start, mut piece) = (end, [0; 1 << 14]);
            while let count @ 1.. = records.read(&mut piece)? {
                checksum.update(&piece[..count]);
                self.file.write_all(&piece[..count])?;
                end += count as u64;
            }
            if end > start {
                append(&mut offsets, op::SUMMARY_OFFSET, &[&[opcode], &numbers([start, end - start])]);
            }
        }
        append(&mut offsets, op::FOOTER, &[&numbers([summary_start, end]), &[0; 4]]);
        // The checksum is the footer's last field, and covers all of the summary before it.
        offsets.truncate(offsets.len() - 4);
        checksum.update(&offsets);
        self.file.write_all(&[&offsets[..], &checksum.finalize().to_le_bytes(), mcap::MAGIC].concat())?;
        Ok(span(self.times))
    }

    fn statistics(&self) -> Vec<u8> {
        let counts = self.channels.iter().zip(1..=u16::MAX);
        let counts =
            counts.flat_map(|(channel, id)| id.to_le_bytes().into_iter().chain(channel.messages.to_le_bytes()));
        let parts: [&[u8]; _] = [
            &numbers([self.channels.iter().map(|channel| channel.messages).sum()]),
            &(self.schemas.len() as u16).to_le_bytes(),
            // There are no attachments and no metadata.
            &[self.channels.len() as u32, 0, 0, self.chunk_count].map(u32::to_le_bytes).concat(),
            &numbers(span(self.times)),
            &counted(Vec::from_iter(counts)),
        ];
        record(op::STATISTICS, &parts)
    }
}

/// Without a message, both times are 0.
fn span([first, last]: [u64; 2]) -> [u64; 2] {
    [first.min(last), last]
}

fn numbers<const COUNT: usize>(numbers: [u64; COUNT]) -> Vec<u8> {
    numbers.map(u64::to_le_bytes).concat()
}
