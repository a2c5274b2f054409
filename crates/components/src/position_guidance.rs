//! `position_guidance`: flies a phase's goal, waypoints or timed path round the obstacles, or takes commands from outside.

use std::sync::Arc;

use astrobed_document::Flaw;
use astrobed_document::units::{LinearSpeedLimit, PositiveDistance, SpeedLimit};
use astrobed_gnc::attitude::{Reference, levelled};
use astrobed_gnc::position::{
    self, Ball, Course, Frame, Guidance, Limits, Motion, Refusal, Track, Waypoint, Workspace, admit, timed_track,
};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{
    CommandFrame, GoalPose, GuidanceStatus, NavigationState, Progress, TargetState, Topic, TranslationReference, Twist,
    Wrench,
};
use astrobed_runtime::lines::{CENTERED_FRAME, Lines, Meaning, path};
use astrobed_runtime::{Component, Input, Job, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::{self as scenario, Beliefs};
use nalgebra::{UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::capability::Capability;
use crate::outside_commands::{STEERING_SILENCE, WRENCH_SILENCE, live};

/// The shares of the vehicle's force and torque that plans use. Feedback has the rest, for a vehicle that is not as believed.
const FORCE_SHARE: f64 = 0.35;
const TORQUE_SHARE: f64 = 0.2;
/// The usual shares of a table's speed limits, and the most that settings may ask for.
const USUAL_SHARE: f64 = 0.55;
const MOST_SHARE: f64 = 0.8;
const RATE_WITHOUT_TABLE: f64 = 10_f64.to_radians();
/// The share of a wheel's momentum that a turn may take.
const MOMENTUM_SHARE: f64 = 0.3;

/// Flies a phase's goal, waypoints or timed path round the obstacles, or takes commands from outside.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Settings {
    /// Of plans and of `cmd_vel`. On a table it is 55 % of the limit without this, and 80 % at most.
    max_speed: Option<LinearSpeedLimit>,
    /// The same for turning. With no table and without this, 10 deg/s.
    max_rate: Option<SpeedLimit>,
    /// Kept from obstacles and the fence, where there is room for it. Without it, 0.1 m.
    margin: PositiveDistance,
}

impl Default for Settings {
    fn default() -> Self {
        Self { max_speed: None, max_rate: None, margin: PositiveDistance(0.1) }
    }
}

impl Settings {
    fn plan_within(&self, capability: &Capability, setup: &Setup) -> (Limits, Workspace) {
        let workspace = capability.workspace(setup);
        let within = |given: Option<f64>, limit: f64| given.unwrap_or(USUAL_SHARE * limit).min(MOST_SHARE * limit);
        let usual_rate = workspace.max_rate.is_infinite().then_some(RATE_WITHOUT_TABLE);
        let limits = Limits {
            speed: within(self.max_speed.map(Into::into), workspace.max_speed),
            acceleration: FORCE_SHARE * capability.acceleration,
            rate: within(self.max_rate.map(Into::into).or(usual_rate), workspace.max_rate)
                .min(MOMENTUM_SHARE * capability.fastest_turn),
            angular_acceleration: TORQUE_SHARE * capability.angular_acceleration(),
            margin: self.margin.0,
            period: seconds(setup.period),
        };
        (limits, workspace)
    }

    /// The flaw's path counts from the phase's entry.
    fn check_course(&self, setup: &Setup) -> Result<(), Flaw> {
        let capability = Capability::new(setup);
        capability.lack().map_or(Ok(()), |lack| Err(Flaw::new("guidance", lack)))?;
        let (limits, workspace) = self.plan_within(&capability, setup);
        match &setup.timeline[setup.phase].course {
            Some(Course::Waypoints(waypoints)) => waypoints.iter().enumerate().try_for_each(|(index, waypoint)| {
                let key =
                    if setup.timeline[setup.phase].has_one_goal { "goal".into() } else { format!("waypoints.{index}") };
                let admitted = waypoint.position.iter().try_for_each(|position| admit(position, &workspace));
                admitted.map_err(|refusal| Flaw::new(key, format!("cannot be flown to: {refusal}")))
            }),
            Some(Course::Timed(poses)) => timed_track(poses, &UnitQuaternion::identity(), &workspace, &limits)
                .map(drop)
                .map_err(|(time, refusal)| {
                    let row = poses.partition_point(|pose| pose.time <= time).saturating_sub(1);
                    Flaw::new(format!("path.{row}"), format!("cannot be flown at {time:.2} s: {refusal}"))
                }),
            None => Ok(()),
        }
    }
}

#[derive(Clone, Copy)]
pub struct PositionPorts {
    navigation: Input<NavigationState>,
    target: Input<TargetState>,
    goal_pose: Input<GoalPose>,
    steering: Input<Twist>,
    wrench: Input<Wrench>,
    attitude: Output<Reference>,
    path: Output<TranslationReference>,
    status: Output<GuidanceStatus>,
}

/// Who gave the vehicle's last command.
#[derive(Clone, Copy, PartialEq)]
enum Pilot {
    Guidance,
    Hand,
    Wrench,
}

#[derive(Clone)]
pub struct PositionGuidance {
    believed: Arc<Beliefs>,
    guidance: Guidance,
    /// A target that is there is the last of its obstacles.
    workspace: Workspace,
    is_in_charge: bool,
    /// The phase whose course it has begun, and that course until it has.
    phase: Option<usize>,
    next_course: Option<Option<Course>>,
    pilot: Pilot,
    last_goal_pose: Option<Nanos>,
    job: Option<Job<Result<Track, Refusal>>>,
    status: GuidanceStatus,
    /// As of the last step: the frame, and the body origin in it.
    place: (Frame, Vector3<f64>),
}

impl PositionGuidance {
    /// A course from outside has the id 0, and the timeline's has its phase's place, counted from 1.
    fn begin(&mut self, course: Option<Course>, goal_id: u64, now: Nanos) {
        self.guidance.begin(course, seconds(now));
        (self.job, self.status.goal_id) = (None, goal_id);
        self.status.reason.clear();
    }

    /// The body origin's motion in the frame, carried on from when it was measured.
    fn locate(&mut self, state: &NavigationState, seen: Option<&TargetState>, now: Nanos) -> Motion {
        let (site, age) = (&self.believed.site, seconds(now - state.measured));
        let target = seen.map(|seen| [state.position + seen.position, state.velocity + seen.velocity]);
        let frame = site.frame(seconds(state.measured), target);
        let [position, velocity] = frame.local(&state.position, &state.velocity).map(|vector| site.flattened(vector));
        self.workspace.obstacles.truncate(site.obstacles.len());
        if let Some(([at, moving], target)) = target.zip(self.believed.target.as_ref()) {
            let radius = target.model().keep_out.reach();
            self.workspace.obstacles.push(Ball { center: site.flattened(frame.local(&at, &moving)[0]), radius });
        }
        self.place = (frame, position + velocity * age);
        let turn = Reference { rate: state.attitude * state.rate, ..Reference::at_rest(state.attitude) };
        Motion { position: self.place.1, velocity, acceleration: Vector3::zeros(), turn }
    }

    fn waypoint(&self, goal: &GoalPose, attitude: &UnitQuaternion<f64>) -> Waypoint {
        let (frame, here) = &self.place;
        let beside = |offset: Vector3<f64>| here + frame.turn.attitude.inverse_transform_vector(&offset);
        let (position, attitude) = match goal.frame {
            CommandFrame::World => (goal.position, goal.attitude),
            CommandFrame::Centered => (beside(goal.position), goal.attitude),
            CommandFrame::Body => (beside(attitude * goal.position), attitude * goal.attitude),
        };
        let attitude = if self.workspace.planar { levelled(&attitude) } else { attitude };
        Waypoint { position: Some(self.believed.site.flattened(position)), attitude: Some(attitude), hold: 0.0 }
    }

    /// A wrench comes before steering, and steering before a goal. Each of the first two ends in a stop.
    fn take_commands(&mut self, ports: &PositionPorts, step: &Step, attitude: &UnitQuaternion<f64>) {
        let steering = live(step, ports.steering, STEERING_SILENCE);
        // A joystick at rest may go on sending zeros, which must not cancel a goal.
        let steering = steering.filter(|twist| twist.linear != Vector3::zeros() || twist.angular != Vector3::zeros());
        let pilot = match (live(step, ports.wrench, WRENCH_SILENCE), steering) {
            (Some(_), _) => Pilot::Wrench,
            (None, Some(_)) => Pilot::Hand,
            (None, None) => Pilot::Guidance,
        };
        let before = std::mem::replace(&mut self.pilot, pilot);
        if before == Pilot::Wrench && pilot != before {
            self.guidance.forget_reference();
        }
        if before != Pilot::Guidance && pilot != before {
            self.begin(None, 0, step.now);
        }
        if let Some(course) = self.next_course.take() {
            self.begin(course, step.tick.phase as u64 + 1, step.tick.phase_start);
        }
        let stamp = step.stamp(ports.goal_pose);
        let is_new = std::mem::replace(&mut self.last_goal_pose, stamp) != stamp;
        if let Some(goal) = live(step, ports.goal_pose, Nanos::MAX).filter(|_| is_new) {
            let waypoint = self.waypoint(goal, attitude);
            // A goal that is sent over and over is one goal.
            if !self.guidance.is_bound_for(&waypoint) {
                let refusal = waypoint.position.and_then(|position| self.believed.site.check_place(&position).err());
                self.begin(refusal.is_none().then(|| Course::Waypoints([waypoint].into())), 0, step.now);
                self.status.reason = refusal.map(|cause| format!("it {cause}")).unwrap_or_default();
            }
        }
        if let Some(Twist { is_inertial, linear, angular }) = steering.filter(|_| pilot == Pilot::Hand) {
            let [linear, angular] =
                [linear, angular].map(|vector| if *is_inertial { *vector } else { attitude * vector });
            self.begin(None, 0, step.now);
            self.guidance.steer(self.place.0.turn.attitude.inverse_transform_vector(&linear), angular);
        }
    }

    fn take_plan(&mut self, now: Nanos) {
        if let Some(answer) = self.job.as_mut().and_then(Job::take) {
            self.guidance.deliver(answer, seconds(now));
            self.status.plan_start = now;
        }
    }

    /// The motion of the centre of mass from the frame's origin, in inertial axes.
    fn of_center(&self, motion: &Motion) -> [Vector3<f64>; 3] {
        let [position, velocity, acceleration] =
            self.place.0.carry([motion.position, motion.velocity, motion.acceleration]);
        let Reference { attitude, rate, acceleration: spin_up } = motion.turn;
        let arm = self.believed.site.flattened(attitude * self.believed.center_of_mass);
        let swing = spin_up.cross(&arm) + rate.cross(&rate.cross(&arm));
        [position + arm, velocity + rate.cross(&arm), acceleration + swing]
            .map(|vector| self.believed.site.flattened(vector))
    }

    fn report(&mut self) {
        let status = &mut self.status;
        status.remaining = self.guidance.track().map_or(0.0, |(track, time)| (track.end() - time).max(0.0));
        status.progress = match self.guidance.stage() {
            position::Stage::Failed(refusal) if status.reason.is_empty() => {
                status.reason = refusal.to_string();
                Progress::Failed
            }
            _ if !status.reason.is_empty() => Progress::Failed,
            position::Stage::Planning => Progress::Planning,
            position::Stage::Moving => Progress::Moving,
            position::Stage::Done => Progress::Done,
            position::Stage::Idle | position::Stage::Failed(_) => Progress::Idle,
        };
    }
}

impl Component for PositionGuidance {
    const TYPE: &'static str = "position_guidance";
    const STAGE: Stage = Stage::Guidance;
    type Settings = Settings;
    type Ports = PositionPorts;

    fn ports(settings: &Settings, setup: &Setup, ports: &mut Ports) -> PositionPorts {
        let is_in_charge = setup.timeline[setup.phase].guidance == scenario::Guidance::Goto;
        if let Some(flaw) = is_in_charge.then(|| settings.check_course(setup).err()).flatten() {
            ports.refuse(flaw.under(&format!("timeline.{}", setup.phase)));
        }
        PositionPorts {
            navigation: ports.input(Topic::Navigation),
            target: ports.optional_input(Topic::Target),
            goal_pose: ports.input_if(is_in_charge, Topic::GoalPose),
            steering: ports.input_if(is_in_charge, Topic::Steering),
            wrench: ports.input_if(is_in_charge, Topic::Wrench),
            attitude: ports.output(Topic::PositionAttitude),
            path: ports.output(Topic::PositionPath),
            status: ports.output(Topic::PositionStatus),
        }
    }

    fn new(settings: &Settings, setup: &Setup) -> Self {
        let (limits, workspace) = settings.plan_within(&Capability::new(setup), setup);
        Self {
            believed: setup.believed.clone(),
            guidance: Guidance::new(limits),
            workspace,
            is_in_charge: false,
            phase: None,
            next_course: None,
            pilot: Pilot::Guidance,
            last_goal_pose: None,
            job: None,
            status: GuidanceStatus::default(),
            place: Default::default(),
        }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        (self.guidance.limits, self.workspace) = settings.plan_within(&Capability::new(setup), setup);
        self.workspace.obstacles.reserve(1);
        let (phase, before) = (&setup.timeline[setup.phase], self.phase.replace(setup.phase));
        if before == Some(setup.phase) {
            return;
        }
        let has_new_frame = self.believed.target.is_some() && self.believed.target_phase == setup.phase;
        if !self.is_in_charge || before != setup.phase.checked_sub(1) || has_new_frame {
            self.guidance.forget_reference();
        }
        self.is_in_charge = phase.guidance == scenario::Guidance::Goto;
        self.next_course = Some(phase.course.clone());
    }

    fn collect_plan(&mut self, wait: bool) -> bool {
        self.job.as_mut().is_some_and(|job| job.collect(wait))
    }

    fn planned_path(&self) -> Option<Lines> {
        let ((track, time), (frame, here)) = (self.guidance.track()?, &self.place);
        let left = path(time, track.end(), |time| frame.turn.attitude * (track.at(time).position - here));
        Some(Lines::new("course", Meaning::Plan, CENTERED_FRAME, left))
    }

    fn step(&mut self, ports: &PositionPorts, step: &mut Step) -> Result<(), String> {
        let Some(state) = step.get(ports.navigation) else { return Ok(()) };
        let (mut attitude, mut path) = (Reference::at_rest(state.attitude), TranslationReference::default());
        if self.is_in_charge {
            let measured = self.locate(state, step.get(ports.target), step.now);
            self.take_commands(ports, step, &state.attitude);
            self.take_plan(step.now);
            let wanted = self.guidance.step(seconds(step.now), &measured, self.pilot != Pilot::Wrench, &self.workspace);
            if let Some(request) = self.guidance.take_request() {
                self.job = Some(Job::start(step.pacing, move || request.solve()));
            }
            self.report();
            let [position, velocity, acceleration] = self.of_center(&wanted);
            let [estimated_position, estimated_velocity, _] = self.of_center(&measured);
            let acceleration =
                acceleration - self.believed.environment.gravity_gradient(&self.place.0.position) * position;
            attitude = wanted.turn;
            path = TranslationReference {
                active: true,
                position,
                velocity,
                acceleration,
                estimated_position,
                estimated_velocity,
            };
        }
        *step.publish(ports.attitude) = attitude;
        *step.publish(ports.path) = path;
        step.publish(ports.status).copy_from(&self.status);
        Ok(())
    }
}
