//! Messages by their stamps, however they lie in the bag. Those of one stamp keep their order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use super::{Reader, Record};
use crate::{BagError, Inventory};

/// A recorder writes messages nearly in order, so holding this many nanoseconds of them is enough to sort them.
const LONGEST_HELD: i64 = 2_000_000_000;
/// A bag in more disorder is sorted in runs of this many bytes, which wait in temporary files.
const RUN_BYTES: usize = 32 << 20;
/// Each holds a file open, so a huge bag gets longer runs.
const MOST_RUNS: u64 = 256;

#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Held {
    stamp: i64,
    /// Its place in the bag, or that of its run.
    place: usize,
    index: usize,
    data: Vec<u8>,
}

pub struct InTimeOrder {
    reader: Reader,
    is_wanted: Vec<bool>,
    /// No message still to be read is further behind `latest`.
    disorder: i64,
    latest: i64,
    read: usize,
    held: BinaryHeap<Reverse<Held>>,
    runs: Vec<BufReader<File>>,
    current: Held,
}

impl InTimeOrder {
    pub fn open(path: &Path, inventory: &Inventory) -> Result<Self, BagError> {
        Self::of_channels(path, inventory, |_| true)
    }

    /// Only the channels whose index is wanted.
    pub fn of_channels(path: &Path, inventory: &Inventory, wanted: impl Fn(usize) -> bool) -> Result<Self, BagError> {
        let mut sorted = Self {
            reader: Reader::open(path)?,
            is_wanted: (0..inventory.topics.len()).map(wanted).collect(),
            disorder: inventory.disorder,
            latest: i64::MIN,
            read: 0,
            held: BinaryHeap::new(),
            runs: Vec::new(),
            current: Held::default(),
        };
        if inventory.disorder > LONGEST_HELD {
            sorted.sort_in_runs(RUN_BYTES.max((inventory.bytes / MOST_RUNS) as usize))?;
        }
        Ok(sorted)
    }

    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, BagError> {
        while self.held.peek().is_none_or(|first| first.0.stamp > self.latest.saturating_sub(self.disorder))
            && self.hold_next()?.is_some()
        {}
        let Some(Reverse(earliest)) = self.held.pop() else { return Ok(None) };
        if !self.runs.is_empty() {
            self.hold_next_of_run(earliest.place).map_err(in_temporary_folder)?;
        }
        self.current = earliest;
        let Held { stamp, index, ref data, .. } = self.current;
        Ok(Some(Record { channel: &self.reader.channels()[index], index, stamp, data }))
    }

    /// Gives the bytes that the message takes, or `None` at the end.
    fn hold_next(&mut self) -> Result<Option<usize>, BagError> {
        while let Some(Record { index, stamp, data, .. }) = self.reader.next_record()? {
            (self.latest, self.read) = (self.latest.max(stamp), self.read + 1);
            if self.is_wanted.get(index) == Some(&true) {
                self.held.push(Reverse(Held { stamp, place: self.read, index, data: data.to_vec() }));
                return Ok(Some(size_of::<Held>() + data.len()));
            }
        }
        Ok(None)
    }

    fn sort_in_runs(&mut self, run_bytes: usize) -> Result<(), BagError> {
        let mut bytes = 0;
        while let Some(more) = self.hold_next()? {
            bytes += more;
            if bytes > run_bytes {
                self.put_away().map_err(in_temporary_folder)?;
                bytes = 0;
            }
        }
        if self.runs.is_empty() {
            return Ok(());
        }
        let merging =
            self.put_away().and_then(|()| (0..self.runs.len()).try_for_each(|run| self.hold_next_of_run(run)));
        merging.map_err(in_temporary_folder)
    }

    fn put_away(&mut self) -> io::Result<()> {
        let mut run = BufWriter::new(tempfile::tempfile()?);
        while let Some(Reverse(Held { stamp, index, data, .. })) = self.held.pop() {
            run.write_all([stamp, index as i64, data.len() as i64].map(i64::to_le_bytes).as_flattened())?;
            run.write_all(&data)?;
        }
        let mut file = run.into_inner()?;
        file.rewind()?;
        self.runs.push(BufReader::new(file));
        Ok(())
    }

    fn hold_next_of_run(&mut self, place: usize) -> io::Result<()> {
        let mut header = [[0; 8]; 3];
        match self.runs[place].read_exact(header.as_flattened_mut()) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(()),
            read => read?,
        }
        let [stamp, index, length] = header.map(i64::from_le_bytes);
        let mut data = vec![0; length as usize];
        self.runs[place].read_exact(&mut data)?;
        self.held.push(Reverse(Held { stamp, place, index: index as usize, data }));
        Ok(())
    }
}

fn in_temporary_folder(error: io::Error) -> BagError {
    BagError::format(&std::env::temp_dir(), format!("sorting a bag by time: {error}; TMPDIR names another folder"))
}
