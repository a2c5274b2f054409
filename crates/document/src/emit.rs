//! A tree as YAML that reads back to the same tree.

use std::fmt::Write;

use crate::yaml::means_null;
use crate::{Node, Value};

/// A list or map that is longer than this on one line is written as a block.
const LINE: usize = 88;
/// YAML looks only 1024 characters ahead for a key's colon, unless `?` announces the key.
const LONGEST_PLAIN_KEY: usize = 1000;

impl Node {
    pub fn to_yaml(&self) -> String {
        let mut out = String::new();
        self.block("", &mut out);
        out
    }

    /// Writes the tree on one line.
    pub fn to_flow(&self) -> String {
        match &self.value {
            Value::Null => "null".to_owned(),
            Value::Scalar(text) => scalar(text),
            Value::List(items) => format!("[{}]", items.iter().map(Self::to_flow).collect::<Vec<_>>().join(", ")),
            Value::Map(entries) => {
                let entries = entries.iter().map(|(key, node)| format!("{}: {}", scalar(key), node.to_flow()));
                format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn block(&self, indent: &str, out: &mut String) {
        let lead = |key: &str| match scalar(key) {
            key if key.len() > LONGEST_PLAIN_KEY => format!("? {key}\n{indent}:"),
            key => format!("{key}:"),
        };
        let children: Vec<(String, &Self)> = match &self.value {
            Value::Map(entries) => entries.iter().map(|(key, node)| (lead(key), node)).collect(),
            Value::List(items) => items.iter().map(|item| ("-".to_owned(), item)).collect(),
            _ => Vec::new(),
        };
        if children.is_empty() {
            *out += &(self.to_flow() + "\n");
        }
        for (lead, child) in children {
            let flow = child.to_flow();
            if flow.len() <= LINE || child.text().is_some() {
                *out += &format!("{indent}{lead} {flow}\n");
            } else {
                *out += &format!("{indent}{lead}\n");
                child.block(&format!("{indent}  "), out);
            }
        }
    }
}

fn scalar(text: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || " _./+-".contains(c);
    let bare = text.strip_prefix('-').unwrap_or(text);
    let opens_well = bare.starts_with(|c: char| c.is_ascii_alphanumeric());
    if opens_well && text.chars().all(plain) && !text.ends_with(' ') && !means_null(text) {
        return text.to_owned();
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}') => {
                write!(quoted, "\\u{:04x}", u32::from(c)).expect("writing to a string does not fail");
            }
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}
