//! One pulse from each valve of a floating vehicle, to compare what it does with what the vehicle's file says.

mod findings;

use astrobed_gnc::time::seconds;
use astrobed_scenario::Vehicle;
use astrobed_scenario::table::Table;
use astrobed_sim::plant::Motion;
use nalgebra::{UnitQuaternion, Vector2, Vector6};

use crate::brake::CYCLE;
use crate::trail::{Fit, Trail, angular, joined, linear};
pub use findings::Findings;
use findings::{Pulse, sizes};

/// In which the floor's slope is measured (s).
const QUIET: f64 = 2.0;
/// After a pulse, for a late valve to shut, and then in which the new velocity is measured (s).
const SETTLING: f64 = 0.15;
const GAP: f64 = 0.8;
/// The speed that a pulse is to give, in standard deviations of a frame a second. Its error is then a twentieth.
const PULSE_SPEED: f64 = 15.0;
/// The most that it may give, as shares of the speed and rate limits.
const LIMIT_SHARES: [f64; 2] = [0.1, 0.15];
const LONGEST_PULSE: f64 = 1.0;

enum Stage {
    Measuring { from: f64, until: f64 },
    Firing { left: f64, next_cycle: f64 },
}

/// What is to be done next.
pub enum Progress {
    Wait,
    /// The duties of one cycle.
    Fire(Vec<f64>),
    Done(Findings),
}

pub struct ValveCheck {
    /// Each thruster's acceleration, in body axes.
    responses: Vec<Vector6<f64>>,
    lengths: Vec<f64>,
    /// The valves still to be tried, last first.
    order: Vec<usize>,
    sigma: Vector2<f64>,
    stage: Stage,
    /// The motion before the latest pulse.
    before: Option<Fit>,
    /// The acceleration with every valve shut.
    background: Vector6<f64>,
    /// Of the latest pulse: its valve, how long that was open, and the attitude in its middle.
    firing: (usize, f64, UnitQuaternion<f64>),
    pulses: Vec<Pulse>,
}

impl ValveCheck {
    pub fn new(now: f64, table: &Table, vehicle: &Vehicle, responses: Vec<Vector6<f64>>) -> Self {
        let sigma = Vector2::new(table.mocap.position_sigma.0, table.mocap.attitude_sigma.0);
        let max_speed = table.max_speed.map_or(f64::INFINITY, |speed| speed.0);
        let most = Vector2::new(
            (PULSE_SPEED * sigma.x.max(1e-3)).min(LIMIT_SHARES[0] * max_speed),
            LIMIT_SHARES[1] * table.max_rate.0,
        );
        let lengths: Vec<_> = std::iter::zip(&responses, &vehicle.thrusters)
            .map(|(response, thruster)| {
                let limits = thruster.pulse_limits();
                let wanted = most.component_div(&sizes(response)).min().min(LONGEST_PULSE);
                wanted.min(limits.max_pulse).max(limits.min_pulse)
            })
            .collect();
        let kicks: Vec<_> = std::iter::zip(&responses, &lengths).map(|(response, length)| response * *length).collect();
        Self {
            order: cancelling_order(&kicks, &most),
            responses,
            lengths,
            sigma,
            stage: Stage::Measuring { from: now, until: now + QUIET },
            before: None,
            background: Vector6::zeros(),
            firing: Default::default(),
            pulses: Vec::new(),
        }
    }

    /// Takes how long each valve has been open since the last call.
    pub fn count(&mut self, open_times: &[f64]) {
        self.firing.1 += open_times[self.firing.0];
    }

    pub fn advance(&mut self, now: f64, trail: &Trail, motion: &Motion) -> Progress {
        match &mut self.stage {
            Stage::Measuring { from, until } if now >= *until => {
                let Some(after) = trail.fit(*from) else { return Progress::Wait };
                self.measure(after);
                let findings = || Findings::new(&self.responses, &self.pulses);
                let is_stuck = self.pulses.last().is_some_and(|pulse| pulse.is_stuck(&self.responses));
                let Some(valve) = self.order.pop().filter(|_| !is_stuck) else { return Progress::Done(findings()) };
                self.firing = (valve, 0.0, motion.attitude);
                self.stage = Stage::Firing { left: self.lengths[valve], next_cycle: now };
                Progress::Wait
            }
            Stage::Firing { left, next_cycle } if now >= *next_cycle => {
                let (valve, duty) = (self.firing.0, (*left / seconds(CYCLE)).min(1.0));
                (*left, *next_cycle) = (*left - seconds(CYCLE), now + seconds(CYCLE));
                if duty <= 0.0 {
                    self.firing.2 = self.firing.2.slerp(&motion.attitude, 0.5);
                    self.stage = Stage::Measuring { from: now + SETTLING, until: now + SETTLING + GAP };
                }
                let duty_of = |index| if index == valve { duty.max(0.0) } else { 0.0 };
                Progress::Fire((0..self.lengths.len()).map(duty_of).collect())
            }
            _ => Progress::Wait,
        }
    }

    fn measure(&mut self, after: Fit) {
        let Some(before) = self.before.replace(after) else {
            self.background = after.acceleration;
            return;
        };
        let (valve, open_time, attitude) = self.firing;
        let in_body = |change: Vector6<f64>| joined(&(attitude.inverse() * linear(&change)), &angular(&change));
        let change = after.velocity - before.velocity - self.background * (after.middle - before.middle);
        let open_time = open_time.max(f64::MIN_POSITIVE);
        self.pulses.push(Pulse {
            valve,
            response: in_body(change) / open_time,
            noise: self.sigma * (libm::hypot(before.velocity_noise, after.velocity_noise) / open_time),
            afterwards: in_body(after.acceleration - self.background),
            afterwards_noise: self.sigma * after.acceleration_noise,
        });
    }
}

/// Each pulse takes back as much as it can of the motion so far. The order is given last first.
fn cancelling_order(kicks: &[Vector6<f64>], scale: &Vector2<f64>) -> Vec<usize> {
    let (mut left, mut order, mut motion) = (Vec::from_iter(0..kicks.len()), Vec::new(), Vector6::zeros());
    while !left.is_empty() {
        let size = |valve: usize| sizes(&(motion + kicks[valve])).component_div(scale).norm();
        let best = (0..left.len()).min_by(|&a, &b| size(left[a]).total_cmp(&size(left[b]))).unwrap_or_default();
        motion += kicks[left[best]];
        order.insert(0, left.remove(best));
    }
    order
}
