//! A check's value against a draw, with a mark for each run. It needs no script.

use astrobed_document::units::Unit;
use astrobed_scenario::Bound;

/// The plotted area's left and right, and its bottom and top, in the picture's units.
const ACROSS: [f64; 2] = [66.0, 292.0];
const UP: [f64; 2] = [172.0, 22.0];
/// Positive values that span more than this ratio get a logarithmic axis.
const LINEAR_RATIO: f64 = 100.0;

pub struct Dot {
    pub run: u64,
    pub x: f64,
    pub y: Option<f64>,
    pub passed: bool,
    /// Whether the page has a panel for the run.
    pub is_listed: bool,
}

struct Axis {
    ends: [f64; 2],
    is_logarithmic: bool,
    pixels: [f64; 2],
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let ends = values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
        Self { ends, is_logarithmic: ends[0] > 0.0 && ends[1] > LINEAR_RATIO * ends[0], pixels }
    }

    fn place(&self, value: f64) -> f64 {
        let [low, high, value] =
            [self.ends[0], self.ends[1], value].map(|it| if self.is_logarithmic { libm::log(it) } else { it });
        let share = if high > low { (value - low) / (high - low) } else { 0.5 };
        self.pixels[0] + (0.03 + 0.94 * share) * (self.pixels[1] - self.pixels[0])
    }

    fn labels(&self, place: impl Fn(f64, usize) -> String) -> String {
        let label = |(side, &end): (usize, &f64)| {
            format!("<text {}>{}</text>", place(self.place(end), side), Unit::si("").show(end))
        };
        self.ends.iter().enumerate().map(label).collect()
    }
}

/// The limit is drawn if it is near enough not to flatten the marks.
pub fn scatter(dots: &[Dot], limit: f64, bound: Bound, unit: &str) -> String {
    let values = || dots.iter().filter_map(|dot| dot.y);
    let [low, high] = Axis::new(values(), UP).ends;
    let limit = Some(limit).filter(|limit| low > high || (2.0 * low - high..=2.0 * high - low).contains(limit));
    let across = Axis { is_logarithmic: false, ..Axis::new(dots.iter().map(|dot| dot.x), ACROSS) };
    let up = Axis::new(values().chain(limit), UP);
    let marks = dots.iter().map(|Dot { run, x, y, passed, is_listed }| {
        let (x, y) = (across.place(*x), y.map_or(UP[usize::from(bound == Bound::Below)], |y| up.place(y)));
        let mark = match passed {
            true => format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.5"><title>run {run}</title></circle>"#),
            false => format!(r#"<path d="M{x:.1} {y:.1}m-3-3 6 6m0-6-6 6"><title>run {run}</title></path>"#),
        };
        if *is_listed { format!(r##"<a href="#run-{run}" tabindex="-1">{mark}</a>"##) } else { mark }
    });
    let ([left, right], [bottom, top]) = (ACROSS, UP);
    let level =
        limit.map(|limit| format!(r#"<line x1="{left}" x2="{right}" y1="{0:.1}" y2="{0:.1}"/>"#, up.place(limit)));
    format!(
        r#"<svg viewBox="0 0 300 190" role="img" aria-label="The check's value in each run"><rect x="{left}" y="{top}" width="{}" height="{}"/><text x="{left}" y="14">{unit}{}</text>{}{}{}{}</svg>"#,
        right - left,
        bottom - top,
        if up.is_logarithmic { " (logarithmic)" } else { "" },
        across.labels(|x, side| format!(r#"x="{x:.0}" y="185" text-anchor="{}""#, ["start", "end"][side])),
        up.labels(|y, _| format!(r#"x="{}" y="{y:.0}" dy="3" text-anchor="end""#, left - 4.0)),
        level.unwrap_or_default(),
        String::from_iter(marks),
    )
}
