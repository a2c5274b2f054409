//! The messages of one topic, kept in memory.

use astrobed_bag::Definition;
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::{Kind, Layout, Value};
use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PySlice};

use crate::columns::Columns;
use crate::errors::failure;
use crate::fields::{self, Datum, fields};

pub struct History {
    /// A value of zeros, which has the topic's type and the lengths of its lists.
    blank: Value,
    pub stamps: Vec<Nanos>,
    store: Store,
}

enum Store {
    /// Rows of one length, which take a tenth of the time of encoding. Whole numbers are kept by their bits.
    Rows(Vec<f64>),
    /// For a type with text or with lists of any length: the messages as CDR, and where each ends.
    Encoded { bytes: Vec<u8>, ends: Vec<usize>, scratch: Vec<u8> },
}

impl History {
    /// It makes room for so many `rows`, since growing would copy them again and again.
    pub fn new(kind: Kind, layout: &Layout, rows: usize) -> Self {
        let blank = kind.blank(layout);
        let is_ragged = kind.has_open_lists() || matches!(kind, Kind::Announcement | Kind::Goal | Kind::GuidanceStatus);
        let store = match is_ragged {
            true => Store::Encoded { bytes: Vec::new(), ends: Vec::new(), scratch: Vec::new() },
            false => Store::Rows(Vec::with_capacity(rows * row_width(&blank))),
        };
        Self { blank, stamps: Vec::with_capacity(rows), store }
    }

    #[inline]
    pub fn push(&mut self, stamp: Nanos, value: &Value, layout: &Layout) {
        self.stamps.push(stamp);
        match &mut self.store {
            Store::Rows(numbers) => fields::visit(
                value,
                #[inline(always)]
                |datum| append(numbers, &datum),
            ),
            Store::Encoded { bytes, ends, scratch } => {
                value.encode(stamp, layout, scratch);
                bytes.extend_from_slice(scratch);
                ends.push(bytes.len());
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.stamps[..])
            + match &self.store {
                Store::Rows(numbers) => size_of_val(&numbers[..]),
                Store::Encoded { bytes, ends, .. } => bytes.len() + size_of_val(&ends[..]),
            }
    }

    /// Hands its rows to NumPy without a copy, once the run is over. The methods below are given them back.
    pub fn seal(&mut self, py: Python) -> Py<PyArray1<f64>> {
        let numbers = if let Store::Rows(numbers) = &mut self.store { std::mem::take(numbers) } else { Vec::new() };
        let sealed = PyArray1::from_vec(py, numbers);
        sealed.readwrite().make_nonwriteable();
        sealed.unbind()
    }

    pub fn value(&self, numbers: &[f64], row: usize, layout: &Layout) -> Result<Value, String> {
        if let Store::Encoded { bytes, ends, .. } = &self.store {
            return self.blank.kind().decode(layout, message(bytes, ends, row));
        }
        let (mut value, mut rest) = (self.blank.clone(), &numbers[row_width(&self.blank) * row..]);
        for field in fields(value.kind()) {
            let like = (field.get)(&self.blank);
            let (own, later) = rest.split_at(width(&like));
            let datum = match like {
                Datum::Number(_) => Datum::Number(own[0]),
                Datum::Flag(_) => Datum::Flag(own[0].to_bits() != 0),
                Datum::Integer(_) => Datum::Integer(own[0].to_bits()),
                Datum::Time(_) => Datum::Time(own[0].to_bits().cast_signed()),
                Datum::List(_) | Datum::Text(_) => Datum::List(own.into()),
            };
            (field.set)(&mut value, datum)?;
            rest = later;
        }
        Ok(value)
    }

    pub fn table<'py>(&self, numbers: &Bound<'py, PyArray1<f64>>, layout: &Layout) -> PyResult<Bound<'py, PyDict>> {
        let py = numbers.py();
        let definition = Definition::parse(&self.blank.kind().message_type()).map_err(failure)?;
        let mut columns = Columns::default();
        match &self.store {
            Store::Encoded { bytes, ends, .. } => {
                let add = |(row, &stamp)| columns.add(&definition, stamp, message(bytes, ends, row));
                py.detach(|| self.stamps.iter().enumerate().try_for_each(add)).map_err(failure)?;
                columns.into_dict(py)
            }
            Store::Rows(_) => {
                // One message gives the names, their order, and the columns that never change, such as a frame's name.
                let mut cdr = Vec::new();
                self.blank.encode(0, layout, &mut cdr);
                columns.add(&definition, 0, &cdr).map_err(failure)?;
                let table = columns.into_dict(py)?;
                self.lengthen(&table, numbers)?;
                Ok(table)
            }
        }
    }

    /// Makes a table of one row into that of all rows. Its numbers are views, since copies would take as long as the run.
    fn lengthen(&self, table: &Bound<PyDict>, sealed: &Bound<PyArray1<f64>>) -> PyResult<()> {
        let numbers = sealed.readonly();
        let numbers = numbers.as_slice()?;
        let (rows, broadcast) = (self.stamps.len(), table.py().import("numpy")?.getattr("broadcast_to")?);
        for (name, constant) in table.copy()? {
            table.set_item(name, broadcast.call1((constant, rows))?)?;
        }
        put(table, "time", self.stamps.iter().map(|&stamp| seconds(stamp)))?;
        put_time(table, "header.stamp", self.stamps.iter().copied())?;
        let (row_width, mut first) = (row_width(&self.blank).max(1), 0);
        for field in fields(self.blank.kind()) {
            let (path, like) = (field.path, (field.get)(&self.blank));
            let view = |name: &str, index: usize| {
                let [start, end, step] = [first + index, numbers.len(), row_width].map(usize::cast_signed);
                table.set_item(name, sealed.get_item(PySlice::new(table.py(), start, end, step))?)
            };
            let integers = || numbers.chunks_exact(row_width).map(|row| row[first].to_bits().cast_signed());
            match &like {
                Datum::List(items) if table.contains(format!("{path}.x"))? => {
                    let mut axes = "xyzw".chars().take(items.len()).enumerate();
                    axes.try_for_each(|(index, axis)| view(&format!("{path}.{axis}"), index))?;
                }
                Datum::List(items) => {
                    (0..items.len()).try_for_each(|index| view(&format!("{path}[{index}]"), index))?;
                }
                Datum::Number(_) => view(path, 0)?,
                Datum::Flag(_) => put(table, path, integers().map(|flag| flag != 0))?,
                Datum::Integer(_) => put(table, path, integers())?,
                Datum::Time(_) => put_time(table, path, integers())?,
                Datum::Text(_) => {}
            }
            first += width(&like);
        }
        Ok(())
    }
}

fn message<'a>(bytes: &'a [u8], ends: &[usize], row: usize) -> &'a [u8] {
    &bytes[row.checked_sub(1).map_or(0, |before| ends[before])..ends[row]]
}

#[inline(always)]
fn append(numbers: &mut Vec<f64>, datum: &Datum) {
    match *datum {
        Datum::List(ref items) => numbers.extend_from_slice(items),
        Datum::Number(number) => numbers.push(number),
        Datum::Flag(flag) => numbers.push(f64::from_bits(flag.into())),
        Datum::Integer(integer) => numbers.push(f64::from_bits(integer)),
        Datum::Time(time) => numbers.push(f64::from_bits(time.cast_unsigned())),
        Datum::Text(_) => {}
    }
}

/// How many numbers [`append`] adds.
fn width(datum: &Datum) -> usize {
    match datum {
        Datum::List(items) => items.len(),
        Datum::Text(_) => 0,
        _ => 1,
    }
}

fn row_width(value: &Value) -> usize {
    fields(value.kind()).iter().map(|field| width(&(field.get)(value))).sum()
}

fn put<T: Element>(table: &Bound<PyDict>, name: &str, values: impl Iterator<Item = T>) -> PyResult<()> {
    table.set_item(name, PyArray1::from_iter(table.py(), values))
}

fn put_time(table: &Bound<PyDict>, path: &str, times: impl Iterator<Item = Nanos> + Clone) -> PyResult<()> {
    put(table, &format!("{path}.sec"), times.clone().map(|time| time.div_euclid(SECOND)))?;
    put(table, &format!("{path}.nanosec"), times.map(|time| time.rem_euclid(SECOND)))
}
