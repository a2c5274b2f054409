//! When a command from outside holds, and when its sender has fallen silent.

use astrobed_gnc::time::{Nanos, SECOND};
use astrobed_messages::Payload;
use astrobed_runtime::{Input, Step};

/// A key that is held down repeats within the first, and a controller's loop is faster than the second.
pub const STEERING_SILENCE: Nanos = SECOND / 2;
pub const WRENCH_SILENCE: Nanos = SECOND / 4;

/// The input's value, if it was sent in this phase and within `silence`, or within two periods of a component that sends it.
#[inline]
pub fn live<'a, T: Payload>(step: &Step<'a>, input: Input<T>, silence: Nanos) -> Option<&'a T> {
    let stamp = step.stamp(input)?;
    let silence = silence.max(step.period_of(input).unwrap_or_default().saturating_mul(2));
    let is_of_this_phase = stamp >= step.tick.phase_start || step.period_of(input).is_some();
    step.get(input).filter(|_| is_of_this_phase && step.now - stamp <= silence)
}
