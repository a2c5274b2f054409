//! Standard output and error. A reader that has left, as `head` does, changes neither the work nor the exit status.

use std::fmt::Display;
use std::io::{ErrorKind, Write, stderr, stdout};

use anyhow::Context;

/// Ends the text with a line break, unless it has one.
pub fn print(text: impl Display) -> anyhow::Result<()> {
    let text = text.to_string();
    match writeln!(stdout(), "{}", text.strip_suffix('\n').unwrap_or(&text)) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("standard output"),
    }
}

pub fn note(text: impl Display) {
    // There is nowhere left to report a failure.
    let _ = writeln!(stderr(), "astrobed: {text}");
}
