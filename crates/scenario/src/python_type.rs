//! A component's type that names a class in a Python file.

use std::path::Path;

use astrobed_document::{Node, Value};

use crate::overlay::VEHICLES;

/// The file and the class of a type that is written `file.py:Class`.
pub fn python_class(type_name: &str) -> Option<(&Path, &str)> {
    type_name.rsplit_once(':').filter(|(file, _)| file.ends_with(".py")).map(|(file, class)| (Path::new(file), class))
}

/// Makes each such file's path absolute, from the folder of the file that names it, so that the scenario's text can move.
pub(crate) fn anchor_files(keys: &mut Node) {
    for child in [VEHICLES, "timeline"] {
        children(keys.get_mut(child)).into_iter().for_each(anchor_files);
    }
    for written in children(keys.get_mut("components")).into_iter().filter_map(|entry| entry.get_mut("type")) {
        let Some((file, class)) = written.text().and_then(python_class).filter(|(file, _)| file.is_relative()) else {
            continue;
        };
        let file = Path::new(&*written.origin.source).with_file_name(file);
        let file = file.canonicalize().or_else(|_| std::path::absolute(&file)).unwrap_or(file);
        written.value = Value::Scalar(format!("{}:{class}", file.display()));
    }
}

pub(crate) fn children(node: Option<&mut Node>) -> Vec<&mut Node> {
    match node.map(|node| &mut node.value) {
        Some(Value::Map(entries)) => entries.values_mut().collect(),
        Some(Value::List(items)) => items.iter_mut().collect(),
        _ => Vec::new(),
    }
}
