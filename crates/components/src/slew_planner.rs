//! `slew_planner`: plans a slew round the scenario's cones, and plays it out.

use std::sync::Arc;

use crate::controller;
use crate::planned_paths::slew_path;
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::attitude::{Reference, rotation_angle};
use astrobed_gnc::slew::potential::{FieldGains, PotentialField};
use astrobed_gnc::slew::{self, Demands, Method, Motion, Objective, Piece, Plan, Problem, Refusal, State, Trajectory};
use astrobed_messages::{Goal, GuidanceStatus, NavigationState, Progress, Task, Topic};
use astrobed_runtime::lines::Lines;
use astrobed_runtime::{Component, Input, Job, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::Beliefs;
use nalgebra::{Matrix3, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_document::nearest;
use astrobed_document::units::{Fraction, Positive, PositiveSpan, PositiveTorque, Separation, SpeedLimit};
use astrobed_gnc::time::{Nanos, SECOND, seconds};

/// A plan asks no wheel for more than this many times the third strongest one's torque. A jump of torque between two
/// control steps leaves an error, which the weaker wheels must be able to take out.
const MOST_TORQUE_RATIO: f64 = 10.0;

/// Plans a slew round the scenario's cones, and plays it out.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Settings {
    /// As for `astrobed plan slew --method`.
    method: String,
    /// Whether a goal with a duration asks for the least integral of the torque's square, and not of its norm.
    least_energy: bool,
    /// The clearance to keep from every cone, which must cover the errors of tracking and navigation.
    margin: Separation,
    /// The share of the wheels' torque and speed that a plan may use. The rest is for feedback.
    wheel_use: Fraction,
    /// On each body component of the torque, N m.
    torque_limit: Option<PositiveTorque>,
    /// On the size of the body's rate.
    rate_limit: Option<SpeedLimit>,
    /// The period of a flexible mode that the slew is to leave still. It takes one and a half of them longer.
    still_period: Option<PositiveSpan>,
    /// From a goal to its plan's start. In real time, a plan that takes longer is made again from later on.
    planning_time: PositiveSpan,
    /// With it, a potential field steers in closed loop, in place of any plan. It needs a sliding-mode law.
    potential_field: Option<Field>,
}

#[derive(Debug, Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Field {
    /// The rate far from the goal.
    rate: SpeedLimit,
    /// The sine of half the error below which the pull shrinks.
    slowing_error: Positive,
    /// The clearance at which a cone pushes as hard as the goal pulls. It must exceed the angle needed to stop.
    standoff: Separation,
    /// The angle from the goal within which the slew is done.
    tolerance: Separation,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default().name().to_owned(),
            margin: Separation(1_f64.to_radians()),
            wheel_use: Fraction(0.8),
            torque_limit: None,
            rate_limit: None,
            least_energy: false,
            still_period: None,
            planning_time: PositiveSpan(SECOND),
            potential_field: None,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self, believed: &Beliefs) -> Result<(), Flaw> {
        let names = Method::ALL.iter().map(|method| method.name());
        ensure!(Method::named(&self.method).is_some(), "method", "is not a choice; {}", nearest(&self.method, names));
        ensure!(
            self.potential_field.is_none_or(|field| field.standoff.0 > 0.0),
            "potential_field.standoff",
            "must be above 0"
        );
        ensure!(!believed.environment.is_flat_floor(), "", "plans about all three axes, which a flat floor forbids");
        ensure!(
            self.still_period.is_none() || self.potential_field.is_none(),
            "still_period",
            "cannot go with `potential_field`, which makes no plan"
        );
        ensure!(self.wheel_use.0 > 0.0, "wheel_use", "must be above 0");
        let has_limit = self.torque_limit.is_some() || !believed.vehicle.wheels.is_empty();
        ensure!(has_limit, "torque_limit", "is missing, and there are no wheels to give one");
        Ok(())
    }
}

/// A motion, from its start on, with the problem whose limits it keeps.
#[derive(Clone)]
struct Flight {
    start: Nanos,
    trajectory: Trajectory,
    problem: Problem,
}

impl Flight {
    fn at(&self, time: Nanos) -> Motion {
        self.trajectory.at(seconds(time - self.start))
    }
}

#[derive(Clone)]
struct Planning {
    began: Nanos,
    start: Nanos,
    problem: Problem,
    job: Job<Result<Plan, Refusal>>,
    /// A plan that is waiting for its start.
    ready: Option<Trajectory>,
}

#[derive(Clone, Copy)]
pub struct SlewPorts {
    navigation: Input<NavigationState>,
    goal: Input<Goal>,
    slew: Output<Reference>,
    slew_status: Output<GuidanceStatus>,
}

#[derive(Clone)]
pub struct SlewPlanner {
    believed: Arc<Beliefs>,
    inertia: Matrix3<f64>,
    settings: Settings,
    goal: Goal,
    /// The phase's task, if the phase gives the slew that is to do it.
    given: Option<(Task, Arc<Trajectory>)>,
    flight: Option<Flight>,
    planning: Option<Planning>,
    field: Option<PotentialField>,
    status: GuidanceStatus,
}

impl SlewPlanner {
    /// Makes a problem that starts at the present state and has no goal yet.
    fn present_problem(&self, state: &NavigationState) -> Problem {
        let Settings { margin, wheel_use, torque_limit, rate_limit, .. } = self.settings;
        let (present, sun) =
            (State { attitude: state.attitude, rate: state.rate }, state.attitude * state.sun_direction);
        let models = self.believed.vehicle.wheel_models();
        let mut torques: Vec<_> = models.iter().map(|wheel| wheel.max_torque).collect();
        torques.sort_by(|a, b| b.total_cmp(a));
        let most_torque = torques.get(2).map_or(f64::INFINITY, |third| MOST_TORQUE_RATIO * third);
        let wheels = models.into_iter().zip(&state.wheel_speeds).map(|(wheel, speed)| {
            let momentum = wheel.inertia * (speed + wheel.axis.dot(&state.rate));
            let max_momentum = (wheel_use.0 * wheel.inertia * wheel.max_speed).max(momentum.abs());
            let max_torque = wheel_use.0 * wheel.max_torque.min(most_torque);
            slew::Wheel { axis: wheel.axis, momentum, max_momentum, max_torque }
        });
        Problem {
            keep_out: self.believed.cones.keep_out(&sun).collect(),
            keep_in: self.believed.cones.keep_in(&sun).collect(),
            margin: margin.0,
            torque_limit: Vector3::repeat(torque_limit.map_or(f64::INFINITY, |limit| limit.0)),
            rate_limit: rate_limit.map_or(f64::INFINITY, |limit| limit.0),
            wheels: wheels.collect(),
            squares_torque: self.settings.least_energy,
            ..Problem::new(self.inertia, present, present, Objective::Time)
        }
    }

    /// Plans from where the reference will be after `lead`, so that the new one joins it smoothly.
    fn begin(&mut self, step: &Step, lead: Nanos, state: &NavigationState) {
        let Some(Task::Slew { goal, duration }) = self.goal.task else { return };
        let mut problem = self.present_problem(state);
        if let Some(Field { rate, slowing_error, standoff, .. }) = self.settings.potential_field {
            let gains = FieldGains { rate: rate.0, slowing_error: slowing_error.0, standoff: standoff.0 };
            (self.flight, self.field) = (None, Some(PotentialField::new(&Problem { goal, ..problem }, gains)));
            self.status.progress = Progress::Moving;
            return;
        }
        let flight = self.flight.get_or_insert_with(|| Flight {
            start: step.now,
            trajectory: coast(&problem.start),
            problem: problem.clone(),
        });
        let start = step.now + lead;
        let from = flight.at(start).state();
        let momenta: Vec<_> = Demands::new(&problem).wheel_momenta(&from).collect();
        for (wheel, momentum) in problem.wheels.iter_mut().zip(momenta) {
            (wheel.momentum, wheel.max_momentum) = (momentum, wheel.max_momentum.max(momentum.abs()));
        }
        // A start that is clear of the cones, but not by the margin, must still be left.
        let clearance = problem.nearest_cone(&from.attitude).map_or(f64::INFINITY, |(_, clearance)| clearance);
        problem.margin = problem.margin.min(clearance.max(0.0));
        (problem.start, problem.goal) = (from, goal);
        problem.objective = duration.map_or(Objective::Time, |duration| Objective::Effort { duration });

        let (method, posed) = (Method::named(&self.settings.method).unwrap_or_default(), problem.clone());
        let still_period = self.settings.still_period;
        let given = self.given.clone().filter(|(task, _)| self.goal.task == Some(*task));
        let job = Job::start(step.pacing, move || match (given, still_period) {
            (Some((_, given)), _) => Plan::joining(&posed, method, &given),
            (None, Some(period)) => slew::plan_still(&posed, method, period.into()),
            (None, None) => slew::plan(&posed, method),
        });
        self.planning = Some(Planning { began: step.now, start, problem, job, ready: None });
        self.status.progress = Progress::Planning;
    }

    fn follow_planning(&mut self, step: &Step, state: &NavigationState) {
        let Some(planning) = &mut self.planning else { return };
        match planning.job.take() {
            Some(Ok(_)) if step.now > planning.start => {
                let lead = 2 * (step.now - planning.began);
                self.begin(step, lead, state);
            }
            Some(Ok(plan)) => planning.ready = Some(plan.trajectory),
            Some(Err(refusal)) => {
                self.status.reason = refusal.to_string();
                self.stop(step.now);
            }
            None => {}
        }
        let due = self.planning.take_if(|planning| planning.ready.is_some() && step.now >= planning.start);
        if let Some(Planning { start, problem, ready: Some(trajectory), .. }) = due {
            self.flight = Some(Flight { start, trajectory, problem });
            self.status.progress = Progress::Moving;
        }
    }

    fn stop(&mut self, now: Nanos) {
        if let Some(flight) = &mut self.flight {
            flight.trajectory = slew::stop(&flight.problem, &flight.trajectory, seconds(now - flight.start));
            flight.start = now;
        }
        (self.planning, self.field, self.status.progress) = (None, None, Progress::Stopping);
    }

    /// The field's reference, while one steers.
    fn steer(&mut self, step: &Step, state: &NavigationState) -> Option<Reference> {
        let (guidance, settings) =
            (self.field.as_mut()?.step(&state.attitude, step.elapsed), self.settings.potential_field?);
        let error = rotation_angle(&state.attitude, &guidance.reference.attitude);
        self.status.remaining = (error - settings.tolerance.0).max(0.0) / settings.rate.0;
        let Some(stuck) = guidance.stuck else { return Some(guidance.reference) };
        self.status.reason = stuck.to_string();
        self.stop(step.now);
        None
    }

    fn take_goal(&mut self, goal: Goal, step: &Step, state: &NavigationState) {
        let before = std::mem::replace(&mut self.goal, goal);
        if goal.id != before.id {
            (self.planning, self.status) = (None, GuidanceStatus { goal_id: goal.id, ..GuidanceStatus::default() });
            self.field = None;
            self.flight = self.flight.take().filter(|_| matches!(goal.task, Some(Task::Slew { .. })));
            self.begin(step, self.settings.planning_time.0, state);
        }
        if goal.cancelled && matches!(self.status.progress, Progress::Planning | Progress::Moving) {
            self.stop(step.now);
        }
    }
}

/// Turning on at the present rate.
fn coast(state: &State) -> Trajectory {
    let from = Motion { attitude: state.attitude, rate: state.rate, acceleration: Vector3::zeros() };
    let to = Motion { attitude: state.attitude * UnitQuaternion::from_scaled_axis(state.rate), ..from };
    Trajectory::new(vec![Piece::between(1.0, &from, &to)])
}

impl Component for SlewPlanner {
    const TYPE: &'static str = "slew_planner";
    const STAGE: Stage = Stage::Guidance;
    type Settings = Settings;
    type Ports = SlewPorts;

    fn check(settings: &Settings, setup: &Setup) -> Result<(), Flaw> {
        settings.check(setup.believed)?;
        ensure!(
            settings.potential_field.is_none() || setup.neighbours().all(controller::Settings::slides),
            "potential_field",
            "needs a sliding-mode law: any other would pull through the cones"
        );
        let is_given = setup.timeline[setup.phase].given_slew.is_some();
        ensure!(
            !is_given || settings.potential_field.is_none(),
            "potential_field",
            "cannot go with the phase's `path`"
        );
        ensure!(!is_given || settings.still_period.is_none(), "still_period", "cannot go with the phase's `path`");
        Ok(())
    }

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> SlewPorts {
        SlewPorts {
            navigation: ports.input(Topic::Navigation),
            goal: ports.input(Topic::Goal),
            slew: ports.output(Topic::Slew),
            slew_status: ports.output(Topic::SlewStatus),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        Self {
            believed: setup.believed.clone(),
            inertia: setup.believed.vehicle.configuration().inertia(),
            settings: Settings::default(),
            goal: Goal::default(),
            given: None,
            flight: None,
            planning: None,
            field: None,
            status: GuidanceStatus::default(),
        }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        let phase = &setup.timeline[setup.phase];
        (self.settings, self.given) = (settings.clone(), phase.task.zip(phase.given_slew.clone()));
    }

    fn collect_plan(&mut self, wait: bool) -> bool {
        self.planning.as_mut().is_some_and(|planning| planning.job.collect(wait))
    }

    fn planned_path(&self) -> Option<Lines> {
        self.flight.as_ref().map(|flight| slew_path(&self.believed.vehicle, &flight.problem, &flight.trajectory))
    }

    fn step(&mut self, ports: &SlewPorts, step: &mut Step) -> Result<(), String> {
        let Some(state) = step.get(ports.navigation) else { return Ok(()) };
        if step.elapsed == 0.0 {
            (self.flight, self.planning) = (None, None);
        }
        self.take_goal(step.get(ports.goal).copied().unwrap_or(self.goal), step, state);
        self.follow_planning(step, state);

        self.status.remaining = 0.0;
        let reference = self.steer(step, state).or_else(|| Some(self.flight.as_ref()?.at(step.now).reference()));
        *step.publish(ports.slew) = reference.unwrap_or(Reference::at_rest(state.attitude));
        let status = &mut self.status;
        if let Some(flight) = &self.flight {
            status.plan_start = flight.start;
            status.remaining = (flight.trajectory.duration() - seconds(step.now - flight.start)).max(0.0);
        }
        status.progress = match status.progress {
            Progress::Moving if status.remaining == 0.0 => Progress::Done,
            Progress::Stopping if status.remaining == 0.0 && status.reason.is_empty() => Progress::Cancelled,
            Progress::Stopping if status.remaining == 0.0 => Progress::Failed,
            unchanged => unchanged,
        };
        step.publish(ports.slew_status).copy_from(status);
        Ok(())
    }
}
