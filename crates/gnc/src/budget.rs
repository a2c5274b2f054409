//! A bound on a search's work, counted in its own steps, so that it ends at the same place on every machine.

use std::cell::Cell;
use std::rc::Rc;

/// Its clones draw on the same work.
#[derive(Clone)]
pub(crate) struct Budget {
    left: Rc<Cell<usize>>,
}

impl Budget {
    pub fn new(work: usize) -> Self {
        Self { left: Rc::new(Cell::new(work)) }
    }

    pub fn spend(&self, work: usize) {
        self.left.set(self.left().saturating_sub(work));
    }

    pub fn left(&self) -> usize {
        self.left.get()
    }

    pub fn is_spent(&self) -> bool {
        self.left() == 0
    }
}
