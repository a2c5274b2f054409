//! Speed and turn rate from poses whose stamps may come in bursts.

use astrobed_gnc::attitude::rotation_angle;
use astrobed_gnc::time::seconds;

use super::source::Reading;

/// Stamps are uneven if two lie closer than this share of the mean interval.
const EVEN: f64 = 0.8;
/// Uneven stamps are off by up to the time between two bursts, so a difference spans this many of those, or so long.
const BURSTS_SPANNED: f64 = 10.0;
const LONGEST_BASELINE: f64 = 1.0;

/// A reading, and when it was recorded.
pub type Timed = (f64, Reading);

/// The poses between which a difference is taken, by how evenly a stretch of them is stamped.
#[derive(Default)]
pub struct Baseline {
    /// The least seconds between the two, which is 0 for even stamps.
    pub seconds: f64,
    /// A longer interval than this comes before the first pose of a burst.
    burst_gap: f64,
    /// The header's stamp is free of the network's jitter, where the sender sets it.
    by_header: bool,
}

impl Baseline {
    pub fn of(stretch: &[Timed]) -> Self {
        let [first, .., last] = stretch else { return Self { by_header: true, ..Self::default() } };
        let even = Self { by_header: last.1.stamp > first.1.stamp, ..Self::default() };
        let intervals = || stretch.windows(2).map(|pair| even.between(&pair[0], &pair[1]));
        let (span, count) = (even.between(first, last), (stretch.len() - 1) as f64);
        // A dropout says nothing of the other intervals.
        let mean = intervals().map(|interval| interval.min(LONGEST_BASELINE)).sum::<f64>() / count;
        if intervals().all(|interval| interval >= EVEN * mean) {
            return even;
        }
        let seconds = (BURSTS_SPANNED * intervals().fold(0.0, f64::max)).min(LONGEST_BASELINE).min(0.5 * span);
        Self { seconds, burst_gap: 0.5 * mean, ..even }
    }

    fn between(&self, (before, earlier): &Timed, (time, later): &Timed) -> f64 {
        Some(seconds(later.stamp.saturating_sub(earlier.stamp)))
            .filter(|&elapsed| self.by_header && elapsed >= 0.0)
            .unwrap_or(time - before)
    }

    /// In m/s and rad/s since `anchor`, if that is far enough back. `last` is the pose before `now`.
    pub fn rates(&self, anchor: &Timed, last: &Timed, now: &Timed) -> Option<(f64, f64)> {
        let elapsed = self.between(anchor, now);
        let begins_burst = self.between(last, now) >= self.burst_gap;
        let (from, to) = (&anchor.1.pose, &now.1.pose);
        let step = (to.translation.vector - from.translation.vector).norm();
        (elapsed > if begins_burst { self.seconds } else { 2.0 * self.seconds })
            .then(|| (step / elapsed, rotation_angle(&from.rotation, &to.rotation) / elapsed))
    }
}
