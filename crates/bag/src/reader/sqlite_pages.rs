//! The messages in the whole pages of a damaged SQLite file.
//!
//! SQLite itself fills a torn page with zeros, and misses the leaves whose parent page is lost. So the leaves are found
//! by reading every page. The layout is that of "Database File Format" in SQLite's documentation.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::RECORD_LIMIT;
use super::zero_tail::{SECTOR, filled_length};

const TABLE_LEAF: u8 = 13;

pub(super) struct Row {
    pub id: i64,
    pub topic: i64,
    pub stamp: i64,
    pub data: Vec<u8>,
}

pub(super) struct Pages {
    file: File,
    size: usize,
    /// Of each page, without what extensions reserve.
    usable: usize,
    /// How many are whole.
    count: u64,
    /// Whether the file is shorter or longer than its header says.
    pub is_cut: bool,
    pub ends_in_zeros: bool,
}

impl Pages {
    pub fn open(path: &Path) -> io::Result<Self> {
        let (file, mut header) = (File::open(path)?, [0; 100]);
        file.read_exact_at(&mut header, 0)?;
        let size = match number(&header[16..18]) {
            1 => 1 << 16,
            size => size.max(SECTOR),
        };
        let (length, filled, stated) = (file.metadata()?.len(), filled_length(&file)?, size * number(&header[28..32]));
        let ends_in_zeros = length - filled >= SECTOR;
        let (count, usable) = (if ends_in_zeros { filled } else { length } / size, size - u64::from(header[20]));
        let is_cut = length < stated || filled > stated;
        Ok(Self { file, size: size as usize, usable: usable as usize, count, is_cut, ends_in_zeros })
    }

    /// The pages that hold messages, last first.
    pub fn leaves(&self) -> io::Result<Vec<u64>> {
        let mut leaves = Vec::new();
        for page in 2..=self.count {
            leaves.extend(self.rows(page)?.first().map(|row| (row.id, page)));
        }
        leaves.sort_unstable();
        Ok(leaves.into_iter().rev().map(|(_, page)| page).collect())
    }

    /// The whole messages that begin in a page. No other table's rows have their shape.
    pub fn rows(&self, page: u64) -> io::Result<Vec<Row>> {
        let (page, mut rows) = (self.read(page)?, Vec::new());
        let cells = if page[0] == TABLE_LEAF { number(&page[3..5]) as usize } else { 0 };
        for place in page[8..].chunks_exact(2).take(cells) {
            let cell = page.get(number(place) as usize..).unwrap_or_default();
            rows.extend(self.record(cell)?.and_then(|(id, record)| message(id, &record)));
        }
        Ok(rows)
    }

    fn read(&self, page: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.usable];
        self.file.read_exact_at(&mut bytes, (page - 1) * self.size as u64).map(|()| bytes)
    }

    /// A cell's row id and its record, of which a long one goes on in a chain of pages.
    fn record(&self, mut cell: &[u8]) -> io::Result<Option<(i64, Vec<u8>)>> {
        let Some((length, id)) = varint(&mut cell).zip(varint(&mut cell)) else { return Ok(None) };
        let (length, most, least) = (length as usize, self.usable - 35, (self.usable - 12) * 32 / 255 - 23);
        let spilling = || Some(least + (length - least) % (self.usable - 4)).filter(|&local| local <= most);
        let local = if length <= most { length } else { spilling().unwrap_or(least) };
        let Some((start, link)) = cell.split_at_checked(local).filter(|_| length <= RECORD_LIMIT) else {
            return Ok(None);
        };
        let (mut record, mut next) = (start.to_vec(), link.get(..4).map_or(0, number));
        while record.len() < length {
            if !(2..=self.count).contains(&next) {
                return Ok(None);
            }
            let page = self.read(next)?;
            record.extend(page[4..].iter().take(length - record.len()));
            next = number(&page[..4]);
        }
        Ok(Some((id as i64, record)))
    }
}

/// A record of a null, two integers and a blob.
fn message(id: i64, mut record: &[u8]) -> Option<Row> {
    let [_, 0, topic, stamp, blob] = [(); 5].map(|()| varint(&mut record).unwrap_or(u64::MAX)) else { return None };
    let (topic, stamp) = (integer(topic, &mut record)?, integer(stamp, &mut record)?);
    (blob == 12 + 2 * record.len() as u64).then(|| Row { id, topic, stamp, data: record.to_vec() })
}

fn integer(serial_type: u64, bytes: &mut &[u8]) -> Option<i64> {
    let width = match serial_type {
        1..=4 => serial_type as usize,
        5 => 6,
        6 => 8,
        8 | 9 => return Some(i64::from(serial_type == 9)),
        _ => return None,
    };
    let unused = 64 - 8 * width;
    Some(((number(bytes.split_off(..width)?) << unused) as i64) >> unused)
}

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for _ in 0..8 {
        let byte = *bytes.split_off_first()?;
        value = value << 7 | u64::from(byte & 0x7f);
        if byte < 0x80 {
            return Some(value);
        }
    }
    Some(value << 8 | u64::from(*bytes.split_off_first()?))
}

fn number(big_endian: &[u8]) -> u64 {
    big_endian.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}
