//! Claims, and whether they hold. The parent module names the fourth column.

use std::fmt::{self, Display};

use super::ASIDE;

pub struct Table {
    title: &'static str,
    rows: Vec<([String; 4], Agreement)>,
}

/// Within this share, a figure counts as the paper's own.
const CLOSE: f64 = 0.05;

/// How much a row shows if it agrees. `docs/validation.md` defines them.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "no one paper has rows of every kind")]
pub enum Kind {
    Number,
    Bound,
    Qualitative,
    Fitted,
    Loosened,
    Experiment,
}

pub struct Agreement {
    kind: Kind,
    holds: bool,
    /// Why it is known not to hold, or not to follow from the paper's data.
    reason: Option<&'static str>,
}

impl Kind {
    pub fn holds(self, holds: bool) -> Agreement {
        Agreement { kind: self, holds, reason: None }
    }

    pub fn fails(self, reason: &'static str) -> Agreement {
        Agreement { kind: self, holds: false, reason: Some(reason) }
    }

    /// Of a comparison with a paper's number that may pass a wider test than [`CLOSE`].
    pub fn by_distance(ours: f64, paper: f64) -> Self {
        if within(CLOSE, ours, paper) { Self::Number } else { Self::Loosened }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Bound => "bound",
            Self::Qualitative => "qualitative",
            Self::Fitted => "fitted",
            Self::Loosened => "loosened",
            Self::Experiment => "experiment",
        }
    }
}

impl Table {
    pub fn new(title: &'static str) -> Self {
        Self { title, rows: Vec::new() }
    }

    pub fn row(&mut self, claim: &str, paper: &str, ours: String, aside: &str, agreement: Agreement) {
        self.rows.push(([claim.to_owned(), paper.to_owned(), ours, aside.to_owned()], agreement));
    }

    pub fn has_no_new_disagreement(&self) -> bool {
        self.rows.iter().all(|(_, agreement)| agreement.holds || agreement.reason.is_some())
    }
}

impl Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            out,
            "### {}\n\n| claim | paper | ours | {ASIDE} | kind | agrees |\n|---|---|---|---|---|---|",
            self.title
        )?;
        for (cells, Agreement { kind, holds, reason }) in &self.rows {
            let verdict = match reason {
                None if *holds => "yes".to_owned(),
                None => "**NO**".to_owned(),
                Some(reason) => format!("**no**: {reason}"),
            };
            writeln!(out, "| {} | {} | {verdict} |", cells.join(" | "), kind.name())?;
        }
        Ok(())
    }
}

pub fn within(share: f64, ours: f64, paper: f64) -> bool {
    (ours / paper - 1.0).abs() <= share
}

pub fn list(values: impl IntoIterator<Item = f64>, decimals: usize) -> String {
    values.into_iter().map(|value| format!("{value:.decimals$}")).collect::<Vec<_>>().join(", ")
}

/// The least and the greatest.
#[allow(dead_code, reason = "not every paper's experiments need it")]
pub fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}
