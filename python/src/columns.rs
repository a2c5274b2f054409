//! Messages of any type as NumPy columns, with the names that `bag export` gives them.

use astrobed_bag::{CdrError, Definition, Leaf};
use astrobed_gnc::time::{Nanos, seconds};
use indexmap::IndexMap;
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// As many as `bag export` writes. An image would otherwise have a column for each byte.
pub const MOST_COLUMNS: usize = 16_384;

/// A list that is shorter in some messages leaves gaps in its last columns, which are NaN or empty text.
enum Column {
    Numbers(Vec<f64>),
    Integers(Vec<i128>),
    Flags(Vec<bool>),
    Texts(Vec<String>),
}

impl Column {
    fn of(leaf: &Leaf) -> Self {
        match leaf {
            Leaf::Single(_) | Leaf::Double(_) => Self::Numbers(Vec::new()),
            Leaf::Integer(_) => Self::Integers(Vec::new()),
            Leaf::Bool(_) => Self::Flags(Vec::new()),
            Leaf::Text(_) => Self::Texts(Vec::new()),
        }
    }

    fn fill_to(&mut self, rows: usize) {
        match self {
            Self::Integers(values) if values.len() < rows => {
                *self = Self::Numbers(values.iter().map(|&value| value as f64).collect());
            }
            Self::Flags(values) if values.len() < rows => {
                *self = Self::Numbers(values.iter().map(|&flag| flag.into()).collect())
            }
            _ => {}
        }
        match self {
            Self::Numbers(values) => values.resize(rows, f64::NAN),
            Self::Texts(values) => values.resize(rows, String::new()),
            Self::Integers(values) => values.truncate(rows),
            Self::Flags(values) => values.truncate(rows),
        }
    }

    fn push(&mut self, leaf: Leaf) {
        match (self, leaf) {
            (Self::Integers(values), Leaf::Integer(value)) => values.push(value),
            (Self::Flags(values), Leaf::Bool(value)) => values.push(value),
            (Self::Texts(values), Leaf::Text(value)) => values.push(value),
            (Self::Numbers(values), Leaf::Double(value)) => values.push(value),
            (Self::Numbers(values), Leaf::Single(value)) => values.push(value.into()),
            (Self::Numbers(values), Leaf::Integer(value)) => values.push(value as f64),
            (Self::Numbers(values), Leaf::Bool(value)) => values.push(value.into()),
            // Only a topic that was recorded with two types can come here, and it is left with a gap.
            _ => {}
        }
    }

    fn into_array(self, py: Python) -> PyResult<Bound<PyAny>> {
        Ok(match self {
            Self::Numbers(values) => PyArray1::from_vec(py, values).into_any(),
            Self::Flags(values) => PyArray1::from_vec(py, values).into_any(),
            Self::Integers(values) if values.iter().any(|&value| value > i64::MAX.into()) => {
                PyArray1::from_iter(py, values.iter().map(|&value| value as u64)).into_any()
            }
            Self::Integers(values) => PyArray1::from_iter(py, values.iter().map(|&value| value as i64)).into_any(),
            // Fixed-width text would take the longest message's room in every row.
            Self::Texts(values) => py.import("numpy")?.call_method1("array", (values, "object"))?,
        })
    }
}

#[derive(Default)]
pub struct Columns {
    times: Vec<f64>,
    by_name: IndexMap<String, Column>,
}

impl Columns {
    /// A message that does not fit its type adds no row.
    pub fn add(&mut self, definition: &Definition, stamp: Nanos, cdr: &[u8]) -> Result<(), CdrError> {
        let (rows, known, mut next) = (self.times.len(), self.by_name.len(), 0);
        let read = definition.walk(cdr, &mut |path, leaf| {
            // The paths nearly always come in the order of the last message's, which saves hashing them.
            if self.by_name.get_index(next).is_none_or(|(name, _)| name != path) {
                if self.is_too_wide() {
                    return;
                }
                let entry = self.by_name.entry(path.to_owned());
                next = entry.index();
                entry.or_insert_with(|| Column::of(&leaf));
            }
            self.by_name[next].fill_to(rows);
            self.by_name[next].push(leaf);
            next += 1;
        });
        match read {
            Ok(()) => self.times.push(seconds(stamp)),
            Err(_) => {
                self.by_name.truncate(known);
                self.by_name.values_mut().for_each(|column| column.fill_to(rows));
            }
        }
        read
    }

    pub fn is_too_wide(&self) -> bool {
        self.by_name.len() >= MOST_COLUMNS
    }

    pub fn into_dict(self, py: Python) -> PyResult<Bound<PyDict>> {
        let (table, rows) = (PyDict::new(py), self.times.len());
        table.set_item("time", PyArray1::from_vec(py, self.times))?;
        for (name, mut column) in self.by_name {
            column.fill_to(rows);
            // A message may have a field of that name itself.
            table.set_item(if name == "time" { "message.time" } else { &name }, column.into_array(py)?)?;
        }
        Ok(table)
    }
}
