//! One number inside a message, named as its column is in a table of that message.

use crate::Message;
use crate::message_type::{Count, Declaration, Item};

/// The place of a number in one type of message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FieldPath(Vec<usize>);

impl FieldPath {
    /// Finds a name such as `pose.pose.position.x` or `effort[2]`. Text is no number, and is not found.
    pub fn find<M: Message>(name: &str) -> Option<Self> {
        let (root, mut path) = (M::declaration(), Vec::new());
        let mut inside = Some(&root);
        for part in name.split('.') {
            let (word, index) = match part.strip_suffix(']').and_then(|part| part.split_once('[')) {
                Some((word, index)) => (word, Some(index.parse().ok()?)),
                None => (part, None),
            };
            let place = inside?.fields.iter().position(|(field, _)| *field == word)?;
            let field = &inside?.fields[place].1;
            match (&field.count, index) {
                (Count::One, None) | (Count::Any, Some(_)) => {}
                (&Count::Fixed(length), Some(index)) if index < length => {}
                _ => return None,
            }
            path.extend([place].into_iter().chain(index));
            inside = match &field.item {
                Item::Nested(nested) => Some(nested),
                Item::Primitive { name: "string", .. } => return None,
                Item::Primitive { .. } => None,
            };
        }
        inside.is_none().then_some(Self(path))
    }

    /// The names of a type's numbers, with the first item standing for each list.
    pub fn names<M: Message>() -> Vec<String> {
        names_in(&M::declaration())
    }

    /// A boolean reads as 0 or 1. It gives `None` if a list is too short to hold the number.
    pub fn read(&self, message: &impl Message) -> Option<f64> {
        message.number_at(&self.0)
    }
}

fn names_in(declaration: &Declaration) -> Vec<String> {
    let mut names = Vec::new();
    for (name, field) in &declaration.fields {
        let own = if field.count == Count::One { (*name).to_owned() } else { format!("{name}[0]") };
        match &field.item {
            Item::Nested(nested) => names.extend(names_in(nested).iter().map(|inner| format!("{own}.{inner}"))),
            Item::Primitive { name: "string", .. } => {}
            Item::Primitive { .. } => names.push(own),
        }
    }
    names
}
