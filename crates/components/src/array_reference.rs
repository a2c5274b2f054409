//! The part of `attitude_reference` that says where the solar arrays should point.

use std::f64::consts::FRAC_PI_3;

use astrobed_document::{Flaw, ensure};
use astrobed_gnc::control::{WheelModel, wheel_momentum};
use astrobed_gnc::momentum::{ArrayDrive, Deflection};
use astrobed_messages::{self as topics, NavigationState};
use astrobed_scenario::Beliefs;
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_document::units::{Angle, NonNegative, Positive, Separation};

/// A larger change in one step (rad) is a new goal, not a motion to feed forward.
const LARGEST_MOTION: f64 = 0.01;

#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(rename = "ArrayReference")]
pub struct Settings {
    /// What decides the arrays' angles.
    mode: Mode,
    /// For `fixed`, every array's angle.
    angle: Angle,
    /// For `limited_power`, the least that sunlight must be off the normal.
    min_incidence: Option<Separation>,
    /// For `differential_dumping`, σ.
    dumping_gain: Option<NonNegative>,
    /// For `differential_dumping`, n.
    exponent: Positive,
    /// For `differential_dumping`, the most that an array turns from the Sun.
    max_deflection: Separation,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: Mode::MaximumPower,
            angle: Angle(0.0),
            min_incidence: None,
            dumping_gain: None,
            exponent: Positive(2.0),
            max_deflection: Separation(FRAC_PI_3),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "ArrayMode")]
enum Mode {
    /// As square to the Sun as the drive allows.
    MaximumPower,
    /// No nearer to the Sun than `min_incidence`.
    LimitedPower,
    /// An array whose torque loads the wheels turns from the Sun.
    DifferentialDumping,
    /// Each array takes the angle at which a mirror would unload the wheels fastest, whatever the power.
    ReflectiveDumping,
    /// At `angle`.
    Fixed,
}

impl Settings {
    pub(crate) fn check(&self) -> Result<(), Flaw> {
        const NEEDED: &str = "is missing, and this mode needs it";
        ensure!(self.mode != Mode::LimitedPower || self.min_incidence.is_some(), "min_incidence", "{NEEDED}");
        ensure!(self.mode != Mode::DifferentialDumping || self.dumping_gain.is_some(), "dumping_gain", "{NEEDED}");
        Ok(())
    }
}

#[derive(Clone)]
pub struct ArrayReference {
    pub settings: Settings,
    /// The latest estimate.
    pub center_of_mass: Vector3<f64>,
    /// Each drive, with its array's centre of pressure at angle zero.
    arrays: Vec<(ArrayDrive, Vector3<f64>)>,
    wheels: Vec<WheelModel>,
}

impl ArrayReference {
    /// `None` for a vehicle without arrays.
    pub fn new(believed: &Beliefs) -> Option<Self> {
        let vehicle = &believed.vehicle;
        (!vehicle.arrays.is_empty()).then(|| Self {
            settings: Settings::default(),
            center_of_mass: believed.center_of_mass,
            arrays: vehicle
                .arrays
                .iter()
                .map(|array| (array.drive(), array.hinge.get() + array.center_of_mass.get()))
                .collect(),
            wheels: vehicle.wheel_models(),
        })
    }

    /// Moves `reference` on by `elapsed`, for the Sun at `sun` in body axes.
    pub fn update(
        &self,
        sun: &Vector3<f64>,
        state: &NavigationState,
        elapsed: f64,
        reference: &mut topics::ArrayReference,
    ) {
        let Settings { mode, angle: fixed, min_incidence, dumping_gain, exponent, max_deflection } = self.settings;
        let law =
            Deflection { gain: dumping_gain.unwrap_or_default().0, exponent: exponent.0, max_angle: max_deflection.0 };
        let momentum = || wheel_momentum(&self.wheels, &state.wheel_speeds);
        reference.angles.resize(self.arrays.len(), 0.0);
        reference.rates.resize(self.arrays.len(), 0.0);
        for (index, (drive, center)) in self.arrays.iter().enumerate() {
            let (current, lever) = (state.hinge_angles[index], center - self.center_of_mass);
            let angle = match mode {
                Mode::MaximumPower => drive.facing(sun, 0.0, current),
                Mode::LimitedPower => drive.limited(sun, min_incidence.unwrap_or_default().0, current),
                Mode::DifferentialDumping => drive.facing(sun, law.angle(&lever, sun, &momentum()), current),
                Mode::ReflectiveDumping => drive.reflecting(sun, &lever, &momentum(), current),
                Mode::Fixed => fixed.0,
            };
            let motion = angle - std::mem::replace(&mut reference.angles[index], angle);
            reference.rates[index] =
                if elapsed > 0.0 && motion.abs() < LARGEST_MOTION { motion / elapsed } else { 0.0 };
        }
    }
}
