//! Which dispersion drives each check: a ranking, and scatter plots of the strongest.

use std::collections::BTreeMap;

use astrobed_campaign::{CheckTally, Digest, Driver, FEWEST_RUNS_RANKED, RunRecord};

use super::scatter::{Dot, scatter};
use crate::page::{Markup, escaped};

const MOST_RANKED: usize = 10;
const MOST_PLOTTED: usize = 3;

/// Failed checks come first. `records` are those of the runs that the page lists.
pub fn section(digest: &Digest, records: &BTreeMap<u64, RunRecord>) -> Option<Markup> {
    let count = Some(digest.sample.runs.len()).filter(|&count| count > 0 && !digest.checks.is_empty())?;
    let mut checks = Vec::from_iter(digest.checks.iter().enumerate());
    checks.sort_by_key(|(_, tally)| tally.passed_runs == digest.finished_runs);
    let note = match count {
        ..FEWEST_RUNS_RANKED => {
            checks.clear();
            format!("A ranking needs {FEWEST_RUNS_RANKED} runs or more.")
        }
        _ => format!(
            "The share of a check's spread that each dispersion explains alone, by ranks, over {}{count} runs. \
             Grey shares could be chance. A cross is a run that failed the check, and one on the edge gave no value.",
            if (count as u64) < digest.finished_runs { "the first " } else { "" }
        ),
    };
    let panels = checks.iter().enumerate().map(|(place, (index, tally))| {
        let is_open = place == 0 || tally.passed_runs < digest.finished_runs;
        panel(digest, *index, tally, records, is_open)
    });
    let panels = String::from_iter(panels);
    Some(Markup(format!(
        r#"<section id="causes" class="card"><h2>What drives each check</h2><p class="note">{note}</p>{panels}</section>"#
    )))
}

fn label(Driver { path, aspect, .. }: &Driver) -> String {
    escaped(&if aspect.is_empty() { path.clone() } else { format!("{path}, {aspect}") })
}

fn panel(
    digest: &Digest,
    index: usize,
    tally: &CheckTally,
    records: &BTreeMap<u64, RunRecord>,
    is_open: bool,
) -> String {
    let CheckTally { worst, drivers, .. } = tally;
    let finding = match drivers.first() {
        Some(first) if first.significant => format!("{} explains {:.0} %", escaped(&first.path), 100.0 * first.share),
        Some(_) => "no one dispersion stands out from chance".to_owned(),
        None => "the same in every run".to_owned(),
    };
    let ranking = drivers.iter().take(MOST_RANKED).map(|driver| {
        let (class, percent) = (if driver.significant { "" } else { "chance" }, 100.0 * driver.share);
        format!(
            r#"<li class="{class}" style="--share: {percent:.0}%"><span>{}</span><b>{percent:.0} %</b></li>"#,
            label(driver)
        )
    });
    let others = match drivers.len().saturating_sub(MOST_RANKED) {
        0 => String::new(),
        count => format!(r#"<p class="note">{count} weaker ones are in summary.json.</p>"#),
    };
    let unit = worst.shown_unit();
    let plots = drivers.iter().take(MOST_PLOTTED).map(|driver| {
        let dots = digest.sample.runs.iter().zip(&driver.values).map(|((run, checks), &x)| {
            let (passed, value) = checks.get(index).copied().unwrap_or_default();
            Dot { run: *run, x, y: value.map(|value| value / unit.size), passed, is_listed: records.contains_key(run) }
        });
        let picture = scatter(&Vec::from_iter(dots), worst.limit / unit.size, worst.bound, unit.symbol);
        format!("<figure>{picture}<figcaption>{}, in SI units</figcaption></figure>", label(driver))
    });
    format!(
        "<details{}><summary><b>{}</b>: {finding}</summary><div><div><ol>{}</ol>{others}</div>{}</div></details>",
        if is_open { " open" } else { "" },
        escaped(&worst.name),
        String::from_iter(ranking),
        String::from_iter(plots),
    )
}
