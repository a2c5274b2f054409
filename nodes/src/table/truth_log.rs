//! The emulator's true motion and valves, as CSV.

use std::fs::File;
use std::io::{self, LineWriter, Write};
use std::sync::mpsc::{Sender, channel};
use std::thread::{self, JoinHandle};

use astrobed_gnc::time::SECOND;
use astrobed_table::Truth;

const COLUMNS: &str = "time,sequence,armed,open_valves,wheel_torque,discarded_bytes,x,y,qx,qy,qz,qw,speed,rate";

type Row = (i64, Truth);

/// A thread of its own writes it, because a busy disk would hold up the cameras.
pub struct TruthLog {
    writer: Option<(Sender<Row>, JoinHandle<io::Result<()>>)>,
}

impl TruthLog {
    pub fn create(path: &str) -> io::Result<Self> {
        let mut file = LineWriter::new(File::create_new(path)?);
        writeln!(file, "{COLUMNS}")?;
        let (rows, queue) = channel();
        let thread =
            thread::spawn(move || queue.iter().try_for_each(|(time, truth)| write_row(&mut file, time, &truth)));
        Ok(Self { writer: Some((rows, thread)) })
    }

    /// `time` is in nanoseconds since 1970.
    pub fn write(&mut self, time: i64, truth: Truth) -> io::Result<()> {
        let is_sent = self.writer.as_ref().is_some_and(|(rows, _)| rows.send((time, truth)).is_ok());
        if is_sent { Ok(()) } else { self.close() }
    }

    fn close(&mut self) -> io::Result<()> {
        let Some((rows, thread)) = self.writer.take() else { return Ok(()) };
        drop(rows);
        thread.join().unwrap_or(Ok(()))
    }
}

impl Drop for TruthLog {
    fn drop(&mut self) {
        self.close().unwrap_or_else(|cause| tracing::error!("table_emulator: the log failed: {cause}"));
    }
}

fn write_row(file: &mut impl Write, time: i64, truth: &Truth) -> io::Result<()> {
    let Truth { motion, sequence, armed, open_valves, wheel_torque, discarded_bytes } = truth;
    let (position, attitude) = (motion.position, motion.attitude);
    let numbers = [position.x, position.y, attitude.i, attitude.j, attitude.k, attitude.w];
    let numbers = numbers.into_iter().chain([motion.velocity.norm(), motion.rate.norm()]);
    writeln!(
        file,
        "{}.{:09},{sequence},{},{open_valves},{wheel_torque},{discarded_bytes},{}",
        time / SECOND,
        time % SECOND,
        u8::from(*armed),
        numbers.map(|number| format!("{number:.7}")).collect::<Vec<_>>().join(",")
    )
}
