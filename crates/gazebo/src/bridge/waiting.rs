//! Waits for the plug-in, but neither for ever nor through Ctrl-C.

use std::sync::atomic::Ordering;
use std::time::Duration;

use astrobed_runtime::{Stop, interruption};

use crate::protocol::{Channel, PULSE, Reply};

/// It is under the nodes' default `stall_timeout`, so that ours is the error that ends the run.
const LONGEST_SILENCE: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
pub enum Loss {
    #[error("interrupted")]
    Interrupted,
    #[error("Gazebo has ended")]
    Ended,
    #[error("Gazebo does not answer: it has been silent for {LONGEST_SILENCE:?}")]
    Silent,
    #[error("{0}")]
    Failed(String),
}

pub fn check_interruption() -> Result<(), Stop> {
    if interruption().load(Ordering::Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
}

/// Gives the next reply that is an answer. Pulses are counted, so that time in which we were suspended is not.
pub fn await_reply(channel: &mut Channel) -> Result<Reply, Loss> {
    let mut silence = Duration::ZERO;
    loop {
        match channel.receive().map_err(|_| Loss::Ended)? {
            Some(Reply::Working) => silence = Duration::ZERO,
            Some(Reply::Failed(cause)) => return Err(Loss::Failed(cause)),
            Some(reply) => return Ok(reply),
            None if silence >= LONGEST_SILENCE => return Err(Loss::Silent),
            None => silence += PULSE,
        }
        check_interruption().map_err(|_| Loss::Interrupted)?;
    }
}
