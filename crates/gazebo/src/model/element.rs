//! An XML element whose errors name the file, the line and the tag.

use std::sync::Arc;

use astrobed_document::{InputError, Origin};
use roxmltree::{Document, Node};

/// The parser recurses, and no real description comes near this.
const DEEPEST_NESTING: usize = 100;
/// Past this size in SI units a number is a mistake, or a stand-in for "no limit".
pub const LARGEST_NUMBER: f64 = 1e15;

#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    source: &'a str,
}

pub fn parse<'a>(text: &'a str, source: &str) -> Result<Document<'a>, InputError> {
    let mut depth = 0_usize;
    for tag in text.split('<').skip(1).map(|rest| rest.split('>').next().unwrap_or_default()) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !(tag.starts_with(['!', '?']) || tag.ends_with('/')) {
            depth += 1;
        }
        if depth > DEEPEST_NESTING {
            return Err(InputError::about(source, format!("is nested deeper than the limit of {DEEPEST_NESTING}")));
        }
    }
    // XML forbids anything before its declaration, and editors put blank lines there.
    let text = Some(text.trim_start()).filter(|rest| rest.starts_with("<?xml")).unwrap_or(text);
    Document::parse(text).map_err(|error| {
        let origin = Origin { source: source.into(), line: Some(error.pos().row as usize) };
        InputError::new(&origin, "", format!("is not well-formed XML: {error}"))
    })
}

impl<'a> Element<'a> {
    pub fn root(document: &'a Document, source: &'a str) -> Self {
        Self { node: document.root_element(), source }
    }

    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn error(self, cause: impl Into<String>) -> InputError {
        let line = self.node.document().text_pos_at(self.node.range().start).row as usize;
        let named = |node: Node| match node.attribute("name") {
            Some(name) => format!("{} `{name}`", node.tag_name().name()),
            None => node.tag_name().name().to_owned(),
        };
        let owner = self.node.ancestors().find(|node| node.has_attribute("name")).filter(|&node| node != self.node);
        let path = owner.into_iter().chain([self.node]).map(named).collect::<Vec<_>>().join(", ");
        InputError::new(&Origin { source: Arc::from(self.source), line: Some(line) }, &path, cause)
    }

    pub fn children(self, tag: &'static str) -> impl Iterator<Item = Self> {
        self.node.children().filter(move |node| node.has_tag_name(tag)).map(move |node| Self { node, ..self })
    }

    /// The first element at a path such as `axis/limit`.
    pub fn find(self, path: &'static str) -> Option<Self> {
        path.split('/').try_fold(self, |element, tag| element.children(tag).next())
    }

    pub fn require(self, path: &'static str) -> Result<Self, InputError> {
        self.find(path).ok_or_else(|| self.error(format!("needs <{path}>")))
    }

    /// The first element, at any depth, that only xacro can read.
    pub fn first_macro(self) -> Option<Self> {
        let is_macro = |node: &Node| node.tag_name().namespace().is_some_and(|space| space.contains("xacro"));
        self.node.descendants().find(is_macro).map(|node| Self { node, ..self })
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name).map(str::trim).filter(|value| !value.is_empty())
    }

    pub fn required_attribute(self, name: &str) -> Result<&'a str, InputError> {
        self.attribute(name).ok_or_else(|| self.error(format!("needs the attribute `{name}`")))
    }

    pub fn text(self) -> &'a str {
        let texts = self.node.children().filter(Node::is_text).filter_map(|node| node.text());
        texts.map(str::trim).find(|text| !text.is_empty()).unwrap_or_default()
    }

    pub fn numbers<const N: usize>(self, text: &str) -> Result<[f64; N], InputError> {
        let advice = match () {
            _ if text.contains("${") => "; run xacro on the file first",
            _ if text.contains(',') => "; write a decimal point, and spaces between numbers",
            _ => "",
        };
        let parsed: Option<Vec<f64>> = text.split_whitespace().map(|word| word.parse().ok()).collect();
        let numbers: Option<[f64; N]> = parsed.and_then(|numbers| numbers.try_into().ok());
        let shown: String = text.chars().take(80).collect();
        let wanted = if N == 1 { "a number".to_owned() } else { format!("{N} numbers") };
        numbers
            .filter(|numbers| !numbers.iter().any(|number| number.is_nan()))
            .ok_or_else(|| self.error(format!("expected {wanted}, found `{shown}`{advice}")))
    }

    /// As [`Self::numbers`], where none may stand for "no limit".
    pub fn finite<const N: usize>(self, text: &str) -> Result<[f64; N], InputError> {
        let numbers = self.numbers(text)?;
        match numbers.iter().find(|number| number.abs() >= LARGEST_NUMBER) {
            Some(number) => Err(self.error(format!("{number:e} is too large"))),
            None => Ok(numbers),
        }
    }
}

pub fn is_true(text: &str) -> bool {
    text == "1" || text.eq_ignore_ascii_case("true")
}
