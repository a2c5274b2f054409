//! One body's motion, gathered as its poses stream by.

use astrobed_gnc::attitude::rotation_angle;
use astrobed_testbed::scenario::units::Unit;
use astrobed_testbed::time::seconds;

use super::source::{Reading, Source};
use crate::page::{Envelope, Plot, Route, Series, Stroke};

pub const COLUMNS: [&str; 8] = ["Topic", "Type", "Frame", "Poses", "Rejected", "Mean rate", "Longest gap", "Distance"];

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
    pub poses: u64,
    pub rejected: u64,
    lines: [Vec<Envelope>; PLOTS.len()],
    first_time: Option<f64>,
    last: Option<(f64, Reading)>,
    longest_gap: f64,
    distance: f64,
}

impl Trace {
    pub fn new(source: Source) -> Self {
        Self {
            route: Route::new(&source.name),
            source,
            poses: 0,
            rejected: 0,
            lines: Default::default(),
            first_time: None,
            last: None,
            longest_gap: 0.0,
            distance: 0.0,
        }
    }

    /// `time` is when it was recorded.
    pub fn add(&mut self, time: f64, reading: Reading) {
        let (position, (roll, pitch, yaw)) = (reading.pose.translation.vector, reading.pose.rotation.euler_angles());
        let mut values = vec![(0, position.as_slice().to_vec()), (1, [roll, pitch, yaw].map(f64::to_degrees).into())];
        if let Some([velocity, rate]) = reading.twist {
            values
                .extend([(2, velocity.as_slice().to_vec()), (3, rate.iter().map(|rate| rate.to_degrees()).collect())]);
        }
        if let Some((before, last)) = &self.last {
            let (gap, step) = (time - before, (position - last.pose.translation.vector).norm());
            // The header's stamp is free of the network's jitter, where the sender sets it.
            let elapsed = Some(seconds(reading.stamp - last.stamp)).filter(|&elapsed| elapsed > 0.0).unwrap_or(gap);
            let turn = rotation_angle(&last.pose.rotation, &reading.pose.rotation).to_degrees();
            values.extend([(4, vec![step / elapsed]), (5, vec![turn / elapsed]), (6, vec![gap])]);
            (self.longest_gap, self.distance) = (self.longest_gap.max(gap), self.distance + step);
        }
        for (plot, values) in values {
            self.lines[plot].resize_with(values.len(), Envelope::default);
            self.lines[plot].iter_mut().zip(values).for_each(|(line, value)| line.push(time, value));
        }
        self.route.push([position.x, position.y]);
        self.first_time.get_or_insert(time);
        (self.poses, self.last) = (self.poses + 1, Some((time, reading)));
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
