//! Pulse-width modulation of one on-off valve.

/// Times that differ by less than this (s) are the same, but for rounding.
const ROUNDING: f64 = 1e-12;
/// The share of a period by which a command may be early or late without losing its cycle.
const JITTER: f64 = 0.4;

/// What a valve can do, in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PulseLimits {
    pub min_pulse: f64,
    /// It may be infinite.
    pub max_pulse: f64,
    /// The least time shut between two pulses.
    pub min_gap: f64,
}

/// Opens a valve for each command's share of its period, within the valve's limits.
///
/// `now` is in nanoseconds on any clock that does not go back. A pulse begins when [`Self::open_for`] first reports it,
/// so the limits hold at the valve however unevenly it is asked.
#[derive(Clone, Debug)]
pub struct Modulator {
    limits: PulseLimits,
    /// When the last command came. The other times are seconds from it.
    commanded: i64,
    /// Of the last pulse.
    opened: f64,
    closes: f64,
    waiting: Option<Waiting>,
}

/// A pulse that has not begun.
#[derive(Clone, Copy, Debug)]
struct Waiting {
    length: f64,
    expires: f64,
}

impl Modulator {
    /// Shut, and ready to open.
    pub fn new(limits: PulseLimits) -> Self {
        Self { limits, commanded: 0, opened: f64::NEG_INFINITY, closes: f64::NEG_INFINITY, waiting: None }
    }

    /// Replaces the last command. A `duty` that makes less than the shortest pulse, or is NaN, counts as zero.
    #[inline]
    pub fn command(&mut self, now: i64, duty: f64, period: f64) {
        let PulseLimits { min_pulse, min_gap, .. } = self.limits;
        let elapsed = self.since_command(now);
        (self.commanded, self.opened, self.closes) = (now, self.opened - elapsed, self.closes - elapsed);
        let wanted = duty.clamp(0.0, 1.0) * period;
        let length = match wanted {
            // Were the valve to shut just before a late command, it would then have to sit out its gap.
            _ if duty >= 1.0 && min_gap > 0.0 => period * (1.0 + JITTER),
            _ if wanted >= min_pulse.min(period) - ROUNDING => wanted,
            _ => 0.0,
        };
        self.waiting = None;
        if self.closes > ROUNDING {
            self.close_near(length);
        } else if length > 0.0 && self.closes + min_gap < JITTER * period {
            self.waiting = Some(Waiting { length, expires: period });
        }
    }

    /// The seconds for which the valve is to stay open unless another command comes. Zero means shut.
    #[inline]
    pub fn open_for(&mut self, now: i64) -> f64 {
        let time = self.since_command(now);
        let is_rested = time >= self.closes + self.limits.min_gap - ROUNDING;
        if let Some(pulse) = self.waiting.take_if(|_| is_rested).filter(|pulse| time < pulse.expires) {
            self.opened = time;
            self.close_near(time + pulse.length);
        }
        Some(self.closes - time).filter(|&left| left > ROUNDING).unwrap_or(0.0)
    }

    /// Whether a pulse is yet to begin. A valve that is shut and awaits none stays shut until the next command.
    #[inline]
    pub fn is_waiting(&self) -> bool {
        self.waiting.is_some()
    }

    /// Shuts the valve at once, even within its shortest pulse.
    pub fn shut(&mut self, now: i64) {
        (self.closes, self.waiting) = (self.closes.min(self.since_command(now)), None);
    }

    fn close_near(&mut self, time: f64) {
        self.closes = time.max(self.opened + self.limits.min_pulse).min(self.opened + self.limits.max_pulse);
    }

    fn since_command(&self, now: i64) -> f64 {
        (now - self.commanded) as f64 / 1e9
    }
}
