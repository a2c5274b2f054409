//! The keys of a scenario, as they are written.

use astrobed_document::geometry::Vector;
use astrobed_document::units::{Length, PositiveSpan, Span};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::checks::CheckEntry;
use crate::components::Components;
use crate::cones::Cones;
use crate::date::Date;
use crate::dispersion::Dispersion;
use crate::environment::Environment;
use crate::faults::FaultEntry;
use crate::gazebo::Gazebo;
use crate::site::Obstacle;
use crate::start::Start;
use crate::table::Table;
use crate::target::Target;
use crate::timeline::PhaseEntry;
use crate::vehicle::Vehicle;

/// The keys of one vehicle, which are either a whole scenario or one of its `vehicles`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MissionFile {
    /// What results are called. Without it, the file's name.
    #[serde(default)]
    pub name: String,
    /// A few words for the report.
    #[serde(default)]
    pub description: String,
    /// All randomness comes from it.
    #[serde(default)]
    pub seed: u64,
    /// The longest that the run lasts. It ends at the plant's first step at or after this.
    pub duration: Option<PositiveSpan>,
    /// The date and time of the start, in UTC: 2027-03-20T12:00:00Z. With it the Sun moves, and the Earth turns and casts
    /// a shadow. Without it, that of the start's TLE, OMM or OEM.
    #[schemars(with = "Option<String>")]
    pub epoch: Option<Date>,
    /// The true vehicle: a shipped name, a path, or keys.
    pub vehicle: Vehicle,
    /// Several vehicles by name, each with the keys of a scenario.
    #[schemars(with = "Option<IndexMap<String, serde_json::Value>>")]
    #[expect(dead_code, reason = "the vehicles are split off before the rest is read")]
    pub vehicles: Option<IgnoredAny>,
    /// Where the flight software's idea of the vehicle differs from the truth.
    #[schemars(with = "Option<Vehicle>")]
    pub believed_vehicle: Option<IgnoredAny>,
    /// Of the whole vehicle, until an estimator knows better. Without it, that of the believed vehicle.
    pub believed_center_of_mass: Option<Vector<Length>>,
    /// Where the vehicle flies.
    #[serde(default)]
    pub environment: Environment,
    /// The vehicle's state at time 0.
    #[serde(default)]
    pub start: Start,
    /// A second body, to dock with.
    pub target: Option<Target>,
    /// Where the flight software's idea of the target differs from the truth.
    #[schemars(with = "Option<Target>")]
    pub believed_target: Option<IgnoredAny>,
    /// What slews must respect.
    #[serde(default)]
    pub cones: Cones,
    /// What `goto` and docking plan around, and what fails a run if the vehicle touches it.
    #[serde(default)]
    pub obstacles: Vec<Obstacle>,
    /// The limits, motion capture and hardware of an air-bearing table.
    pub table: Option<Table>,
    /// How Gazebo runs the scenario, when it is the plant.
    #[serde(default)]
    pub gazebo: Gazebo,
    /// The plant and the flight software, by name.
    #[expect(dead_code, reason = "it is read anew for each phase, with that phase's changes")]
    #[schemars(with = "Components")]
    pub components: IgnoredAny,
    /// Phases in order. Without them, one phase under attitude_reference.
    #[serde(default)]
    pub timeline: Vec<PhaseEntry>,
    /// What breaks during the run.
    #[serde(default)]
    pub faults: Vec<FaultEntry>,
    /// What the run must show to pass, by name.
    #[serde(default)]
    pub checks: IndexMap<String, CheckEntry>,
    /// For a campaign: how values vary from run to run, by their dotted paths. `*` stands for every item of a list.
    #[serde(default)]
    pub dispersions: IndexMap<String, Dispersion>,
    /// In real time, an input that is this much overdue counts as absent. Without it, 0.2 s.
    pub staleness_limit: Option<Span>,
}

/// What is left beside `vehicles` once each of them has been given the keys that they share.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SharedFile {
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub description: String,
    #[serde(default)]
    pub seed: u64,
    pub duration: Option<PositiveSpan>,
    #[serde(default)]
    pub checks: IndexMap<String, CheckEntry>,
    #[serde(default)]
    pub dispersions: IndexMap<String, Dispersion>,
}
