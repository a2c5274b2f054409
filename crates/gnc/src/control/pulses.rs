//! Choosing which coarse valves to open for a whole cycle.

use nalgebra::{Vector3, Vector6};

use super::{Modulator, PulseLimits, ThrusterModel};

/// The most force, and the most torque, that is carried over, in pulses. More would wind up at the thrusters' limits.
const MOST_OWED: f64 = 3.0;

/// Adds up the impulse that is asked for, and fires whichever valves bring what is owed nearest to zero.
///
/// Opposite demands cancel before they cost a pulse, and a valve that must rest is not asked.
#[derive(Clone, Debug)]
pub struct PulseAllocator {
    /// Each thruster's force and torque, over the scales, and a model of its valve.
    valves: Vec<(Vector6<f64>, Modulator)>,
    scales: Vector6<f64>,
    owed: Vector6<f64>,
}

impl PulseAllocator {
    pub fn new(thrusters: &[ThrusterModel], limits: impl IntoIterator<Item = PulseLimits>) -> Self {
        let valves = limits.into_iter().map(|limits| (Vector6::zeros(), Modulator::new(limits))).collect();
        let mut allocator = Self { valves, scales: Vector6::zeros(), owed: Vector6::zeros() };
        allocator.relocate(thrusters);
        allocator
    }

    /// Takes the same thrusters at other positions, as when the centre of mass moves, and forgets what is owed.
    pub fn relocate(&mut self, thrusters: &[ThrusterModel]) {
        let largest = |part: usize| {
            let sizes = thrusters.iter().map(|thruster| thruster.load()[part].norm());
            Vector3::repeat(sizes.reduce(f64::max).filter(|&size| size > 0.0).unwrap_or(1.0))
        };
        (self.scales, self.owed) = (stacked([largest(0), largest(1)]), Vector6::zeros());
        for ((scaled, _), thruster) in self.valves.iter_mut().zip(thrusters) {
            *scaled = stacked(thruster.load()).component_div(&self.scales);
        }
    }

    /// Fills `throttles`, each with 0 or 1, for the `period` from `now` (ns). The force and the torque about the centre
    /// of mass are in body axes.
    pub fn allocate(&mut self, now: i64, period: f64, demand: [Vector3<f64>; 2], throttles: &mut [f64]) {
        let opens = |valve: &Modulator, duty| {
            let mut trial = valve.clone();
            trial.command(now, duty, period);
            trial.open_for(now) > 0.5 * period
        };
        self.owed += stacked(demand).component_div(&self.scales);
        for (throttle, (load, valve)) in throttles.iter_mut().zip(&self.valves) {
            *throttle = f64::from(opens(valve, 0.0));
            self.owed -= load * *throttle;
        }
        loop {
            let free = self
                .valves
                .iter()
                .enumerate()
                .filter(|(index, (_, valve))| throttles[*index] == 0.0 && opens(valve, 1.0));
            let left = free.map(|(index, (load, _))| (index, self.owed - load));
            let best = left.min_by(|(_, a), (_, b)| a.norm_squared().total_cmp(&b.norm_squared()));
            let Some((index, owed)) = best.filter(|(_, left)| left.norm_squared() < self.owed.norm_squared()) else {
                break;
            };
            (throttles[index], self.owed) = (1.0, owed);
        }
        for (&throttle, (_, valve)) in throttles.iter().zip(&mut self.valves) {
            valve.command(now, throttle, period);
            valve.open_for(now);
        }
        self.owed = stacked([0, 3].map(|first| self.owed.fixed_rows::<3>(first).into_owned().cap_magnitude(MOST_OWED)));
    }
}

fn stacked([force, torque]: [Vector3<f64>; 2]) -> Vector6<f64> {
    super::thrusters::stacked(&force, &torque)
}
