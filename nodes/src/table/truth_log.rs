//! The emulator's true motion and valves, as CSV.

use std::fs::File;
use std::io::{self, LineWriter, Write};

use astrobed_table::Truth;
use astrobed_testbed::time::SECOND;

const COLUMNS: &str = "time,sequence,armed,open_valves,wheel_torque,discarded_bytes,x,y,qx,qy,qz,qw,speed,rate";

pub struct TruthLog(LineWriter<File>);

impl TruthLog {
    pub fn create(path: &str) -> io::Result<Self> {
        let mut file = LineWriter::new(File::create_new(path)?);
        writeln!(file, "{COLUMNS}")?;
        Ok(Self(file))
    }

    /// `time` is in nanoseconds since 1970.
    pub fn write(&mut self, time: i64, truth: &Truth) -> io::Result<()> {
        let Truth { motion, sequence, armed, open_valves, wheel_torque, discarded_bytes } = truth;
        let (position, attitude) = (motion.position, motion.attitude);
        let numbers = [position.x, position.y, attitude.i, attitude.j, attitude.k, attitude.w];
        let numbers = numbers.into_iter().chain([motion.velocity.norm(), motion.rate.norm()]);
        writeln!(
            self.0,
            "{}.{:09},{sequence},{},{open_valves},{wheel_torque},{discarded_bytes},{}",
            time / SECOND,
            time % SECOND,
            u8::from(*armed),
            numbers.map(|number| format!("{number:.7}")).collect::<Vec<_>>().join(",")
        )
    }
}
