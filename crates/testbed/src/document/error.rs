//! Errors that name the file, the line, the field and the cause.

use std::fmt::{self, Display};
use std::sync::Arc;

/// How much of a user's text an error repeats.
const LONGEST_QUOTE: usize = 80;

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
        self.path = if self.path.is_empty() { key.to_string() } else { format!("{key}.{}", self.path) };
        self
    }

    pub fn unplaced(self) -> Self {
        Self { origin: None, ..self }
    }

    pub(super) fn or_at(mut self, origin: &Origin) -> Self {
        self.origin.get_or_insert_with(|| origin.clone());
        self
    }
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
        Some(best) => format!("did you mean `{best}`? (valid: {})", valid.join(", ")),
        None => "there are none here".to_owned(),
    }
}

pub(super) fn quote(text: &str) -> String {
    let shown: String = text.chars().take(LONGEST_QUOTE).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST_QUOTE).is_some() { "…" } else { "" })
}
