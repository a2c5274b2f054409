//! Reading a message of any type, by the `ros2msg` or `ros2idl` definition that its bag holds.

mod idl;

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};
use std::sync::LazyLock;

pub(crate) use idl::is_idl;

use crate::MessageType;
use crate::cdr::{CdrError, Decoder, Problem};
use crate::field::Field;

const DEEPEST: usize = 32;
const MOST_FIELDS: usize = 100_000;

/// By `package/Type`, each field's type and name.
type Sections = BTreeMap<String, Vec<(String, String)>>;

static STOCK: LazyLock<Sections> = LazyLock::new(|| {
    let field = |text: &str| text.trim().split_once(' ').map(|(kind, name)| (kind.to_owned(), name.to_owned()));
    let types = include_str!("stock.txt").lines().skip(1).filter_map(|line| line.split_once(':'));
    types.map(|(name, fields)| (name.to_owned(), fields.split(',').filter_map(field).collect())).collect()
});

pub(crate) fn is_stock(type_name: &str) -> bool {
    STOCK.contains_key(&short_name(type_name))
}

/// A value that has no fields.
#[derive(Debug, Clone, PartialEq)]
pub enum Leaf {
    Bool(bool),
    Integer(i128),
    Single(f32),
    Double(f64),
    Text(String),
}

impl Display for Leaf {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool(value) => write!(out, "{value}"),
            Self::Integer(value) => write!(out, "{value}"),
            Self::Single(value) => write!(out, "{value:?}"),
            Self::Double(value) => write!(out, "{value:?}"),
            Self::Text(value) => out.write_str(value),
        }
    }
}

type ReadLeaf = fn(&mut Decoder) -> Result<Leaf, CdrError>;
type Visit<'a> = &'a mut dyn FnMut(&str, Leaf);

#[derive(Debug)]
enum Item {
    Leaf(ReadLeaf),
    Nested(Definition),
}

#[derive(Debug, Clone, Copy)]
enum Count {
    One,
    Fixed(usize),
    Any,
}

#[derive(Debug)]
pub struct Definition {
    fields: Vec<(String, Item, Count)>,
}

impl Definition {
    /// Bags from before Iron hold no definitions, so those of the stock types are built in.
    pub fn parse(kind: &MessageType) -> Result<Self, String> {
        let (root, text) = (short_name(&kind.name), &kind.definition);
        let is_event = root.ends_with("_Event") && text.lines().any(|line| line.trim() == "---");
        let sections = match text {
            _ if text.is_empty() && is_stock(&kind.name) => Ok(Sections::new()),
            _ if text.is_empty() => return Err(format!("the bag holds no definition of the type `{}`", kind.name)),
            _ if is_idl(text) => idl::sections(text),
            _ if is_event => Ok(msg_sections(&root, &event_of_service(&root, text))),
            _ => Ok(msg_sections(&root, text)),
        };
        sections
            .and_then(|sections| Self::of_section(&root, &sections, 0, &mut 0))
            .map_err(|cause| format!("the definition of {}: {cause}", kind.name))
    }

    fn of_section(name: &str, sections: &Sections, depth: usize, total: &mut usize) -> Result<Self, String> {
        let lines = sections.get(name).or_else(|| STOCK.get(name)).ok_or_else(|| format!("{name} is not in it"))?;
        *total += lines.len();
        if depth > DEEPEST || *total > MOST_FIELDS {
            return Err(format!("it has over {DEEPEST} levels or {MOST_FIELDS} fields"));
        }
        let mut fields = Vec::new();
        for (type_text, field) in lines {
            let (item, count) = match type_text.strip_suffix(']').and_then(|open| open.split_once('[')) {
                None => (&**type_text, Count::One),
                Some((item, bound)) if bound.is_empty() || bound.starts_with("<=") => (item, Count::Any),
                Some((item, length)) => match length.parse() {
                    Ok(length @ 1..) => (item, Count::Fixed(length)),
                    _ => return Err(format!("`{type_text}` is no type")),
                },
            };
            let item = match leaf_reader(item.split("<=").next().unwrap_or(item)) {
                Some(read) => Item::Leaf(read),
                None => Item::Nested(Self::of_section(&full_name(item, name), sections, depth + 1, total)?),
            };
            fields.push((field.to_owned(), item, count));
        }
        Ok(Self { fields })
    }

    /// Visits each value of a message with its path, such as `pose.position.x` or `effort[2]`.
    pub fn walk(&self, cdr: &[u8], visit: Visit) -> Result<(), CdrError> {
        let (mut decoder, mut path) = (Decoder::new(cdr)?, String::new());
        self.read(&mut decoder, &mut path, visit).map_err(|error| error.within(&path))?;
        Ok(decoder.finish()?)
    }

    /// An error leaves `path` at its field.
    fn read(&self, decoder: &mut Decoder, path: &mut String, visit: Visit) -> Result<(), CdrError> {
        if self.fields.is_empty() {
            // ROS gives an empty message one byte, which some writers leave out of one that stands alone.
            return if path.is_empty() { Ok(()) } else { u8::read(decoder).map(drop) };
        }
        let outer = path.len();
        for (name, item, count) in &self.fields {
            path.extend((outer > 0).then_some('.'));
            path.push_str(name);
            let named = path.len();
            let length = match *count {
                Count::One => 1,
                Count::Fixed(length) => length,
                Count::Any => decoder.length()?,
            };
            for index in 0..length {
                if !matches!(count, Count::One) {
                    path.truncate(named);
                    write!(path, "[{index}]").expect("writing to memory does not fail");
                }
                match item {
                    Item::Leaf(read) => visit(path, read(decoder)?),
                    Item::Nested(nested) => nested.read(decoder, path, visit)?,
                }
            }
            path.truncate(outer);
        }
        Ok(())
    }
}

fn msg_sections(root: &str, text: &str) -> Sections {
    let mut sections = Sections::new();
    let mut section = sections.entry(root.to_owned()).or_default();
    for line in text.lines().filter_map(|line| line.split('#').next()).map(str::trim) {
        if let Some(name) = line.strip_prefix("MSG:") {
            section = sections.entry(short_name(name.trim())).or_default();
            section.clear();
        } else if let Some((type_text, rest)) = line.split_once(char::is_whitespace) {
            let (name, after) = rest.trim_start().split_once(char::is_whitespace).unwrap_or((rest.trim_start(), ""));
            let is_constant = name.contains('=') || after.trim_start().starts_with('=');
            section.extend((!is_constant).then(|| (type_text.to_owned(), name.to_owned())));
        }
    }
    sections
}

/// ROS 2 writes a count, and then four bytes for each UTF-16 unit. Some writers put a whole character in them.
fn wide_text(decoder: &mut Decoder) -> Result<Leaf, CdrError> {
    let mut units = Vec::new();
    for _ in 0..decoder.length()? {
        let unit = u32::read(decoder)?;
        match char::from_u32(unit) {
            Some(whole) => units.extend_from_slice(whole.encode_utf16(&mut [0; 2])),
            None => units.push(u16::try_from(unit).map_err(|_| Problem::WideText)?),
        }
    }
    Ok(Leaf::Text(String::from_utf16(&units).map_err(|_| Problem::WideText)?))
}

/// For a service's events, rosbag2 stores the definition of the service.
fn event_of_service(name: &str, service: &str) -> String {
    let [request, response] = ["Request", "Response"].map(|part| full_name(part, name));
    let info = "uint8 event_type\nbuiltin_interfaces/Time stamp\nchar[16] client_gid\nint64 sequence_number";
    let divider = format!("MSG: {response}");
    let parts: Vec<_> = service.lines().map(|line| if line.trim() == "---" { &divider } else { line }).collect();
    let event = "service_msgs/ServiceEventInfo info\nRequest[<=1] request\nResponse[<=1] response";
    format!("{event}\nMSG: service_msgs/ServiceEventInfo\n{info}\nMSG: {request}\n{}", parts.join("\n"))
}

/// `package/Type`.
fn short_name(name: &str) -> String {
    name.replace("/msg/", "/")
}

fn full_name(item: &str, within: &str) -> String {
    match item {
        "Header" => "std_msgs/Header".to_owned(),
        _ if item.contains('/') => short_name(item),
        _ => format!("{}/{item}", within.split('/').next().unwrap_or_default()),
    }
}

fn leaf_reader(name: &str) -> Option<ReadLeaf> {
    fn integer<T: Field + Into<i128>>(decoder: &mut Decoder) -> Result<Leaf, CdrError> {
        T::read(decoder).map(|value| Leaf::Integer(value.into()))
    }
    Some(match name {
        "bool" => |decoder| bool::read(decoder).map(Leaf::Bool),
        "float32" => |decoder| f32::read(decoder).map(Leaf::Single),
        "float64" => |decoder| f64::read(decoder).map(Leaf::Double),
        "string" => |decoder| String::read(decoder).map(Leaf::Text),
        "wstring" => wide_text,
        "byte" | "char" | "uint8" => integer::<u8>,
        "int8" => integer::<i8>,
        "int16" => integer::<i16>,
        "uint16" => integer::<u16>,
        "int32" => integer::<i32>,
        "uint32" => integer::<u32>,
        "int64" => integer::<i64>,
        "uint64" => integer::<u64>,
        _ => return None,
    })
}
