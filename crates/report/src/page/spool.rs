//! The samples of a page's long series, kept in a nameless file until the page is written.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::rc::{Rc, Weak};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

/// In base 64 they are 200 MB, which a browser still opens.
const MOST_BYTES: u64 = 150_000_000;
/// What one element of the page holds. `assets/recording.js` counts on it.
const PIECE_BYTES: u64 = 3 << 18;

thread_local!(static OPEN: RefCell<Weak<Spool>> = RefCell::default());

#[derive(Debug)]
pub struct Spool {
    /// There is none if the machine has no room for temporary files.
    file: Option<File>,
    length: Cell<u64>,
}

impl Spool {
    /// The one that this thread's series share. A page may have more series than a process may have files.
    pub fn shared() -> Rc<Self> {
        OPEN.with_borrow_mut(|open| {
            let spool =
                open.upgrade().unwrap_or_else(|| Rc::new(Self { file: tempfile::tempfile().ok(), length: 0.into() }));
            *open = Rc::downgrade(&spool);
            spool
        })
    }

    /// Gives the block's start and end, unless there is no room. Both are at whole groups of base 64.
    pub fn add(&self, mut block: Vec<u8>) -> Option<[u64; 2]> {
        block.resize(block.len().next_multiple_of(3), 0);
        let (start, end) = (self.length.get(), self.length.get() + block.len() as u64);
        self.file.as_ref().filter(|_| end <= MOST_BYTES)?.write_all_at(&block, start).ok()?;
        self.length.set(end);
        Some([start, end])
    }

    pub fn read(&self, [start, end]: [u64; 2]) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; (end - start) as usize];
        self.file.iter().try_for_each(|file| file.read_exact_at(&mut bytes, start)).map(|()| bytes)
    }

    pub fn write_elements(&self, out: &mut dyn Write) -> io::Result<()> {
        for start in (0..self.length.get()).step_by(PIECE_BYTES as usize) {
            let piece = self.read([start, self.length.get().min(start + PIECE_BYTES)])?;
            writeln!(out, r#"<script type="text/plain">{}</script>"#, BASE64_STANDARD.encode(piece))?;
        }
        Ok(())
    }
}
