//! A serial port to a microcontroller, which may restart when it is opened and may be unplugged.

use std::io::{self, ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use astrobed_scenario::table::Serial;
use serialport::{ClearBuffer, SerialPort, TTYPort};

/// An Arduino restarts when its port opens, and stays in its bootloader for as long as bytes keep coming.
const QUIET: Duration = Duration::from_secs(2);
const REOPEN_PERIOD: Duration = Duration::from_millis(500);

enum Line {
    Starting(TTYPort),
    Open(TTYPort),
    Gone(String),
}

pub struct SerialLine {
    settings: Serial,
    line: Line,
    /// When `line` last changed.
    since: Instant,
}

fn open(Serial { device, baud }: &Serial) -> Result<Line, String> {
    let opened = serialport::new(device, *baud).timeout(Duration::ZERO).open_native();
    opened.map(Line::Starting).map_err(|cause| format!("cannot open {device}: {cause}"))
}

impl SerialLine {
    pub(crate) fn open(settings: &Serial) -> Result<Self, String> {
        Ok(Self { line: open(settings)?, settings: settings.clone(), since: Instant::now() })
    }

    pub(crate) fn obstacle(&self) -> Option<String> {
        match &self.line {
            Line::Starting(_) => Some(format!("the receiver on {} has {QUIET:?} to start", self.settings.device)),
            Line::Open(_) => None,
            Line::Gone(cause) => Some(format!("the serial port is gone, and is tried again and again: {cause}")),
        }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> usize {
        self.with_port(|port| port.write(bytes))
    }

    pub(crate) fn read(&mut self, buffer: &mut [u8], wait: Duration) -> usize {
        self.with_port(|port| {
            port.set_timeout(wait)?;
            port.read(buffer)
        })
    }

    fn with_port(&mut self, transfer: impl FnOnce(&mut TTYPort) -> io::Result<usize>) -> usize {
        self.advance();
        let Line::Open(port) = &mut self.line else { return 0 };
        let cause = match transfer(port) {
            Ok(0) => "it has hung up".to_owned(),
            Ok(count) => return count,
            Err(error) => match error.kind() {
                ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => return 0,
                _ => error.to_string(),
            },
        };
        // While the old port is held, the device would come back under another name.
        (self.line, self.since) = (Line::Gone(format!("{}: {cause}", self.settings.device)), Instant::now());
        0
    }

    fn advance(&mut self) {
        let wait = match self.line {
            Line::Starting(_) => QUIET,
            Line::Gone(_) => REOPEN_PERIOD,
            Line::Open(_) => return,
        };
        if self.since.elapsed() < wait {
            return;
        }
        self.since = Instant::now();
        self.line = match std::mem::replace(&mut self.line, Line::Gone(String::new())) {
            // What a bootloader has said is no packet.
            Line::Starting(port) => {
                port.clear(ClearBuffer::Input).map_or_else(|cause| Line::Gone(cause.to_string()), |()| Line::Open(port))
            }
            _ => open(&self.settings).unwrap_or_else(Line::Gone),
        };
    }
}
