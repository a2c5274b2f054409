//! The page that sets the methods' slews for one problem side by side.

use astrobed_gnc::attitude::rotation_angle;
use astrobed_gnc::slew::{Demands, Motion, Problem, Trajectory};

use crate::page::{CheckRow, Envelope, Limit, Page, Plot, Series, Stroke, Table, Verdict};

const SAMPLES: usize = 500;
/// As many as the page has colours.
const LINES_PER_PLOT: usize = 6;

/// What one method made.
pub struct Attempt {
    pub method: &'static str,
    pub trajectory: Trajectory,
    pub is_valid: bool,
}

/// The valid slews and the others are plotted apart, so that none is taken for the other.
pub fn comparison_html(
    name: &str,
    text: &str,
    problem: &Problem,
    mut table: Table,
    attempts: &[Attempt],
) -> std::io::Result<String> {
    // Only the last column, the verdict, may wrap.
    for cell in table.rows.iter_mut().flat_map(|row| row.iter_mut().rev().skip(1)) {
        *cell = cell.replace(' ', "\u{a0}");
    }
    let (valid, invalid): (Vec<_>, Vec<_>) = attempts.iter().partition(|attempt| attempt.is_valid);
    let groups =
        [("Valid", &valid), ("Turned down by the checker", &invalid)].into_iter().flat_map(|(kind, attempts)| {
            attempts.chunks(LINES_PER_PLOT).flat_map(move |attempts| {
                let names: Vec<_> = attempts.iter().map(|attempt| attempt.method).collect();
                plots(&format!("{kind}: {}", names.join(", ")), problem, attempts)
            })
        });
    let page = Page {
        title: format!("Slew methods: {name}"),
        description: "Every method on the same problem, judged by the same checker.".to_owned(),
        verdict: if valid.is_empty() { Verdict::Failed } else { Verdict::Passed },
        checks: vec![CheckRow {
            name: "valid plans".to_owned(),
            description: "Methods whose slew the checker passed".to_owned(),
            value: format!("{} of {}", valid.len(), table.rows.len()),
            limit: "at least 1".to_owned(),
            window: String::new(),
            passed: !valid.is_empty(),
            worst: None,
        }],
        tables: vec![table],
        plots: groups.collect(),
        scenario: text.to_owned(),
        ..Page::default()
    };
    page.html()
}

fn plots(group: &str, problem: &Problem, attempts: &[&Attempt]) -> Vec<Plot> {
    let end = attempts.iter().map(|attempt| attempt.trajectory.duration()).fold(0.0, f64::max);
    let plot = |title: &str, unit: &str, (label, limit): (&str, f64), value: &dyn Fn(&Motion) -> f64| {
        let series = attempts.iter().map(|Attempt { method, trajectory, .. }| {
            let mut points = Envelope::default();
            for time in (0..=SAMPLES).map(|i| trajectory.duration() * i as f64 / SAMPLES as f64) {
                points.push(time, value(&trajectory.at(time)));
            }
            Series { name: (*method).to_owned(), stroke: Stroke::Solid, points }
        });
        let limit =
            limit.is_finite().then(|| Limit { label: label.to_owned(), check: None, value: limit, start: 0.0, end });
        let (group, title, unit) = (group.to_owned(), title.to_owned(), unit.to_owned());
        Plot { group, title, unit, logarithmic: false, series: series.collect(), limits: limit.into_iter().collect() }
    };
    let demands = Demands::new(problem);
    let to_go = |motion: &Motion| rotation_angle(&motion.attitude, &problem.goal.attitude).to_degrees();
    let mut plots = vec![
        plot("Angle to the goal", "deg", ("", f64::INFINITY), &to_go),
        plot("Rate", "deg/s", ("limit", problem.rate_limit.to_degrees()), &|motion| motion.rate.norm().to_degrees()),
        plot("Largest torque component", "N m", ("limit", problem.torque_limit.max()), &|motion| {
            demands.torque(motion).amax()
        }),
    ];
    if problem.nearest_cone(&problem.start.attitude).is_some() {
        let clearance =
            |motion: &Motion| problem.nearest_cone(&motion.attitude).map_or(0.0, |(_, angle)| angle.to_degrees());
        plots.push(plot("Clearance from the nearest cone", "deg", ("margin", problem.margin.to_degrees()), &clearance));
    }
    plots
}
