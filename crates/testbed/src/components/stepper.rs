//! A component, kept in step with the schedule's phases.

use std::sync::Arc;

use super::{
    Component, Request, Role, Step, attitude_reference, cm_estimator, controller, docking_guidance, dynamics,
    navigation, platform_reference, sequencer, slew_planner,
};
use crate::Stop;
use crate::participant::Pacing;
use crate::scenario::Scenario;
use crate::schedule::Tick;
use crate::sketch::Lines;
use crate::time::{Nanos, seconds};
use crate::topics::Bus;

pub struct Stepper<C: ?Sized = dyn Component> {
    pub role: Role,
    pub pacing: Pacing,
    scenario: Arc<Scenario>,
    pub(crate) component: Box<C>,
    /// The phase whose settings the component has.
    configured: Option<usize>,
    /// The phase and stamp of its last step.
    last: Option<(usize, Nanos)>,
    /// The time between the last two steps, and that in seconds, which saves a division in most.
    interval: (Nanos, f64),
}

impl Stepper {
    /// `None` for the recorder, and for a role that the scenario does not have.
    pub fn new(role: Role, scenario: &Arc<Scenario>) -> Option<Self> {
        let component: Box<dyn Component> = match role {
            _ if !scenario.has(role) => return None,
            Role::Dynamics => Box::new(dynamics::Dynamics::new(scenario)),
            Role::Navigation => Box::new(navigation::Navigation::new(scenario)),
            Role::AttitudeReference => Box::new(attitude_reference::AttitudeReference::new(scenario)),
            Role::PlatformReference => Box::new(platform_reference::PlatformReference::new(scenario)?),
            Role::CmEstimator => Box::new(cm_estimator::CmEstimator::new(scenario)),
            Role::SlewPlanner => Box::new(slew_planner::SlewPlanner::new(scenario)),
            Role::DockingGuidance => Box::new(docking_guidance::DockingGuidance::new(scenario)),
            Role::Sequencer => Box::new(sequencer::Sequencer::new(scenario)),
            Role::Controller => Box::new(controller::Controller::new(scenario)),
            Role::Recorder => return None,
        };
        Some(Self::with(role, scenario, component))
    }

    /// Forgets all but its settings.
    pub fn start_over(&mut self) {
        if let Some(fresh) = Self::new(self.role, &self.scenario) {
            *self = Self { pacing: self.pacing, ..fresh };
        }
    }

    /// The next step takes its settings from this scenario, which must have the same schedule.
    pub fn retune(&mut self, scenario: Arc<Scenario>) {
        (self.scenario, self.configured) = (scenario, None);
    }

    /// Takes a request from outside, and gives the id of the goal that it concerns.
    pub fn request(&mut self, request: Request) -> Result<u64, String> {
        self.component.request(request)
    }

    /// In real time a plan reaches the component only through this, before a step. Gives whether one did.
    pub(crate) fn collect_plan(&mut self, wait: bool) -> bool {
        self.component.collect_plan(wait)
    }

    pub fn planned_path(&self) -> Option<Lines> {
        self.component.planned_path()
    }
}

impl<C: Component + ?Sized> Stepper<C> {
    /// Another component in the role, such as a bridge in the plant's place.
    pub fn with(role: Role, scenario: &Arc<Scenario>, component: Box<C>) -> Self {
        Self {
            role,
            pacing: Pacing::Lockstep,
            scenario: scenario.clone(),
            component,
            configured: None,
            last: None,
            interval: (0, 0.0),
        }
    }

    #[inline(always)]
    pub fn step(&mut self, tick: &Tick, bus: &mut Bus) -> Result<(), Stop> {
        let step = self.begin(tick);
        self.component.step(step, bus).map_err(|cause| self.fault(tick, &cause))
    }

    /// Readies the component for a step.
    #[inline(always)]
    pub(crate) fn begin<'a>(&mut self, tick: &'a Tick) -> Step<'a> {
        if self.configured != Some(tick.phase) {
            self.component.configure(&self.scenario.phases[tick.phase]);
            self.configured = Some(tick.phase);
        }
        let awake_since = self.last.filter(|(phase, _)| phase + 1 >= tick.phase);
        let interval = awake_since.map_or(0, |(_, last)| tick.now - last);
        if interval != self.interval.0 {
            self.interval = (interval, seconds(interval));
        }
        self.last = Some((tick.phase, tick.now));
        Step { tick, now: tick.now, elapsed: self.interval.1, pacing: self.pacing }
    }

    #[cold]
    pub(crate) fn fault(&self, tick: &Tick, cause: &str) -> Stop {
        Stop::Fault(format!("{} at {} s: {cause}", self.role.name(), seconds(tick.now)))
    }
}
