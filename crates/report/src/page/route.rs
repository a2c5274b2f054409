//! Paths seen from above, to one scale on both axes.

use astrobed_document::units::Unit;
use serde::Serialize;

use super::html::escaped;

const MOST_POINTS: usize = 2000;
const SIZE: [f64; 2] = [900.0, 320.0];
const MARGIN: f64 = 24.0;
/// The style sheet has so many.
const COLORS: usize = 8;

/// A path of any length, thinned evenly as it streams by.
#[derive(Debug, Clone, Serialize)]
pub struct Route {
    pub name: String,
    points: Vec<[f64; 2]>,
    #[serde(skip)]
    seen: u64,
    #[serde(skip)]
    stride: u64,
}

impl Route {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), points: Vec::new(), seen: 0, stride: 1 }
    }

    pub fn push(&mut self, point: [f64; 2]) {
        if self.points.len() == MOST_POINTS {
            self.points = self.points.iter().copied().step_by(2).collect();
            self.stride *= 2;
        }
        self.points.extend(self.seen.is_multiple_of(self.stride).then_some(point));
        self.seen += 1;
    }
}

pub(super) fn figure(routes: &[Route]) -> String {
    let along = |axis: usize| routes.iter().flat_map(|route| &route.points).map(move |point| point[axis]);
    let [(left, right), (bottom, top)] =
        [0, 1].map(|axis| (along(axis).fold(f64::MAX, f64::min), along(axis).fold(f64::MIN, f64::max)));
    let metres_per_pixel = ((right - left) / (SIZE[0] - 2.0 * MARGIN)).max((top - bottom) / (SIZE[1] - 2.0 * MARGIN));
    if !(metres_per_pixel.is_finite() && metres_per_pixel > 0.0) {
        return String::new();
    }
    let pixel = |&[x, y]: &[f64; 2]| {
        let offset = [x - left.midpoint(right), bottom.midpoint(top) - y];
        [0, 1].map(|axis| SIZE[axis] / 2.0 + offset[axis] / metres_per_pixel)
    };
    let (mut names, mut lines) = (String::new(), String::new());
    for (route, color) in routes.iter().zip((0..COLORS).map(|index| format!("var(--line-{index})")).cycle()) {
        let Some([x, y]) = route.points.first().map(pixel) else { continue };
        let points: Vec<_> = route.points.iter().map(pixel).map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        names += &format!(r#"<span style="color:{color}">{}</span>"#, escaped(&route.name));
        lines +=
            &format!(r#"<polyline points="{}" fill="none" stroke="{color}" stroke-width="1.5"/>"#, points.join(" "));
        lines += &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="4" fill="{color}"/>"#);
    }
    let bar = libm::exp10(libm::log10(200.0 * metres_per_pixel).floor());
    format!(
        include_str!("../../assets/routes.html"),
        names = names,
        lines = lines,
        width = SIZE[0],
        height = SIZE[1],
        bar_pixels = bar / metres_per_pixel,
        bar = Unit::si("m").show(bar),
    )
}
