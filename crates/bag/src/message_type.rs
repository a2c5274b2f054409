//! A message's definition text and type hash, worked out from its declaration.

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

use crate::Message;

/// What a bag says about a topic's type.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct MessageType {
    /// The full ROS name, such as `nav_msgs/msg/Odometry`.
    pub name: String,
    /// The `ros2msg` text of the type and of all that it depends on. Another tool's bag may hold `ros2idl`.
    pub definition: String,
    /// The `RIHS01_…` hash of REP 2011, equal to rosidl's.
    pub hash: String,
}

impl MessageType {
    pub fn of<M: Message>() -> Self {
        let declaration = M::declaration();
        let mut dependencies = BTreeMap::new();
        declaration.collect_dependencies(&mut dependencies);

        let mut definition = declaration.msg_text();
        for dependency in dependencies.values() {
            definition += &format!("{}\nMSG: {}\n{}", "=".repeat(80), dependency.short_name(), dependency.msg_text());
        }

        let referenced: Vec<_> = dependencies.values().map(|dependency| dependency.hashed_text()).collect();
        let hashed = format!(
            r#"{{"type_description": {}, "referenced_type_descriptions": [{}]}}"#,
            declaration.hashed_text(),
            referenced.join(", ")
        );
        Self { name: M::NAME.to_owned(), definition, hash: format!("RIHS01_{:x}", Sha256::digest(hashed)) }
    }
}

pub struct Declaration {
    pub name: &'static str,
    pub fields: Vec<(&'static str, FieldType)>,
}

impl Declaration {
    fn collect_dependencies<'a>(&'a self, found: &mut BTreeMap<&'a str, &'a Self>) {
        for (_, field_type) in &self.fields {
            if let Item::Nested(nested) = &field_type.item {
                found.insert(nested.name, nested);
                nested.collect_dependencies(found);
            }
        }
    }

    fn short_name(&self) -> String {
        self.name.replace("/msg/", "/")
    }

    fn msg_text(&self) -> String {
        self.fields.iter().map(|(name, field_type)| format!("{} {name}\n", field_type.msg_text())).collect()
    }

    /// The hash is taken of JSON with exactly this order and spacing.
    fn hashed_text(&self) -> String {
        let fields: Vec<_> = self
            .fields
            .iter()
            .map(|(name, field_type)| format!(r#"{{"name": "{name}", "type": {}}}"#, field_type.hashed_text()))
            .collect();
        format!(r#"{{"type_name": "{}", "fields": [{}]}}"#, self.name, fields.join(", "))
    }
}

pub struct FieldType {
    pub(crate) item: Item,
    pub(crate) count: Count,
}

pub(crate) enum Item {
    Primitive { name: &'static str, id: u8 },
    Nested(Declaration),
}

#[derive(PartialEq)]
pub(crate) enum Count {
    One,
    Fixed(usize),
    Any,
}

// From `type_description_interfaces/msg/FieldType`.
const NESTED_ID: u8 = 1;
const ARRAY_ID_OFFSET: u8 = 48;
const SEQUENCE_ID_OFFSET: u8 = 144;

impl FieldType {
    pub fn nested(declaration: Declaration) -> Self {
        Self { item: Item::Nested(declaration), count: Count::One }
    }

    pub(crate) fn primitive(name: &'static str, id: u8) -> Self {
        Self { item: Item::Primitive { name, id }, count: Count::One }
    }

    pub(crate) fn array(self, length: usize) -> Self {
        self.repeated(Count::Fixed(length))
    }

    pub(crate) fn sequence(self) -> Self {
        self.repeated(Count::Any)
    }

    fn repeated(self, count: Count) -> Self {
        assert!(self.count == Count::One, "ROS has no arrays of arrays: wrap {} in a message", self.msg_text());
        Self { count, ..self }
    }

    fn msg_text(&self) -> String {
        let item = match &self.item {
            Item::Primitive { name, .. } => (*name).to_owned(),
            Item::Nested(nested) => nested.short_name(),
        };
        match self.count {
            Count::One => item,
            Count::Fixed(length) => format!("{item}[{length}]"),
            Count::Any => format!("{item}[]"),
        }
    }

    fn hashed_text(&self) -> String {
        let (item_id, nested) = match &self.item {
            Item::Primitive { id, .. } => (*id, ""),
            Item::Nested(nested) => (NESTED_ID, nested.name),
        };
        let (id, capacity) = match self.count {
            Count::One => (item_id, 0),
            Count::Fixed(length) => (item_id + ARRAY_ID_OFFSET, length),
            Count::Any => (item_id + SEQUENCE_ID_OFFSET, 0),
        };
        format!(r#"{{"type_id": {id}, "capacity": {capacity}, "string_capacity": 0, "nested_type_name": "{nested}"}}"#)
    }
}
