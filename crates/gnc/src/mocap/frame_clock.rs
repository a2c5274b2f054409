//! When a frame was taken, on the receiver's clock, whatever clock its stamp is from.

/// Ten times what two crystals drift apart (s/s).
const DRIFT: f64 = 1e-3;
/// The mean period is over this many frames, which is many bursts.
const PERIOD_FRAMES: f64 = 100.0;

#[derive(Clone, Debug, Default)]
pub(super) struct FrameClock {
    last_stamp: i64,
    last_arrival: f64,
    /// `None` until a frame's stamp can be set against the one before.
    last_time: Option<f64>,
    frames: f64,
    mean_period: f64,
}

impl FrameClock {
    pub fn mean_period(&self) -> f64 {
        self.mean_period
    }

    pub fn forget_offset(&mut self) {
        self.last_time = None;
    }

    /// The quickest frames set the offset between the clocks, so one that was held up keeps its true age.
    pub fn time(&mut self, stamp: i64, arrival: f64, longest_period: f64) -> f64 {
        let stamped = stamp.saturating_sub(self.last_stamp) as f64 * 1e-9;
        let time = match self.last_time {
            Some(last) if stamped > 0.0 && self.last_stamp != 0 => {
                arrival.min(last + stamped + DRIFT * (arrival - self.last_arrival))
            }
            _ => arrival,
        };
        if let Some(last) = self.last_time.replace(time) {
            self.frames = (self.frames + 1.0).min(PERIOD_FRAMES);
            self.mean_period += ((time - last).min(longest_period) - self.mean_period) / self.frames;
        }
        (self.last_stamp, self.last_arrival) = (stamp, arrival);
        time
    }
}
