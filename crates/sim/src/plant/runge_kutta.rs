//! The classical fourth-order Runge-Kutta step, a stage at a time, so that a state of any size needs no allocation.

use std::ops::{Add, Mul};

use super::lanes::Real;

/// The instants of a step at which a slope is taken.
#[derive(Clone, Copy)]
pub(super) enum Instant {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Stage<T = f64> {
    /// Where its slope is taken.
    pub instant: Instant,
    /// Where that slope leads.
    pub next: Instant,
    weight: f64,
    /// The time over which the slope is followed; at the last stage, over which the weighted sum is.
    reach: T,
}

#[inline(always)]
pub(super) fn stages<T: Real>(dt: T) -> [Stage<T>; 4] {
    let (half, sixth) = (dt * T::splat(0.5), dt * T::splat(1.0 / 6.0));
    [
        Stage { instant: Instant::Start, next: Instant::Middle, weight: 1.0, reach: half },
        Stage { instant: Instant::Middle, next: Instant::Middle, weight: 2.0, reach: half },
        Stage { instant: Instant::Middle, next: Instant::End, weight: 2.0, reach: dt },
        Stage { instant: Instant::End, next: Instant::End, weight: 1.0, reach: sixth },
    ]
}

impl<T: Real> Stage<T> {
    /// Takes in this stage's `slope`, and gives the gain since the start of the step for the next stage to use.
    /// The last stage gives the gain of the whole step. `sum` carries the slopes from stage to stage.
    #[inline(always)]
    pub fn gain<V>(&self, sum: &mut V, slope: V) -> V
    where
        V: Copy + Add<Output = V> + Mul<T, Output = V>,
    {
        *sum = if let Instant::Start = self.instant { slope } else { *sum + slope * T::splat(self.weight) };
        (if let Instant::End = self.instant { *sum } else { slope }) * self.reach
    }
}
