//! What a node asks of a lab's program.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;

use astrobed_runtime::{Descriptions, Pacing, Tick};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The subcommand by which the program serves a node.
pub const SERVE_COMMAND: &str = "serve-node";
/// Both sides must have the same, because each steps some of a run's components.
pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// One for each port: its message as CDR, unless it has none.
pub(super) type Messages = Vec<Option<Vec<u8>>>;

#[derive(Serialize, Deserialize)]
pub(super) enum Call {
    Describe {
        version: String,
        scenario: String,
    },
    Start {
        scenario: String,
        component: String,
        pacing: Pacing,
    },
    Retune {
        scenario: String,
    },
    Step {
        tick: Tick,
        inputs: Messages,
    },
    CollectPlan {
        wait: bool,
    },
    /// It holds a `Goal` message, as the step log does.
    Request {
        goal: Vec<u8>,
    },
}

#[derive(Serialize, Deserialize)]
pub(super) enum Answer {
    Descriptions(Descriptions),
    Done,
    Outputs(Messages),
    HasPlan(bool),
    GoalId(u64),
    /// The path is that of a value of the scenario, or empty.
    Refusal {
        path: String,
        cause: String,
    },
}

pub(super) struct Line(BufReader<UnixStream>);

impl Line {
    pub fn new(socket: UnixStream) -> Self {
        Self(BufReader::new(socket))
    }

    pub fn send(&mut self, words: &impl Serialize) -> io::Result<()> {
        let mut bytes = serde_json::to_vec(words)?;
        bytes.push(b'\n');
        self.0.get_mut().write_all(&bytes)
    }

    /// Gives `None` once the other side has left.
    pub fn receive<T: DeserializeOwned>(&mut self) -> io::Result<Option<T>> {
        let mut text = String::new();
        Ok(if self.0.read_line(&mut text)? == 0 { None } else { Some(serde_json::from_str(&text)?) })
    }
}
