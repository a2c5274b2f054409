//! The part of `dynamics` that turns throttles into pulses, for thrusters that are only ever on or off.

use astrobed_gnc::control::Modulator;

use crate::scenario::Vehicle;
use crate::time::{Nanos, SECOND};

pub struct Valves {
    /// For each thruster, unless it can be throttled.
    modulators: Vec<Option<Modulator>>,
    /// Of the commands, in the phase of the step to come.
    pub period: f64,
    /// Of the command that the modulators hold.
    stamp: Option<Nanos>,
    throttles: Vec<f64>,
}

impl Valves {
    pub fn new(vehicle: &Vehicle) -> Self {
        let modulators: Vec<_> =
            vehicle.all_thrusters().map(|thruster| thruster.is_on_off().then(|| thruster.modulator())).collect();
        Self { throttles: vec![0.0; modulators.len()], modulators, period: 0.0, stamp: None }
    }

    /// Each thruster's mean throttle over the `elapsed` seconds up to `now`, under a command and its stamp.
    #[inline]
    pub fn mean_throttles(&mut self, command: Option<(&[f64], Nanos)>, now: Nanos, elapsed: f64) -> &[f64] {
        let start = || now - (elapsed * SECOND as f64 + 0.5) as Nanos;
        let Some((commanded, stamp)) = command else {
            self.modulators.iter_mut().flatten().for_each(|modulator| modulator.shut(start()));
            self.throttles.fill(0.0);
            return &self.throttles;
        };
        let is_new = self.stamp.replace(stamp) != Some(stamp);
        for ((throttle, &commanded), modulator) in self.throttles.iter_mut().zip(commanded).zip(&mut self.modulators) {
            *throttle = modulator.as_mut().map_or(commanded, |modulator| {
                if is_new {
                    modulator.command(start(), commanded, self.period);
                }
                (modulator.open_for(start()) / elapsed).min(1.0)
            });
        }
        &self.throttles
    }
}
