//! A series of any length, as an outline of a few thousand points that keeps its peaks, and as every sample.

use std::io;

use serde::{Serialize, Serializer};

use super::detail::{BLOCK_SAMPLES, Detail};
use super::packing::size_over_ripple;

/// Each gives two points, and a long series fills between half and all of them. Even, so that they merge in pairs.
const MOST_BUCKETS: usize = BLOCK_SAMPLES / 2;
/// As fine as the detail, and half the size of a full `f64` in the page.
const SIGNIFICANT_DIGITS: usize = 7;

/// The lowest and highest sample of each stretch of a series, at their true times, and the series' two ends.
///
/// Up to 5,000 samples are kept whole. A value that is not finite shows as a gap in the line.
#[derive(Debug, Clone)]
pub struct Envelope {
    buckets: Vec<Bucket>,
    samples_per_bucket: u64,
    samples: u64,
    ends: Option<[Point; 2]>,
    pub(super) detail: Detail,
}

#[derive(Debug, Clone, Copy)]
struct Point {
    index: u64,
    time: f64,
    value: f64,
}

#[derive(Debug, Clone, Copy, Default)]
struct Bucket {
    lowest: Option<Point>,
    highest: Option<Point>,
    gap: Option<Point>,
}

impl Bucket {
    /// A tie keeps the earlier low and the later high, so that two equal samples both stay.
    fn add(&mut self, point: Point) {
        if !point.value.is_finite() {
            self.gap.get_or_insert(point);
            return;
        }
        if self.lowest.is_none_or(|lowest| point.value < lowest.value) {
            self.lowest = Some(point);
        }
        if self.highest.is_none_or(|highest| point.value >= highest.value) {
            self.highest = Some(point);
        }
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        [self.lowest, self.highest, self.gap].into_iter().flatten()
    }

    fn merged(buckets: &[Self]) -> Self {
        let mut merged = Self::default();
        buckets.iter().flat_map(Self::points).for_each(|point| merged.add(point));
        merged
    }
}

impl Default for Envelope {
    fn default() -> Self {
        Self { buckets: Vec::new(), samples_per_bucket: 2, samples: 0, ends: None, detail: Detail::default() }
    }
}

impl Envelope {
    pub fn is_empty(&self) -> bool {
        self.samples == 0
    }

    /// Adds a sample no earlier than the last.
    pub fn push(&mut self, time: f64, value: f64) {
        if self.samples == self.buckets.len() as u64 * self.samples_per_bucket {
            if self.buckets.len() == MOST_BUCKETS {
                self.buckets = self.buckets.chunks(2).map(Bucket::merged).collect();
                self.samples_per_bucket *= 2;
            }
            self.buckets.push(Bucket::default());
        }
        let point = Point { index: self.samples, time, value };
        self.buckets.last_mut().expect("a bucket is open").add(point);
        self.ends.get_or_insert([point; 2])[1] = point;
        self.samples += 1;
        self.detail.push([time, value]);
    }

    /// This series less another, which is interpolated. It has no sample outside the other's times.
    pub fn less(&self, other: &Self) -> io::Result<Self> {
        let (mut difference, mut blocks) = (Self::default(), other.detail.readings());
        let (mut ahead, mut before) = (Vec::new().into_iter().peekable(), None);
        for block in self.detail.readings() {
            for [time, value] in block? {
                loop {
                    while let Some(passed) = ahead.next_if(|next: &[f64; 2]| next[0] <= time) {
                        before = Some(passed);
                    }
                    let Some(block) = ahead.peek().is_none().then(|| blocks.next()).flatten() else { break };
                    ahead = block?.into_iter().peekable();
                }
                match (before, ahead.peek()) {
                    (Some([then, theirs]), _) if then == time => difference.push(time, value - theirs),
                    (Some([then, from]), Some(&[next, to])) => {
                        difference.push(time, value - from - (to - from) * (time - then) / (next - then));
                    }
                    _ => {}
                }
            }
        }
        Ok(difference)
    }

    pub fn is_all_zero(&self) -> bool {
        self.points().iter().all(|point| point.value == 0.0 || !point.value.is_finite())
    }

    fn points(&self) -> Vec<Point> {
        let mut points: Vec<_> =
            self.buckets.iter().flat_map(Bucket::points).chain(self.ends.into_iter().flatten()).collect();
        points.sort_by_key(|point| point.index);
        points.dedup_by_key(|point| point.index);
        points
    }
}

impl Serialize for Envelope {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Columns<'a> {
            times: Vec<f64>,
            values: Vec<f64>,
            /// There is none if the outline has every sample.
            detail: Option<&'a Detail>,
        }

        let points = self.points();
        let decimals = digits_needed(&points) - 1;
        Columns {
            times: points.iter().map(|point| point.time).collect(),
            values: points
                .iter()
                .map(|point| format!("{:.decimals$e}", point.value).parse().unwrap_or(f64::NAN))
                .collect(),
            detail: (self.samples > BLOCK_SAMPLES as u64).then_some(&self.detail),
        }
        .serialize(serializer)
    }
}

/// A small ripple on a large value, as on an orbit's radius, needs more digits than a series that nears zero.
fn digits_needed(points: &[Point]) -> usize {
    let shared_digits = libm::log10(size_over_ripple(points.iter().map(|point| point.value))).floor();
    SIGNIFICANT_DIGITS + shared_digits.clamp(0.0, 10.0) as usize
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn envelope(values: impl IntoIterator<Item = f64>) -> Envelope {
        let mut envelope = Envelope::default();
        values.into_iter().zip(0..).for_each(|(value, step)| envelope.push(f64::from(step), value));
        envelope
    }

    fn shown(values: impl IntoIterator<Item = f64>) -> Value {
        serde_json::to_value(envelope(values)).unwrap()
    }

    #[test]
    fn one_sample_in_five_million_survives_at_its_time() {
        let points = envelope((0..5_000_000).map(|step| match step {
            1_234_567 => 90.0,
            1_234_568 => -70.0,
            1_234_569 => f64::NAN,
            _ => f64::from((step + 3) % 7),
        }))
        .points();
        let at = |time| points.iter().find(|point| point.time == time).map(|point| point.value);
        assert_eq!([at(1_234_567.0), at(1_234_568.0)], [Some(90.0), Some(-70.0)]);
        assert!(at(1_234_569.0).is_some_and(f64::is_nan));
        assert!(at(0.0).is_some() && at(4_999_999.0).is_some());
        assert!(points.is_sorted_by(|earlier, later| earlier.time < later.time));
        assert!((2500..=5003).contains(&points.len()), "{} points", points.len());
    }

    #[test]
    fn short_series_is_kept_whole_and_a_longer_one_has_its_detail() {
        let steps = |count: u32| (0..count).map(|step| f64::from(step / 3));
        assert_eq!(shown(steps(5000))["values"], json!(steps(5000).collect::<Vec<_>>()));
        assert!(shown(steps(5000))["detail"].is_null());
        assert_eq!(shown(steps(5001))["detail"]["starts"], json!([0.0, 4999.0]));
    }

    #[test]
    fn a_difference_is_taken_at_every_sample_that_both_series_span() {
        let (long, mut sparse) = (envelope((0..30_000).map(|step| 2.0 * f64::from(step))), Envelope::default());
        (10..8000).for_each(|step| sparse.push(3.0 * f64::from(step), 3.0 * f64::from(step)));
        let readings = long.less(&sparse).unwrap().detail.readings().flat_map(Result::unwrap).collect::<Vec<_>>();
        assert_eq!(readings, Vec::from_iter((30..=23_997).map(|time| [f64::from(time); 2])));
    }

    #[test]
    fn rounding_keeps_a_ripple_on_a_large_value() {
        assert_eq!(shown([7e6, 7_000_000.001])["values"], json!([7e6, 7_000_000.001]));
        assert_eq!(shown([0.0, 1.0 / 3.0, f64::INFINITY])["values"], json!([0.0, 0.3333333, null]));
    }
}
