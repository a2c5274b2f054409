//! The air bearing of a table, and what it allows.

use astrobed_gnc::attitude::tilt;
use astrobed_sim::plant::{self, Motion};
use nalgebra::Vector2;
use schemars::JsonSchema;
use serde::Deserialize;

use astrobed_document::units::{Angle, Separation, Unit};
use astrobed_document::{Flaw, ensure};

use crate::vehicle::Vehicle;

/// No air-bearing floor comes near this slope (rad), so more is a mistake of units.
const STEEPEST_FLOOR: f64 = 0.02;

/// What the vehicle floats on, under standard gravity. The z axis is up.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(try_from = "BearingEntry")]
#[schemars(with = "BearingEntry")]
pub enum Bearing {
    /// Leaves x, y and yaw free. The floor is turned from level by these angles about x and y.
    Flat { floor_tilt: [Angle; 2] },
    /// Holds the body origin still. The body's z axis must stay within this angle of the vertical.
    Spherical { max_tilt: Separation },
}

/// A bearing as written. A tagged enum would lose the line and the key of an error.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(description = "What the vehicle floats on, under standard gravity. The z axis is up.")]
struct BearingEntry {
    /// The kind of bearing.
    kind: BearingKind,
    /// For `flat`: how far the floor is turned from level, about x and about y. Without it, level.
    floor_tilt: Option<[Angle; 2]>,
    /// For `spherical`: how far the body's z axis may lean from the vertical.
    max_tilt: Option<Separation>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum BearingKind {
    /// A floor, which leaves x, y and yaw free.
    Flat,
    /// A ball whose centre is the body origin.
    Spherical,
}

impl TryFrom<BearingEntry> for Bearing {
    type Error = &'static str;

    fn try_from(BearingEntry { kind, floor_tilt, max_tilt }: BearingEntry) -> Result<Self, Self::Error> {
        match (kind, floor_tilt, max_tilt) {
            (BearingKind::Flat, _, None) => Ok(Self::Flat { floor_tilt: floor_tilt.unwrap_or_default() }),
            (BearingKind::Flat, ..) => Err("is flat, and so has no `max_tilt`"),
            (BearingKind::Spherical, None, Some(max_tilt)) => Ok(Self::Spherical { max_tilt }),
            (BearingKind::Spherical, None, None) => Err("is spherical, and so needs `max_tilt`"),
            (BearingKind::Spherical, ..) => Err("is spherical, and so has no `floor_tilt`"),
        }
    }
}

impl Bearing {
    pub(crate) fn plant(self) -> plant::Bearing {
        match self {
            Self::Flat { floor_tilt: [x, y] } => plant::Bearing::Flat { floor_tilt: Vector2::new(x.0, y.0) },
            Self::Spherical { .. } => plant::Bearing::Spherical,
        }
    }

    /// Paths are from the scenario's root.
    pub(crate) fn check(self, vehicle: &Vehicle, start: &Motion) -> Result<(), Flaw> {
        let is_rigid = vehicle.joint_names().len() == vehicle.wheels.len() && vehicle.tank.is_none();
        ensure!(is_rigid, "environment.bearing", "needs a rigid vehicle: no arrays, gimbal, panels or tank");
        match self {
            Self::Flat { floor_tilt } => {
                ensure!(
                    floor_tilt.iter().all(|angle| angle.0.abs() <= STEEPEST_FLOOR),
                    "environment.bearing.floor_tilt",
                    "must be within {STEEPEST_FLOOR} rad (a bare number is in radians)"
                );
                check_level(start).map_err(|flaw| flaw.under("start"))
            }
            Self::Spherical { max_tilt } => {
                ensure!(max_tilt.0 > 0.0, "environment.bearing.max_tilt", "must be above 0");
                ensure!(start.velocity.norm() == 0.0, "start.velocity", "must be zero on a spherical bearing");
                let tilt = tilt(&start.attitude);
                ensure!(tilt < max_tilt.0, "start.attitude", "leans {}, past max_tilt", Unit::DEGREE.show(tilt));
                Ok(())
            }
        }
    }
}

/// Whether a motion is one that a flat floor allows.
pub(crate) fn check_level(motion: &Motion) -> Result<(), Flaw> {
    ensure!(motion.position.z == 0.0, "position", "must have z = 0 on a flat floor");
    ensure!(motion.velocity.z == 0.0, "velocity", "must have z = 0 on a flat floor");
    ensure!(motion.attitude.imag().xy().norm() == 0.0, "attitude", "must be a turn about z on a flat floor");
    ensure!(motion.rate.xy().norm() == 0.0, "rate", "must be about z on a flat floor");
    Ok(())
}
