//! The zeros that a file system leaves at the end of a file whose data never reached the disk.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

/// A disk loses no less than this at once.
pub(super) const SECTOR: u64 = 512;
const BLOCK: u64 = 16 << 10;

/// The file's length without them.
pub(super) fn filled_length(file: &File) -> io::Result<u64> {
    let (mut end, mut block) = (file.metadata()?.len(), [0; BLOCK as usize]);
    while end > 0 {
        let start = end.saturating_sub(BLOCK);
        let block = &mut block[..(end - start) as usize];
        file.read_exact_at(block, start)?;
        if let Some(last) = block.iter().rposition(|&byte| byte != 0) {
            return Ok(start + last as u64 + 1);
        }
        end = start;
    }
    Ok(0)
}
