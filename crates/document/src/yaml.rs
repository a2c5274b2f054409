//! YAML, and so JSON, to a tree, within limits that keep a hostile file cheap to refuse.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::node::MAX_DEPTH;
use granit_parser::{Event, Parser, ScalarStyle, StrInput};
use indexmap::IndexMap;

use crate::error::quote;
use crate::{InputError, Node, Origin, Value};

/// Values are counted with every alias written out. A scalar counts once more for each [`BYTES_PER_VALUE`] of its text.
const MAX_VALUES: usize = 500_000;
const BYTES_PER_VALUE: usize = 64;

pub(crate) fn means_null(plain: &str) -> bool {
    matches!(plain, "" | "~" | "null" | "Null" | "NULL")
}

impl Node {
    /// Parses a file's text. `source` names it in errors.
    pub fn parse(text: &str, source: &str) -> Result<Self, InputError> {
        Builder::new(text, source, true).document()
    }

    /// Parses a value from a command line, where line numbers would only confuse.
    pub fn parse_argument(text: &str, source: &str) -> Result<Self, InputError> {
        Builder::new(text, source, false).document()
    }

    /// Refuses a tree that was put together from several files, and has become too large to be read back as one.
    pub fn check_size(&self) -> Result<(), InputError> {
        // The parser counts each key as a value too.
        match self.extent().0 {
            values if 2 * values > MAX_VALUES => {
                Err(self.error("", format!("holds over {MAX_VALUES} keys and values in all")))
            }
            _ => Ok(()),
        }
    }

    /// How many values the tree holds, and how deep it goes.
    fn extent(&self) -> (usize, usize) {
        let add = |(values, depth): (usize, usize), child: &Self| {
            let (child_values, child_depth) = child.extent();
            (values + child_values, depth.max(child_depth + 1))
        };
        match &self.value {
            Value::Null => (1, 0),
            Value::Scalar(text) => (1 + text.len() / BYTES_PER_VALUE, 0),
            Value::List(items) => items.iter().fold((1, 0), add),
            Value::Map(entries) => {
                let keys: usize = entries.keys().map(|key| key.len() / BYTES_PER_VALUE).sum();
                entries.values().fold((1 + keys, 0), add)
            }
        }
    }
}

struct Builder<'a> {
    parser: Parser<'a, StrInput<'a>>,
    source: Arc<str>,
    numbered: bool,
    anchors: BTreeMap<usize, Node>,
    values: usize,
    /// Whether the last value read was a bare `<<`. In quotes it is a key like any other.
    at_merge_key: bool,
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, source: &str, numbered: bool) -> Self {
        Self {
            parser: Parser::new_from_str(text),
            source: source.into(),
            numbered,
            anchors: BTreeMap::new(),
            values: 0,
            at_merge_key: false,
        }
    }

    fn origin(&self, line: usize) -> Origin {
        Origin { source: self.source.clone(), line: self.numbered.then_some(line) }
    }

    fn document(mut self) -> Result<Node, InputError> {
        let mut root = self.next(0)?.unwrap_or_else(|| Node::new(Value::Null, &self.source));
        while let Some(other) = self.next(0)? {
            match (&root.value, &other.value) {
                (_, Value::Null) => {}
                (Value::Null, _) => root = other,
                _ => return Err(InputError::new(&other.origin, "", "a second document begins; a file holds one")),
            }
        }
        Ok(root)
    }

    /// The next value, or `None` at the end of what holds it.
    fn next(&mut self, depth: usize) -> Result<Option<Node>, InputError> {
        loop {
            let Some(parsed) = self.parser.next() else { return Ok(None) };
            let (event, span) = parsed.map_err(|error| {
                InputError::new(&self.origin(error.marker().line()), "", format!("is not valid YAML: {}", error.info()))
            })?;
            let (origin, anchor) = (self.origin(span.start.line()), event.anchor_id());
            if event.is_node() {
                self.count(1, depth, &origin)?;
            }
            self.at_merge_key =
                matches!(&event, Event::Scalar { value, style: ScalarStyle::Plain { .. }, .. } if value == "<<");
            let value = match event {
                Event::Scalar { value, style: ScalarStyle::Plain { .. }, .. } if means_null(&value) => Value::Null,
                Event::Scalar { value, .. } => Value::Scalar(value.into_owned()),
                Event::SequenceStart { .. } => Value::List(self.items(depth + 1)?),
                Event::MappingStart { .. } => Value::Map(self.entries(depth + 1)?),
                Event::Alias { anchor_id, .. } => self.alias(anchor_id, depth, &origin)?,
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } | Event::StreamEnd { .. } => return Ok(None),
                _ => continue,
            };
            let node = Node { value, origin };
            if let Some(anchor) = anchor {
                self.count(node.extent().0, depth, &node.origin)?;
                self.anchors.insert(anchor, node.clone());
            }
            return Ok(Some(node));
        }
    }

    fn count(&mut self, values: usize, depth: usize, origin: &Origin) -> Result<(), InputError> {
        self.values += values;
        if depth > MAX_DEPTH {
            return Err(InputError::new(origin, "", format!("is nested deeper than {MAX_DEPTH} levels")));
        }
        if self.values > MAX_VALUES {
            return Err(InputError::new(origin, "", format!("holds over {MAX_VALUES} values, aliases included")));
        }
        Ok(())
    }

    fn alias(&mut self, anchor: usize, depth: usize, origin: &Origin) -> Result<Value, InputError> {
        let target =
            self.anchors.get(&anchor).ok_or_else(|| InputError::new(origin, "", "an alias is inside itself"))?;
        let (values, height) = target.extent();
        self.count(values, depth + height, origin)?;
        Ok(self.anchors[&anchor].value.clone())
    }

    fn items(&mut self, depth: usize) -> Result<Vec<Node>, InputError> {
        std::iter::from_fn(|| self.next(depth).transpose()).collect()
    }

    fn entries(&mut self, depth: usize) -> Result<IndexMap<String, Node>, InputError> {
        let (mut entries, mut merged) = (IndexMap::<String, Node>::new(), IndexMap::new());
        while let Some(Node { value: key, origin }) = self.next(depth)? {
            let Value::Scalar(key) = key else { return Err(InputError::new(&origin, "", "a key must be a word")) };
            let merges = self.at_merge_key;
            match self.next(depth)?.map_or(Value::Null, |node| node.value) {
                Value::Map(shared) if merges => merged.extend(shared),
                // Of several maps, the earlier wins.
                Value::List(maps) if merges => {
                    for map in maps.into_iter().rev() {
                        let Value::Map(shared) = map.value else {
                            return Err(InputError::new(&map.origin, "", "`<<` merges only keys and values"));
                        };
                        merged.extend(shared);
                    }
                }
                _ if entries.contains_key(&key) => {
                    return Err(InputError::new(&origin, "", format!("the key {} is given twice", quote(&key))));
                }
                value => drop(entries.insert(key, Node { value, origin })),
            }
        }
        merged.extend(entries);
        Ok(merged)
    }
}
