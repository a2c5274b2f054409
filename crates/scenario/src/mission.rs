//! One vehicle's part of a scenario.

use std::sync::Arc;

use astrobed_gnc::time::Nanos;
use astrobed_messages::Layout;
use nalgebra::Vector3;

use crate::components::ComponentEntry;
use crate::cones::Cones;
use crate::environment::Environment;
use crate::faults::Fault;
use crate::gazebo::Gazebo;
use crate::site::Site;
use crate::start::Start;
use crate::table::Table;
use crate::target::Target;
use crate::timeline::Phase;
use crate::vehicle::Vehicle;

/// One vehicle's part of a scenario: what it truly is, what its flight software believes, and what it is to do.
#[derive(Debug, Clone)]
pub struct Mission {
    /// Its name under `vehicles`, or else the scenario's.
    pub name: String,
    /// What the names of its topics, components and checks begin with: `NAME/`, or nothing without `vehicles`.
    pub prefix: String,
    pub seed: u64,
    pub duration: Nanos,
    pub vehicle: Vehicle,
    pub environment: Environment,
    pub start: Start,
    pub cones: Cones,
    pub table: Option<Table>,
    pub gazebo: Gazebo,
    pub target: Option<Target>,
    pub believed: Arc<Beliefs>,
    /// As they are before any phase's changes.
    pub components: Vec<ComponentEntry>,
    /// What the recorder node keeps beside the run's own topics and a table's sensors.
    pub recorded_topics: Vec<String>,
    /// There is at least one.
    pub phases: Arc<[Phase]>,
    pub faults: Vec<Fault>,
    pub staleness_limit: Nanos,
    pub layout: Layout,
}

/// All that flight software is told of its vehicle and its world before the run.
#[derive(Debug, Clone)]
pub struct Beliefs {
    pub vehicle: Vehicle,
    /// Of the whole vehicle, in body axes.
    pub center_of_mass: Vector3<f64>,
    pub target: Option<Target>,
    /// The phase from which the target is there.
    pub target_phase: usize,
    /// It has no disturbance, and a level floor.
    pub environment: Environment,
    pub cones: Cones,
    pub site: Site,
    /// Whether the true vehicle has rods, and a field for them to act in.
    pub takes_dipole: bool,
}

impl Mission {
    /// The path of its keys from the scenario's root, which is empty without `vehicles`.
    pub fn path(&self) -> String {
        if self.prefix.is_empty() { String::new() } else { format!("vehicles.{}", self.name) }
    }

    /// The name in the run of a topic that one of its keys names. A relative one is in the vehicle's namespace.
    pub fn topic(&self, name: &str) -> String {
        if name.starts_with('/') { name.to_owned() } else { format!("{}{name}", self.prefix) }
    }

    /// The path of one of its keys from the scenario's root.
    pub fn path_of(&self, key: &str) -> String {
        if self.prefix.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path()) }
    }
}
