//! A running sum that keeps what rounding drops.

use nalgebra::Vector3;

use super::lanes::{Real, gather};

/// Kahan's summation. At 1e11 m from the Sun a position moves in steps of 15 µm, and plain sums would drift.
#[derive(Clone, Debug)]
pub(super) struct CompensatedSum<T: Real = f64> {
    pub value: Vector3<T>,
    dropped: Vector3<T>,
}

gather!(CompensatedSum: value, dropped);

impl<T: Real> CompensatedSum<T> {
    pub fn new(value: Vector3<T>) -> Self {
        Self { value, dropped: Vector3::zeros() }
    }

    #[inline(always)]
    pub fn add(&mut self, term: &Vector3<T>) {
        let term = term + self.dropped;
        let sum = self.value + term;
        self.dropped = term - (sum - self.value);
        self.value = sum;
    }
}
