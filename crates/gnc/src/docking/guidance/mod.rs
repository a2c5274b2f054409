//! Docking in closed loop: rendezvous, approach, hover, descent and docked, with a retreat from each.
//!
//! Planning may take longer than a step, so the state machine only asks for plans and takes them when they come.

mod alignment;
mod from_afar;
mod interface;
mod main_thruster;
mod path_filter;
mod planning;
mod rendezvous;
mod retreat;
mod tracker;

use std::sync::Arc;

use nalgebra::Vector3;

use alignment::Alignment;
pub use interface::{Input, Latch, Outcome, Output, PlanAnswer, PlanRequest, Settings, Sighting, Stage};
pub use main_thruster::MainThruster;
use rendezvous::Rendezvous;
pub use rendezvous::{Leg, Orbit, Place};
use retreat::{Ascent, Retreat};
use tracker::Tracker;

use super::{Confines, Plan, Target, Trajectory};
use crate::attitude::{Reference, rotation_angle};

/// The share of the thrust that a plan may use.
const PLANNED_THRUST: f64 = 0.8;
/// Seconds of watching the target before the first plan, in which its inertia is learnt.
const WATCHING: f64 = 10.0;
/// A measurement of a faster tumble (rad/s) is no measurement.
const FASTEST_TUMBLE: f64 = 100.0;
/// Seconds that a hover or a descent may last beyond its time, waiting for its errors to settle.
const PATIENCE: f64 = 60.0;
/// The descent begins within this share of the corridor's radius, and ends in a retreat beyond the next.
const GO_SHARE: f64 = 0.15;
const VIOLATION_SHARE: f64 = 0.5;
const GO_ANGLE: f64 = 2_f64.to_radians();
/// Docked is within this distance (m) and speed (m/s), or within half the estimate's own error if that is more.
const CAPTURE: f64 = 0.004;

/// A motion to follow. Its acceleration is the whole of it, gravity's part too.
#[derive(Clone, Copy, Debug)]
struct Command {
    position: Vector3<f64>,
    velocity: Vector3<f64>,
    acceleration: Vector3<f64>,
}

impl Command {
    /// A position, velocity and acceleration in the target's turning frame.
    fn carried(tracker: &Tracker, motion: [Vector3<f64>; 3]) -> Self {
        let [position, velocity, acceleration] = tracker.tumble.carry(&tracker.inertia, motion);
        Self { position, velocity, acceleration }
    }

    fn at_rest(tracker: &Tracker) -> Self {
        Self { position: tracker.position, velocity: Vector3::zeros(), acceleration: Vector3::zeros() }
    }
}

/// The motion and the attitude to follow, the stage, and the seconds that are left.
type Flown = (Command, Reference, Stage, f64);

#[derive(Clone)]
enum State {
    /// One that `docks` was begun for a start from afar, and goes on to an approach.
    Rendezvous {
        flight: Rendezvous,
        docks: bool,
    },
    Planning,
    /// The plan's time 0 is at `origin`, which a long hover moves on.
    Following {
        plan: Box<Plan>,
        origin: f64,
        stage: Stage,
    },
    Leaving {
        retreat: Retreat,
        outcome: Outcome,
        at_rest: bool,
    },
}

#[derive(Clone)]
pub struct Guidance {
    target: Target,
    settings: Settings,
    /// They hold from the next plan, and their frame is to be kept up to date.
    pub confines: Option<Confines>,
    state: State,
    tracker: Option<Tracker>,
    alignment: Option<Alignment>,
    /// When the present attempt began, and how many did before it.
    began: Option<f64>,
    retries: u32,
    /// For its arrival at the hover point, if that is sooner than the settings'.
    due: f64,
    route: Option<Arc<[Leg]>>,
    time: f64,
    /// When the present stage should have ended.
    deadline: f64,
    request: Option<PlanRequest>,
    awaits_answer: bool,
    next_plan: f64,
    next_search: f64,
}

impl Guidance {
    /// `target` is as believed. With a `route`, which has at least one leg, it flies that and does not dock.
    pub fn new(target: Target, settings: Settings, route: Option<Arc<[Leg]>>) -> Self {
        Self {
            target,
            settings,
            confines: None,
            state: State::Planning,
            tracker: None,
            alignment: None,
            began: None,
            retries: 0,
            due: f64::INFINITY,
            route,
            time: 0.0,
            deadline: f64::INFINITY,
            request: None,
            awaits_answer: false,
            next_plan: 0.0,
            next_search: 0.0,
        }
    }

    /// They hold from the next step. A plan that is being flown changes at its next replan.
    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
    }

    /// Why it is retreating, or has.
    pub fn outcome(&self) -> Option<&Outcome> {
        match &self.state {
            State::Leaving { outcome, .. } => Some(outcome),
            _ => None,
        }
    }

    /// While it approaches: the plan, the seconds flown of it, and the estimated position from the target.
    pub fn approach(&self) -> Option<(&Trajectory, f64, Vector3<f64>)> {
        let State::Following { plan, origin, stage: Stage::Approach } = &self.state else { return None };
        Some((&plan.trajectory, self.time - origin, self.tracker.as_ref()?.position))
    }

    pub fn abort(&mut self) {
        self.retreat(Outcome::Aborted);
        // A retreat that is under way for another cause is then the last.
        self.retries = u32::MAX - 1;
    }

    /// A plan that the last step asked for. Its answer goes to [`Self::deliver`].
    pub fn take_request(&mut self) -> Option<PlanRequest> {
        self.request.take()
    }

    pub fn deliver(&mut self, PlanAnswer { origin, result }: PlanAnswer) {
        self.awaits_answer = false;
        if !matches!(self.state, State::Planning | State::Following { stage: Stage::Approach, .. }) {
            return;
        }
        match result {
            Ok(plan) => self.state = State::Following { plan: Box::new(plan), origin, stage: Stage::Approach },
            Err(refusal) => self.retreat(Outcome::NoPlan(refusal)),
        }
    }

    pub fn step(&mut self, input: &Input) -> Output {
        if let Some(latch @ (Latch::Caught | Latch::Seated)) = input.latch {
            // Any thrust would only strain the latch.
            let stage = if latch == Latch::Seated { Stage::Docked } else { Stage::Descent };
            return Output { stage, attitude: input.as_it_turns(), ..Output::default() };
        }
        let input = Input { sighting: input.sighting.filter(|seen| seen.rate.norm() < FASTEST_TUMBLE), ..*input };
        let input = &if self.settings.planar { input.flattened() } else { input };
        let began = *self.began.get_or_insert(input.time);
        let elapsed = input.time - std::mem::replace(&mut self.time, input.time).max(began);
        let fresh = input.sighting.filter(|sighting| input.time - sighting.time <= self.settings.stale_after);
        let Some(mut tracker) = self.tracker.take().or_else(|| fresh.map(|seen| self.first_sight(&seen, began))) else {
            return self.unseen(input, began);
        };
        tracker.update(input, &self.settings);
        if input.time - tracker.seen > self.settings.stale_after {
            self.retreat(Outcome::Lost);
        }

        let (command, attitude, stage, remaining) = match self.rendezvous(input, &tracker, elapsed) {
            Some(flown) => flown,
            None => self.dock(input, &tracker, elapsed),
        };
        let push = command.acceleration - input.gravity_gradient * command.position;
        let output = Output {
            stage,
            remaining,
            active: true,
            attitude,
            position: command.position,
            velocity: command.velocity,
            acceleration: tracker.path.to_ask(&push, &input.attitude),
            estimated_position: tracker.position,
            estimated_velocity: tracker.velocity,
        };
        self.tracker = Some(tracker);
        output
    }

    fn dock(&mut self, input: &Input, tracker: &Tracker, elapsed: f64) -> Flown {
        let aligned = self.aligned(input, tracker);
        self.advance(input, tracker, rotation_angle(&aligned.attitude, &input.attitude));
        let (command, stage, remaining) = self.command(tracker, elapsed);
        self.ask_for_plan(input, tracker, &command);
        if let (Some(thruster), State::Following { plan, origin, stage: Stage::Approach }) =
            (self.settings.main_thruster, &self.state)
        {
            // Lining up with the target begins at the hover point.
            self.alignment = None;
            let (command, attitude) = thruster.steer(&plan.trajectory, self.time - origin, input, tracker);
            return (command, attitude, stage, remaining);
        }
        let turns_with_target = match &self.state {
            State::Leaving { retreat, .. } => retreat.is_in_corridor(),
            _ => true,
        };
        let attitude = if turns_with_target { aligned } else { Reference::at_rest(input.attitude) };
        let may_retry =
            self.retries + 1 < self.settings.attempts && self.outcome().is_some_and(Outcome::is_worth_a_retry);
        if stage == Stage::Safe && may_retry {
            let due = if self.due.is_finite() { self.time + self.last_approach() } else { self.due };
            let began = Some(self.time);
            let fresh = Self::new(self.target, self.settings, None);
            *self = Self {
                began,
                due,
                retries: self.retries + 1,
                time: self.time,
                confines: self.confines.take(),
                ..fresh
            };
            return (command, attitude, Stage::Planning, 0.0);
        }
        (command, attitude, stage, remaining)
    }

    /// With no idea where the target is, the safest thing is to push nowhere.
    fn unseen(&mut self, input: &Input, began: f64) -> Output {
        if input.time - began > self.settings.stale_after {
            self.retreat(Outcome::Lost);
        }
        let stage = if self.outcome().is_some() { Stage::Safe } else { Stage::Planning };
        Output { stage, attitude: Reference::at_rest(input.attitude), ..Output::default() }
    }

    fn aligned(&mut self, input: &Input, tracker: &Tracker) -> Reference {
        let relative = tracker.tumble.attitude.inverse() * input.attitude;
        let alignment =
            self.alignment.get_or_insert_with(|| Alignment::new(&self.target, relative, &self.settings, input.time));
        alignment.reference(&tracker.tumble, &tracker.inertia, input.time)
    }

    /// Moves on to the next stage when its time has come and its gate is passed.
    fn advance(&mut self, input: &Input, tracker: &Tracker, attitude_error: f64) {
        let State::Following { plan, origin, stage } = &mut self.state else { return };
        let (trajectory, time, radius) = (&plan.trajectory, self.time, self.settings.corridor_radius);
        let (position, velocity) = tracker.seen_from_target();
        let is_aligned =
            attitude_error < GO_ANGLE && self.alignment.as_ref().is_some_and(|alignment| time >= alignment.end());
        let off_corridor = self.target.distance_from_corridor(&position) > VIOLATION_SHARE * radius;
        let capture = CAPTURE.max(0.5 * tracker.error_at(position.norm()));
        let is_captured = (position - self.target.docking_point).norm() < capture && velocity.norm() < capture;
        match *stage {
            Stage::Approach if time - *origin >= trajectory.arrival() => {
                let aligned_by = self.alignment.as_ref().map_or(time, Alignment::end);
                (*stage, self.deadline) = (Stage::Hover, aligned_by.max(*origin + trajectory.descent_start()));
            }
            Stage::Hover if time - *origin >= trajectory.descent_start() => {
                *origin = time - trajectory.descent_start();
                if is_aligned && (position - self.target.hover_point).norm() < GO_SHARE * radius {
                    (*stage, self.deadline) = (Stage::Descent, *origin + trajectory.duration());
                }
            }
            Stage::Descent if time - *origin >= trajectory.duration() && is_captured && input.latch.is_none() => {
                (*stage, self.deadline) = (Stage::Docked, f64::INFINITY);
            }
            _ => {}
        }
        let violates = match *stage {
            Stage::Descent | Stage::Docked => off_corridor,
            _ => off_corridor && self.target.keep_out.clearance(&position) < 0.25 * self.settings.margin,
        };
        if violates {
            self.retreat(Outcome::LeftCorridor);
        } else if time > self.deadline + PATIENCE {
            self.retreat(Outcome::Unsettled);
        }
    }

    /// The motion to follow, the stage, and the seconds left of the plan.
    fn command(&mut self, tracker: &Tracker, elapsed: f64) -> (Command, Stage, f64) {
        match &mut self.state {
            State::Rendezvous { .. } | State::Planning => (Command::at_rest(tracker), Stage::Planning, 0.0),
            State::Following { plan, origin, stage } => {
                let (trajectory, time) = (&plan.trajectory, self.time - *origin);
                let command = if *stage == Stage::Approach {
                    let [position, velocity, acceleration] = trajectory.approach(time);
                    Command { position, velocity, acceleration }
                } else {
                    Command::carried(tracker, trajectory.in_target_frame(time))
                };
                (command, *stage, (trajectory.duration() - time).max(0.0))
            }
            State::Leaving { retreat, at_rest, .. } => {
                let surroundings = (&self.target, self.confines.as_ref());
                let (command, rests) = retreat.step(surroundings, tracker, &self.settings, self.time, elapsed);
                *at_rest |= rests;
                (command, if *at_rest { Stage::Safe } else { Stage::Retreat }, 0.0)
            }
        }
    }

    /// The first cause stands.
    fn retreat(&mut self, outcome: Outcome) {
        let ascent = match &self.state {
            State::Leaving { .. } => return,
            State::Following { plan, origin, stage: Stage::Descent | Stage::Docked } => {
                Some(self.ascent(plan, self.time - origin))
            }
            _ => None,
        };
        self.state = State::Leaving { retreat: Retreat::new(ascent), outcome, at_rest: false };
    }

    /// The way back from `time` in a plan's descent.
    fn ascent(&self, Plan { trajectory, .. }: &Plan, time: f64) -> Ascent {
        const SAMPLES: u32 = 50;
        let outwards = (self.target.hover_point - self.target.docking_point).normalize();
        let length = trajectory.duration() - trajectory.descent_start();
        let peak = |derivative: usize| {
            let times =
                (0..SAMPLES).map(|index| trajectory.descent_start() + length * f64::from(index) / f64::from(SAMPLES));
            times.map(|time| trajectory.in_target_frame(time)[derivative].norm()).fold(0.0, f64::max)
        };
        let [position, velocity, _] = trajectory.in_target_frame(time);
        let (height, speed) = (outwards.dot(&(position - self.target.docking_point)), outwards.dot(&velocity));
        Ascent { height, speed, top_speed: peak(1), acceleration: peak(2) }
    }
}
