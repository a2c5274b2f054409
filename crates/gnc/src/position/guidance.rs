//! Position guidance in closed loop: it flies a course leg by leg, or is steered by hand, and otherwise stays at rest.
//!
//! Planning may take longer than a step, so the state machine only asks for plans and takes them when they come.

use std::sync::Arc;

use nalgebra::{UnitQuaternion, Vector3};

use super::leg::{self, Limits, Refusal};
use super::{Motion, TimedPose, Track, Workspace, timed_track};
use crate::attitude::{Reference, levelled, rotation_angle};

/// A waypoint is reached within this distance (m) and angle. Both grow by as much again in each `PATIENCE` seconds of
/// waiting, so that a coarse vehicle goes on too.
const REACHED: (f64, f64) = (0.005, 0.5_f64.to_radians());
const PATIENCE: f64 = 4.0;
/// A timed path that starts within this many times those bounds needs no leg to its start.
const NEAR_START: f64 = 4.0;
/// Among obstacles and walls, a vehicle this far from its reference (m) is not pulled straight back, but stops and replans.
const STRAYED: f64 = 0.25;
/// Steering and stopping use this many times the acceleration of a plan.
const BRISKNESS: f64 = 2.0;
/// Steering stops this share of the margin short of obstacles and walls.
const STANDOFF: f64 = 0.5;
/// In m/s and rad/s.
const AT_REST: f64 = 1e-9;

/// What is not given stays as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Waypoint {
    pub position: Option<Vector3<f64>>,
    pub attitude: Option<UnitQuaternion<f64>>,
    /// Seconds to stay, once it is reached.
    pub hold: f64,
}

/// Neither list is empty.
#[derive(Clone, Debug, PartialEq)]
pub enum Course {
    /// The vehicle stops at each.
    Waypoints(Arc<[Waypoint]>),
    /// Its times count from the course's start, or later if the vehicle must first go to its first pose.
    Timed(Arc<[TimedPose]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    /// At rest, with no course.
    Idle,
    Planning,
    Moving,
    Done,
    Failed(Refusal),
}

#[derive(Clone, Debug)]
enum State {
    /// Towards a velocity and a rate.
    Steered([Vector3<f64>; 2]),
    Stopping,
    Planning,
    /// The track's time 0 is at `origin`.
    Following {
        track: Arc<Track>,
        origin: f64,
    },
    Settling {
        since: f64,
    },
    Holding {
        until: f64,
    },
    Resting,
}

/// Planning that can be done on another thread.
#[derive(Clone, Debug)]
pub struct PlanRequest {
    from: Motion,
    course: Course,
    step: usize,
    workspace: Workspace,
    limits: Limits,
}

#[derive(Clone, Debug)]
pub struct Guidance {
    pub limits: Limits,
    state: State,
    course: Option<Course>,
    /// The waypoint in hand. For a timed path, 0 is the leg to its start and 1 the path itself.
    step: usize,
    began: f64,
    failure: Option<Refusal>,
    reference: Option<Motion>,
    time: f64,
    request: Option<PlanRequest>,
}

impl Course {
    /// There is none for a timed path itself.
    fn waypoint(&self, step: usize) -> Option<Waypoint> {
        match self {
            Self::Waypoints(waypoints) => waypoints.get(step).copied(),
            Self::Timed(poses) => (step == 0).then(|| Waypoint {
                position: Some(poses[0].position),
                attitude: poses[0].attitude,
                hold: 0.0,
            }),
        }
    }

    fn steps(&self) -> usize {
        if let Self::Waypoints(waypoints) = self { waypoints.len() } else { 2 }
    }
}

impl PlanRequest {
    pub fn solve(self) -> Result<Track, Refusal> {
        let Self { from: Motion { position, turn, .. }, course, step, workspace, limits } = self;
        match (course.waypoint(step), course) {
            (None, Course::Timed(poses)) => {
                timed_track(&poses, &turn.attitude, &workspace, &limits).map_err(|(_, refusal)| refusal)
            }
            (goal, _) => {
                let goal = goal.unwrap_or_default();
                let ends = [position, goal.position.unwrap_or(position)];
                leg::plan(ends, [turn.attitude, goal.attitude.unwrap_or(turn.attitude)], &workspace, &limits)
            }
        }
    }
}

impl Guidance {
    /// It begins by coming to rest.
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            state: State::Stopping,
            course: None,
            step: 0,
            began: 0.0,
            failure: None,
            reference: None,
            time: 0.0,
            request: None,
        }
    }

    /// Comes to rest, and then flies this course if there is one. A plan that is awaited is no longer wanted.
    pub fn begin(&mut self, course: Option<Course>, time: f64) {
        (self.state, self.course, self.step, self.began, self.failure) = (State::Stopping, course, 0, time, None);
    }

    /// Gives up any course for a velocity and an inertial rate, as far as the limits allow them.
    pub fn steer(&mut self, velocity: Vector3<f64>, rate: Vector3<f64>) {
        (self.state, self.course, self.failure) = (State::Steered([velocity, rate]), None, None);
    }

    /// Whether this one waypoint is the course in hand.
    pub fn is_bound_for(&self, waypoint: &Waypoint) -> bool {
        matches!(&self.course, Some(Course::Waypoints(waypoints)) if **waypoints == [*waypoint])
    }

    /// Starts again from where the vehicle is, as after something else has flown it.
    pub fn forget_reference(&mut self) {
        self.reference = None;
    }

    /// A plan that the last step asked for. Its answer goes to [`Self::deliver`].
    pub fn take_request(&mut self) -> Option<PlanRequest> {
        self.request.take()
    }

    /// A leg starts at `time`.
    pub fn deliver(&mut self, answer: Result<Track, Refusal>, time: f64) {
        let origin = if self.is_on_timed_path() { self.began } else { time };
        match answer {
            _ if !matches!(self.state, State::Planning) => {}
            Ok(track) => self.state = State::Following { track: Arc::new(track), origin },
            Err(refusal) => self.fail(refusal),
        }
    }

    pub fn stage(&self) -> Stage {
        match (self.failure, &self.state) {
            (Some(refusal), _) => Stage::Failed(refusal),
            (_, State::Planning) => Stage::Planning,
            (_, State::Resting) if self.course.is_some() => Stage::Done,
            (_, State::Resting) => Stage::Idle,
            _ => Stage::Moving,
        }
    }

    /// The track that is being flown, and the time on it.
    pub fn track(&self) -> Option<(&Track, f64)> {
        let State::Following { track, origin } = &self.state else { return None };
        Some((track, self.time - origin))
    }

    /// Gives the motion to follow. `is_followed` says whether our own controller flies it.
    pub fn step(&mut self, time: f64, measured: &Motion, is_followed: bool, workspace: &Workspace) -> Motion {
        let elapsed = time - std::mem::replace(&mut self.time, time);
        let measured = if workspace.planar { flattened(measured) } else { *measured };
        let mut reference = self.reference.map_or(measured, |last| advanced(&last, elapsed.min(self.limits.period)));
        let has_strayed = (reference.position - measured.position).norm() > STRAYED;
        if has_strayed && is_followed && workspace.is_bounded() && !self.is_on_timed_path() {
            (reference, self.state) = (measured, State::Stopping);
        }
        self.advance(&reference, &measured, workspace);
        let reference = match &self.state {
            State::Following { track, origin } => track.at(time - origin),
            State::Steered(wanted) => self.steered(&reference, *wanted, workspace),
            _ => self.steered(&reference, Default::default(), workspace),
        };
        *self.reference.insert(reference)
    }

    fn is_on_timed_path(&self) -> bool {
        matches!(self.course, Some(Course::Timed(_))) && self.step == 1
    }

    fn fail(&mut self, refusal: Refusal) {
        (self.state, self.course, self.failure) = (State::Stopping, None, Some(refusal));
    }

    fn advance(&mut self, reference: &Motion, measured: &Motion, workspace: &Workspace) {
        let (time, goal) = (self.time, self.course.as_ref().and_then(|course| course.waypoint(self.step)));
        let is_within = |position: &Vector3<f64>, attitude: &UnitQuaternion<f64>, times: f64| {
            (position - measured.position).norm() <= times * REACHED.0
                && rotation_angle(attitude, &measured.turn.attitude) <= times * REACHED.1
        };
        let is_at_start = |first: &TimedPose| {
            is_within(&first.position, &first.attitude.unwrap_or(measured.turn.attitude), NEAR_START)
        };
        match (&self.state, &self.course) {
            (State::Stopping, Some(Course::Timed(poses))) if self.step == 0 && is_at_start(&poses[0]) => {
                self.step = 1;
                self.ask_for_plan(reference, workspace);
            }
            (State::Stopping, _) if reference.velocity.norm().max(reference.turn.rate.norm()) <= AT_REST => {
                self.ask_for_plan(reference, workspace);
            }
            // One step after the end, so that the reference has been the track's last pose.
            (State::Following { track, origin }, _) if time - origin >= track.end() + 1.5 * self.limits.period => {
                self.state = State::Settling { since: time };
            }
            // Only a target that has moved can have come into the way.
            (State::Following { track, origin }, _) => {
                let ahead = workspace.clearance(&track.at(time - origin + track.window).position);
                match ahead < workspace.clearance(&reference.position).min(0.0) {
                    true if self.is_on_timed_path() => self.fail(Refusal::Obstacle(-ahead)),
                    true => self.state = State::Stopping,
                    false => {}
                }
            }
            (State::Settling { since }, _)
                if is_within(&reference.position, &reference.turn.attitude, 1.0 + (time - since) / PATIENCE) =>
            {
                self.state = State::Holding { until: time + goal.map_or(0.0, |goal| goal.hold) };
            }
            (State::Holding { until }, Some(course)) if time >= *until && self.step + 1 < course.steps() => {
                if let Course::Timed(poses) = course {
                    self.began = self.began.max(time - poses[0].time);
                }
                self.step += 1;
                self.ask_for_plan(reference, workspace);
            }
            (State::Holding { until }, _) if time >= *until => self.state = State::Resting,
            _ => {}
        }
    }

    fn ask_for_plan(&mut self, from: &Motion, workspace: &Workspace) {
        self.request = self.course.clone().map(|course| PlanRequest {
            from: *from,
            course,
            step: self.step,
            workspace: workspace.clone(),
            limits: self.limits,
        });
        self.state = if self.request.is_some() { State::Planning } else { State::Resting };
    }

    /// The same state, with the accelerations that lead to the wanted velocity and rate.
    fn steered(&self, now: &Motion, [velocity, rate]: [Vector3<f64>; 2], workspace: &Workspace) -> Motion {
        let Limits { speed, acceleration, angular_acceleration, margin, period, .. } = self.limits;
        let (velocity, rate) =
            if workspace.planar { (velocity.xy().push(0.0), Vector3::z() * rate.z) } else { (velocity, rate) };
        let standoff = (STANDOFF * margin).max(leg::LEAST_ROOM);
        let velocity = workspace.govern(&now.position, velocity.cap_magnitude(speed), standoff);
        let change = |by: Vector3<f64>, most: f64| (by / period).cap_magnitude(BRISKNESS * most);
        let spin_up = change(rate.cap_magnitude(self.limits.rate) - now.turn.rate, angular_acceleration);
        Motion {
            acceleration: change(velocity - now.velocity, acceleration),
            turn: Reference { acceleration: spin_up, ..now.turn },
            ..*now
        }
    }
}

fn advanced(last: &Motion, elapsed: f64) -> Motion {
    let Motion { position, velocity, acceleration, turn } = *last;
    let turned = UnitQuaternion::from_scaled_axis((turn.rate + turn.acceleration * (0.5 * elapsed)) * elapsed);
    let attitude = UnitQuaternion::new_normalize(*(turned * turn.attitude));
    Motion {
        position: position + (velocity + acceleration * (0.5 * elapsed)) * elapsed,
        velocity: velocity + acceleration * elapsed,
        acceleration,
        turn: Reference { attitude, rate: turn.rate + turn.acceleration * elapsed, ..turn },
    }
}

/// On a floor, the rest of a measurement is noise.
fn flattened(Motion { position, velocity, turn, .. }: &Motion) -> Motion {
    let turn = Reference { rate: Vector3::z() * turn.rate.z, ..Reference::at_rest(levelled(&turn.attitude)) };
    Motion {
        position: position.xy().push(0.0),
        velocity: velocity.xy().push(0.0),
        acceleration: Vector3::zeros(),
        turn,
    }
}
