//! Any rosbag2, as tables and as a report.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Instant;

use astrobed_bag::{Definition, InTimeOrder, Inventory};
use astrobed_document::nearest;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::columns::{Columns, MOST_COLUMNS};
use crate::errors::bad_input;
use crate::signals;

#[pyclass(frozen)]
pub struct Bag {
    path: PathBuf,
    inventory: Inventory,
}

#[pymethods]
impl Bag {
    #[new]
    fn new(py: Python, path: PathBuf) -> PyResult<Self> {
        Ok(Self { inventory: py.detach(|| Inventory::take(&path)).map_err(bad_input)?, path })
    }

    /// The name and the type of each.
    #[getter]
    fn topics(&self) -> Vec<(&str, &str)> {
        self.inventory
            .topics
            .iter()
            .map(|tally| (tally.channel.topic.as_str(), tally.channel.kind.name.as_str()))
            .collect()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.inventory.warnings()
    }

    /// With the table comes the count of the messages that did not fit their type.
    fn table<'py>(&self, py: Python<'py>, topic: &str) -> PyResult<(Bound<'py, PyDict>, u64)> {
        let read = py.detach(|| self.read(topic));
        let refuse = |cause| bad_input(format!("{}: {topic}: {cause}", self.path.display()));
        let (columns, damaged) = signals::release().and(read.map_err(refuse))?;
        Ok((columns.into_dict(py)?, damaged))
    }
}

impl Bag {
    fn read(&self, topic: &str) -> Result<(Columns, u64), String> {
        let mut definitions = BTreeMap::new();
        for index in self.inventory.find(topic) {
            let channel = Some(&self.inventory.topics[index].channel).filter(|channel| channel.is_cdr);
            definitions.insert(index, Definition::parse(&channel.ok_or("its messages are not CDR")?.kind)?);
        }
        if definitions.is_empty() {
            return Err(format!(
                "is none of its topics; {}",
                nearest(topic, self.topics().iter().map(|(name, _)| *name))
            ));
        }
        let records = InTimeOrder::of_channels(&self.path, &self.inventory, |index| definitions.contains_key(&index));
        let mut records = records.map_err(|error| error.to_string())?;
        let (mut columns, mut damaged, mut looked) = (Columns::default(), 0, Instant::now());
        while let Some(record) = records.next_record().map_err(|error| error.to_string())? {
            if let Some(definition) = definitions.get(&record.index) {
                damaged += u64::from(columns.add(definition, record.stamp, record.data).is_err());
            }
            if columns.is_too_wide() {
                return Err(format!("has over the limit of {MOST_COLUMNS} columns"));
            }
            if signals::is_interrupted_since(&mut looked) {
                break;
            }
        }
        Ok((columns, damaged))
    }
}

/// A bag's report as HTML.
#[pyfunction]
pub fn report_of(py: Python, bag: PathBuf) -> PyResult<String> {
    let html = move || {
        let page = astrobed_report::page_of(&bag, None, &[], &astrobed::registry()).map_err(bad_input)?;
        page.html().map_err(PyErr::from)
    };
    signals::abandonable(py, html)?
}
