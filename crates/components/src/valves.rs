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
    /// A script that writes the throttles has no period of its own, and counts as writing at every step.
    is_scripted: bool,
    /// The stamp of the command that the modulators hold.
    stamp: Option<Nanos>,
    throttles: Vec<f64>,
    /// Whether all are valves that stay shut until the next command.
    are_idle: bool,
}

impl Valves {
    pub fn new(vehicle: &Vehicle) -> Self {
        let modulators: Vec<_> =
            vehicle.all_thrusters().map(|thruster| thruster.is_on_off().then(|| thruster.modulator())).collect();
        Self {
            throttles: vec![0.0; modulators.len()],
            modulators,
            period: 0.0,
            is_scripted: false,
            are_idle: false,
            stamp: None,
        }
    }

    /// Call it after each step. A phase's first step still runs under the last phase's commands, and so under their period.
    #[inline]
    pub fn follow_period(&mut self, ports: &PlantPorts, step: &Step) {
        if !self.modulators.is_empty() {
            self.is_scripted = step.period_of(ports.throttles).is_none();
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
        let is_new = self.stamp.replace(stamp) != Some(stamp) || self.is_scripted;
        if !is_new && self.are_idle {
            return &self.throttles;
        }
        for ((throttle, &commanded), modulator) in self.throttles.iter_mut().zip(commanded).zip(&mut self.modulators) {
            *throttle = modulator.as_mut().map_or(commanded, |modulator| {
                if is_new {
                    modulator.command(start(), commanded, self.period);
                }
                (modulator.open_for(start()) / elapsed).min(1.0)
            });
        }
        let is_idle = |(&throttle, modulator): (&f64, &Option<Modulator>)| {
            throttle == 0.0 && modulator.as_ref().is_some_and(|modulator| !modulator.is_waiting())
        };
        self.are_idle = self.throttles.iter().zip(&self.modulators).all(is_idle);
        &self.throttles
    }
}
