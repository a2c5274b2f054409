//! The components: each a step function from the bus to the bus, with its settings.

mod array_reference;
mod attitude_law;
mod attitude_reference;
mod background;
mod believed_thrust;
mod cm_estimator;
mod controller;
mod detumbling;
mod docking_guidance;
mod dynamics;
mod field_torques;
mod joint_drives;
mod navigation;
mod open_loop;
mod platform_reference;
mod sensor_errors;
mod sequencer;
mod slew_planner;
mod stepper;
mod target_flight;
mod target_sensor;
mod thrust_control;
mod valves;

pub(crate) use dynamics::Dynamics;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub use stepper::Stepper;
pub use target_flight::TargetFlight;
pub use valves::Valves;

use crate::participant::Pacing;
use crate::scenario::units::Period;
use crate::scenario::{Flaw, Phase, Scenario, ensure};
use crate::schedule::Tick;
use crate::sketch::Lines;
use crate::time::{Nanos, seconds};
use crate::topics::{Bus, Task};

macro_rules! roles {
    ($($role:ident $name:literal),*) => {
        /// A node's job. Within a tick they step in this order, so an input from a later one is its last step's.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Role {
            $($role),*
        }

        impl Role {
            pub const COUNT: usize = [$($name),*].len();
            pub const ALL: [Self; Self::COUNT] = [$(Self::$role),*];

            /// The node's name.
            pub fn name(self) -> &'static str {
                match self { $(Self::$role => $name),* }
            }

            /// Whether in lock-step it waits for the recorder's leave. The sequencer holds back a user's plant, which does not.
    pub fn keeps_pace(self) -> bool {
        matches!(self, Self::Dynamics | Self::Sequencer)
    }

    pub fn named(name: &str) -> Option<Self> {
                Self::ALL.into_iter().find(|role| role.name() == name)
            }
        }
    };
}

roles! {
    Dynamics "dynamics",
    Navigation "navigation",
    PlatformReference "platform_reference",
    AttitudeReference "attitude_reference",
    SlewPlanner "slew_planner",
    DockingGuidance "docking_guidance",
    Sequencer "sequencer",
    Controller "controller",
    CmEstimator "cm_estimator",
    Recorder "recorder"
}

/// Each component's settings. Every period is a whole number of the plant's.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Components {
    /// The period of every component that has none of its own.
    pub period: Period,
    #[serde(default)]
    pub dynamics: Timing,
    #[serde(default)]
    pub navigation: navigation::Settings,
    pub platform_reference: Option<platform_reference::Settings>,
    pub attitude_reference: Option<attitude_reference::Settings>,
    pub slew_planner: Option<slew_planner::Settings>,
    pub docking_guidance: Option<docking_guidance::Settings>,
    #[serde(default)]
    pub sequencer: Timing,
    pub controller: Option<controller::Settings>,
    pub cm_estimator: Option<cm_estimator::Settings>,
    /// Its period is the least time between two recorded messages of a topic. Without one, all are recorded.
    #[serde(default)]
    pub recorder: Timing,
}

#[derive(Debug, Clone, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Timing {
    pub period: Option<Period>,
}

fn yes() -> bool {
    true
}

impl Components {
    /// `None` if the component is absent or asleep.
    pub fn period_of(&self, role: Role) -> Option<Nanos> {
        let own = match role {
            Role::Dynamics | Role::Recorder => self.dynamics.period,
            Role::Navigation => self.navigation.period,
            Role::AttitudeReference => self.attitude_reference.as_ref().filter(|settings| settings.awake)?.period,
            Role::PlatformReference => self.platform_reference.as_ref().filter(|settings| settings.awake)?.period,
            Role::CmEstimator => self.cm_estimator.as_ref().filter(|settings| settings.awake)?.period,
            Role::SlewPlanner => self.slew_planner.as_ref().filter(|settings| settings.awake)?.period,
            Role::DockingGuidance => self.docking_guidance.as_ref().filter(|settings| settings.awake)?.period,
            Role::Sequencer => self.sequencer.period,
            Role::Controller => self.controller.as_ref().filter(|settings| settings.awake)?.period,
        };
        Some(own.unwrap_or(self.period).0)
    }

    pub fn reads_control_status(&self) -> bool {
        self.cm_estimator.as_ref().is_some_and(cm_estimator::Settings::reads_control_status)
    }

    pub(crate) fn check(&self, scenario: &Scenario) -> Result<(), Flaw> {
        let step = self.dynamics.period.unwrap_or(self.period).0;
        let longest = scenario.vehicle.longest_step();
        ensure!(
            seconds(step) <= longest,
            "dynamics.period",
            "must be at most {longest:.3e} s for the vehicle's hinge springs"
        );
        for role in Role::ALL {
            let period = self.period_of(role).unwrap_or(step);
            ensure!(
                period % step == 0,
                format!("{}.period", role.name()),
                "is {} s, which is not a whole number of the plant's periods ({} s)",
                seconds(period),
                seconds(step)
            );
        }
        let aims = self.period_of(Role::PlatformReference).is_some();
        ensure!(!aims || scenario.vehicle.gimbal.is_some(), "platform_reference", "needs a vehicle with a gimbal");
        if let Some(settings) = self.cm_estimator.as_ref().filter(|settings| settings.awake) {
            settings.check(scenario).map_err(|flaw| flaw.under("cm_estimator"))?;
        }
        self.navigation.check(self.period).map_err(|flaw| flaw.under("navigation"))?;
        if let Some(settings) = &self.attitude_reference {
            settings.check(scenario).map_err(|flaw| flaw.under("attitude_reference"))?;
        }
        if let Some(settings) = &self.slew_planner {
            settings.check(scenario).map_err(|flaw| flaw.under("slew_planner"))?;
            let slides = self.controller.as_ref().is_none_or(controller::Settings::slides);
            ensure!(
                slides || !settings.has_field(),
                "slew_planner.potential_field",
                "needs a sliding-mode law: any other would pull through the cones"
            );
        }
        if let Some(settings) = self.docking_guidance.as_ref().filter(|settings| settings.awake) {
            settings.check(scenario).map_err(|flaw| flaw.under("docking_guidance"))?;
            let translates = self.controller.as_ref().is_none_or(|controller| controller.translation.is_some());
            ensure!(translates, "controller.translation", "is missing, and docking needs it");
        }
        if let Some(settings) = &self.controller {
            settings.check(scenario).map_err(|flaw| flaw.under("controller"))?;
        }
        Ok(())
    }
}

/// When a component steps.
#[derive(Debug, Clone, Copy)]
pub struct Step<'a> {
    pub tick: &'a Tick,
    pub now: Nanos,
    /// Seconds since its last step, or zero at its first and after a sleep.
    pub elapsed: f64,
    /// In real time, long work must go on beside the steps.
    pub pacing: Pacing,
}

/// What an action asks of the sequencer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Request {
    Begin(Task),
    Cancel,
}

pub trait Component: Send {
    /// Takes the settings of a phase in which the component is awake, before its first step there, and again
    /// when they are tuned.
    fn configure(&mut self, phase: &Phase);

    /// Publishes every output. Only in real time, when an input that it needs is absent, may it publish none.
    fn step(&mut self, step: Step, bus: &mut Bus) -> Result<(), String>;

    /// Between two steps, fetches a plan that was made beside them. Gives whether there was one.
    fn collect_plan(&mut self, _wait: bool) -> bool {
        false
    }

    /// The path that it means to fly, for a viewer.
    fn planned_path(&self) -> Option<Lines> {
        None
    }

    /// Takes a request between two steps, and gives the id of the goal that it concerns.
    fn request(&mut self, _: Request) -> Result<u64, String> {
        Err("only the sequencer takes goals".to_owned())
    }
}
