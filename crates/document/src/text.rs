//! A file's text, however an editor saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::InputError;

const MAX_BYTES: u64 = 4 << 20;

/// Reads UTF-8, UTF-16 or Windows-1252, with or without a byte order mark, and with any line ends.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    let refuse = |cause: &dyn std::fmt::Display| InputError::about(path.display(), cause);
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(&error))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(refuse(&format!("is larger than the limit of {} MiB", MAX_BYTES >> 20)));
    }
    let (text, _, damaged) = guess_encoding(&bytes).decode(&bytes);
    if damaged || text.contains('\0') {
        return Err(refuse(&"is not text in UTF-8 or UTF-16; save it as UTF-8"));
    }
    // A closing Ctrl-Z is how DOS tools end a file.
    Ok(text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// A byte order mark overrides this guess.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
