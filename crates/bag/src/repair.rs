//! Ending an MCAP file of ours at which a write failed, so that any tool opens it. The file does not grow.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;

use mcap::records::op;

use crate::mcap_records::{PREFIX, append_chunk, counted, record};

/// The name of the metadata record which says that messages are missing.
pub(crate) const CUT_SHORT: &str = "astrobed/cut_short";
/// A chunk's two times, its size, its checksum, the name of its compression and its compressed size.
const CHUNK_HEADER: usize = 44;

/// Keeps the whole records, and as much of a torn chunk as fits.
pub(crate) fn close(path: &Path) -> io::Result<()> {
    let (file, ending) = (File::options().read(true).write(true).open(path)?, ending());
    let (length, mut end) = (file.metadata()?.len(), mcap::MAGIC.len() as u64);
    let room = length.checked_sub(ending.len() as u64).filter(|&room| room > end).ok_or(io::ErrorKind::StorageFull)?;
    let mut prefix = [0; PREFIX];
    loop {
        file.read_exact_at(&mut prefix, end)?;
        let next = end.saturating_add(PREFIX as u64).saturating_add(number(&prefix[1..]));
        if next > room || prefix[0] == op::DATA_END {
            break;
        }
        end = next;
    }
    let mut last = Vec::new();
    if prefix[0] == op::CHUNK {
        let mut torn = vec![0; (length - end) as usize];
        file.read_exact_at(&mut torn, end)?;
        last = shortened(&torn, (room - end) as usize)?;
    }
    last.extend(ending);
    file.write_all_at(&last, end)?;
    file.set_len(end + last.len() as u64)
}

/// A whole chunk of at most `room` bytes with the first records of a torn one, or nothing.
fn shortened(torn: &[u8], room: usize) -> io::Result<Vec<u8>> {
    let mut plain = Vec::new();
    // It fails at the tear, having given all the blocks before it.
    let _ = zstd::Decoder::new(torn.get(PREFIX + CHUNK_HEADER..).unwrap_or_default())?.read_to_end(&mut plain);
    let (mut ends, mut end, mut times) = (Vec::new(), 0, [u64::MAX, 0]);
    while let Some((prefix, rest)) = plain[end..].split_first_chunk::<PREFIX>()
        && let Some(body) = rest.get(..number(&prefix[1..]) as usize)
    {
        if let Some(time) = body.get(6..14).filter(|_| prefix[0] == op::MESSAGE).map(number) {
            times = [times[0].min(time), times[1].max(time)];
        }
        end += PREFIX + body.len();
        ends.push((end, times[0].min(times[1]), times[1]));
    }
    while let Some(&(end, first, last)) = ends.last() {
        let packed = zstd::bulk::compress(&plain[..end], zstd::DEFAULT_COMPRESSION_LEVEL)?;
        let mut chunk = Vec::new();
        append_chunk(&mut chunk, [first, last], end, 0, &packed);
        if chunk.len() <= room {
            return Ok(chunk);
        }
        ends.truncate(ends.len() * 7 / 8);
    }
    Ok(Vec::new())
}

/// A checksum of 0 is not tested, and a footer of zeros points to no index.
fn ending() -> Vec<u8> {
    let mark = record(op::METADATA, &[&counted(CUT_SHORT), &[0; 4]]);
    [mark, record(op::DATA_END, &[&[0; 4]]), record(op::FOOTER, &[&[0; 20]]), mcap::MAGIC.to_vec()].concat()
}

fn number(little_endian: &[u8]) -> u64 {
    little_endian.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}
