//! A Python object must be `Sync`, and a simulation is only `Send`.

use std::sync::{Mutex, PoisonError};

/// It lends its value only to an exclusive borrow, which PyO3 checks, so it never locks.
pub struct Unshared<T>(Mutex<T>);

impl<T> Unshared<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    #[inline]
    pub fn get(&mut self) -> &mut T {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}
