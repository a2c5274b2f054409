//! Plots, filled as a bag plays.

mod catalogue;
mod cruise;
mod docking;
mod magnetics;
mod position;
mod sensors;
mod slew;
mod table;

use astrobed_document::units::Unit;
use astrobed_messages::Topic;
use astrobed_results::{CheckResult, View};
use astrobed_scenario::Metric;
use nalgebra::Vector3;

pub use catalogue::{charts, is_out_of_place};

use crate::page::{Envelope, Limit, Plot, Series, Stroke};
use crate::recording::Fresh;

/// A line's value in SI units.
type Reading = Box<dyn Fn(&View) -> Option<f64>>;

pub struct Chart {
    plot: Plot,
    unit: Unit,
    /// Lines take a point when this topic has a message, so that none compares a fresh value with an old one.
    trigger: Topic,
    readings: Vec<Reading>,
    /// The metrics whose checks are drawn, each with whether its limit bounds both signs.
    checked: Vec<(Metric, bool)>,
    /// The vehicle's own limit, on both signs. It is drawn if a line comes near, and would otherwise flatten them.
    rating: Option<f64>,
    /// The largest size of any value so far.
    peak: f64,
}

impl Chart {
    fn new(group: &str, title: &str, unit: Unit, trigger: Topic) -> Self {
        let (group, title) = (group.to_owned(), title.to_owned());
        let plot =
            Plot { group, title, unit: unit.symbol.to_owned(), logarithmic: false, series: vec![], limits: vec![] };
        Self { plot, unit, trigger, readings: Vec::new(), checked: Vec::new(), rating: None, peak: 0.0 }
    }

    fn of_metric(group: &str, metric: Metric, trigger: Topic) -> Self {
        let chart = Self::new(group, metric.description(), metric.unit(), trigger).checked_by(metric);
        chart.line(metric.description(), move |view| view.value(metric))
    }

    fn logarithmic(mut self) -> Self {
        self.plot.logarithmic = true;
        self
    }

    /// Draws the checks on a metric that is the largest size of the lines.
    fn bounded_by(mut self, metric: Metric) -> Self {
        self.checked.push((metric, true));
        self
    }

    fn checked_by(mut self, metric: Metric) -> Self {
        self.checked.push((metric, false));
        self
    }

    fn rated(self, rating: f64) -> Self {
        Self { rating: Some(rating), ..self }
    }

    fn line(mut self, name: &str, reading: impl Fn(&View) -> Option<f64> + 'static) -> Self {
        self.plot.series.push(Series { name: name.to_owned(), stroke: Stroke::Solid, points: Envelope::default() });
        self.readings.push(Box::new(reading));
        self
    }

    /// What the line before it should be.
    fn reference(self, name: &str, reading: impl Fn(&View) -> Option<f64> + 'static) -> Self {
        let mut chart = self.line(&format!("{name} reference"), reading);
        chart.plot.series.last_mut().into_iter().for_each(|series| series.stroke = Stroke::Dashed);
        chart
    }

    fn vector(self, reading: impl Fn(&View) -> Option<Vector3<f64>> + Copy + 'static) -> Self {
        let axes = ["x", "y", "z"].into_iter().enumerate();
        axes.fold(self, |chart, (axis, name)| chart.line(name, move |view| Some(reading(view)?[axis])))
    }

    pub fn sample(&mut self, time: f64, view: &View, fresh: &Fresh) {
        if !fresh[self.trigger as usize] {
            return;
        }
        for (series, reading) in self.plot.series.iter_mut().zip(&self.readings) {
            let value = reading(view);
            if value.is_none() && series.points.is_empty() {
                continue;
            }
            self.peak = self.peak.max(value.unwrap_or_default().abs());
            series.points.push(time, value.map_or(f64::NAN, |value| value / self.unit.size));
        }
    }

    /// `None` if every line is absent, or if they are zero and no check is on them.
    pub fn plot(mut self, checks: &[&CheckResult], end: f64) -> Option<Plot> {
        let mut draw = |limit: Limit, both_signs: bool| {
            let mirrored = both_signs.then(|| Limit { value: -limit.value, ..limit.clone() });
            self.plot.limits.extend([limit].into_iter().chain(mirrored));
        };
        for &(metric, both_signs) in &self.checked {
            let own = checks.iter().filter(|check| check.metric == Some(metric));
            own.filter_map(|check| Limit::of_check(check, self.unit.size)).for_each(|limit| draw(limit, both_signs));
        }
        if let Some(rating) = self.rating.filter(|rating| self.peak > 0.25 * rating) {
            draw(
                Limit { label: "rating".to_owned(), check: None, value: rating / self.unit.size, start: 0.0, end },
                true,
            );
        }
        self.plot.logarithmic &= self.peak > 0.0;
        let has_samples = self.plot.series.iter().any(|series| !series.points.is_empty());
        (self.peak > 0.0 || (has_samples && !self.plot.limits.is_empty())).then_some(self.plot)
    }
}
