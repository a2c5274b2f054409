//! The controller's magnetic detumbling.

use astrobed_gnc::detumble::{self, Rods};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::scenario::units::DipoleGain;
use crate::scenario::{Flaw, Scenario, ensure};
use crate::topics::{Bus, Dipole};

#[derive(Debug, Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Detumbling {
    /// How the dipole follows from the field.
    law: DetumblingLaw,
    /// For `b_dot`: the dipole for each unit of the field's rate of change, A m² s/T.
    gain: Option<DipoleGain>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum DetumblingLaw {
    /// In proportion to the field's rate of change.
    BDot,
    /// Every rod at its limit.
    OnOff,
    /// B-dot's direction, as strong as three rods allow.
    Modified,
    /// For two rods: the torque opposes the rate across the field.
    AlignedTorque,
    /// For two rods: the dipole is square to the field.
    SquareDipole,
}

impl Detumbling {
    pub fn check(&self, scenario: &Scenario) -> Result<(), Flaw> {
        let count = scenario.believed_vehicle.magnetorquers.rods().count();
        ensure!(
            count > 0 && scenario.vehicle.magnetorquers.rods().count() > 0,
            "",
            "needs a vehicle with magnetorquers"
        );
        ensure!(scenario.environment.geomagnetic_field.is_some(), "", "needs environment.geomagnetic_field");
        ensure!(self.law != DetumblingLaw::BDot || self.gain.is_some(), "gain", "is missing, and this law needs it");
        let needed = self.law().rod_count().unwrap_or(count);
        ensure!(count == needed, "law", "is for {needed} rods, and the vehicle has {count}");
        Ok(())
    }

    fn law(&self) -> detumble::Law {
        match self.law {
            DetumblingLaw::BDot => detumble::Law::BDot { gain: self.gain.unwrap_or_default().0 },
            DetumblingLaw::OnOff => detumble::Law::OnOff,
            DetumblingLaw::Modified => detumble::Law::Modified,
            DetumblingLaw::AlignedTorque => detumble::Law::AlignedTorque,
            DetumblingLaw::SquareDipole => detumble::Law::SquareDipole,
        }
    }

    /// `None` while a measurement is absent.
    pub fn dipole(&self, rods: &Rods, bus: &Bus) -> Option<Dipole> {
        Some(Dipole(self.law().dipole(rods, &bus.navigation.get()?.rate, &bus.measured_field.get()?.0)))
    }
}
