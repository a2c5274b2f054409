//! ROS parameter files. We read them ourselves because ROS refuses `[0, 0.5, 1]`, and names no line.

use std::path::Path;

use crate::{InputError, Node, Value, read_text};

const PARAMETERS_KEY: &str = "ros__parameters";

/// The parameters under one node name, or under a pattern of them.
#[derive(Debug, Clone)]
pub struct Section {
    /// Split at its slashes. `*` stands for one part, and `**` for any number.
    pattern: Vec<String>,
    /// By their dotted names.
    pub values: Vec<(String, Node)>,
}

impl Section {
    /// Reads every entry, in the file's order.
    pub fn read_all(path: &Path) -> Result<Vec<Self>, InputError> {
        let (tree, mut sections) = (Node::parse(&read_text(path)?, &path.display().to_string())?, Vec::new());
        collect(&tree, &[], &mut sections)?;
        Ok(sections)
    }

    /// `node` is a full name, with its namespace.
    pub fn is_for(&self, node: &str) -> bool {
        let parts: Vec<_> = parts_of(node).collect();
        // For each count of the name's parts, whether the pattern so far can stand for that many.
        let mut fits: Vec<_> = (0..=parts.len()).map(|count| count == 0).collect();
        for word in &self.pattern {
            let fit = |count: usize| match word.as_str() {
                "**" => fits[..=count].contains(&true),
                word => count > 0 && fits[count - 1] && (word == "*" || word == parts[count - 1]),
            };
            fits = (0..=parts.len()).map(fit).collect();
        }
        fits[parts.len()]
    }

    /// The node's own name, unless a wildcard stands for it.
    pub fn node_name(&self) -> Option<&str> {
        self.pattern.last().map(String::as_str).filter(|name| !name.starts_with('*'))
    }

    /// Whether it is for another node than this one, yet so like it that it may be a slip.
    pub fn resembles(&self, node: &str) -> bool {
        const MOST_SLIPS: usize = 2;
        let is_near = |(named, own)| match strsim::damerau_levenshtein(named, own) {
            0 => self.pattern.len() == 1,
            slips => slips <= MOST_SLIPS,
        };
        !self.is_for(node) && self.node_name().zip(parts_of(node).last()).is_some_and(is_near)
    }
}

fn parts_of(name: &str) -> impl Iterator<Item = &str> {
    name.split('/').filter(|part| !part.is_empty())
}

fn collect(tree: &Node, pattern: &[String], sections: &mut Vec<Section>) -> Result<(), InputError> {
    let Value::Map(entries) = &tree.value else {
        let cause = format!("must be under a node's name and then `{PARAMETERS_KEY}:`");
        return Err(InputError::new(&tree.origin, &pattern.join("."), cause));
    };
    for (key, child) in entries {
        if key != PARAMETERS_KEY {
            collect(child, &[pattern, &parts_of(key).map(str::to_owned).collect::<Vec<_>>()].concat(), sections)?;
            continue;
        }
        if pattern.is_empty() || matches!(child.value, Value::Scalar(_) | Value::List(_)) {
            return Err(InputError::new(&child.origin, key, "needs a node's name above it, and `key: value` below"));
        }
        let mut values = Vec::new();
        flatten(child, "", &mut values);
        sections.push(Section { pattern: pattern.to_vec(), values });
    }
    Ok(())
}

fn flatten(group: &Node, prefix: &str, values: &mut Vec<(String, Node)>) {
    let Value::Map(entries) = &group.value else { return };
    for (key, child) in entries {
        match child.value {
            Value::Map(_) => flatten(child, &format!("{prefix}{key}."), values),
            _ => values.push((format!("{prefix}{key}"), child.clone())),
        }
    }
}
