//! The controller's magnetic detumbling.

use astrobed_document::{Flaw, ensure};
use astrobed_gnc::detumble::{self, LaggingLaw, Rods};
use astrobed_messages::{Dipole, MagneticField, NavigationState};
use astrobed_scenario::Beliefs;
use nalgebra::Matrix3;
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
    /// For three strong rods: it keeps the spin behind the turning field, where the others would lock it to that.
    Lagging,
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
        let needed = self.law().map_or(Some(3), detumble::Law::rod_count).unwrap_or(count);
        ensure!(count == needed, "law", "is for {needed} rods, and the vehicle has {count}");
        Ok(())
    }

    /// That of the thesis, unless it is ours.
    fn law(&self) -> Option<detumble::Law> {
        Some(match self.law {
            DetumblingLaw::BDot => detumble::Law::BDot { gain: self.gain.unwrap_or_default().0 },
            DetumblingLaw::OnOff => detumble::Law::OnOff,
            DetumblingLaw::Modified => detumble::Law::Modified,
            DetumblingLaw::Lagging => return None,
            DetumblingLaw::AlignedTorque => detumble::Law::AlignedTorque,
            DetumblingLaw::SquareDipole => detumble::Law::SquareDipole,
        })
    }
}

#[derive(Clone, Copy)]
pub struct Detumbler {
    law: Option<detumble::Law>,
    lagging: LaggingLaw,
    inertia: Matrix3<f64>,
}

impl Detumbler {
    pub fn new(settings: Detumbling, believed: &Beliefs) -> Self {
        Self {
            law: settings.law(),
            lagging: LaggingLaw::default(),
            inertia: believed.vehicle.configuration().inertia(),
        }
    }

    pub fn dipole(&mut self, rods: &Rods, state: &NavigationState, field: &MagneticField, elapsed: f64) -> Dipole {
        Dipole(match self.law {
            Some(law) => law.dipole(rods, &state.rate, &field.0),
            None => self.lagging.dipole(rods, [state.rate, self.inertia * state.rate, field.0], elapsed),
        })
    }
}
