//! Orbits in the files that people have them in. Each is read into the scenario, so that a bag needs no other file.

mod ccsds;
mod mean_elements;
mod oem;

use std::path::Path;

use astrobed_document::{InputError, Node, Origin, Value, read_text};

use crate::date::Date;
use crate::overlay::VEHICLES;
use crate::python_type::children;
pub(crate) use mean_elements::{MeanElements, Tle};
pub(crate) use oem::Ephemeris;

/// Replaces each `tle`, `omm` or `oem` that names a file with what it holds. It counts from the file that names it.
pub(crate) fn read_orbits(keys: &mut Node) -> Result<(), InputError> {
    children(keys.get_mut(VEHICLES)).into_iter().try_for_each(read_orbits)?;
    let epoch = keys.get("epoch").map(Node::read::<Date>).transpose().map_err(|error| error.under("epoch"))?;
    for path in ["start.tle", "start.omm", "start.oem"] {
        let Some(written) = keys.get_mut(path) else { continue };
        let Some(name) = written.text() else { continue };
        let (text, origin) = if name.trim().contains('\n') {
            (name.to_owned(), written.origin.clone())
        } else {
            let file = Path::new(&*written.origin.source).with_file_name(name);
            if !file.is_file() {
                return Err(InputError::new(&written.origin, path, format!("there is no file {}", file.display())));
            }
            (read_text(&file)?, Origin { source: file.display().to_string().into(), line: Some(1) })
        };
        // Text that is copied from a web page has spaces that do not break.
        let source = Source { text: &text.replace('\u{a0}', " "), origin };
        *written = match path {
            "start.tle" => mean_elements::read_tle(&source),
            "start.omm" => mean_elements::read_omm(&source),
            _ => oem::read(&source, epoch),
        }?;
    }
    Ok(())
}

/// A text, and where its first line is.
struct Source<'a> {
    text: &'a str,
    origin: Origin,
}

impl Source<'_> {
    /// Lines count from 0.
    fn origin_of(&self, line: usize) -> Origin {
        Origin { line: self.origin.line.map(|first| first + line), ..self.origin.clone() }
    }

    fn scalar(&self, line: usize, text: &str) -> Node {
        Node { value: Value::Scalar(text.to_owned()), origin: self.origin_of(line) }
    }

    fn whole(&self, value: Value) -> Node {
        Node::new(value, &self.origin.source)
    }

    fn error(&self, cause: impl std::fmt::Display) -> InputError {
        InputError::about(&self.origin.source, cause)
    }
}
