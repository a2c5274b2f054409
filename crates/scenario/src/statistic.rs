//! One number that stands for all the samples in a check's window.

use std::borrow::Cow;
use std::fmt::{self, Display};

use astrobed_document::nearest;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

const WORDS: [&str; 6] = ["max", "min", "mean", "rms", "median", "p95"];

/// One number that stands for all the samples in a check's window, each with the same weight.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub enum Statistic {
    Max,
    Min,
    Mean,
    /// The root of the mean square.
    Rms,
    /// From 0 to 100, and interpolated linearly between two samples.
    Percentile(f64),
}

impl TryFrom<String> for Statistic {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let percent =
            text.strip_prefix(['p', 'P']).or(text.strip_suffix('%')).and_then(|number| number.trim().parse().ok());
        match (text.to_lowercase().as_str(), percent) {
            ("max", _) => Ok(Self::Max),
            ("min", _) => Ok(Self::Min),
            ("mean", _) => Ok(Self::Mean),
            ("rms", _) => Ok(Self::Rms),
            ("median", _) => Ok(Self::Percentile(50.0)),
            (_, Some(percent)) if (0.0..=100.0).contains(&percent) => Ok(Self::Percentile(percent)),
            (_, Some(_)) => Err("is a percentile, and must be from p0 to p100".to_owned()),
            _ => Err(format!("is neither a word for a statistic nor a percentile; {}", nearest(&text, WORDS))),
        }
    }
}

impl Display for Statistic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Max => out.write_str("max"),
            Self::Min => out.write_str("min"),
            Self::Mean => out.write_str("mean"),
            Self::Rms => out.write_str("rms"),
            Self::Percentile(percent) => write!(out, "p{percent}"),
        }
    }
}

impl From<Statistic> for String {
    fn from(statistic: Statistic) -> Self {
        statistic.to_string()
    }
}

impl JsonSchema for Statistic {
    fn schema_name() -> Cow<'static, str> {
        "Statistic".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "examples": WORDS })
    }
}
