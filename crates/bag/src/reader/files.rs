//! Which files a bag has, and what kind each is.

use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Read, Seek};
use std::path::{Path, PathBuf};

use super::mcap_file::McapFile;
use super::sqlite_file::SqliteFile;
use super::zero_tail::{SECTOR, filled_length};
use super::{Catalogue, Ending, Storage, ZSTD_MAGIC};
use crate::BagError;

const SUFFIXES: [&str; 2] = [".mcap", ".db3"];
const COMPRESSED: &str = ".zstd";
const SQLITE_MAGIC: &[u8] = b"SQLite f";
const LONGEST_ZSTD_ZEROS: u64 = 8;
const READ_SIZE: usize = 256 << 10;
const LONGEST_METADATA: u64 = 16 << 20;

/// In order, and whether any is missing that the metadata names.
pub(super) fn of_bag(path: &Path) -> Result<(Vec<PathBuf>, Ending), BagError> {
    if !fs::metadata(path).map_err(|error| BagError::io(path, error))?.is_dir() {
        return Ok((vec![path.to_owned()], Ending::Whole));
    }
    let entries = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let names = entries.map_err(|error| BagError::io(path, error))?.into_iter().map(|entry| entry.file_name());
    let mut parts: Vec<_> = names.filter_map(|name| Some((part_name(&name.to_string_lossy())?, name))).collect();
    // Shorter names first, so that part 9 comes before part 10. A player leaves an unpacked copy beside a packed part.
    parts.sort_by_key(|(part, name)| (part.len(), part.clone(), name.len()));
    parts.dedup_by(|(later, _), (earlier, _)| later == earlier);
    if parts.is_empty() {
        return Err(BagError::NotABag { path: path.to_owned() });
    }
    let mut metadata = String::new();
    // A bag is read without it.
    let _ =
        File::open(path.join("metadata.yaml")).map(|file| file.take(LONGEST_METADATA).read_to_string(&mut metadata));
    let listed = metadata.lines().filter(|line| line.trim_start().starts_with("- ") && !line.contains(": "));
    let is_whole = listed.filter_map(|line| part_name(line.trim_end_matches(['"', '\'', ' ']))).count() <= parts.len();
    let files = parts.into_iter().map(|(_, name)| path.join(name)).collect();
    Ok((files, if is_whole { Ending::Whole } else { Ending::CutShort }))
}

/// A storage file's name, as it is when not compressed. macOS leaves a hidden twin beside each file that it copies.
fn part_name(name: &str) -> Option<String> {
    let plain = name.strip_suffix(COMPRESSED).unwrap_or(name);
    (SUFFIXES.iter().any(|suffix| plain.ends_with(suffix)) && !name.starts_with("._")).then(|| plain.to_owned())
}

/// By its first bytes. `None` is a part of a split bag that a crash left empty.
pub(super) fn open(
    path: &Path,
    is_part: bool,
    catalogue: &mut Catalogue,
) -> Result<Option<Box<dyn Storage>>, BagError> {
    let failed = |error| BagError::io(path, error);
    let mut file = File::open(path).map_err(failed)?;
    let is_compressed = first_bytes(&mut file).map_err(failed)?.starts_with(&ZSTD_MAGIC);
    file.rewind().map_err(failed)?;
    // A whole MCAP file never ends in a zero, and a whole zstd file at most in a few.
    let (length, filled) = (file.metadata().map_err(failed)?.len(), filled_length(&file).map_err(failed)?);
    let zeros_are_data = length < SECTOR || (is_compressed && length - filled <= LONGEST_ZSTD_ZEROS);
    let file = file.take(if zeros_are_data { length } else { filled });
    let mut source: Box<dyn Read> = match is_compressed {
        true => Box::new(EndsAtCut(zstd::Decoder::new(file).map_err(failed)?)),
        false => Box::new(file),
    };
    let magic = first_bytes(&mut source).map_err(failed)?;
    let mut whole = BufReader::with_capacity(READ_SIZE, io::Cursor::new(magic.clone()).chain(source));
    Ok(Some(match &magic[..] {
        mcap::MAGIC => Box::new(McapFile::new(path, Box::new(whole))),
        SQLITE_MAGIC if is_compressed => {
            let mut copy =
                tempfile::NamedTempFile::new().map_err(|error| BagError::io(&std::env::temp_dir(), error))?;
            io::copy(&mut whole, &mut copy).map_err(|error| BagError::format(path, format!("unpacking: {error}")))?;
            Box::new(SqliteFile::open(path, Some(copy), catalogue)?)
        }
        SQLITE_MAGIC => Box::new(SqliteFile::open(path, None, catalogue)?),
        [] if is_part => return Ok(None),
        [b'#', b'R', b'O', b'S', b'B', b'A', b'G', _] => {
            return Err(BagError::format(path, "is a ROS 1 bag: `rosbags-convert` makes a ROS 2 one of it"));
        }
        _ => return Err(BagError::NotABag { path: path.to_owned() }),
    }))
}

fn first_bytes(source: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(mcap::MAGIC.len() as u64).read_to_end(&mut bytes).map(|_| bytes)
}

/// Makes a compressed stream that is cut short end as a plain file does.
struct EndsAtCut<R>(R);

impl<R: Read> Read for EndsAtCut<R> {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        self.0.read(space).or_else(|error| if error.kind() == ErrorKind::UnexpectedEof { Ok(0) } else { Err(error) })
    }
}
