//! The page's text. The verdict and the checks are plain HTML, so they show at once and without scripts.

use std::io::{self, Write};

use super::{CheckRow, Page, Table, Verdict, Worst, bundle, route};

/// A longer table shows the rest when it is asked to.
const ROWS_SHOWN: usize = 12;

/// HTML in which every text of a user's is escaped.
#[derive(Debug, Clone)]
pub struct Markup(pub(crate) String);

impl Page {
    /// The whole report, as one file that asks nothing of the network.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.opening().as_bytes())?;
        // The samples come last, so the page works while the browser still reads them.
        let lines = self.plots.iter().flat_map(|plot| &plot.series).map(|series| &series.points);
        let mut series = lines.chain(self.floor.iter().flat_map(|floor| floor.series()));
        if let Some(spool) = series.find_map(|series| series.detail.spool.as_ref()) {
            spool.write_elements(out)?;
        }
        out.write_all(b"</div>\n</body>\n</html>\n")
    }

    pub fn html(&self) -> io::Result<String> {
        let mut bytes = Vec::new();
        self.write(&mut bytes)?;
        String::from_utf8(bytes).map_err(io::Error::other)
    }

    fn opening(&self) -> String {
        let (verdict, reason) = self.verdict_and_reason();
        format!(
            include_str!("../../assets/page.html"),
            title = escaped(&self.title),
            description = escaped(&self.description),
            verdict = verdict,
            verdict_class = match verdict {
                "Passed" | "Failed" | "Incomplete" => verdict.to_lowercase(),
                _ => "neutral".to_owned(),
            },
            warnings = self.warnings.iter().map(|warning| format!("<li>{}</li>", escaped(warning))).collect::<String>(),
            reason = escaped(&reason),
            facts = self.facts.iter().map(|(name, value)| fact(name, value)).collect::<String>(),
            checks = self.check_rows(),
            tables = self.tables.iter().map(table).collect::<String>(),
            sections = self.sections.iter().map(|section| section.0.as_str()).collect::<String>(),
            routes = route::figure(&self.routes),
            scenario = escaped(&self.scenario),
            styles = bundle::styles(),
            import_map = bundle::import_map(),
            data = bundle::data(self),
            plotly = bundle::plotly(),
        )
    }

    pub(crate) fn verdict_and_reason(&self) -> (&'static str, String) {
        let count = self.checks.len();
        let held = self.checks.iter().filter(|check| check.passed).count();
        let checks = if count == 1 { "check" } else { "checks" };
        match &self.verdict {
            Verdict::Passed if count == 0 => ("FINISHED (no checks)", "Nothing was judged".to_owned()),
            Verdict::Passed => ("Passed", format!("{held} of {count} {checks} held")),
            Verdict::Failed => ("Failed", format!("{} of {count} {checks} failed", count - held)),
            Verdict::FailedFor(reason) => ("Failed", reason.clone()),
            Verdict::Incomplete(reason) => ("Incomplete", reason.clone()),
            Verdict::Neutral(kind, remark) => (kind, remark.clone()),
        }
    }

    /// Failures come first.
    fn check_rows(&self) -> String {
        let mut checks: Vec<_> = self.checks.iter().collect();
        checks.sort_by_key(|check| check.passed);
        checks.into_iter().map(check_row).collect()
    }
}

fn fact(name: &str, value: &str) -> String {
    format!("<div><dt>{}</dt><dd>{}</dd></div>", escaped(name), escaped(value))
}

fn table(Table { title, columns, rows }: &Table) -> String {
    let row = |tag: &str, cells: &[String]| {
        format!("<tr>{}</tr>", cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect::<String>())
    };
    let (title, head, body) =
        (escaped(title), row("th", columns), rows.iter().map(|cells| row("td", cells)).collect::<String>());
    let more = match rows.len() {
        ..=ROWS_SHOWN => String::new(),
        count => format!(r#"<label><input type="checkbox"> Show all {count} rows, not the first {ROWS_SHOWN}</label>"#),
    };
    format!(
        r#"<section class="card table"><h2>{title}</h2><table><thead>{head}</thead><tbody>{body}</tbody></table>{more}</section>"#
    )
}

fn check_row(check: &CheckRow) -> String {
    format!(
        include_str!("../../assets/check.html"),
        result = if check.passed { "passed" } else { "failed" },
        name = escaped(&check.name),
        description = escaped(&check.description),
        worst = match check.worst {
            Some(Worst::Time(time)) => format!(r##"<a href="#plots" data-time="{time}">Worst at {time} s</a>"##),
            Some(Worst::Run(run)) => format!(r##"<a href="#run-{run}">Worst in run {run}</a>"##),
            None => String::new(),
        },
        value = escaped(&check.value),
        limit = escaped(&check.limit),
        window = escaped(&check.window),
    )
}

/// For an element's content. No text of a user's goes into an attribute.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
