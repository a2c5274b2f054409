//! Files that users write, as trees whose every value knows the file and line that it came from.
//!
//! A scalar stays text until a type asks for it, so `16`, `16.0` and `1.6e1` are one number and `2024` is a fine name.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::error::{Flaw, InputError, Origin};

pub(crate) const MAX_DEPTH: usize = 32;

#[derive(Debug, Clone)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Debug, Clone)]
pub enum Value {
    /// Under a key, the same as leaving the key out.
    Null,
    Scalar(String),
    List(Vec<Node>),
    Map(IndexMap<String, Node>),
}

impl Node {
    /// A value that no file holds. `source` names it in errors.
    pub fn new(value: Value, source: &str) -> Self {
        Self { value, origin: Origin { source: Arc::from(source), line: None } }
    }

    pub fn text(&self) -> Option<&str> {
        match &self.value {
            Value::Scalar(text) => Some(text),
            _ => None,
        }
    }

    /// The value at a dotted path of keys and list indices, unless it is null.
    pub fn get(&self, path: &str) -> Option<&Self> {
        path.split('.').try_fold(self, Self::child).filter(|node| !matches!(node.value, Value::Null))
    }

    /// The keys of a map, with their values, but for those that are null.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let entries = if let Value::Map(entries) = &self.value { Some(entries) } else { None };
        let given = entries.into_iter().flatten().filter(|(_, node)| !matches!(node.value, Value::Null));
        given.map(|(key, node)| (key.as_str(), node))
    }

    /// Finds a value as [`Self::get`] does, to change it.
    pub fn get_mut(&mut self, path: &str) -> Option<&mut Self> {
        let origin = self.get(path)?.origin.clone();
        self.place(path, &origin).ok()
    }

    fn child(&self, key: &str) -> Option<&Self> {
        match &self.value {
            Value::Map(entries) => entries.get(key),
            Value::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    pub fn take(&mut self, key: &str) -> Option<Self> {
        let Value::Map(entries) = &mut self.value else { return None };
        entries.shift_remove(key).filter(|node| !matches!(node.value, Value::Null))
    }

    /// Lays `overlay` over this tree: maps merge key by key, and anything else replaces what was there.
    pub fn merge(&mut self, overlay: Self) {
        match (&mut self.value, overlay.value) {
            (Value::Map(entries), Value::Map(changes)) => {
                self.origin = overlay.origin;
                for (key, change) in changes {
                    match entries.get_mut(&key) {
                        Some(entry) => entry.merge(change),
                        None => drop(entries.insert(key, change)),
                    }
                }
            }
            (_, value) => *self = Self { value, origin: overlay.origin },
        }
    }

    /// The place at a dotted path, made if it is missing. What is made takes `origin`.
    pub fn place(&mut self, path: &str, origin: &Origin) -> Result<&mut Self, InputError> {
        let refuse = |cause: String| InputError::new(origin, path, cause);
        if path.split('.').count() > MAX_DEPTH {
            return Err(refuse(format!("is nested deeper than {} levels", MAX_DEPTH)));
        }
        let mut node = self;
        for key in path.split('.') {
            if matches!(node.value, Value::Null) {
                node.value = Value::Map(IndexMap::new());
            }
            node = match &mut node.value {
                Value::Map(entries) => {
                    entries.entry(key.to_owned()).or_insert_with(|| Self { value: Value::Null, origin: origin.clone() })
                }
                Value::List(items) => {
                    let count = items.len();
                    let item = key.parse().ok().and_then(|index: usize| items.get_mut(index));
                    item.ok_or_else(|| refuse(format!("`{key}` is no index of a list of {count}, counted from 0")))?
                }
                _ => return Err(refuse(format!("`{key}` is looked for inside a single value"))),
            };
        }
        Ok(node)
    }

    /// The error of a flaw whose path counts from this value.
    pub fn locate(&self, flaw: Flaw) -> InputError {
        self.error(&flaw.path, flaw.cause)
    }

    /// An error about the value at `path`, placed as near to it as the tree goes.
    pub fn error(&self, path: &str, cause: impl Into<String>) -> InputError {
        let nodes = path.split('.').scan(self, |node, key| {
            *node = node.child(key)?;
            Some(*node)
        });
        InputError::new(&nodes.last().unwrap_or(self).origin, path, cause)
    }
}
