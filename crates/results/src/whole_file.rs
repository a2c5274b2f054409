//! Files that are there whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Writes a file that does not exist yet. What a full disk cut short is removed, so that a second try is not refused.
pub fn write_new(path: &Path, text: &str) -> io::Result<()> {
    write_new_by(path, |out| out.write_all(text.as_bytes()))
}

/// As [`write_new`], for a text that is too long to hold.
pub fn write_new_by(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    write(&mut File::create_new(path)?).inspect_err(|_| drop(fs::remove_file(path)))
}
