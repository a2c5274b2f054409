//! Two pages as one, the first laid over the second.

use std::io;
use std::path::Path;

use astrobed_scenario::Scenario;
use serde_json::Value;

use crate::page::{Page, Plot, Series, Stroke, Table, Verdict};

const LABELS: [&str; 2] = ["A", "B"];

pub fn page(bags: [&Path; 2], pages: [Page; 2], changes: Option<Table>) -> io::Result<Page> {
    let mut tables: Vec<_> = [Some(runs(bags, &pages)), changes, Some(checks(&pages))].into_iter().flatten().collect();
    tables.retain(|table| !table.rows.is_empty());
    let (mut routes, mut warnings) = (Vec::new(), Vec::new());
    for (page, label) in pages.iter().zip(LABELS) {
        let labelled = |name: &str| format!("{label}: {name}");
        tables.extend(page.tables.iter().map(|table| Table { title: labelled(&table.title), ..table.clone() }));
        warnings.extend(page.warnings.iter().map(|warning| labelled(warning)));
        for mut route in page.routes.iter().cloned() {
            route.name = labelled(&route.name);
            routes.push(route);
        }
    }
    let [mut first, mut second] = pages;
    let events = [&first, &second]
        .into_iter()
        .zip(LABELS)
        .flat_map(|(page, label)| page.events.iter().map(move |(time, words)| (*time, format!("{label}: {words}"))));
    let mut events = Vec::from_iter(events);
    events.sort_by(|one, other| one.0.total_cmp(&other.0));
    if let Some((floor, other)) = first.floor.as_mut().zip(second.floor.as_mut()) {
        for (vehicles, label) in [&mut floor.vehicles, &mut other.vehicles].into_iter().zip(LABELS) {
            vehicles.iter_mut().for_each(|vehicle| vehicle.name.insert_str(0, &format!("{label}: ")));
        }
        floor.vehicles.append(&mut other.vehicles);
    }
    Ok(Page {
        title: format!("{} over {}", first.title, second.title),
        description: "Where a plot has several lines, B's are dashed. Their difference follows it. The phases, limits and playback are A's."
            .to_owned(),
        verdict: Verdict::Neutral("Comparison", "A over B".to_owned()),
        warnings,
        facts: Vec::new(),
        checks: Vec::new(),
        tables,
        routes,
        events,
        plots: plots(first.plots, second.plots)?,
        ..first
    })
}

/// The values in which two scenarios differ.
pub fn changes(first: &Scenario, second: &Scenario) -> Table {
    let mut rows = Vec::new();
    let [first, second] = [first, second].map(Scenario::values);
    differences("", [&first, &second], &mut rows);
    side_by_side("What differs in the scenarios", &["Key"], rows)
}

fn differences(path: &str, [first, second]: [&Value; 2], rows: &mut Vec<Vec<String>>) {
    let under = |key: &dyn ToString| format!("{path}.{}", key.to_string()).trim_start_matches('.').to_owned();
    match (first, second) {
        _ if first == second => {}
        (Value::Object(these), Value::Object(those)) => {
            for key in these.keys().chain(those.keys().filter(|key| !these.contains_key(*key))) {
                differences(&under(key), [&first[key], &second[key]], rows);
            }
        }
        (Value::Array(these), Value::Array(those)) if these.iter().chain(those).any(Value::is_object) => {
            for index in 0..these.len().max(those.len()) {
                differences(&under(&index), [&first[index], &second[index]], rows);
            }
        }
        _ => {
            let shown = |value: &Value| match value {
                Value::Null => "not set".to_owned(),
                Value::String(text) => text.clone(),
                other => other.to_string().trim_end_matches(".0").to_owned(),
            };
            rows.push(vec![path.to_owned(), shown(first), shown(second)]);
        }
    }
}

fn side_by_side(title: &str, leading: &[&str], rows: Vec<Vec<String>>) -> Table {
    let columns = leading.iter().chain(&LABELS).map(|&column| column.to_owned()).collect();
    Table { title: title.to_owned(), columns, rows }
}

/// Rows of a name and each page's value for it.
fn joined([first, second]: [Vec<(String, String)>; 2]) -> Vec<Vec<String>> {
    let value = |of: &[(String, String)], name: &str| {
        of.iter().find(|(other, _)| other == name).map_or_else(String::new, |(_, value)| value.clone())
    };
    let only_second = second.iter().filter(|(name, _)| first.iter().all(|(other, _)| other != name));
    first
        .iter()
        .chain(only_second)
        .map(|(name, _)| vec![name.clone(), value(&first, name), value(&second, name)])
        .collect()
}

fn runs(bags: [&Path; 2], pages: &[Page; 2]) -> Table {
    let facts = [0, 1].map(|side| {
        let (verdict, reason) = pages[side].verdict_and_reason();
        let own = [("Bag", bags[side].display().to_string()), ("Result", format!("{verdict}: {reason}"))];
        own.map(|(name, value)| (name.to_owned(), value)).into_iter().chain(pages[side].facts.clone()).collect()
    });
    side_by_side("The bags", &[""], joined(facts))
}

fn checks(pages: &[Page; 2]) -> Table {
    let results = pages.each_ref().map(|page| {
        let checks = page.checks.iter().map(|check| {
            let sign = if check.passed { "✓" } else { "✕" };
            (check.name.clone(), format!("{sign} {} ({})", check.value, check.limit))
        });
        checks.collect()
    });
    side_by_side("Checks", &["Check"], joined(results))
}

fn plots(first: Vec<Plot>, mut second: Vec<Plot>) -> io::Result<Vec<Plot>> {
    let mut plots = Vec::new();
    for mut plot in first {
        let twin = second.iter().position(|other| (&other.group, &other.title) == (&plot.group, &plot.title));
        let theirs = twin.map(|place| second.remove(place).series).unwrap_or_default();
        let difference = difference(&plot, &theirs)?;
        plot.series = lines(plot.series, theirs);
        plots.extend([plot].into_iter().chain(difference));
    }
    plots.extend(second.into_iter().map(|plot| Plot { series: lines(Vec::new(), plot.series), ..plot }));
    Ok(plots)
}

/// There is none where the two agree.
fn difference(plot: &Plot, theirs: &[Series]) -> io::Result<Option<Plot>> {
    let mut series = Vec::new();
    for line in plot.series.iter().filter(|line| line.stroke == Stroke::Solid) {
        let Some(twin) = theirs.iter().find(|other| other.name == line.name) else { continue };
        let name = if line.name == plot.title { "difference" } else { &line.name };
        series.push(Series { name: name.to_owned(), stroke: Stroke::Solid, points: line.points.less(&twin.points)? });
    }
    let (group, title, unit) = (plot.group.clone(), format!("A − B: {}", plot.title), plot.unit.clone());
    let differs = series.iter().any(|line| !line.points.is_all_zero());
    Ok(differs.then_some(Plot { group, title, unit, logarithmic: false, series, limits: Vec::new() }))
}

/// Each of B's lines follows its twin, whose colour it takes. References are left out, since they are dashed too.
fn lines(first: Vec<Series>, second: Vec<Series>) -> Vec<Series> {
    let [first, mut second] = [first, second].map(|mut lines| {
        lines.retain(|line| line.stroke == Stroke::Solid);
        lines
    });
    let is_alone = first.len().max(second.len()) == 1;
    let labelled = |line: Series, side: usize, is_dashed: bool| Series {
        name: if is_alone { LABELS[side].to_owned() } else { format!("{} {}", line.name, LABELS[side]) },
        stroke: if is_dashed { Stroke::Dashed } else { Stroke::Solid },
        ..line
    };
    let mut lines = Vec::new();
    for line in first {
        let twin = second.iter().position(|other| other.name == line.name).map(|place| second.remove(place));
        lines.push(labelled(line, 0, false));
        lines.extend(twin.map(|twin| labelled(twin, 1, !is_alone)));
    }
    lines.extend(second.into_iter().map(|line| labelled(line, 1, false)));
    lines
}
