//! The phases of a run: who is in charge, with what settings, and until when.

use astrobed_gnc::slew::State;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::geometry::{Attitude, Vector};
use super::units::{PositiveSpan, Rate, Separation, Span, Speed, WheelSpeed};
use super::{Flaw, ensure};
use crate::components::{Components, Role};
use crate::time::{Nanos, seconds};
use crate::topics::Task;

/// A phase as written.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Phase")]
pub(super) struct PhaseEntry {
    pub name: String,
    #[serde(default)]
    pub guidance: Guidance,
    /// For `slew`.
    pub goal: Option<SlewGoal>,
    /// The longest that the phase lasts.
    pub duration: Option<PositiveSpan>,
    /// Ends the phase early, within ten of the sequencer's periods of coming true.
    pub until: Option<Condition>,
    /// Changes to the scenario's components, for this phase alone.
    #[schemars(with = "Option<Components>")]
    pub components: Option<IgnoredAny>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SlewGoal {
    attitude: Attitude,
    /// In body axes.
    #[serde(default)]
    rate: Vector<Rate>,
    /// With it, the slew of least effort in this time. Without, the fastest.
    duration: Option<PositiveSpan>,
}

impl SlewGoal {
    pub fn task(&self) -> Task {
        Task::Slew {
            goal: State { attitude: self.attitude.0, rate: self.rate.get() },
            duration: self.duration.map(Into::into),
        }
    }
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
    /// The slew_planner node, to the phase's `goal`.
    Slew,
    /// The docking_guidance node, to the scenario's target.
    Dock,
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
    pub duration: Option<Nanos>,
    pub until: Option<Condition>,
    /// With the phase's changes made.
    pub components: Components,
}

impl Phase {
    pub fn plant_period(&self) -> Nanos {
        self.components.dynamics.period.unwrap_or(self.components.period).0
    }

    /// Paths are from the phase's entry.
    pub(super) fn check(&self, is_last: bool) -> Result<(), Flaw> {
        let step = self.plant_period();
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
        let is_slew = self.guidance == Guidance::Slew;
        ensure!(is_slew || self.task.is_none_or(|task| task == Task::Dock), "goal", "needs `guidance: slew`");
        ensure!(!is_slew || self.task.is_some(), "goal", "is missing, and a slew needs it");
        ensure!(
            self.task.is_some() || self.until.is_none_or(|until| !until.finished),
            "until.finished",
            "needs a planner in charge"
        );
        let role = match self.guidance {
            Guidance::AttitudeReference => Role::AttitudeReference,
            Guidance::Slew => Role::SlewPlanner,
            Guidance::Dock => Role::DockingGuidance,
            Guidance::RateDamping | Guidance::Hold => Role::Sequencer,
        };
        ensure!(
            self.components.period_of(role).is_some(),
            "guidance",
            "needs components.{}, which is absent or asleep",
            role.name()
        );
        Ok(())
    }
}
