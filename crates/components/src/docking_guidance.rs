//! `docking_guidance`: an approach to a tumbling target, planned and replanned, with a retreat from every stage.

use std::sync::Arc;

use crate::planned_paths::approach_path;
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::attitude::Reference;
use astrobed_gnc::docking::{self, Confines, Guidance, Latch, Leg, Method, Orbit, Outcome, PlanAnswer, Sighting};
use astrobed_gnc::position::Workspace;
use astrobed_messages::{
    CenterOfMass, DockingStage, Goal, GuidanceStatus, NavigationState, Numbers, Progress, TargetState, Task, Throttles,
    Topic, TranslationReference,
};
use astrobed_runtime::lines::Lines;
use astrobed_runtime::{Component, Input, Job, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::Beliefs;
use nalgebra::{UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::believed_thrust::BelievedThrust;
use crate::capability::Capability;
use astrobed_document::geometry::Direction;
use astrobed_document::nearest;
use astrobed_document::units::{
    Distance, LinearSpeedLimit, Period, PositiveDistance, PositiveSpan, PositiveThrust, PositiveTorque, Separation,
    Span, SpeedLimit,
};
use astrobed_gnc::time::{Nanos, SECOND, seconds};

/// Plans an approach to a tumbling target, and plans it again as it flies.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Settings {
    /// As for `astrobed plan docking --method`.
    method: String,
    /// The force that the thrusters can give in any direction, N. Plans leave part of it for feedback.
    max_thrust: Option<PositiveThrust>,
    /// How fast the vehicle may turn, beyond the target's own rate, to line up with it.
    max_turn_rate: SpeedLimit,
    /// The latest arrival at the hover point, from the goal's start.
    latest_arrival: PositiveSpan,
    /// How long it waits at the hover point.
    hover_duration: Span,
    /// From the hover point to the docking point. Without it, the one of least fuel.
    descent_duration: Option<PositiveSpan>,
    /// The time between two plans of the approach.
    replan_period: Period,
    /// Kept from the keep-out on the way in.
    margin: Distance,
    /// If thrust is lost on the approach, the straight drift misses this sphere about the target.
    fail_safe: Option<FailSafe>,
    /// Ends the descent with no braking, so that no plume blows on the target at contact.
    spare_from_plume: bool,
    /// Flies the approach by turning this thruster to where the thrust is needed. The others take over at the hover point.
    single_thruster: Option<SingleThruster>,
    /// For how long a rendezvous misses the target, if thrust is lost at any moment.
    drift_horizon: Span,
    /// How many approaches it makes, with a retreat after each that fails.
    attempts: u8,
    /// A target not measured for this long is lost.
    stale_after: PositiveSpan,
    /// The noise that the filter expects in the target's measured position.
    position_sigma: PositiveDistance,
    /// The same for its velocity, m/s.
    velocity_sigma: LinearSpeedLimit,
    /// The same for its attitude.
    attitude_sigma: Separation,
    /// The same for its rate.
    rate_sigma: SpeedLimit,
}

#[derive(Debug, Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FailSafe {
    /// The hover point must be outside it, by the margin.
    radius: PositiveDistance,
    /// How long a drift is followed.
    horizon: PositiveSpan,
}

#[derive(Debug, Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SingleThruster {
    /// Of its force, in body axes.
    direction: Direction,
    /// The most that a plan may need for turning it.
    max_torque: PositiveTorque,
}

/// A drift is followed in steps, so a longer one would hold up the step that plans.
const LONGEST_DRIFT: Nanos = 86_400 * SECOND;

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default().name().to_owned(),
            max_thrust: None,
            max_turn_rate: SpeedLimit(5_f64.to_radians()),
            latest_arrival: PositiveSpan(200 * SECOND),
            hover_duration: Span(10 * SECOND),
            descent_duration: None,
            replan_period: Period(SECOND),
            margin: Distance(0.2),
            fail_safe: None,
            spare_from_plume: false,
            single_thruster: None,
            drift_horizon: Span(6000 * SECOND),
            attempts: 3,
            stale_after: PositiveSpan(2 * SECOND),
            position_sigma: PositiveDistance(0.005),
            velocity_sigma: LinearSpeedLimit(0.005),
            attitude_sigma: Separation(0.05_f64.to_radians()),
            rate_sigma: SpeedLimit(0.02_f64.to_radians()),
        }
    }
}

impl Settings {
    pub(crate) fn check(&self, believed: &Beliefs) -> Result<(), Flaw> {
        let names = Method::ALL.iter().map(|method| method.name());
        ensure!(Method::named(&self.method).is_some(), "method", "is not a choice; {}", nearest(&self.method, names));
        ensure!(believed.target.is_some(), "", "needs a target");
        ensure!(!believed.vehicle.thrusters.is_empty(), "", "needs a vehicle with thrusters on its hub");
        ensure!(self.max_thrust.is_some(), "max_thrust", "is missing");
        ensure!(self.attitude_sigma.0 > 0.0, "attitude_sigma", "must be above 0");
        let is_free = self.single_thruster.is_none() || believed.environment.bearing.is_none();
        ensure!(is_free, "single_thruster", "cannot go with a bearing");
        ensure!(self.attempts > 0, "attempts", "must be at least 1");
        ensure!(self.drift_horizon.0 <= LONGEST_DRIFT, "drift_horizon", "may be a day at most");
        if let Some((drift, target)) = self.fail_safe.zip(believed.target.as_ref()) {
            let most = target.model().hover_point.norm() - self.margin.0;
            ensure!(
                drift.radius.0 < most,
                "fail_safe.radius",
                "must be under {most:.3} m, to leave out the hover point"
            );
        }
        Ok(())
    }

    fn guidance(&self, believed: &Beliefs, route: Option<Arc<[Leg]>>) -> Option<Guidance> {
        Some(Guidance::new(believed.target.as_ref()?.model(), self.for_guidance(believed)?, route))
    }

    fn for_guidance(&self, believed: &Beliefs) -> Option<docking::Settings> {
        let (target, vehicle) = (believed.target.as_ref()?, &believed.vehicle);
        Some(docking::Settings {
            method: Method::named(&self.method)?,
            planar: believed.environment.is_flat_floor(),
            mass: vehicle.configuration().mass(),
            max_thrust: self.max_thrust?.0,
            docking_axis: vehicle.axes.docking.0,
            max_turn_rate: self.max_turn_rate.0,
            latest_arrival: self.latest_arrival.into(),
            hover_duration: self.hover_duration.into(),
            descent_duration: self.descent_duration.map(Into::into),
            replan_period: self.replan_period.into(),
            margin: self.margin.0,
            corridor_radius: target.corridor_radius.0,
            fail_safe: self.fail_safe.map(|it| docking::FailSafe { radius: it.radius.0, horizon: it.horizon.into() }),
            spare_from_plume: self.spare_from_plume,
            main_thruster: self.single_thruster.map(|SingleThruster { direction, max_torque }| {
                let inertia = vehicle.configuration().inertia().symmetric_eigenvalues().max();
                let turning = docking::SingleThruster { inertia, max_torque: max_torque.0 };
                docking::MainThruster { axis: direction.0, turning }
            }),
            drift_horizon: self.drift_horizon.into(),
            attempts: self.attempts.into(),
            stale_after: self.stale_after.into(),
            position_sigma: self.position_sigma.0,
            velocity_sigma: self.velocity_sigma.0,
            attitude_sigma: self.attitude_sigma.0,
            rate_sigma: self.rate_sigma.0,
        })
    }
}

#[derive(Clone, Copy)]
pub struct DockingPorts {
    navigation: Input<NavigationState>,
    target: Input<TargetState>,
    goal: Input<Goal>,
    throttles: Input<Throttles>,
    center_of_mass: Input<CenterOfMass>,
    latch: Input<Numbers>,
    docking_attitude: Output<Reference>,
    docking_path: Output<TranslationReference>,
    docking_status: Output<GuidanceStatus>,
}

#[derive(Clone)]
pub struct DockingGuidance {
    believed: Arc<Beliefs>,
    settings: Settings,
    thrust: BelievedThrust,
    /// Unless nothing bounds it.
    workspace: Option<Workspace>,
    /// The latest estimate.
    center_of_mass: Vector3<f64>,
    /// What the controller takes the vehicle to weigh.
    first_mass: f64,
    /// The phase for which it is set, and that phase's route until its goal has come.
    phase: Option<usize>,
    route: Option<Arc<[Leg]>>,
    goal: Goal,
    /// While the goal is to dock.
    guidance: Option<Guidance>,
    job: Option<Job<PlanAnswer>>,
    status: GuidanceStatus,
}

impl DockingGuidance {
    fn take_goal(&mut self, goal: Goal) {
        if goal.id != std::mem::replace(&mut self.goal, goal).id {
            (self.job, self.status) = (None, GuidanceStatus { goal_id: goal.id, ..GuidanceStatus::default() });
            let docks = goal.task.filter(|&task| task == Task::Dock);
            self.guidance = docks.and_then(|_| self.settings.guidance(&self.believed, self.route.take()));
        }
        if let Some(guidance) = self.guidance.as_mut().filter(|_| goal.cancelled) {
            guidance.abort();
        }
    }

    fn input(&mut self, ports: &DockingPorts, step: &Step, state: &NavigationState) -> docking::Input {
        let (center, center_rate) =
            (state.attitude * self.center_of_mass, state.attitude * state.rate.cross(&self.center_of_mass));
        let sighting = step.get(ports.target).map(|seen| Sighting {
            time: seconds(seen.measured),
            position: center - seen.position,
            velocity: center_rate - seen.velocity,
            attitude: seen.attitude,
            rate: seen.rate,
        });
        let force = step
            .get(ports.throttles)
            .map_or_else(Vector3::zeros, |throttles| self.thrust.load(state, &throttles.0).force);
        self.thrust.spend(step.elapsed);
        let mid_step = state.attitude * UnitQuaternion::from_scaled_axis(state.rate * (-0.5 * step.elapsed));
        docking::Input {
            time: seconds(step.now),
            attitude: state.attitude,
            rate: state.rate,
            orbit: Orbit {
                state: [state.position, state.velocity],
                gravitational_parameter: self.believed.environment.central_body.gravitational_parameter(),
            },
            sighting,
            latch: step.get(ports.latch).map(|switches| match switches.0[..] {
                [1.0, 1.0] => Latch::Seated,
                [1.0, _] => Latch::Caught,
                _ => Latch::Open,
            }),
            acceleration: mid_step * force / self.thrust.configuration.mass(),
            gravity_gradient: self.believed.environment.gravity_gradient(&state.position),
        }
    }
}

impl Component for DockingGuidance {
    const TYPE: &'static str = "docking_guidance";
    const STAGE: Stage = Stage::Guidance;
    type Settings = Settings;
    type Ports = DockingPorts;

    fn check(settings: &Settings, setup: &Setup) -> Result<(), Flaw> {
        settings.check(setup.believed)
    }

    fn ports(_: &Settings, _: &Setup, ports: &mut Ports) -> DockingPorts {
        let (navigation, target) = (ports.input(Topic::Navigation), ports.optional_input(Topic::Target));
        ports.require(target, Flaw::new("target.appears_in", "is after a phase in which docking_guidance is awake"));
        DockingPorts {
            navigation,
            target,
            goal: ports.input(Topic::Goal),
            throttles: ports.optional_input(Topic::Throttles),
            center_of_mass: ports.optional_input(Topic::CenterOfMass),
            latch: ports.optional_input(Topic::Latch),
            docking_attitude: ports.output(Topic::DockingAttitude),
            docking_path: ports.output(Topic::DockingPath),
            docking_status: ports.output(Topic::DockingStatus),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        Self {
            believed: setup.believed.clone(),
            settings: Settings::default(),
            thrust: BelievedThrust::new(&setup.believed.vehicle),
            workspace: None,
            center_of_mass: setup.believed.center_of_mass,
            first_mass: setup.believed.vehicle.configuration().mass(),
            phase: None,
            route: None,
            goal: Goal::default(),
            guidance: None,
            job: None,
            status: GuidanceStatus::default(),
        }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        self.settings = settings.clone();
        if self.phase.replace(setup.phase) != Some(setup.phase) {
            self.route = setup.timeline[setup.phase].route.clone();
        }
        let site = &self.believed.site;
        self.workspace = (site.fence.is_some() || !site.obstacles.is_empty()).then(|| {
            // The plan is of the centre of mass, and the workspace bounds the body origin.
            Capability::new(setup).workspace(setup).shrunk(site.flattened(self.center_of_mass).norm())
        });
        if let Some((guidance, settings)) = self.guidance.as_mut().zip(self.settings.for_guidance(&self.believed)) {
            guidance.set_settings(settings);
        }
    }

    fn collect_plan(&mut self, wait: bool) -> bool {
        self.job.as_mut().is_some_and(|job| job.collect(wait))
    }

    fn planned_path(&self) -> Option<Lines> {
        let (trajectory, flown, position) = self.guidance.as_ref()?.approach()?;
        Some(approach_path(trajectory, flown, &position))
    }

    fn step(&mut self, ports: &DockingPorts, step: &mut Step) -> Result<(), String> {
        let Some(state) = step.get(ports.navigation) else { return Ok(()) };
        self.center_of_mass =
            step.get(ports.center_of_mass).map_or(self.center_of_mass, |found| found.estimate.position);
        self.take_goal(step.get(ports.goal).copied().unwrap_or(self.goal));
        let (input, mut attitude, mut path) =
            (self.input(ports, step, state), Reference::at_rest(state.attitude), TranslationReference::default());

        if let Some(guidance) = &mut self.guidance {
            if let Some(answer) = self.job.as_mut().and_then(Job::take) {
                guidance.deliver(answer);
                self.status.plan_start = step.now;
            }
            if let Some((workspace, seen)) = self.workspace.as_ref().zip(step.get(ports.target)) {
                let target = [state.position + seen.position, state.velocity + seen.velocity];
                let frame = self.believed.site.frame(seconds(step.now), Some(target));
                let target = self.believed.site.flattened(frame.local(&target[0], &target[1])[0]);
                let workspace =
                    guidance.confines.take().map_or_else(|| workspace.clone(), |confines| confines.workspace);
                guidance.confines =
                    Some(Confines { workspace, target, axes: frame.turn.attitude, rate: frame.turn.rate });
            }
            let output = guidance.step(&input);
            if let Some(request) = guidance.take_request() {
                self.job = Some(Job::start(step.pacing, move || request.solve()));
            }
            let docking::Output { position, velocity, acceleration, estimated_position, estimated_velocity, .. } =
                output;
            attitude = output.attitude;
            path = TranslationReference {
                active: output.active,
                position,
                velocity,
                acceleration: acceleration * (self.thrust.configuration.mass() / self.first_mass),
                estimated_position,
                estimated_velocity,
            };
            report(&mut self.status, guidance, &output);
        }
        *step.publish(ports.docking_attitude) = attitude;
        *step.publish(ports.docking_path) = path;
        step.publish(ports.docking_status).copy_from(&self.status);
        Ok(())
    }
}

fn report(status: &mut GuidanceStatus, guidance: &Guidance, output: &docking::Output) {
    let (stage, progress) = match output.stage {
        docking::Stage::Planning => (None, Progress::Planning),
        docking::Stage::Arrived => (None, Progress::Done),
        docking::Stage::Rendezvous | docking::Stage::Approach => (Some(DockingStage::Approach), Progress::Moving),
        docking::Stage::Hover => (Some(DockingStage::Hover), Progress::Moving),
        docking::Stage::Descent => (Some(DockingStage::Descent), Progress::Moving),
        docking::Stage::Docked => (Some(DockingStage::Docked), Progress::Done),
        docking::Stage::Retreat => (Some(DockingStage::Retreat), Progress::Stopping),
        docking::Stage::Safe if matches!(guidance.outcome(), Some(Outcome::Aborted)) => (None, Progress::Cancelled),
        docking::Stage::Safe => (None, Progress::Failed),
    };
    (status.stage, status.progress, status.remaining) = (stage, progress, output.remaining);
    match guidance.outcome() {
        None | Some(Outcome::Aborted) => status.reason.clear(),
        Some(outcome) if status.reason.is_empty() => status.reason = outcome.to_string(),
        Some(_) => {}
    }
}
