//! Percentiles of each metric over a campaign's runs, in memory that does not grow with their number.
//!
//! One pass over the runs finds each sample's range, and a second counts them into a histogram of that range.

use crate::run::{RunRecord, SAMPLES, sample_time};
use crate::store::Store;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_runtime::Stop;
use astrobed_scenario::Metric;

pub const PERCENTILES: [f64; 5] = [0.0, 5.0, 50.0, 95.0, 100.0];
const BUCKETS: usize = 256;
/// Unless a value is negative, buckets are even in the logarithm, over at most this ratio, since errors span decades.
const WIDEST_RATIO: f64 = 1e6;

#[derive(Debug, Clone, PartialEq)]
pub struct Band {
    pub metric: Metric,
    /// Each time until the last run has ended, with the [`PERCENTILES`] there. A run that has ended keeps its last value.
    pub points: Vec<(f64, [f64; 5])>,
}

struct Spread {
    low: f64,
    high: f64,
    counts: Vec<u32>,
}

impl Spread {
    fn floor(&self) -> f64 {
        self.low.max(self.high / WIDEST_RATIO)
    }

    fn count(&mut self, value: f64) {
        let place = match self.low < 0.0 {
            true => (value - self.low) / (self.high - self.low),
            false => libm::log(value / self.floor()) / libm::log(self.high / self.floor()),
        };
        self.counts[((place * BUCKETS as f64) as usize).min(BUCKETS - 1)] += 1;
    }

    /// The middle of the bucket that holds the run of that rank.
    fn percentile(&self, percent: f64) -> f64 {
        let total: u32 = self.counts.iter().sum();
        let rank = (f64::from(total) * percent / 100.0).ceil() as u32;
        if rank <= 1 || self.low == self.high {
            return self.low;
        } else if rank >= total {
            return self.high;
        }
        let below = self.counts.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count) + count));
        let bucket = below.take_while(|&sum| sum < rank).count();
        let place = (bucket as f64 + 0.5) / BUCKETS as f64;
        match self.low < 0.0 {
            true => self.low + (self.high - self.low) * place,
            false => self.floor() * libm::pow(self.high / self.floor(), place),
        }
    }
}

type Spreads = Vec<(Metric, Vec<Spread>)>;

/// Gives the length of the longest trace.
fn visit(store: &Store, total: u64, spreads: &mut Spreads, take: impl Fn(&mut Spread, f64)) -> Result<usize, Stop> {
    let mut longest = 0;
    let empty = |_| Spread { low: f64::INFINITY, high: f64::NEG_INFINITY, counts: vec![0; BUCKETS] };
    for record in store.records(total) {
        let RunRecord { traces, .. } = record?;
        for (metric, trace) in traces {
            let index = spreads.iter().position(|(known, _)| *known == metric).unwrap_or_else(|| {
                spreads.push((metric, (0..SAMPLES).map(empty).collect()));
                spreads.len() - 1
            });
            let mut value = None;
            for (sample, spread) in spreads[index].1.iter_mut().enumerate() {
                value = trace.get(sample).map_or(value, |new| new.or(value.filter(|_| metric.is_total())));
                value.into_iter().for_each(|value| take(spread, f64::from(value)));
            }
            longest = trace.len().max(longest);
        }
    }
    Ok(longest)
}

impl Band {
    /// `duration` is the undispersed scenario's.
    pub fn all(store: &Store, total: u64, duration: Nanos) -> Result<Vec<Self>, Stop> {
        let mut spreads = Spreads::new();
        visit(store, total, &mut spreads, |spread, value| {
            (spread.low, spread.high) = (spread.low.min(value), spread.high.max(value))
        })?;
        let longest = visit(store, total, &mut spreads, Spread::count)?;
        let band = |(metric, spreads): (Metric, Vec<Spread>)| {
            let reached = spreads.iter().take(longest).enumerate().filter(|(_, spread)| spread.low.is_finite());
            let mut before = [f64::NEG_INFINITY; 5];
            let point = |(sample, spread): (usize, &Spread)| {
                let mut values = PERCENTILES.map(|percent| spread.percentile(percent));
                // The buckets differ from time to time, which must not make a total seem to fall.
                if metric.is_total() {
                    values = std::array::from_fn(|index| values[index].max(before[index]));
                }
                before = values;
                (seconds(sample_time(duration, sample)), values)
            };
            Self { metric, points: reached.map(point).collect() }
        };
        Ok(spreads.into_iter().map(band).collect())
    }
}
