//! The page's text. The verdict and the checks are plain HTML, so they show at once and without scripts.

use super::{CheckRow, Page, Table, Verdict, bundle, route};

impl Page {
    /// The whole report, as one file that asks nothing of the network.
    pub fn html(&self) -> String {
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
    format!(
        r#"<section class="card table"><h2>{title}</h2><table><thead>{head}</thead><tbody>{body}</tbody></table></section>"#
    )
}

fn check_row(check: &CheckRow) -> String {
    format!(
        include_str!("../../assets/check.html"),
        result = if check.passed { "passed" } else { "failed" },
        name = escaped(&check.name),
        description = escaped(&check.description),
        value = escaped(&check.value),
        limit = escaped(&check.limit),
        window = escaped(&check.window),
    )
}

/// For an element's content. No text of a user's goes into an attribute.
pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
