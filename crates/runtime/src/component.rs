//! A component: a step function from declared inputs to declared outputs, with its settings.

use std::any::Any;

use astrobed_document::Flaw;
use astrobed_messages::Request;
use astrobed_scenario::Scenario;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::lines::Lines;
use crate::ports::{Ports, Stage};
use crate::setup::{Erased, Setup};
use crate::step::Step;

const TAKES_NO_GOALS: &str = "only the sequencer takes goals";

/// A step function from declared inputs to declared outputs.
///
/// A step must depend on nothing but the component's state, its settings and its [`Step`]: not on a clock, a file or the
/// order of a hash map. It then gives the same bytes in one process, under ROS 2 and from a bag. A clone of the
/// component is its snapshot.
pub trait Component: Clone + Send + 'static {
    /// What a scenario writes after `type:`.
    const TYPE: &'static str;
    /// When it steps within a tick.
    const STAGE: Stage;
    /// Only a type that sets this may read what a plant publishes, or see [`Setup::truth`].
    const READS_TRUTH: bool = false;

    /// Its keys in a scenario. They are also its node's ROS parameters, and their doc comments describe them there.
    type Settings: DeserializeOwned + Serialize + JsonSchema + Send + Sync + 'static;
    /// Whatever holds the inputs and outputs that it declares.
    type Ports: Copy + Send + Sync + 'static;

    /// Refuses settings that cannot work. It is asked for each phase in which the component is awake.
    fn check(_settings: &Self::Settings, _setup: &Setup) -> Result<(), Flaw> {
        Ok(())
    }

    /// Declares the inputs and outputs of a phase in which the component is awake.
    fn ports(settings: &Self::Settings, setup: &Setup, ports: &mut Ports) -> Self::Ports;

    /// Makes the state with which a run starts.
    fn new(settings: &Self::Settings, setup: &Setup) -> Self;

    /// Takes a phase's settings before the first step in it, and again whenever they are tuned.
    fn configure(&mut self, settings: &Self::Settings, setup: &Setup);

    /// Publishes every output that is awake. Only in real time, when an input is absent, may it publish none.
    ///
    /// An error ends the run, and says why.
    fn step(&mut self, ports: &Self::Ports, step: &mut Step) -> Result<(), String>;

    /// Fetches, between two steps, the result of a [`Job`](crate::Job) that ran beside them. Gives whether there was one.
    fn collect_plan(&mut self, _wait: bool) -> bool {
        false
    }

    /// The path that it means to fly, for a viewer.
    fn planned_path(&self) -> Option<Lines> {
        None
    }

    /// Takes an action's request between two steps, and gives the id of the goal that it concerns.
    fn request(&mut self, _request: Request) -> Result<u64, String> {
        Err(TAKES_NO_GOALS.to_owned())
    }
}

/// The settings of a component that has none.
#[derive(Debug, Clone, Copy, Default, Deserialize, Serialize, JsonSchema)]
pub struct NoSettings {}

/// A [`Component`] with its type erased, or something that stands in for one, such as a bridge to another simulator.
pub trait DynComponent: Any + Send {
    /// A stand-in needs neither of these, which are the component's settings and ports for the phase.
    fn configure(&mut self, _: Option<[&Erased; 2]>, _: &Setup) {}

    /// Hears that parameters have changed the scenario, before it is configured again.
    fn retune(&mut self, _: &Scenario) {}

    fn step(&mut self, step: &mut Step) -> Result<(), String>;

    /// Shows a plant its next step as soon as that step's commands are in.
    ///
    /// An engine that moves several vehicles needs the commands of all, even of one whose next step is far off.
    fn look_ahead(&mut self, _: &Step) {}

    /// What a stand-in has seen that should be known before the run is trusted.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// A stand-in's state lies elsewhere, and cannot be copied.
    fn duplicate(&self) -> Option<Box<dyn DynComponent>> {
        None
    }

    fn collect_plan(&mut self, _wait: bool) -> bool {
        false
    }

    fn planned_path(&self) -> Option<Lines> {
        None
    }

    fn request(&mut self, _: Request) -> Result<u64, String> {
        Err(TAKES_NO_GOALS.to_owned())
    }
}

/// A component, with the ports of its present phase.
#[derive(Clone)]
pub(crate) struct Typed<C: Component> {
    pub component: C,
    pub ports: C::Ports,
}

pub(crate) fn unerased<T: Any>(erased: &Erased) -> &T {
    erased.downcast_ref().expect("a component is given what its own type made")
}

impl<C: Component> DynComponent for Typed<C> {
    fn configure(&mut self, configuration: Option<[&Erased; 2]>, setup: &Setup) {
        if let Some([settings, ports]) = configuration {
            self.ports = *unerased(ports);
            self.component.configure(unerased(settings), setup);
        }
    }

    fn step(&mut self, step: &mut Step) -> Result<(), String> {
        self.component.step(&self.ports, step)
    }

    fn duplicate(&self) -> Option<Box<dyn DynComponent>> {
        Some(Box::new(self.clone()))
    }

    fn collect_plan(&mut self, wait: bool) -> bool {
        self.component.collect_plan(wait)
    }

    fn planned_path(&self) -> Option<Lines> {
        self.component.planned_path()
    }

    fn request(&mut self, request: Request) -> Result<u64, String> {
        self.component.request(request)
    }
}
