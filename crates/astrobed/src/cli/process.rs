//! What every command shares as a process: its exit status for bad input, its signals, and its flags' words.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::ValueEnum;
use signal_hook::consts::{SIGINT, SIGTERM};

pub const BAD_INPUT: u8 = 2;

/// As the command line spells it.
pub fn word_of(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Gives a flag that Ctrl-C and SIGTERM set, in place of ending the process.
pub fn catch_interrupts() -> std::io::Result<Arc<AtomicBool>> {
    let interrupted = astrobed_runtime::interruption();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, interrupted.clone())?;
    }
    Ok(interrupted)
}
