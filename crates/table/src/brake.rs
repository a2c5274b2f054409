//! Bringing the vehicle to rest with no controller, and how far that takes.

use std::f64::consts::TAU;

use astrobed_gnc::control::{ThrusterAllocator, WheelAllocator};
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_runtime::Graph;
use astrobed_scenario::{Bearing, Vehicle};
use astrobed_sim::plant::{Configuration, Motion};
use nalgebra::Vector3;

use crate::bridge::Command;
use crate::safety::{Breach, Rule};

/// Of its commands, unless the valves are slower.
pub const CYCLE: Nanos = SECOND / 10;
/// The cycles in which a slow motion is taken out.
const SLOWING_CYCLES: f64 = 2.5;
/// The share of the weakest direction's thrust that is counted on. The rest is for despinning and low pressure.
const THRUST_COUNTED: f64 = 0.5;
/// The most of the thrusters' torque that despinning takes above a crawl (m/s), because the allocator serves it first.
const TORQUE_SHARE: f64 = 0.2;
const CRAWL: f64 = 0.03;
/// From this share of the shortest pulse's duty, that pulse leaves less motion than it takes away.
const WORTH_A_PULSE: f64 = 0.25;
/// From a breach to thrust, beside one cycle and a valve's own gap (s).
const REACTION_TIME: f64 = 0.1;
/// A little above what the filter's noise hides (m/s and rad/s).
const REST_SPEED: f64 = 0.005;
const REST_RATE: f64 = 0.01;
/// However heavy the vehicle, braking ends after this long (s).
const LONGEST: f64 = 60.0;
/// A change of speed that is neither the filter's noise nor one pulse's overshoot (m/s).
const CLEAR_CHANGE: f64 = 0.02;
/// Below this rate, as below a crawl, pulses may come and go without progress (rad/s).
const SLOW_TURN: f64 = 0.1;
/// The least time in which braking must show progress, after it has taken hold (s).
const SHORTEST_TRIAL: f64 = 0.3;
const SUSPECTS: &str = "check the wiring, the marker, the gas, the vehicle's thrust and the floor's slope";
const DIRECTIONS: u32 = 32;
/// A demand that no table's thrusters can meet (N or N m).
const BEYOND_REACH: f64 = 1e6;

pub struct Brake {
    /// Of its commands.
    pub cycle: Nanos,
    configuration: Configuration,
    is_on_floor: bool,
    thrusters: ThrusterAllocator,
    wheels: WheelAllocator,
    /// Each valve's least duty.
    shortest: Vec<f64>,
    deceleration: f64,
    max_torque: f64,
    reaction_time: f64,
    /// What a turn at 1 rad/s takes to stop (s).
    despin_time: f64,
}

/// How one braking is going.
#[derive(Debug, Clone, Copy, Default)]
pub struct Braking {
    deadline: Nanos,
    least_speed: f64,
    /// When progress is next judged, and the work that was left the last time.
    trial: (Nanos, f64),
}

fn nanos(seconds: f64) -> Nanos {
    (seconds * SECOND as f64) as Nanos
}

impl Brake {
    pub fn of(graph: &Graph, vehicle: usize) -> Result<Self, String> {
        let (mission, period) = (&graph.scenario.missions[vehicle], graph.command_periods(vehicle).max());
        Self::new(&mission.believed.vehicle, crate::table_of(mission)?.1, period.unwrap_or_default())
            .map_err(|cause| format!("{}: {cause}", mission.name))
    }

    /// The valves are driven no faster than by the controller, whose longest `period` this is.
    fn new(vehicle: &Vehicle, bearing: Bearing, period: Nanos) -> Result<Self, String> {
        let configuration = vehicle.configuration();
        let is_on_floor = matches!(bearing, Bearing::Flat { .. });
        let mut thrusters = ThrusterAllocator::new(
            &vehicle.thruster_models(&configuration.center_of_mass(), is_on_floor).collect::<Vec<_>>(),
        );
        let limits: Vec<_> = vehicle.thrusters.iter().map(|thruster| thruster.pulse_limits()).collect();
        let cycle = limits.iter().map(|limits| nanos(limits.min_pulse)).fold(CYCLE.max(period), Nanos::max);
        let mut reach = |force: Vector3<f64>, torque: Vector3<f64>| {
            let mut throttles = vec![0.0; limits.len()];
            thrusters.allocate(&(force * BEYOND_REACH), &(torque * BEYOND_REACH), &mut throttles);
            let thrusts = throttles.iter().zip(&vehicle.thrusters).map(|(share, thruster)| share * thruster.thrust.0);
            configuration.thrust_load(&thrusts.collect::<Vec<_>>())
        };
        let headings = (0..DIRECTIONS).map(|index| libm::sincos(TAU * f64::from(index) / f64::from(DIRECTIONS)));
        let forces = headings.map(|(y, x)| reach(Vector3::new(x, y, 0.0), Vector3::zeros()).force.xy().norm());
        let weakest = forces.fold(f64::INFINITY, f64::min);
        let duty = limits.iter().map(|limits| 1.0 / (1.0 + limits.min_gap / limits.max_pulse)).fold(1.0, f64::min);
        let deceleration = THRUST_COUNTED * duty * weakest / configuration.mass();
        if is_on_floor && deceleration < 1e-6 {
            return Err(
                "the vehicle's thrusters cannot push it in every direction, so no fence could hold it".to_owned()
            );
        }
        let max_torque = TORQUE_SHARE * reach(Vector3::zeros(), Vector3::z()).torque.z;
        let of_wheels = vehicle.wheels.iter().map(|wheel| wheel.max_torque.0).fold(f64::INFINITY, f64::min);
        Ok(Self {
            despin_time: configuration.inertia().norm() / if limits.is_empty() { of_wheels } else { duty * max_torque },
            wheels: WheelAllocator::new(&vehicle.wheel_models()),
            shortest: limits.iter().map(|limits| (limits.min_pulse / seconds(cycle)).min(1.0)).collect(),
            reaction_time: REACTION_TIME
                + seconds(cycle)
                + limits.iter().map(|limits| limits.min_gap).fold(0.0, f64::max),
            cycle,
            configuration,
            is_on_floor,
            thrusters,
            deceleration,
            max_torque,
        })
    }

    pub fn stopping_point(&self, motion: &Motion) -> Vector3<f64> {
        motion.position + self.travel(&motion.velocity, f64::INFINITY)
    }

    /// From a breach at this velocity to rest (s).
    pub fn time_to_rest(&self, velocity: &Vector3<f64>) -> f64 {
        self.reaction_time + self.stopping_time(velocity)
    }

    /// How far it goes in the `time` after such a breach.
    pub fn travel(&self, velocity: &Vector3<f64>, time: f64) -> Vector3<f64> {
        let whole = self.stopping_time(velocity).max(f64::MIN_POSITIVE);
        let braked = (time - self.reaction_time).clamp(0.0, whole);
        velocity * (time.min(self.reaction_time) + braked * (1.0 - 0.5 * braked / whole))
    }

    pub fn begin(&self, now: Nanos, motion: &Motion) -> Braking {
        let needed = self.stopping_time(&motion.velocity).max(motion.rate.norm() * self.despin_time);
        Braking {
            deadline: now + nanos((2.0 + 2.0 * needed).min(LONGEST)),
            least_speed: motion.velocity.norm(),
            trial: self.trial(now, motion),
        }
    }

    /// Braking that is not working must not go on.
    pub fn check_progress(&self, now: Nanos, motion: &Motion, braking: &mut Braking) -> Result<(), Breach> {
        let speed = motion.velocity.norm();
        braking.least_speed = braking.least_speed.min(speed);
        Rule::BrakeFailed.require(speed <= braking.least_speed.max(CRAWL) + CLEAR_CHANGE, || {
            format!("the vehicle has sped up, from {:.3} to {speed:.3} m/s; {SUSPECTS}", braking.least_speed)
        })?;
        if now >= braking.trial.0 {
            let (_, before) = std::mem::replace(&mut braking.trial, self.trial(now, motion));
            let left = braking.trial.1;
            Rule::BrakeFailed.require(left == 0.0 || left < 0.98 * before || left < before - 0.1, || {
                format!("the vehicle does not slow down; {SUSPECTS}")
            })?;
        }
        Rule::BrakeFailed.require(now < braking.deadline, || "the vehicle is still moving".to_owned())
    }

    /// The work is the time that it should take to come down to a crawl and a slow turn.
    fn trial(&self, now: Nanos, motion: &Motion) -> (Nanos, f64) {
        let slowing = |change: f64| if self.is_on_floor { change.max(0.0) / self.deceleration } else { 0.0 };
        let work =
            slowing(motion.velocity.norm() - CRAWL) + (motion.rate.norm() - SLOW_TURN).max(0.0) * self.despin_time;
        (now + nanos(self.reaction_time + slowing(CLEAR_CHANGE).clamp(SHORTEST_TRIAL, LONGEST)), work)
    }

    /// `None` once the vehicle is as near to rest as its actuators can bring it.
    pub fn command(&mut self, motion: &Motion, wheel_speeds: &[f64]) -> Option<Command> {
        if motion.velocity.norm() < REST_SPEED && motion.rate.norm() < REST_RATE {
            return None;
        }
        let time_constant = SLOWING_CYCLES * seconds(self.cycle);
        let force = motion.attitude.inverse() * motion.velocity * (-self.configuration.mass() / time_constant);
        let mut torque = self.configuration.inertia() * motion.rate / -time_constant;
        if self.is_on_floor {
            torque = Vector3::z() * torque.z;
        }
        let mut command = Command::idle(self.shortest.len(), wheel_speeds.len());
        if self.shortest.is_empty() {
            self.wheels.allocate(&torque, wheel_speeds, &mut command.wheel_torques);
            return Some(command);
        }
        let max_torque = if motion.velocity.norm() > CRAWL { self.max_torque } else { f64::INFINITY };
        self.thrusters.allocate(&force, &torque.cap_magnitude(max_torque), &mut command.duties);
        for (duty, &shortest) in command.duties.iter_mut().zip(&self.shortest) {
            *duty = if *duty < WORTH_A_PULSE * shortest { 0.0 } else { duty.max(shortest) };
        }
        command.duties.iter().any(|&duty| duty > 0.0).then_some(command)
    }

    fn stopping_time(&self, velocity: &Vector3<f64>) -> f64 {
        velocity.norm() / self.deceleration.max(f64::MIN_POSITIVE)
    }
}
