//! The part of `dynamics` that turns throttles into pulses, for thrusters that are only ever on or off.

use crate::plant_ports::PlantPorts;
use astrobed_gnc::control::Modulator;

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_runtime::Step;
use astrobed_scenario::Vehicle;

#[derive(Clone)]
pub struct Valves {
    /// For each thruster, unless it can be throttled.
    modulators: Vec<Option<Modulator>>,
    /// The period of the commands, in the phase of the step to come.
    period: f64,
    /// The stamp of the command that the modulators hold.
    stamp: Option<Nanos>,
    throttles: Vec<f64>,
}

impl Valves {
    pub fn new(vehicle: &Vehicle) -> Self {
        let modulators: Vec<_> =
            vehicle.all_thrusters().map(|thruster| thruster.is_on_off().then(|| thruster.modulator())).collect();
        Self { throttles: vec![0.0; modulators.len()], modulators, period: 0.0, stamp: None }
    }

    /// Call it after each step. A phase's first step still runs under the last phase's commands, and so under their period.
    #[inline]
    pub fn follow_period(&mut self, ports: &PlantPorts, step: &Step) {
        if !self.modulators.is_empty() {
            // A script that writes the throttles has no period of its own, and counts as writing at every step.
            self.period =
                seconds(step.period_of(ports.throttles).or(step.output_period(ports.odometry)).unwrap_or_default());
        }
    }

    /// Each thruster's mean throttle over the step up to now.
    #[inline]
    pub fn mean_throttles(&mut self, ports: &PlantPorts, step: &Step) -> &[f64] {
        if self.modulators.is_empty() {
            return &[];
        }
        let (now, elapsed) = (step.now, step.elapsed);
        let command = step.get(ports.throttles).map(|throttles| &throttles.0).zip(step.stamp(ports.throttles));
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
