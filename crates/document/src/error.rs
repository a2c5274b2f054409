//! Errors that name the file, the line, the field and the cause.

use std::fmt::{self, Display};
use std::sync::Arc;

/// How much of a user's text an error repeats.
const LONGEST_QUOTE: usize = 80;

/// A longer list of valid words would bury the advice.
const MOST_LISTED: usize = 80;

/// Where a value was written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Origin {
    pub source: Arc<str>,
    pub line: Option<usize>,
}

impl Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.source)?;
        self.line.map_or(Ok(()), |line| write!(out, ":{line}"))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputError {
    origin: Option<Origin>,
    path: String,
    cause: String,
}

impl InputError {
    pub fn new(origin: &Origin, path: &str, cause: impl Into<String>) -> Self {
        Self { origin: Some(origin.clone()), path: path.to_owned(), cause: cause.into() }
    }

    /// An error about a whole file or argument.
    pub fn about(source: impl Display, cause: impl Display) -> Self {
        Self::new(&Origin { source: source.to_string().into(), line: None }, "", cause.to_string())
    }

    /// The same error, seen from the value that holds this one under `key`.
    pub fn under(mut self, key: impl Display) -> Self {
        self.path = joined(&key.to_string(), &self.path);
        self
    }

    /// The same error, without its file and line.
    pub fn into_flaw(self) -> Flaw {
        Flaw { path: self.path, cause: self.cause }
    }

    pub fn unplaced(self) -> Self {
        Self { origin: None, ..self }
    }

    pub(crate) fn or_at(mut self, origin: &Origin) -> Self {
        self.origin.get_or_insert_with(|| origin.clone());
        self
    }
}

/// Why a value cannot be, with its dotted path from whatever was checked.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Flaw {
    pub path: String,
    pub cause: String,
}

impl Flaw {
    pub fn new(path: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { path: path.into(), cause: cause.into() }
    }

    /// The same flaw, seen from the value that holds this one under `key`.
    pub fn under(self, key: &str) -> Self {
        Self { path: joined(key, &self.path), ..self }
    }
}

/// Returns a [`Flaw`] at a path, with a formatted cause, unless a condition holds.
#[macro_export]
macro_rules! ensure {
    ($holds:expr, $path:expr, $($cause:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Flaw::new($path, format!($($cause)+)));
        }
    };
}

fn joined(outer: &str, inner: &str) -> String {
    if outer.is_empty() || inner.is_empty() { format!("{outer}{inner}") } else { format!("{outer}.{inner}") }
}

impl Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(origin) = &self.origin {
            write!(out, "{origin}: ")?;
        }
        if !self.path.is_empty() {
            write!(out, "{}: ", self.path)?;
        }
        out.write_str(&self.cause)
    }
}

impl std::error::Error for InputError {}

impl serde::de::Error for InputError {
    fn custom<T: Display>(cause: T) -> Self {
        Self { origin: None, path: String::new(), cause: cause.to_string() }
    }

    fn missing_field(key: &'static str) -> Self {
        Self::custom("is missing").under(key)
    }

    fn unknown_field(key: &str, keys: &'static [&'static str]) -> Self {
        Self::custom(format!("unknown key {}; {}", quote(key), nearest(key, keys.iter().copied())))
    }

    fn unknown_variant(choice: &str, choices: &'static [&'static str]) -> Self {
        Self::custom(format!("{} is not a choice; {}", quote(choice), nearest(choice, choices.iter().copied())))
    }
}

/// Names the nearest of the `valid` words to `word`, and then all of them.
pub fn nearest<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<_> = valid.into_iter().collect();
    let word: String = word.chars().take(LONGEST_QUOTE).collect::<String>().to_lowercase();
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(&word, other) + strsim::jaro(&word, other);
    match valid.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(best) if valid.len() > MOST_LISTED => format!("did you mean `{best}`?"),
        Some(best) => format!("did you mean `{best}`? (valid: {})", valid.join(", ")),
        None => "there are none here".to_owned(),
    }
}

pub(crate) fn quote(text: &str) -> String {
    let shown: String = text.chars().take(LONGEST_QUOTE).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST_QUOTE).is_some() { "…" } else { "" })
}
