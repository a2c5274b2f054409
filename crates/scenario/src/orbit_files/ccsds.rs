//! A CCSDS navigation message as a list of keywords and values, whichever way it is written.

use astrobed_document::{InputError, Node, Value};
use jiff::SignedDuration;
use jiff::civil;

use super::Source;
use crate::date::Date;

/// A line of an ephemeris holds these, and may go on with an acceleration.
pub(super) const STATE: [&str; 7] = ["EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"];
/// How far each time system has been ahead of UTC since the leap second before [`STEADY_SINCE`], in milliseconds.
const AHEAD_OF_UTC: [(&str, i64); 5] = [("UTC", 0), ("GPS", 18_000), ("TAI", 37_000), ("TT", 69_184), ("TDB", 69_184)];
const STEADY_SINCE: i16 = 2017;

/// Its keyword is in capitals, and its value is a scalar.
pub(super) struct Field {
    pub keyword: String,
    pub value: Node,
}

impl Field {
    fn new(source: &Source, line: usize, keyword: &str, value: &str) -> Self {
        Self { keyword: keyword.trim().to_uppercase(), value: source.scalar(line, value.trim()) }
    }

    fn text(&self) -> &str {
        self.value.text().unwrap_or_default()
    }

    pub fn error(&self, cause: impl Into<String>) -> InputError {
        InputError::new(&self.value.origin, &self.keyword, cause)
    }

    /// The place of its value among those that are `allowed`.
    pub fn choice(&self, allowed: &[&str]) -> Result<usize, InputError> {
        let place = allowed.iter().position(|choice| choice.eq_ignore_ascii_case(self.text()));
        place.ok_or_else(|| self.error(format!("is `{:.40}`, and must be {}", self.text(), allowed.join(" or "))))
    }

    /// The standard fixes each number's unit, so one that is written after it in brackets adds nothing.
    pub fn number(&self) -> Result<f64, InputError> {
        let bare = self.text().split('[').next().unwrap_or_default().trim();
        let number = bare.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.error(format!("is `{:.40}`, which is no number with a decimal point", self.text())))
    }

    /// A calendar date or a day of the year, in the message's time system.
    pub fn date(&self, time_system: Option<&Self>) -> Result<Date, InputError> {
        let by_day_of_year = self.text().split_once('T').and_then(|(day, time)| {
            let day = civil::Date::strptime("%Y-%j", day).ok()?;
            Some(format!("{day}T{time}"))
        });
        let mut text = by_day_of_year.unwrap_or_else(|| self.text().to_owned());
        // Some tools write digits past the nanosecond.
        if let Some(point) = text.find('.') {
            let end = point + 1 + text[point + 1..].bytes().take_while(u8::is_ascii_digit).count();
            text.replace_range(end.min(point + 10)..end, "");
        }
        let date = Date::try_from(text).map_err(|cause| self.error(cause))?;
        let Some(system) = time_system else { return Ok(date) };
        let (_, ahead) = AHEAD_OF_UTC[system.choice(&AHEAD_OF_UTC.map(|(name, _)| name))?];
        let date = Date(date.0 - SignedDuration::from_millis(ahead));
        if ahead > 0 && date.year() < STEADY_SINCE {
            return Err(system.error(format!("must be UTC for a date before {STEADY_SINCE}")));
        }
        Ok(date)
    }
}

/// Reads the standard's keyword and XML forms, and the JSON and CSV in which catalogues serve an OMM.
pub(super) fn fields(source: &Source) -> Result<Vec<Field>, InputError> {
    let names_columns = |line: &str| {
        let line = line.to_uppercase();
        line.contains("MEAN_MOTION") && line.contains("BSTAR") && !line.trim_start().starts_with("COMMENT")
    };
    match (source.text.trim_start().chars().next(), source.text.lines().position(names_columns)) {
        (Some('<'), _) => of_xml(source),
        (Some('[' | '{'), _) => of_json(source),
        (_, Some(header)) => of_csv(source, header),
        _ => of_keyword_lines(source),
    }
}

fn of_keyword_lines(source: &Source) -> Result<Vec<Field>, InputError> {
    let (mut fields, mut is_data, mut is_covariance) = (Vec::new(), false, false);
    for (index, line) in source.text.lines().map(str::trim).enumerate() {
        match line {
            "META_START" | "META_STOP" => is_data = line == "META_STOP",
            "COVARIANCE_START" | "COVARIANCE_STOP" => is_covariance = line == "COVARIANCE_START",
            _ if is_covariance || line.is_empty() || line.starts_with("COMMENT") => {}
            _ if let Some((keyword, value)) = line.split_once('=') => {
                fields.push(Field::new(source, index, keyword, value));
            }
            _ if is_data && line.starts_with(|first: char| first.is_ascii_digit()) => {
                let words: Vec<_> = line.split_whitespace().collect();
                if ![STATE.len(), STATE.len() + 3].contains(&words.len()) {
                    let cause = format!("has {} values, and a state is a date and 6 or 9 numbers", words.len());
                    return Err(InputError::new(&source.origin_of(index), "", cause));
                }
                fields.extend(STATE.iter().zip(words).map(|(keyword, word)| Field::new(source, index, keyword, word)));
            }
            _ => {}
        }
    }
    Ok(fields)
}

fn of_xml(source: &Source) -> Result<Vec<Field>, InputError> {
    let text = source.text.trim_start();
    let document = roxmltree::Document::parse(text).map_err(|cause| source.error(format!("is no XML: {cause}")))?;
    let is_value = |node: &roxmltree::Node| {
        let is_covariance = node.parent().is_some_and(|parent| parent.tag_name().name() == "covarianceMatrix");
        node.is_element() && node.first_element_child().is_none() && !is_covariance
    };
    let (mut counted, mut line) = (0, 0);
    let field = |node: roxmltree::Node| {
        let start = source.text.len() - text.len() + node.range().start;
        line += source.text[counted..start].matches('\n').count();
        counted = start;
        Field::new(source, line, node.tag_name().name(), node.text().unwrap_or_default())
    };
    Ok(document.descendants().filter(is_value).map(field).collect())
}

fn of_json(source: &Source) -> Result<Vec<Field>, InputError> {
    let whole = Node::parse(source.text, &source.origin.source)?;
    let objects = if let Value::List(objects) = &whole.value { &objects[..] } else { std::slice::from_ref(&whole) };
    let entries = objects.iter().flat_map(Node::entries);
    Ok(entries.map(|(keyword, value)| Field { keyword: keyword.to_uppercase(), value: value.clone() }).collect())
}

fn of_csv(source: &Source, header: usize) -> Result<Vec<Field>, InputError> {
    let lines: Vec<_> = source.text.lines().skip(header).collect();
    let delimiter = b";\t".iter().copied().find(|mark| lines[0].as_bytes().contains(mark)).unwrap_or(b',');
    let (text, refuse) = (lines.join("\n"), |cause| source.error(format!("is no CSV: {cause}")));
    let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).from_reader(text.as_bytes());
    let (keywords, mut fields) = (reader.headers().map_err(refuse)?.clone(), Vec::new());
    for row in reader.records() {
        let row = row.map_err(refuse)?;
        let line = header + row.position().map_or(0, |position| position.line() as usize - 1);
        let cells = keywords.iter().zip(&row).filter(|(_, cell)| !cell.trim().is_empty());
        fields.extend(cells.map(|(keyword, cell)| Field::new(source, line, keyword, cell)));
    }
    Ok(fields)
}
