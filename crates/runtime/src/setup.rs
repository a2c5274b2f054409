//! All that a component is told between steps.

use std::any::Any;
use std::sync::Arc;

use astrobed_gnc::time::Nanos;
use astrobed_scenario::{Beliefs, Mission, Phase, Scenario};
use astrobed_sim::random::Stream;

/// Settings or ports whose type only their component knows.
pub type Erased = Arc<dyn Any + Send + Sync>;

/// What a component knows of its scenario, in one phase.
pub struct Setup<'a> {
    /// The component's key under `components`.
    pub name: &'a str,
    /// What flight software is told of its vehicle and its world.
    pub believed: &'a Arc<Beliefs>,
    pub timeline: &'a Arc<[Phase]>,
    /// The index of the phase in the timeline.
    pub phase: usize,
    /// The time between two of the component's steps in this phase.
    pub period: Nanos,
    /// The longest that the run lasts.
    pub duration: Nanos,
    /// The seed of the component's vehicle.
    pub seed: u64,
    /// It is there only for a type that declares that it reads the truth.
    pub truth: Option<Truth<'a>>,
    /// The settings of the vehicle's components that are awake in this phase.
    pub(crate) neighbours: &'a [Erased],
}

/// What flight software must not know.
#[derive(Debug, Clone, Copy)]
pub struct Truth<'a> {
    pub scenario: &'a Scenario,
    /// That of the component's vehicle.
    pub mission: &'a Arc<Mission>,
}

impl<'a> Setup<'a> {
    /// Random numbers that depend only on the run's seed, the component's name and `purpose`.
    pub fn stream(&self, purpose: &str) -> Stream {
        Stream::new(self.seed, &format!("{}/{purpose}", self.name))
    }

    /// The settings of each of the vehicle's components that is awake in this phase and has settings of this type.
    pub fn neighbours<S: Any>(&self) -> impl Iterator<Item = &'a S> {
        self.neighbours.iter().filter_map(|settings| settings.downcast_ref())
    }
}
