//! The controller's magnetic detumbling.

use astrobed_document::{Flaw, ensure};
use astrobed_gnc::detumble::{self, Rods};
use astrobed_messages::{Dipole, MagneticField, NavigationState};
use astrobed_scenario::Beliefs;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_document::units::DipoleGain;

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
    pub fn check(&self, believed: &Beliefs) -> Result<(), Flaw> {
        let count = believed.vehicle.magnetorquers.rods().count();
        let has_field = believed.environment.geomagnetic_field.is_some();
        ensure!(count > 0 && (believed.takes_dipole || !has_field), "", "needs a vehicle with magnetorquers");
        ensure!(has_field, "", "needs environment.geomagnetic_field");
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

    pub fn dipole(&self, rods: &Rods, state: &NavigationState, field: &MagneticField) -> Dipole {
        Dipole(self.law().dipole(rods, &state.rate, &field.0))
    }
}
