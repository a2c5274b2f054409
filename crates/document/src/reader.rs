//! A tree to any type that serde can build, with errors placed in the file.

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Error, Visitor};

use crate::error::{nearest, quote};
use crate::{InputError, Node, Value};

type Result<T> = std::result::Result<T, InputError>;

impl Node {
    pub fn read<T: DeserializeOwned>(&self) -> Result<T> {
        T::deserialize(self).map_err(|error| error.or_at(&self.origin))
    }

    /// Reads a struct from a map that also holds `others`, which are keys that someone else reads.
    pub fn read_beside<T: DeserializeOwned>(&self, others: &[&'static str]) -> Result<T> {
        let mut own = self.clone();
        others.iter().for_each(|key| drop(own.take(key)));
        T::deserialize(Beside { own: &own, others }).map_err(|error| error.or_at(&self.origin))
    }

    /// It looks at null values too, because a misspelt key explains a missing one.
    fn refuse_unknown_keys(&self, keys: &[&str]) -> Result<()> {
        let Value::Map(entries) = &self.value else { return Ok(()) };
        let Some((key, node)) = entries.iter().find(|(key, _)| !keys.contains(&key.as_str())) else { return Ok(()) };
        let cause = match key.starts_with(|c: char| c.is_ascii_digit()) {
            true => format!("{} is taken for a key: decimals take a point, not a comma", quote(key)),
            false => format!("unknown key {}; {}", quote(key), nearest(key, keys.iter().copied())),
        };
        Err(InputError::new(&node.origin, "", cause))
    }

    fn mismatch(&self, wanted: &str) -> InputError {
        let found = match &self.value {
            Value::Null => "nothing".to_owned(),
            Value::Scalar(text) => quote(text),
            Value::List(_) => "a list".to_owned(),
            Value::Map(_) => "keys and values".to_owned(),
        };
        InputError::custom(format!("expected {wanted}, found {found}"))
    }

    fn scalar(&self, wanted: &str) -> Result<&str> {
        self.text().ok_or_else(|| self.mismatch(wanted))
    }

    fn number(&self) -> Result<f64> {
        let text = self.scalar("a number")?;
        match text.trim().parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number),
            Ok(_) => Err(self.mismatch("a finite number")),
            Err(_) if text.replace(',', ".").parse::<f64>().is_ok() => {
                Err(self.mismatch("a decimal point and no commas"))
            }
            Err(_) => Err(self.mismatch("a number, in SI units")),
        }
    }
}

/// Reads narrow numbers as the widest of their kind, whose range the visitor then checks.
macro_rules! narrower {
    ($widest:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            self.$widest(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for &Node {
    type Error = InputError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match &self.value {
            Value::Null => visitor.visit_unit(),
            Value::Scalar(text) => match self.number() {
                Ok(number) => visitor.visit_f64(number),
                Err(_) => visitor.visit_str(text),
            },
            Value::List(_) => self.deserialize_seq(visitor),
            Value::Map(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let truth = self.text().and_then(|text| text.to_lowercase().parse().ok());
        visitor.visit_bool(truth.ok_or_else(|| self.mismatch("true or false"))?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_f64(self.number()?)
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let whole = self.text().and_then(|text| text.strip_suffix(".0").unwrap_or(text).parse().ok());
        visitor.visit_u64(whole.ok_or_else(|| self.mismatch("a whole number, 0 or more"))?)
    }

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let whole = self.text().and_then(|text| text.strip_suffix(".0").unwrap_or(text).parse().ok());
        visitor.visit_i64(whole.ok_or_else(|| self.mismatch("a whole number"))?)
    }

    narrower!(deserialize_u64: deserialize_u8 deserialize_u16 deserialize_u32);
    narrower!(deserialize_i64: deserialize_i8 deserialize_i16 deserialize_i32);
    narrower!(deserialize_f64: deserialize_f32);

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_str(self.scalar("a single value")?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if matches!(self.value, Value::Null) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Value::List(items) = &self.value else { return Err(self.mismatch("a list")) };
        visitor.visit_seq(Items(items.iter().enumerate()))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value> {
        match &self.value {
            Value::List(items) if items.len() == length => self.deserialize_seq(visitor),
            Value::List(items) => {
                let hint = if items.len() > length { " (a comma parts values; decimals take a point)" } else { "" };
                Err(InputError::custom(format!("expected a list of {length}, found {}{hint}", items.len())))
            }
            _ => Err(self.mismatch(&format!("a list of {length}"))),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Value::Map(entries) = &self.value else { return Err(self.mismatch("keys and values")) };
        let given = entries.iter().filter(|(_, node)| !matches!(node.value, Value::Null));
        visitor.visit_map(Entries { rest: given, current: None })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.refuse_unknown_keys(keys)?;
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        choices: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(StrDeserializer::new(self.scalar(&format!("one of {}", choices.join(", ")))?))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        char str bytes byte_buf unit unit_struct tuple_struct identifier
    }
}

/// A map without some of its keys, which are still offered as advice for a misspelt one.
struct Beside<'a> {
    own: &'a Node,
    others: &'a [&'static str],
}

impl<'de> de::Deserializer<'de> for Beside<'_> {
    type Error = InputError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.own.deserialize_map(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.own.refuse_unknown_keys(&[keys, self.others].concat())?;
        self.own.deserialize_map(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct newtype_struct
        seq tuple tuple_struct map enum identifier ignored_any
    }
}

fn read_child<'de, S: DeserializeSeed<'de>>(seed: S, key: impl std::fmt::Display, node: &Node) -> Result<S::Value> {
    seed.deserialize(node).map_err(|error| error.or_at(&node.origin).under(key))
}

struct Items<I>(I);

impl<'de, 'a, I: Iterator<Item = (usize, &'a Node)>> de::SeqAccess<'de> for Items<I> {
    type Error = InputError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0.next().map(|(index, node)| read_child(seed, index, node)).transpose()
    }
}

struct Entries<'a, I> {
    rest: I,
    current: Option<(&'a String, &'a Node)>,
}

impl<'de, 'a, I: Iterator<Item = (&'a String, &'a Node)>> de::MapAccess<'de> for Entries<'a, I> {
    type Error = InputError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.current = self.rest.next();
        self.current.map(|(key, _)| seed.deserialize(StrDeserializer::new(key))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let (key, node) = self.current.expect("serde asks for a key before its value");
        read_child(seed, key, node)
    }
}
