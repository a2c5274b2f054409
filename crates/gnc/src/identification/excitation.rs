//! Firing each thruster in turn, so that a fit can tell them apart, without drifting away.
//!
//! A round gives each thruster one burst alone, and a coast after it. The next to fire is the one that best undoes the
//! motion so far. When none can fire without going too fast, one or two thrusters first slow the vehicle. So there are
//! no short pulses, in which a valve is least like its model.

use nalgebra::{Rotation3, Vector2, Vector3};

use super::PlanarVehicle;
use crate::control::PulseLimits;

/// The shares of the speed limit and of the rate limit that one burst may add from rest.
const SPEED_SHARE: f64 = 0.2;
const RATE_SHARE: f64 = 0.28;
/// The same for the room about home, in each second (1/s).
const ROOM_SHARE: f64 = 0.08;
/// A steady spin swings the body origin round the centre of mass, which shows where that is. This is its rate in
/// bursts, and the time after which it is reversed (s).
const SPIN: f64 = 0.7;
const SPIN_TIME: f64 = 20.0;
/// The time in which the vehicle is steered home (s).
const HOMING_TIME: f64 = 5.0;
/// In bursts: the furthest that a thruster's turn may leave the motion from what is wanted, and the least correction.
const TOLERANCE: f64 = 1.25;
const LEAST_CORRECTION: f64 = 0.3;
/// Of one valve's open time in a burst (s).
const LONGEST_BURST: f64 = 2.0;
/// Long enough for a valve to shut and a filter to catch up (s).
const COAST: f64 = 0.3;
/// Below one, each pulse ends by itself, and so has its length even if the next command is early or late.
const DUTY: f64 = 0.75;
/// The bounds on what is learnt of a thruster's strength, as a share of the believed one.
const STRENGTHS: [f64; 2] = [0.0, 3.0];
/// A thruster that has shown less than this share is not counted on to slow the vehicle.
const WEAK: f64 = 0.3;

/// Where the vehicle is to stay, and the limits that it must keep well within.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    /// The least and the greatest x and y.
    pub fence: [Vector2<f64>; 2],
    pub max_speed: f64,
    pub max_rate: f64,
}

/// Of the body origin, in inertial axes.
#[derive(Clone, Copy, Debug, Default)]
pub struct PlanarMotion {
    pub position: Vector2<f64>,
    pub yaw: f64,
    pub velocity: Vector2<f64>,
    pub rate: f64,
}

#[derive(Clone, Copy, Debug)]
struct Thruster {
    response: Vector3<f64>,
    /// What its bursts have done, as a share of what was believed.
    strength: f64,
    has_had_turn: bool,
}

#[derive(Clone, Copy, Debug)]
struct Burst {
    /// The two are the same if one fires alone.
    thrusters: [usize; 2],
    duty: f64,
    /// In periods. It fires for the first ones, and coasts for the rest.
    firing: u32,
    length: u32,
    elapsed: u32,
    /// The motion before it, and the change that the believed vehicle would show, both in bursts.
    before: Vector3<f64>,
    expected: Vector3<f64>,
}

#[derive(Clone, Debug)]
pub struct Excitation {
    thrusters: Vec<Thruster>,
    center_of_mass: Vector2<f64>,
    envelope: Envelope,
    /// Those that every valve can keep.
    limits: PulseLimits,
    period: f64,
    /// The speed along x and y, and the rate, of one burst.
    unit: Vector3<f64>,
    /// It is where the vehicle starts, or the nearest point in the fence's middle half.
    home: Option<Vector2<f64>>,
    burst: Option<Burst>,
    time: f64,
}

impl Excitation {
    /// `period` is the time between two commands.
    pub fn new(believed: &PlanarVehicle, limits: PulseLimits, envelope: Envelope, period: f64) -> Self {
        let thruster = |index| Thruster { response: believed.response(index), strength: 1.0, has_had_turn: false };
        let room = 0.25 * (envelope.fence[1] - envelope.fence[0]).min();
        let speed = (SPEED_SHARE * envelope.max_speed).min(ROOM_SHARE * room).min(believed.strongest() * LONGEST_BURST);
        Self {
            thrusters: (0..believed.thrusters.len()).map(thruster).collect(),
            center_of_mass: believed.center_of_mass,
            envelope,
            limits,
            period,
            unit: Vector3::new(speed, speed, RATE_SHARE * envelope.max_rate),
            home: None,
            burst: None,
            time: 0.0,
        }
    }

    /// Fills the throttles of one period.
    pub fn step(&mut self, motion: &PlanarMotion, throttles: &mut [f64]) {
        if let Some(over) = self.burst.take_if(|burst| burst.elapsed == burst.length) {
            self.learn(&over, motion);
        }
        self.burst = self.burst.or_else(|| self.choose(motion));
        self.time += self.period;
        throttles.fill(0.0);
        let Some(burst) = &mut self.burst else { return };
        if burst.elapsed < burst.firing {
            burst.thrusters.iter().for_each(|&thruster| throttles[thruster] = burst.duty);
        }
        burst.elapsed += 1;
    }

    /// The velocity of the centre of mass and the rate, in bursts.
    fn scaled(&self, motion: &PlanarMotion) -> Vector3<f64> {
        let center = turned(motion.yaw, &self.center_of_mass.push(0.0));
        let velocity = motion.velocity + Vector2::new(-center.y, center.x) * motion.rate;
        velocity.push(motion.rate).component_div(&self.unit)
    }

    /// A thruster that is dead or far from its file would otherwise be asked for the same correction for ever.
    fn learn(&mut self, burst: &Burst, motion: &PlanarMotion) {
        let shown = (self.scaled(motion) - burst.before).dot(&burst.expected) / burst.expected.norm_squared();
        let [first, second] = burst.thrusters;
        if first == second {
            self.thrusters[first].strength = shown.clamp(STRENGTHS[0], STRENGTHS[1]);
        }
    }

    /// What a thruster is believed to do in each second that it is open, in bursts.
    fn effect(&self, thruster: usize, motion: &PlanarMotion) -> Vector3<f64> {
        turned(motion.yaw, &self.thrusters[thruster].response).component_div(&self.unit)
    }

    /// The open time in which an effect comes to one burst, or the longest that a valve allows.
    fn full_time(&self, effect: &Vector3<f64>) -> f64 {
        self.allowed(1.0 / effect.norm())
    }

    fn allowed(&self, open_time: f64) -> f64 {
        open_time.min(LONGEST_BURST).min(self.limits.max_pulse)
    }

    fn choose(&mut self, motion: &PlanarMotion) -> Option<Burst> {
        let [min, max] = self.envelope.fence;
        let home = *self.home.get_or_insert(motion.position.sup(&min.lerp(&max, 0.25)).inf(&min.lerp(&max, 0.75)));
        let wanted = ((home - motion.position) / (HOMING_TIME * self.unit.x)).cap_magnitude(1.0);
        let spin = if self.time % (2.0 * SPIN_TIME) < SPIN_TIME { SPIN } else { -SPIN };
        let error = self.scaled(motion) - wanted.push(spin);
        let is_waiting = |thruster: &Thruster| !thruster.has_had_turn && thruster.response.xy() != Vector2::zeros();
        if !self.thrusters.iter().any(is_waiting) {
            self.thrusters.iter_mut().for_each(|thruster| thruster.has_had_turn = false);
        }
        let turn = |thruster: usize| {
            let (effect, strength) = (self.effect(thruster, motion), self.thrusters[thruster].strength);
            // A weak thruster gets no longer burst, in case it wakes up.
            let bound = effect * strength.max(1.0);
            // One that first undoes the motion so far can go on for longer, and so shows more.
            let undoing = (-error.dot(&bound) / bound.norm_squared()).clamp(0.0, 1.0 / bound.norm());
            let time = self.allowed(undoing + 1.0 / bound.norm());
            ([thruster; 2], time, (error + effect * (strength * time)).norm())
        };
        let waiting = (0..self.thrusters.len()).filter(|&thruster| is_waiting(&self.thrusters[thruster]));
        let (thrusters, time, left) = waiting.map(turn).min_by(|a, b| a.2.total_cmp(&b.2))?;
        if left > TOLERANCE
            && let Some((thrusters, time)) = self.correction(&error, motion)
        {
            return Some(self.burst(thrusters, time, motion));
        }
        self.thrusters[thrusters[0]].has_had_turn = true;
        Some(self.burst(thrusters, time, motion))
    }

    /// The one or two thrusters that take most off the error, and for how long, unless none takes anything off.
    fn correction(&self, error: &Vector3<f64>, motion: &PlanarMotion) -> Option<([usize; 2], f64)> {
        let shown = |thruster: usize| self.effect(thruster, motion) * self.thrusters[thruster].strength;
        let attempt = |[first, second]: [usize; 2]| {
            let effect = if first == second { shown(first) } else { shown(first) + shown(second) };
            // Either of a pair may turn out to be dead, and the other must then not be too much.
            let full =
                self.full_time(&effect).min(2.0 * self.full_time(&shown(first)).min(self.full_time(&shown(second))));
            let time = (-error.dot(&effect) / effect.norm_squared()).max(LEAST_CORRECTION * full).min(full);
            ([first, second], time, (error + effect * time).norm())
        };
        let is_of_use = |&thruster: &usize| self.thrusters[thruster].strength > WEAK && shown(thruster).norm() > 0.0;
        let useful = || (0..self.thrusters.len()).filter(is_of_use);
        let pairs = useful()
            .flat_map(|first| useful().filter(move |&second| second >= first).map(move |second| [first, second]));
        let (thrusters, time, left) = pairs.map(attempt).min_by(|a, b| a.2.total_cmp(&b.2))?;
        (left < error.norm()).then_some((thrusters, time))
    }

    fn burst(&self, thrusters: [usize; 2], open_time: f64, motion: &PlanarMotion) -> Burst {
        let (PulseLimits { min_pulse, min_gap, .. }, period) = (self.limits, self.period);
        // A valve that must rest between pulses gives one long pulse.
        let (firing, duty) = if min_gap > 0.0 || min_pulse > DUTY * period {
            ((open_time / period).round().max(1.0), 1.0)
        } else {
            let firing = (open_time / (DUTY * period)).ceil();
            (firing, (open_time / firing).max(min_pulse) / period)
        };
        Burst {
            thrusters,
            duty,
            firing: firing as u32,
            length: (firing + (COAST.max(min_gap) / period).ceil()) as u32,
            elapsed: 0,
            before: self.scaled(motion),
            expected: self.effect(thrusters[0], motion) * (firing * duty * period),
        }
    }
}

fn turned(yaw: f64, vector: &Vector3<f64>) -> Vector3<f64> {
    Rotation3::from_axis_angle(&Vector3::z_axis(), yaw) * vector
}
