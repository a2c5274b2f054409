//! One body's motion, gathered as its poses stream by.

use astrobed_document::units::Unit;
use astrobed_gnc::time::{Nanos, SECOND};

use super::source::{Reading, Source};
use super::speed::{Baseline, Timed};
use crate::page::{Envelope, Plot, Pose, Route, Sample, Series, Stroke, Track};

pub const COLUMNS: [&str; 8] = ["Topic", "Type", "Frame", "Poses", "Rejected", "Mean rate", "Longest gap", "Distance"];

/// Poses wait in a stretch of this many, in which they are sorted by their headers and their stamps are judged.
const STRETCH: usize = 512;
/// A header that is further back or ahead than this comes from a clock that was set anew.
const LATEST: Nanos = SECOND;
const EARLIEST: Nanos = 60 * SECOND;

/// From above and in front, as indoors.
const LIGHT: [f64; 3] = [0.48, 0.36, 0.8];
const AXES: &[&str] = &["x", "y", "z"];
/// Each one's title, unit and lines.
const PLOTS: [(&str, &str, &[&str]); 7] = [
    ("Position", "m", AXES),
    ("Attitude", "deg", &["roll", "pitch", "yaw"]),
    ("Velocity, in body axes", "m/s", AXES),
    ("Rate, in body axes", "deg/s", AXES),
    ("Speed, from one pose to the next", "m/s", &["speed"]),
    ("Turn rate, from one pose to the next", "deg/s", &["rate"]),
    ("Time between messages", "s", &["interval"]),
];

pub struct Trace {
    pub source: Source,
    pub route: Route,
    pub attitudes: Track,
    pub poses: u64,
    pub rejected: u64,
    pub top_speed: f64,
    /// The longest time over which a speed was averaged, for its uneven stamps.
    pub longest_baseline: f64,
    waiting: Vec<Timed>,
    /// Where the next difference begins.
    anchor: Option<Timed>,
    lines: [Vec<Envelope>; PLOTS.len()],
    first_time: Option<f64>,
    last: Option<Timed>,
    longest_gap: f64,
    distance: f64,
}

impl Trace {
    pub fn new(source: Source) -> Self {
        Self {
            route: Route::new(&source.name),
            source,
            attitudes: Track::default(),
            poses: 0,
            rejected: 0,
            top_speed: 0.0,
            longest_baseline: 0.0,
            waiting: Vec::new(),
            anchor: None,
            lines: Default::default(),
            first_time: None,
            last: None,
            longest_gap: 0.0,
            distance: 0.0,
        }
    }

    /// `time` is when it was recorded. A pose from before the start has no place on a plot.
    pub fn add(&mut self, time: f64, reading: Reading) {
        if time < 0.0 {
            self.rejected += 1;
            return;
        }
        let lead = self.waiting.last().map_or(0, |(_, last)| reading.stamp.saturating_sub(last.stamp));
        if !(-LATEST..EARLIEST).contains(&lead) {
            self.finish();
        }
        self.waiting.push((time, reading));
        if self.waiting.len() == STRETCH {
            self.draw_waiting(STRETCH / 2);
        }
    }

    pub fn finish(&mut self) {
        self.draw_waiting(self.waiting.len());
    }

    fn draw_waiting(&mut self, count: usize) {
        let mut waiting = std::mem::take(&mut self.waiting);
        let times: Vec<_> = waiting.iter().map(|(time, _)| *time).collect();
        waiting.sort_by_key(|(_, reading)| reading.stamp);
        waiting.iter_mut().zip(times).for_each(|((time, _), recorded)| *time = recorded);
        let baseline = Baseline::of(&waiting);
        self.longest_baseline = self.longest_baseline.max(baseline.seconds);
        waiting.drain(..count).for_each(|timed| self.draw(timed, &baseline));
        self.waiting = waiting;
    }

    fn draw(&mut self, timed: Timed, baseline: &Baseline) {
        let (time, reading) = (timed.0, &timed.1);
        let (position, (roll, pitch, yaw)) = (reading.pose.translation.vector, reading.pose.rotation.euler_angles());
        let mut values = vec![(0, position.as_slice().to_vec()), (1, [roll, pitch, yaw].map(f64::to_degrees).into())];
        if let Some([velocity, rate]) = reading.twist {
            values
                .extend([(2, velocity.as_slice().to_vec()), (3, rate.iter().map(|rate| rate.to_degrees()).collect())]);
        }
        if let Some(previous @ (before, last)) = &self.last {
            let (gap, step) = (time - before, (position - last.pose.translation.vector).norm());
            if let Some((speed, turn)) =
                self.anchor.as_ref().and_then(|anchor| baseline.rates(anchor, previous, &timed))
            {
                values.extend([(4, vec![speed]), (5, vec![turn.to_degrees()])]);
                (self.top_speed, self.anchor) = (self.top_speed.max(speed), None);
            }
            values.push((6, vec![gap]));
            (self.longest_gap, self.distance) = (self.longest_gap.max(gap), self.distance + step);
        }
        for (plot, values) in values {
            self.lines[plot].resize_with(values.len(), Envelope::default);
            self.lines[plot].iter_mut().zip(values).for_each(|(line, value)| line.push(time, value));
        }
        let hub = Pose { position: [0.0; 3], attitude: reading.pose.rotation.coords.into() };
        self.attitudes.push(time, Sample { frames: vec![hub], target: None, reference: None, sun: LIGHT });
        self.route.push([position.x, position.y]);
        self.first_time.get_or_insert(time);
        self.anchor.get_or_insert_with(|| timed.clone());
        (self.poses, self.last) = (self.poses + 1, Some(timed));
    }

    pub fn row(&self) -> Vec<String> {
        let span = self.last.as_ref().zip(self.first_time).map(|((last, _), first)| last - first);
        let rate = span.filter(|&span| span > 0.0).map(|span| Unit::si("Hz").show((self.poses - 1) as f64 / span));
        vec![
            self.source.name.clone(),
            self.source.kind.clone(),
            self.last.as_ref().map(|(_, last)| last.frame.clone()).unwrap_or_default(),
            self.poses.to_string(),
            self.rejected.to_string(),
            rate.unwrap_or_default(),
            Unit::si("s").show(self.longest_gap),
            Unit::si("m").show(self.distance),
        ]
    }

    pub fn plots(self) -> impl Iterator<Item = Plot> {
        let filled = PLOTS.into_iter().zip(self.lines).filter(|(_, lines)| !lines.is_empty());
        filled.map(move |((title, unit, names), lines)| {
            let line = |(name, points): (&&str, _)| Series { name: (*name).to_owned(), stroke: Stroke::Solid, points };
            let (group, title, unit) = (self.source.name.clone(), title.to_owned(), unit.to_owned());
            let series = names.iter().zip(lines).map(line).collect();
            Plot { group, title, unit, logarithmic: false, series, limits: Vec::new() }
        })
    }
}
