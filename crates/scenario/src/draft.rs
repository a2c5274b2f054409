//! A scenario that is read but not yet checked, and can still be changed.

use std::path::Path;

use astrobed_document::{InputError, Node, Value, nearest};

use crate::load::{self, Kind};
use crate::measures::spell_out_units;
use crate::overlay::{PORTS, TEMPLATE, VEHICLES, WHOLE_SCENARIO_KEYS, forget_replaced, is_for_each_vehicle};

/// A scenario that is read but not yet checked, and can still be changed.
#[derive(Debug, Clone)]
pub struct Draft {
    pub(crate) tree: Node,
}

impl Draft {
    /// Reads a file or shipped name.
    pub fn load(reference: &str) -> Result<Self, InputError> {
        Ok(Self { tree: load::tree(Kind::Scenario, reference)? })
    }

    /// Reads a scenario's text, which can refer to shipped names only.
    pub fn parse(text: &str, source: &str) -> Result<Self, InputError> {
        Ok(Self { tree: load::tree_of_text(text, source, None)? })
    }

    /// As [`Self::parse`], for a text that may also refer to files, from the working folder.
    #[doc(hidden)]
    pub fn parse_here(text: &str, source: &str) -> Result<Self, InputError> {
        Ok(Self { tree: load::tree_of_text(text, source, Some(Path::new("")))? })
    }

    /// Applies `KEY=VALUE`, where the key is a dotted path and the value YAML. `source` names it in errors.
    pub fn set(&mut self, assignment: &str, source: &str) -> Result<(), InputError> {
        let (path, text) = assignment
            .split_once('=')
            .ok_or_else(|| InputError::about(source, format!("expected KEY=VALUE, found `{assignment}`")))?;
        let (path, tree) = (path.trim(), &mut self.tree);
        let value = match path {
            "name" | "description" => Node::new(Value::Scalar(text.to_owned()), source),
            _ => Node::parse_argument(text, source).map_err(|error| error.under(path))?,
        };
        let names: Vec<_> =
            tree.get(VEHICLES).into_iter().flat_map(Node::entries).map(|(name, _)| name.to_owned()).collect();
        let set_in_vehicle = |tree: &mut Node, name: &str, path| {
            let keys = tree.place(&format!("{VEHICLES}.{name}"), &value.origin)?;
            set_in_mission(keys, path, value.clone()).map_err(|error| error.under(name).under(VEHICLES))
        };
        match path.splitn(3, '.').collect::<Vec<_>>()[..] {
            [VEHICLES] | [VEHICLES, _] | [VEHICLES, _, "extends"] => {
                load::change_scenario(tree, nested(path, value)?, Some(Path::new("")), &mut Vec::new())
            }
            [VEHICLES, name, inner] if names.iter().any(|known| known == name) => set_in_vehicle(tree, name, inner),
            [VEHICLES, name, _] => {
                let advice = nearest(name, names.iter().map(String::as_str));
                Err(InputError::new(&value.origin, path, format!("`{name}` is none of the vehicles; {advice}")))
            }
            ref keys => {
                let is_shared = if keys.len() == 1 {
                    is_for_each_vehicle(path, &value)
                } else {
                    !WHOLE_SCENARIO_KEYS.contains(&keys[0])
                };
                names.iter().filter(|_| is_shared).try_for_each(|name| set_in_vehicle(tree, name, path))?;
                // A vehicle may have what the template lacks, such as a fourth wheel.
                let _ =
                    tree.get_mut(TEMPLATE).filter(|_| is_shared).map(|keys| set_in_mission(keys, path, value.clone()));
                let stays_at_the_top = names.is_empty() || WHOLE_SCENARIO_KEYS.contains(&keys[0]);
                if stays_at_the_top { set_in_mission(tree, path, value) } else { Ok(()) }
            }
        }
    }

    /// Writes its SI unit beside each bare number that would otherwise be refused as a likely mistake of units.
    pub fn with_units_spelt_out(mut self, schema: &serde_json::Value) -> Self {
        spell_out_units(&mut self.tree, schema);
        self
    }

    pub fn without_dispersions(mut self) -> Self {
        self.tree.take("dispersions");
        self
    }

    pub(crate) fn with_ports(mut self, ports: Option<Node>) -> Self {
        if let (Value::Map(keys), Some(ports)) = (&mut self.tree.value, ports) {
            keys.insert(PORTS.to_owned(), ports);
        }
        self
    }
}

fn set_in_mission(keys: &mut Node, path: &str, value: Node) -> Result<(), InputError> {
    if path == "vehicle" {
        return load::change_vehicle(keys, value, Some(Path::new("")), &mut Vec::new());
    }
    let path = if path == "vehicle.mass" { "vehicle.hub.mass" } else { path };
    forget_replaced(keys, &nested(path, value.clone())?);
    keys.place(path, &value.origin).map(|place| place.merge(value))
}

/// A tree that holds only this value, at this path.
fn nested(path: &str, value: Node) -> Result<Node, InputError> {
    let mut tree = Node { value: Value::Null, origin: value.origin.clone() };
    *tree.place(path, &value.origin.clone())? = value.clone();
    Ok(tree)
}
