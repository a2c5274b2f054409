//! A table of numbers, however a spreadsheet or a script separated them.

use std::sync::Arc;

use super::error::quote;
use super::{InputError, Origin};

/// Where two would do, the earlier holds: beside a semicolon or a tab, a comma is a decimal mark.
const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];
/// A line with this many numbers belongs to the table, however short it is.
const FEW_NUMBERS: usize = 4;

pub struct Table<'a> {
    source: Arc<str>,
    /// Its line, and its names in lower case.
    header: Option<(usize, Vec<String>)>,
    rows: Vec<(usize, Vec<&'a str>)>,
}

impl<'a> Table<'a> {
    /// Skips empty rows, `#` comments, and titles: whatever stands above a table that is `width` columns wide or more.
    pub fn parse(text: &'a str, source: &str, width: usize) -> Result<Self, InputError> {
        let lines: Vec<_> = (1..).zip(text.lines().map(|line| line.trim_matches(' '))).collect();
        let numbers = |line, separator| cells(line, separator).into_iter().filter_map(number).count();
        let found =
            lines.iter().enumerate().filter(|(_, (_, line))| !is_comment(line)).find_map(|(index, (_, line))| {
                let separator = SEPARATORS.into_iter().rev().max_by_key(|&separator| numbers(line, separator))?;
                (numbers(line, separator) >= FEW_NUMBERS).then_some((index, separator))
            });
        let (first, separator) = found.ok_or_else(|| InputError::about(source, "has no rows of numbers"))?;
        let split = |&(number, line): &(usize, &'a str)| (number, cells(line, separator));
        let is_filled = |(_, cells): &(usize, Vec<&str>)| cells.iter().any(|cell| !cell.is_empty());
        let is_wide = |(_, cells): &(usize, Vec<&str>)| cells.iter().filter(|cell| !cell.is_empty()).count() >= width;
        // Scripts often write their header as a comment.
        let above = lines[..first].iter().map(|&(number, line)| split(&(number, line.trim_start_matches('#'))));
        let header = above.rev().find(is_wide);
        let rows = lines[first..].iter().filter(|(_, line)| !is_comment(line)).map(split).filter(is_filled);
        Ok(Self {
            source: source.into(),
            header: header.map(|(line, names)| (line, names.into_iter().map(str::to_lowercase).collect())),
            rows: rows.collect(),
        })
    }

    pub(crate) fn has_column(&self, name: &str) -> bool {
        self.header.as_ref().is_some_and(|(_, names)| names.iter().any(|known| known == name))
    }

    /// Each row's line, and its numbers in these columns. Without a header, they must be all the columns, in order.
    pub fn numbers(&self, columns: &[&str]) -> Result<Vec<(usize, Vec<f64>)>, InputError> {
        let places: Vec<_> = match &self.header {
            None => (0..columns.len()).collect(),
            Some((line, names)) => {
                let place = |column: &&str| match names.iter().filter(|name| name == column).count() {
                    1 => Ok(names.iter().take_while(|name| name != column).count()),
                    0 => Err(self.error(
                        *line,
                        column,
                        format!(
                            "is missing from the header, the last row above the numbers, which needs {}",
                            columns.join(", ")
                        ),
                    )),
                    _ => Err(self.error(*line, column, "is in the header twice")),
                };
                columns.iter().map(place).collect::<Result<_, _>>()?
            }
        };
        let width = self.header.as_ref().map_or(columns.len(), |(_, names)| names.len());
        let mut decimal_mark = None;
        let mut read = |line: usize, column: &str, cell: &str| {
            let value =
                number(cell).ok_or_else(|| self.error(line, column, format!("{} is not a number", quote(cell))))?;
            // In a table with both marks, one of them groups thousands.
            match cell.chars().find(|mark| ['.', ','].contains(mark)) {
                Some(mark) if *decimal_mark.get_or_insert(mark) != mark => Err(self.error(
                    line,
                    column,
                    format!("{} has another decimal mark than those before it", quote(cell)),
                )),
                _ => Ok(value),
            }
        };
        let row = |(line, cells): &(usize, Vec<&str>)| {
            let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            if filled > width || places.iter().any(|&place| place >= cells.len()) {
                let hint = if self.header.is_none() {
                    format!(" ({}); any others need a header", columns.join(", "))
                } else {
                    String::new()
                };
                return Err(self.error(*line, "", format!("has {filled} columns instead of {width}{hint}")));
            }
            let numbers = columns.iter().zip(&places).map(|(column, &place)| read(*line, column, cells[place]));
            Ok((*line, numbers.collect::<Result<_, _>>()?))
        };
        self.rows.iter().map(row).collect()
    }

    pub fn error(&self, line: usize, column: &str, cause: impl Into<String>) -> InputError {
        InputError::new(&Origin { source: self.source.clone(), line: Some(line) }, column, cause)
    }
}

/// A spreadsheet's error values begin like a comment, and must not hide their row.
fn is_comment(line: &str) -> bool {
    let errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    line.starts_with('#') && !errors.iter().any(|error| line.starts_with(error))
}

/// A separator within quotes separates nothing, and spaces count as one.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut quoted = false;
    let parts = line.split(|character| {
        quoted ^= character == '"';
        character == separator && !quoted
    });
    let cells = parts.map(|cell| cell.trim().trim_matches('"').trim());
    cells.filter(|cell| separator != ' ' || !cell.is_empty()).collect()
}

fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite())
}

/// For a cell that we write. A spreadsheet would run text that begins like a formula.
pub fn as_text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.to_owned() }
}
