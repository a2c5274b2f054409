//! Progress on standard error: a bar on a terminal, and elsewhere a line now and then.

use std::io::{IsTerminal, Write, stderr};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// Work that ends sooner than this shows nothing.
const QUIET_START: Duration = Duration::from_millis(500);
const BETWEEN_LINES: Duration = Duration::from_secs(10);

pub struct Progress {
    title: String,
    total: u64,
    began: Instant,
    lines: u32,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(title: &str, total: u64) -> Self {
        Self { title: title.to_owned(), total: total.max(1), began: Instant::now(), lines: 0, bar: None }
    }

    pub fn show(&mut self, done: u64) {
        let elapsed = self.began.elapsed();
        if let Some(bar) = &self.bar {
            bar.set_position(done);
        } else if elapsed > BETWEEN_LINES * (self.lines + 1) {
            self.lines += 1;
            let part = (done.max(1) as f64 / self.total as f64).min(1.0);
            let left = elapsed.as_secs_f64() * (1.0 - part) / part;
            // A closed pipe must not end the work.
            let _ = writeln!(stderr(), "{}: {:.0} %, about {left:.0} s left", self.title, 100.0 * part);
        } else if elapsed > QUIET_START && stderr().is_terminal() {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {percent} %, {eta} left");
            let bar = ProgressBar::new(self.total).with_style(style.expect("the template is valid"));
            self.bar = Some(bar.with_message(self.title.clone()).with_position(done));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
