//! A topic's value as Python reads it, and as Python writes it.

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::{Layout, Slot, Value};
use numpy::{PyArray1, PyArrayDescrMethods, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::fields::{self, Datum, fields};

/// One message. Its attributes are the fields of its ROS message, and `time` is its stamp in seconds.
///
/// A vector, a quaternion (x, y, z, w) or a list is a new NumPy array each time that it is read.
#[pyclass(frozen, module = "astrobed")]
pub struct Message {
    pub value: Value,
    stamp: Nanos,
}

impl Message {
    pub fn of(slot: &Slot) -> Option<Self> {
        slot.stamp.map(|stamp| Self { value: slot.value.clone(), stamp })
    }
}

#[pymethods]
impl Message {
    /// It looks at the fields first, since `__getattr__` would come only after an exception was made.
    fn __getattribute__<'py>(this: &Bound<'py, Self>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let (py, Self { value, stamp }) = (this.py(), this.get());
        match fields::find(value.kind(), name) {
            Some(field) => to_python(py, (field.get)(value)),
            None if name == "time" => seconds(*stamp).into_bound_py_any(py),
            None => py.get_type::<PyAny>().call_method1("__getattribute__", (this, name)),
        }
    }

    fn __getattr__(&self, name: &str) -> PyResult<()> {
        let kind = self.value.kind();
        Err(PyAttributeError::new_err(format!("{kind:?} {}", fields::unknown(kind, name))))
    }

    fn __dir__(&self) -> Vec<&'static str> {
        fields(self.value.kind()).iter().map(|field| field.name).chain(["time"]).collect()
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        let show = |field: &fields::Field| Ok(format!(", {}={}", field.name, to_python(py, (field.get)(&self.value))?));
        let shown = fields(self.value.kind()).iter().map(show).collect::<PyResult<String>>()?;
        Ok(format!("{:?}(time={:?}{shown})", self.value.kind(), seconds(self.stamp)))
    }

    /// It never changes, so a copy may be itself.
    fn __copy__(this: Bound<Self>) -> Bound<Self> {
        this
    }

    fn __deepcopy__<'py>(this: Bound<'py, Self>, _memo: Bound<PyAny>) -> Bound<'py, Self> {
        this
    }
}

fn to_python<'py>(py: Python<'py>, datum: Datum) -> PyResult<Bound<'py, PyAny>> {
    match datum {
        Datum::List(numbers) => Ok(PyArray1::from_slice(py, &numbers).into_any()),
        Datum::Number(number) => number.into_bound_py_any(py),
        Datum::Flag(flag) => flag.into_bound_py_any(py),
        Datum::Integer(integer) => integer.into_bound_py_any(py),
        Datum::Time(time) => seconds(time).into_bound_py_any(py),
        Datum::Text(text) => text.into_bound_py_any(py),
    }
}

/// Replaces a value by a message, or by a dict of fields, in which those that are left out are zero as in ROS.
pub fn fill(value: &mut Value, layout: &Layout, given: &Bound<PyAny>) -> Result<(), String> {
    let kind = value.kind();
    let Ok(given) = given.cast::<PyDict>() else {
        let message = given.cast::<Message>().ok().filter(|message| message.get().value.kind() == kind);
        let example = || format!("must be a dict such as {{\"{}\": ...}}, and is {}", fields(kind)[0].name, a(given));
        return message.map(|message| value.clone_from(&message.get().value)).ok_or_else(example);
    };
    match given.len() {
        0 => return Err(format!("is an empty dict, and needs a field such as `{}`", fields(kind)[0].name)),
        count if count < fields(kind).len() => *value = kind.blank(layout),
        _ => {}
    }
    for (name, given) in given {
        let field = name.cast::<PyString>().ok().and_then(|name| fields::find(kind, name.to_str().ok()?));
        let field = field.ok_or_else(|| fields::unknown(kind, &name.to_string()))?;
        let datum = from_python(&(field.get)(value), &given);
        datum.and_then(|datum| (field.set)(value, datum)).map_err(|cause| format!("{} {cause}", field.name))?;
    }
    Ok(())
}

/// Reads a value of the same variant as `like`.
fn from_python(like: &Datum, given: &Bound<PyAny>) -> Result<Datum<'static>, String> {
    let time =
        |time: f64| (time.abs() < f64::from(i32::MAX)).then(|| Datum::Time((time * SECOND as f64).round() as Nanos));
    let (datum, wanted) = match like {
        Datum::List(_) => (numbers(given).map(|numbers| Datum::List(numbers.into())), "a flat list of real numbers"),
        Datum::Number(_) => (given.extract().ok().map(Datum::Number), "a number"),
        Datum::Flag(_) => (given.extract().ok().map(Datum::Flag), "True or False"),
        Datum::Integer(_) => (given.extract().ok().map(Datum::Integer), "a whole number from 0"),
        Datum::Time(_) => (given.extract().ok().and_then(time), "a time in seconds"),
        Datum::Text(_) => (given.extract::<String>().ok().map(|text| Datum::Text(text.into())), "text"),
    };
    datum.ok_or_else(|| format!("must be {wanted}, and is {}", a(given)))
}

fn numbers(given: &Bound<PyAny>) -> Option<Vec<f64>> {
    if let Some(numbers) = given.cast::<PyArray1<f64>>().ok().and_then(|array| array.to_vec().ok()) {
        return Some(numbers);
    }
    match given.cast::<PyUntypedArray>() {
        Ok(array) if array.ndim() != 1 || array.dtype().kind() == b'c' => None,
        _ => given.extract().ok(),
    }
}

/// What something is, in a few words.
pub fn a(given: &Bound<PyAny>) -> String {
    match given.cast::<PyUntypedArray>() {
        Ok(array) => format!("an array of {} with the shape {:?}", array.dtype(), array.shape()),
        Err(_) if given.is_none() => "None".to_owned(),
        Err(_) => format!("a `{}`", given.get_type().name().map(|name| name.to_string()).unwrap_or_default()),
    }
}
