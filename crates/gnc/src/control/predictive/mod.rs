//! Model-predictive control of position and attitude with one-way thrusters.
//!
//! Each step chooses every thruster's throttle over a few seconds, and uses the first. The cost is that of a linear-quadratic
//! regulator on the errors, plus the gas. Gas counts by its size and not its square, so errors too small to be worth a
//! pulse get none. Throttles are bounded, and a dead thruster has none. Obstacles, walls and speed limits are planes that
//! cost much to cross, so that there is a solution wherever the vehicle is.

mod fences;
mod program;

use nalgebra::{Matrix3, UnitQuaternion, Vector3, Vector6};

use super::ThrusterModel;
use super::thrusters::stacked;
use crate::position::{Motion, Workspace};
use fences::Fences;
use program::Program;

/// The horizon has this many stages, which grow from one period to last `HORIZON` over the bandwidth together.
const STAGES: usize = 8;
const HORIZON: f64 = 6.0;
/// Errors of about this distance (m) and angle cost as much as the gas that would mend them.
const DEAD_BAND: (f64, f64) = (0.003, 0.2_f64.to_radians());
/// The observer follows the measured speeds at this many times the bandwidth.
const OBSERVING: f64 = 2.5;
/// The share of the bandwidth at which a steady push is learnt, and the most of the authority that it may be.
const LEARNING: f64 = 0.25;
const MOST_DISTURBANCE: f64 = 0.5;
/// Seconds for which the reference is taken to go on gaining speed.
const ACCELERATION_LASTS: f64 = 1.0;
/// What crossing a plane by the unit of length costs. Full thrust over the unit of time costs about one.
const TRESPASS: f64 = 1e3;
const RATE_SHARE: f64 = 0.9;

/// The vehicle as believed. Each pair is of translation, then of attitude.
#[derive(Clone, Debug, PartialEq)]
pub struct PredictiveModel {
    pub mass: f64,
    /// About the centre of mass, in body axes.
    pub inertia: Matrix3<f64>,
    /// The share of the time for which a valve can be open.
    pub duty: f64,
    pub planar: bool,
    pub period: f64,
    /// The accelerations that can be had in any direction. Both are above zero.
    pub authority: [f64; 2],
    /// In rad/s.
    pub bandwidths: [f64; 2],
}

/// Vectors are inertial.
pub struct PredictiveInput<'a> {
    /// Its acceleration is that of gravity, and of whatever else is known but for thrust.
    pub measured: Motion,
    /// Its acceleration is the part that thrust must give.
    pub reference: Motion,
    /// Without it, only the attitude is controlled.
    pub follows_path: bool,
    pub workspace: &'a Workspace,
    /// The body origin in the workspace, and the turn from the workspace's axes to the inertial ones.
    pub place: (Vector3<f64>, UnitQuaternion<f64>),
}

#[derive(Clone, Debug)]
pub struct Predictive {
    model: PredictiveModel,
    spans: [f64; STAGES],
    /// An inertial acceleration, and an angular one in body axes, that the model does not explain.
    pub disturbance: Vector6<f64>,
    /// The observer's velocity and body rate.
    speeds: Vector6<f64>,
    /// What it expects of them at the next step, and whether there was a path to take the velocity from.
    expected: Option<(Vector6<f64>, bool)>,
}

/// The unknowns of one axis at the end of a stage.
#[derive(Clone, Copy)]
struct Errors {
    value: usize,
    rate: usize,
}

fn half(both: &Vector6<f64>, index: usize) -> Vector3<f64> {
    both.fixed_rows::<3>(3 * index).into_owned()
}

impl Predictive {
    pub fn new(model: PredictiveModel) -> Self {
        let spans = |growth: f64| {
            let mut span = model.period / growth;
            [(); STAGES].map(|()| {
                span *= growth;
                span
            })
        };
        let growths = (0..).map(|step| 1.0 + 0.02 * f64::from(step)).map(spans).take(200);
        let is_short = |spans: &[f64; STAGES]| spans.iter().sum::<f64>() < HORIZON / model.bandwidths[0];
        let spans = growths.take_while(is_short).last().unwrap_or(spans(1.0));
        Self { model, spans, disturbance: Vector6::zeros(), speeds: Vector6::zeros(), expected: None }
    }

    /// Call it when a step has been missed, or flown by other means.
    pub fn interrupt(&mut self) {
        self.expected = None;
    }

    /// What a thruster's full throttle gives: an inertial acceleration, and an angular one in body axes.
    fn effect(&self, thruster: &ThrusterModel, attitude: &UnitQuaternion<f64>) -> Vector6<f64> {
        let PredictiveModel { mass, inertia, planar, .. } = self.model;
        let force = thruster.direction.scale(thruster.max_thrust);
        let torque = thruster.position.cross(&force);
        let angular = if planar { torque / inertia.m33 } else { inertia.try_inverse().unwrap_or_default() * torque };
        stacked(&(attitude * force / mass), &angular)
    }

    fn gyroscopic(&self, rate: &Vector3<f64>) -> Vector3<f64> {
        let PredictiveModel { inertia, planar, .. } = self.model;
        if planar { Vector3::zeros() } else { inertia.try_inverse().unwrap_or_default() * (inertia * rate).cross(rate) }
    }

    /// Takes the throttles that were really commanded after a step, to predict the next step's speeds from them.
    pub fn expect(&mut self, thrusters: &[ThrusterModel], input: &PredictiveInput, throttles: &[f64]) {
        let Motion { acceleration, turn, .. } = &input.measured;
        let thrust = thrusters
            .iter()
            .zip(throttles)
            .map(|(thruster, throttle)| self.effect(thruster, &turn.attitude) * *throttle);
        let known = stacked(acceleration, &self.gyroscopic(&half(&self.speeds, 1))) + self.disturbance;
        self.expected =
            Some((self.speeds + (thrust.sum::<Vector6<f64>>() + known) * self.model.period, input.follows_path));
    }

    /// Blends the measured speeds with the predicted ones, so that noise costs little gas, and learns from the difference.
    fn observe(&mut self, input: &PredictiveInput) {
        let Motion { velocity, turn, .. } = &input.measured;
        self.speeds = stacked(velocity, &(turn.attitude.inverse() * turn.rate));
        let Some((expected, followed_path)) = self.expected.take() else { return };
        // With no path there is no velocity to compare.
        for part in usize::from(!(followed_path && input.follows_path))..2 {
            let (bandwidth, surprise) = (self.model.bandwidths[part], half(&(self.speeds - expected), part));
            let correction = surprise * (OBSERVING * bandwidth * self.model.period).min(1.0);
            let learnt = half(&self.disturbance, part) + correction * (LEARNING * bandwidth);
            self.speeds.fixed_rows_mut::<3>(3 * part).copy_from(&(half(&expected, part) + correction));
            let most = MOST_DISTURBANCE * self.model.authority[part];
            self.disturbance.fixed_rows_mut::<3>(3 * part).copy_from(&learnt.cap_magnitude(most));
        }
    }

    /// Fills `throttles`, each from 0 to 1. Gives `false`, and leaves them, if the solver fails.
    pub fn step(&mut self, thrusters: &[ThrusterModel], input: &PredictiveInput, throttles: &mut [f64]) -> bool {
        self.observe(input);
        let working: Vec<_> = thrusters.iter().filter(|thruster| thruster.max_thrust > 0.0).collect();
        let Some(solution) = self.program(&working, input).solve() else { return false };
        let mut first = solution.into_iter();
        for (throttle, thruster) in throttles.iter_mut().zip(thrusters) {
            // An interior-point solution only comes near its bounds.
            const ROUNDING: f64 = 1e-3;
            let found = if thruster.max_thrust > 0.0 { first.next() } else { None };
            *throttle = found.filter(|&found| found > ROUNDING).map_or(0.0, |found| found.min(1.0));
        }
        true
    }

    /// Its first unknowns are the first stage's throttles.
    ///
    /// Each axis counts time in one over its bandwidth and acceleration in its authority, which keeps the numbers near one.
    fn program(&self, thrusters: &[&ThrusterModel], input: &PredictiveInput) -> Program {
        let PredictiveModel { mass, duty, planar, authority, bandwidths, .. } = self.model;
        let PredictiveInput { measured, reference, workspace, place: (place, axes), .. } = input;
        let free_axes: &[usize] = if planar { &[0, 1, 5] } else { &[0, 1, 2, 3, 4, 5] };
        let rate_unit = [0, 1].map(|part| authority[part] / bandwidths[part]);
        let unit = [0, 1].map(|part| rate_unit[part] / bandwidths[part]);
        let (attitude, to_body) = (measured.turn.attitude, measured.turn.attitude.inverse());
        let (own_velocity, rate, wanted_rate) =
            (half(&self.speeds, 0), half(&self.speeds, 1), to_body * reference.turn.rate);
        let offset = measured.position - reference.position;
        let errors = stacked(&offset, &(reference.turn.attitude.inverse() * attitude).scaled_axis());
        let rate_errors = stacked(&(own_velocity - reference.velocity), &(rate - wanted_rate));

        // A throttle's price makes the dead band of position, and the weight of attitude then makes that of the angle.
        let prices: Vec<_> = (thrusters.iter())
            .map(|thruster| 2.0 * DEAD_BAND.0 / unit[0] * thruster.max_thrust / (mass * authority[0]))
            .collect();
        let turning =
            |(thruster, price): (&&ThrusterModel, &f64)| half(&self.effect(thruster, &attitude), 1).norm() / price;
        let cheapest_turn = authority[1] / thrusters.iter().zip(&prices).map(turning).fold(0.0, f64::max);
        let weights = [1.0, cheapest_turn * unit[1] / (2.0 * DEAD_BAND.1)];

        let mut program = Program::default();
        let mut fences = Fences::new(workspace, *place, axes.inverse() * own_velocity);
        let mut last = [None::<Errors>; 6];
        let (mut time, mut moved, mut velocity) = (0.0, Vector3::zeros(), reference.velocity);
        let lasts = [
            lasting(&reference.velocity, &reference.acceleration),
            lasting(&reference.turn.rate, &reference.turn.acceleration),
        ];
        for (stage, span) in self.spans.into_iter().enumerate() {
            let share = |part: usize| if stage == 0 { 1.0 } else { ((lasts[part] - time) / span).clamp(0.0, 1.0) };
            let wanted =
                stacked(&(reference.acceleration * share(0)), &(to_body * reference.turn.acceleration * share(1)));
            let unforced = self.disturbance + stacked(&Vector3::zeros(), &self.gyroscopic(&rate)) - wanted;
            let midway = UnitQuaternion::from_scaled_axis(reference.turn.rate * (time + 0.5 * span)) * attitude;
            let effects: Vec<_> = thrusters.iter().map(|thruster| self.effect(thruster, &midway)).collect();
            let share_of_cost = span * bandwidths[0];
            let throttles: Vec<_> = prices.iter().map(|price| program.unknown(price * share_of_cost)).collect();
            for &axis in free_axes {
                let (part, is_last) = (axis / 3, stage + 1 == STAGES);
                let (step, weight) = (span * bandwidths[part], weights[part]);
                let [push, value, rate] = [(); 3].map(|()| program.unknown(0.0));
                let given =
                    throttles.iter().zip(&effects).map(|(&throttle, by)| (throttle, -by[axis] / authority[part]));
                program.equal(given.chain([(push, 1.0)]), unforced[axis] / authority[part]);
                let [by_value, by_rate] = [[(value, 1.0), (push, -0.5 * step * step)], [(rate, 1.0), (push, -step)]];
                match last[axis].replace(Errors { value, rate }) {
                    Some(last) => {
                        program.equal(by_value.into_iter().chain([(last.value, -1.0), (last.rate, -step)]), 0.0);
                        program.equal(by_rate.into_iter().chain([(last.rate, -1.0)]), 0.0);
                    }
                    None => {
                        let rate_error = rate_errors[axis] / rate_unit[part];
                        program.equal(by_value, errors[axis] / unit[part] + rate_error * step);
                        program.equal(by_rate, rate_error);
                    }
                }
                program.cost(push, push, weight * share_of_cost);
                if part == 1 || input.follows_path {
                    // After the horizon comes the regulator's cost to go, from its Riccati equation.
                    let to_go = if is_last { weight * bandwidths[0] / bandwidths[part] } else { 0.0 };
                    program.cost(value, value, weight * share_of_cost + 3_f64.sqrt() * to_go);
                    program.cost(rate, rate, weight * share_of_cost + 3_f64.sqrt() * to_go);
                    program.cost(value, rate, 2.0 * to_go);
                }
            }

            time += span;
            moved += (velocity + half(&wanted, 0) * (0.5 * span)) * span;
            velocity += half(&wanted, 0) * span;
            let trespass = program.unknown(TRESPASS * share_of_cost);
            program.at_most([(trespass, -1.0)], 0.0);
            for throttle in throttles {
                program.at_most([(throttle, -1.0)], 0.0);
                program.at_most([(throttle, 1.0)], duty);
            }
            let of = |part: usize| (0..3).filter_map(move |axis| Some((axis, last[3 * part + axis]?)));
            let reach = (own_velocity.norm() + authority[0] * time) * time;
            for plane in fences.next(&(axes.inverse() * moved), reach).into_iter().filter(|_| input.follows_path) {
                let [on_position, on_velocity] = [plane.on_position, plane.on_velocity].map(|vector| axes * vector);
                let terms = of(0).flat_map(|(axis, errors)| {
                    [(errors.value, on_position[axis]), (errors.rate, on_velocity[axis] * bandwidths[0])]
                });
                let bound = plane.bound - on_position.dot(&(moved - offset)) - on_velocity.dot(&velocity);
                program.at_most(terms.chain([(trespass, -1.0)]), bound / unit[0]);
            }
            if rate.norm() > 0.5 * workspace.max_rate {
                let terms = of(1).map(|(axis, errors)| (errors.rate, rate[axis] / rate.norm()));
                let bound = RATE_SHARE * workspace.max_rate - rate.normalize().dot(&wanted_rate);
                program.at_most(terms.chain([(trespass, -1.0)]), bound / rate_unit[1]);
            }
        }
        program
    }
}

/// The seconds for which a reference is taken to keep its acceleration. One that is braking keeps it until it rests.
fn lasting(velocity: &Vector3<f64>, acceleration: &Vector3<f64>) -> f64 {
    let along = velocity.dot(acceleration);
    let is_braking = along < -0.9 * velocity.norm() * acceleration.norm();
    if is_braking { -along / acceleration.norm_squared() } else { ACCELERATION_LASTS }
}
