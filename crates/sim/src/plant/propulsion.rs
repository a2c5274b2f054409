//! Thrust and propellant over a step, in closed form, so that no lag can make a step unstable.

use super::decay::mean_decay;
use super::runge_kutta::Instant;
use super::vehicle::{Thruster, Vehicle};

/// m/s², by which a specific impulse gives an exhaust speed.
pub const STANDARD_GRAVITY: f64 = 9.806_65;

/// The thrusters and their tank.
#[derive(Clone, Debug)]
pub(super) struct Propulsion {
    engines: Vec<Engine>,
    has_tank: bool,
    /// Of the step last planned.
    pub burn: Burn,
    /// At the end of that step.
    outputs: Vec<f64>,
    /// Whether each thrust was at its command throughout that step, with no tank to drain.
    is_settled: bool,
    /// Whether that step has the burn of the one before.
    pub is_burn_kept: bool,
}

/// What the stages of a step are to apply, indexed by [`Instant`].
#[derive(Clone, Debug)]
pub(super) struct Burn<T = f64> {
    pub thrusts: [Vec<T>; 3],
    /// kg/s.
    pub flow: [T; 3],
    pub propellant: [T; 3],
}

#[derive(Clone, Debug)]
struct Engine {
    thruster: Thruster,
    /// kg for each N s; zero without a tank.
    consumption: f64,
    /// The part of the initial shortfall in thrust that each stage applies.
    lag: [f64; 3],
    /// The part that is left on average, up to the middle and up to the end.
    mean_lag: [f64; 2],
}

impl Propulsion {
    pub fn new(vehicle: &Vehicle) -> Self {
        let has_tank = vehicle.tank.is_some();
        let engine = |&thruster: &Thruster| Engine {
            thruster,
            consumption: if has_tank { 1.0 / (thruster.specific_impulse * STANDARD_GRAVITY) } else { 0.0 },
            lag: [0.0; 3],
            mean_lag: [0.0; 2],
        };
        let off = vec![0.0; vehicle.thrusters.len()];
        Self {
            engines: vehicle.thrusters.iter().map(engine).collect(),
            has_tank,
            burn: Burn {
                thrusts: [off.clone(), off.clone(), off.clone()],
                flow: [0.0; 3],
                propellant: [vehicle.tank.map_or(0.0, |tank| tank.mass); 3],
            },
            outputs: off,
            is_settled: false,
            is_burn_kept: false,
        }
    }

    pub fn set_step(&mut self, dt: f64) {
        for engine in &mut self.engines {
            let lags = dt / engine.thruster.start_lag;
            let (middle, end, mean) = (libm::exp(-0.5 * lags), libm::exp(-lags), mean_decay(lags));
            // The first value makes Simpson's rule give the exact impulse. It is 1 to fourth order for a slow
            // thruster, and tends to 0 for one that starts well within the step.
            engine.lag = [6.0 * mean - 4.0 * middle - end, middle, end];
            engine.mean_lag = [mean_decay(0.5 * lags), mean];
        }
    }

    /// Advances the thrusters and the tank by a step, and works out what its stages need.
    #[inline(always)]
    pub fn plan(&mut self, throttles: &[f64], dt: f64) {
        assert_eq!(throttles.len(), self.engines.len(), "each thruster needs one throttle");
        let is_kept = |((engine, throttle), output): ((&Engine, &f64), &f64)| {
            (throttle.clamp(0.0, 1.0) * engine.thruster.max_thrust).to_bits() == output.to_bits()
        };
        self.is_burn_kept = self.is_settled && self.engines.iter().zip(throttles).zip(&self.outputs).all(is_kept);
        if !throttles.is_empty() && !self.is_burn_kept {
            self.fire(throttles, dt);
        }
    }

    fn fire(&mut self, throttles: &[f64], dt: f64) {
        let (mut flow, mut mean_flow) = ([0.0; 3], [0.0; 2]);
        self.is_settled = !self.has_tank;
        for (index, (engine, throttle)) in self.engines.iter().zip(throttles).enumerate() {
            let max_thrust = engine.thruster.max_thrust;
            let command = throttle.clamp(0.0, 1.0) * max_thrust;
            let shortfall = self.outputs[index] - command;
            // Left alone, a dying thrust would never reach zero, and would end in slow subnormal numbers.
            let shortfall = if shortfall.abs() < f64::EPSILON * max_thrust { 0.0 } else { shortfall };
            self.is_settled &= shortfall == 0.0;
            for ((thrusts, flow), lag) in self.burn.thrusts.iter_mut().zip(&mut flow).zip(engine.lag) {
                thrusts[index] = command + shortfall * lag;
                *flow += thrusts[index] * engine.consumption;
            }
            for (flow, lag) in mean_flow.iter_mut().zip(engine.mean_lag) {
                *flow += (command + shortfall * lag) * engine.consumption;
            }
            self.outputs[index] = self.burn.thrusts[Instant::End as usize][index];
        }
        let (left, by_middle, by_end) = (self.propellant(), mean_flow[0] * 0.5 * dt, mean_flow[1] * dt);
        (self.burn.flow, self.burn.propellant) = (flow, [left, left - by_middle, left - by_end]);
        if self.has_tank && by_end >= left && by_end > 0.0 {
            // The last of the propellant is spread over the step, which keeps its impulse.
            let share = left / by_end;
            self.burn.thrusts.iter_mut().flatten().chain(&mut self.burn.flow).for_each(|value| *value *= share);
            self.burn.propellant = [left, left - share * by_middle, 0.0];
            self.outputs.fill(0.0);
        }
    }

    /// Whether the step last planned changes the mass.
    #[inline(always)]
    pub fn burns(&self) -> bool {
        self.burn.flow[Instant::Start as usize] + self.burn.flow[Instant::End as usize] > 0.0
    }

    #[inline(always)]
    pub fn propellant(&self) -> f64 {
        self.burn.propellant[Instant::End as usize]
    }

    #[inline(always)]
    pub fn outputs(&self) -> &[f64] {
        &self.outputs
    }
}
