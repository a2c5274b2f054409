//! The phases of a run: who is in charge, with what settings, and until when.

use std::sync::Arc;

use astrobed_document::geometry::Direction;
use astrobed_document::units::{PositiveSpan, Separation, Span, Speed, WheelSpeed};
use astrobed_document::{Flaw, ensure, nearest};
use astrobed_gnc::docking::Leg;
use astrobed_gnc::position::Course;
use astrobed_gnc::slew::Trajectory;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::Task;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::aim::Aim;
use crate::components::{ComponentEntry, Components};
use crate::course::{GoalEntry, WaypointEntry};
use crate::route::LegEntry;

/// A phase as written.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Phase")]
pub(crate) struct PhaseEntry {
    /// What checks and reports call the phase.
    pub name: String,
    /// What the vehicle aims at during the phase.
    #[serde(default)]
    pub guidance: Guidance,
    /// For `slew` and `goto`.
    pub goal: Option<GoalEntry>,
    /// For `goto`: places to stop at in turn, each as [x, y, z] or with keys.
    pub waypoints: Option<Vec<WaypointEntry>>,
    /// For `goto`: a CSV file of timed poses, or its rows as [t, x, y, z] or [t, x, y, z, qx, qy, qz, qw].
    /// For `slew`: a file of timed waypoints, or its rows as [t, qx, qy, qz, qw, wx, wy, wz], which may go on with ax, ay, az.
    #[schemars(with = "Option<PathEntry>")]
    pub path: Option<Vec<Vec<f64>>>,
    /// For `rendezvous`: where to go in turn.
    #[serde(default)]
    pub route: Vec<LegEntry>,
    /// The longest that the phase lasts.
    pub duration: Option<PositiveSpan>,
    /// Ends the phase early, within ten of the sequencer's periods of coming true.
    pub until: Option<Condition>,
    /// Changes to the scenario's components, for this phase alone.
    #[schemars(with = "Option<Components>")]
    pub components: Option<IgnoredAny>,
}

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code, reason = "a file is replaced with its rows before the phase is read")]
enum PathEntry {
    File(String),
    Rows(Vec<Vec<f64>>),
}

/// Where the reference comes from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Guidance {
    /// The attitude_reference node.
    #[default]
    AttitudeReference,
    /// Stop turning, at any attitude.
    RateDamping,
    /// Keep the attitude at which the phase began.
    Hold,
    /// The slew_planner node, to the phase's `goal` or along its `path`.
    Slew,
    /// The docking_guidance node, along the phase's `route` beside the scenario's target.
    Rendezvous,
    /// The docking_guidance node, to the scenario's target.
    Dock,
    /// The position_guidance node, to the phase's `goal`, `waypoints` or `path`. With none, it holds the place and takes commands.
    Goto,
}

/// Bounds on what navigation reports. All that are given must hold.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Condition {
    /// The planner has played its goal out.
    #[serde(default)]
    pub finished: bool,
    /// The angle from the reference.
    pub attitude_error_below: Option<Separation>,
    /// The rate relative to the reference.
    pub rate_error_below: Option<Speed>,
    /// The fastest wheel's speed.
    pub wheel_speed_below: Option<WheelSpeed>,
    /// How long they must hold without a break.
    #[serde(default)]
    pub held_for: Span,
}

#[derive(Debug, Clone)]
pub struct Phase {
    pub name: String,
    pub guidance: Guidance,
    /// What a planner is to do in it.
    pub task: Option<Task>,
    /// Another planner's slew, which ends at the task's goal.
    pub given_slew: Option<Arc<Trajectory>>,
    /// What position guidance is to fly, and whether it was written as a `goal`.
    pub course: Option<Course>,
    pub has_one_goal: bool,
    /// What docking guidance is to fly in place of a docking.
    pub route: Option<Arc<[Leg]>>,
    pub duration: Option<Nanos>,
    pub until: Option<Condition>,
    pub plant_period: Nanos,
    /// The least time between two recorded messages of a topic, if the bag is thinned.
    pub record_period: Option<Nanos>,
    /// Where a component is told to point the thrust, in inertial axes.
    pub thrust_direction: Option<Direction>,
    /// What `attitude_reference` is told to point at, if it is in charge.
    pub aim: Option<Aim>,
    /// The vehicle's components, with the phase's changes made.
    pub components: Vec<ComponentEntry>,
}

impl Phase {
    /// Paths are from the phase's entry.
    pub(crate) fn check(&self, is_last: bool) -> Result<(), Flaw> {
        let step = self.plant_period;
        ensure!(
            is_last || self.duration.is_some() || self.until.is_some(),
            "duration",
            "is missing: a phase before the last needs `duration` or `until`"
        );
        ensure!(
            self.duration.is_none_or(|duration| duration % step == 0),
            "duration",
            "must be a whole number of the plant's periods ({} s)",
            seconds(step)
        );
        ensure!(
            self.until.is_none_or(|until| until.finished
                || until.attitude_error_below.is_some()
                || until.rate_error_below.is_some()
                || until.wheel_speed_below.is_some()),
            "until",
            "bounds nothing"
        );
        ensure!(
            self.task.is_some() || self.course.is_some() || self.until.is_none_or(|until| !until.finished),
            "until.finished",
            "needs a planner in charge, with a goal to reach"
        );
        Ok(())
    }
}

pub(crate) fn find_phase(name: &str, phases: &[Phase]) -> Result<usize, String> {
    let names = || phases.iter().map(|phase| phase.name.as_str());
    let unknown = || format!("is not in the timeline; {}", nearest(name, names()));
    names().position(|other| other == name).ok_or_else(unknown)
}
