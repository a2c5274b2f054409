//! A table of numbers, however a spreadsheet or a script separated them.

use std::sync::Arc;

use crate::error::quote;
use crate::units::{Measure, Quantity};
use crate::{InputError, Origin};

/// Where two would do, the earlier holds: beside a semicolon or a tab, a comma is a decimal mark.
const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];
/// A line with this many numbers belongs to the table, however much wider the table is.
const FEW_NUMBERS: usize = 4;

/// What stands in a row of units for a column that has none.
const NO_UNIT: [&str; 13] = ["", "-", "--", "–", "—", "1", "/", "none", "n/a", "na", "nd", "unitless", "dimensionless"];

pub struct Table<'a> {
    source: Arc<str>,
    /// Its line, and its names in lower case.
    header: Option<(usize, Vec<String>)>,
    /// Each unit that is written in the header or in a row of units, with its column's place and its line.
    units: Vec<(usize, usize, &'a str)>,
    rows: Vec<Row<'a>>,
}

/// Its line, and its cells.
type Row<'a> = (usize, Vec<&'a str>);

impl<'a> Table<'a> {
    /// Skips empty rows, `#` comments, and titles: whatever stands above a table that is `width` columns wide or more,
    /// but for its header and its row of units.
    pub fn parse(text: &'a str, source: &str, width: usize) -> Result<Self, InputError> {
        let lines: Vec<_> = (1..).zip(text.lines().map(|line| line.trim_matches(' '))).collect();
        let few = FEW_NUMBERS.min(width);
        let is_of_units = |cells: &[&str]| cells.len() >= few && is_of_units(cells);
        let numbers = |line, separator| cells(line, separator).into_iter().filter_map(number).count();
        let found =
            lines.iter().enumerate().filter(|(_, (_, line))| !is_comment(line)).find_map(|(index, (_, line))| {
                let separator = SEPARATORS.into_iter().rev().max_by_key(|&separator| numbers(line, separator))?;
                let is_data = numbers(line, separator) >= few && !is_of_units(&cells(line, separator));
                is_data.then_some((index, separator))
            });
        let (first, separator) = found.ok_or_else(|| InputError::about(source, "has no rows of numbers"))?;
        let split = |&(number, line): &(usize, &'a str)| (number, cells(line, separator));
        let is_filled = |(_, cells): &Row| cells.iter().any(|cell| !cell.is_empty());
        let is_wide = |(_, cells): &Row| cells.iter().filter(|cell| !cell.is_empty()).count() >= width;
        // Scripts often write their header as a comment.
        let above = lines[..first].iter().map(|&(number, line)| split(&(number, unlabelled(line))));
        let above: Vec<Row> = above.collect();
        let header = above.iter().rev().find(|row| is_wide(row) && !is_of_units(&row.1)).cloned();
        // Under the header one unit makes a row of units, so that none is passed over in silence.
        let is_under_header = |line| header.as_ref().is_some_and(|(header_line, _)| line > *header_line);
        let unit_rows = above.iter().filter(|(line, cells)| {
            let is_remark = is_comment(lines[line - 1].1) || cells.len() < few;
            is_of_units(cells) || (is_under_header(*line) && !is_remark && written(cells).any(is_unit))
        });

        let mut units = Vec::new();
        if let Some((line, cells)) = &header {
            units.extend(cells.iter().enumerate().map(|(place, cell)| (place, *line, name_and_unit(cell).1)));
        }
        for (line, cells) in unit_rows {
            units.extend(cells.iter().enumerate().map(|(place, cell)| (place, *line, unbracketed(cell))));
        }
        units.retain(|(.., unit)| !is_no_unit(unit));
        let names = |cells: Vec<&str>| cells.into_iter().map(|cell| name_and_unit(cell).0.to_lowercase()).collect();
        let rows = lines[first..].iter().filter(|(_, line)| !is_comment(line)).map(split).filter(is_filled);
        Ok(Self {
            source: source.into(),
            header: header.map(|(line, cells)| (line, names(cells))),
            units,
            rows: rows.collect(),
        })
    }

    /// Its line, and its names in lower case.
    pub fn header(&self) -> Option<(usize, &[String])> {
        self.header.as_ref().map(|(line, names)| (*line, &names[..]))
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.header.as_ref().is_some_and(|(_, names)| names.iter().any(|known| known == name))
    }

    /// Without a header, the columns must be all that there are, in order.
    fn places(&self, columns: &[&str]) -> Result<Vec<usize>, InputError> {
        let Some((line, names)) = &self.header else { return Ok((0..columns.len()).collect()) };
        let needed = columns.join(", ");
        let missing =
            format!("is missing from the header, the last row of names above the numbers, which needs {needed}");
        let place = |column: &&str| match names.iter().filter(|name| name == column).count() {
            1 => Ok(names.iter().take_while(|name| name != column).count()),
            0 => Err(self.error(*line, column, &missing)),
            _ => Err(self.error(*line, column, "is in the header twice")),
        };
        columns.iter().map(place).collect()
    }

    /// Gives, for each of these columns, the size of its unit if one is written, and the line that says so.
    pub fn unit_sizes(
        &self,
        columns: &[&str],
        measure_of: impl Fn(&str) -> Measure,
    ) -> Result<Vec<Option<(usize, f64)>>, InputError> {
        let size_of = |(column, place): (&&str, usize)| {
            let mut found = None;
            for &(_, line, symbol) in self.units.iter().filter(|(other, ..)| *other == place) {
                let one = Quantity::one(symbol).ok_or_else(|| format!("{} is no unit that is known", quote(symbol)));
                let size = one.and_then(|one| measure_of(column).read(&one));
                let size = size.map_err(|cause| self.error(line, column, cause))?;
                if found.replace((line, size)).is_some_and(|(_, earlier)| earlier != size) {
                    return Err(self.error(line, column, "is given two units that differ"));
                }
            }
            Ok(found)
        };
        columns.iter().zip(self.places(columns)?).map(size_of).collect()
    }

    /// Each row's line, and its numbers in these columns, as they are written.
    pub fn numbers(&self, columns: &[&str]) -> Result<Vec<(usize, Vec<f64>)>, InputError> {
        let places = self.places(columns)?;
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
        let row = |(line, cells): &Row| {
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

/// Whether `rest`, which ends `line`, opens with a bracket that belongs to the name before it, as in `wx [deg/s]`.
fn is_unit_of_a_name(line: &str, rest: &str) -> bool {
    rest.starts_with(['[', '(']) && line[..line.len() - rest.len()].trim_end().ends_with(char::is_alphanumeric)
}

/// Without the `#` or the `Units:` that opens it.
fn unlabelled(line: &str) -> &str {
    let line = line.trim_start_matches('#');
    let is_label = |word: &str| ["unit", "units"].contains(&word.trim().to_lowercase().as_str());
    line.split_once([':', '=']).filter(|(word, _)| is_label(word)).map_or(line, |(_, rest)| rest)
}

fn unbracketed(cell: &str) -> &str {
    let inside = |(open, close)| cell.strip_prefix(open)?.strip_suffix(close);
    [('[', ']'), ('(', ')')].into_iter().find_map(inside).unwrap_or(cell).trim()
}

/// Splits a header's cell, such as `wx [deg/s]`.
fn name_and_unit(cell: &str) -> (&str, &str) {
    let (name, unit) = cell.split_at(cell.find(['[', '(']).unwrap_or(cell.len()));
    (name.trim(), unbracketed(unit))
}

fn is_no_unit(cell: &str) -> bool {
    NO_UNIT.iter().any(|none| cell.eq_ignore_ascii_case(none))
}

fn is_unit(cell: &str) -> bool {
    Quantity::one(cell).is_some()
}

/// The cells that would each name a unit, in a row of units.
fn written<'a>(cells: &[&'a str]) -> impl Iterator<Item = &'a str> {
    cells.iter().map(|cell| unbracketed(cell)).filter(|cell| !is_no_unit(cell))
}

/// A row of units has no number but 1. Some of them may be misspelt, which must not pass it off as a title.
fn is_of_units(cells: &[&str]) -> bool {
    let looks_like_one = |cell: &&str| is_unit(cell) || (cell.contains('/') && !cell.contains(['[', '(']));
    let units = written(cells).filter(looks_like_one).count();
    units > 1
        && 2 * units > written(cells).count()
        && written(cells).any(is_unit)
        && written(cells).all(|cell| number(cell).is_none())
}

/// A separator within quotes separates nothing, and spaces count as one.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let (mut quoted, mut ahead) = (false, line.chars());
    let parts = line.split(|character| {
        ahead.next();
        quoted ^= character == '"';
        character == separator && !quoted && !(separator == ' ' && is_unit_of_a_name(line, ahead.as_str()))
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
