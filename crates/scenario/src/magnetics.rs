//! The geomagnetic field and the magnetorquers, as files give them.

use astrobed_gnc::detumble::Rods;
use astrobed_sim::earth::Orientation;
use astrobed_sim::geomagnetism::{self, YEARS};
use schemars::JsonSchema;
use serde::Deserialize;

use astrobed_document::geometry::Vector;
use astrobed_document::units::Dipole;
use astrobed_document::{Flaw, ensure};

use crate::date::Date;

/// The International Geomagnetic Reference Field, which turns with the Earth.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GeomagneticField {
    /// The date of its coefficients. Without it, the scenario's `epoch`. If the scenario has none, this one also says
    /// how the Earth is turned at the start.
    #[schemars(with = "Option<String>")]
    epoch: Option<Date>,
}

impl GeomagneticField {
    pub(crate) fn model(self, earth: Option<Orientation>) -> Option<geomagnetism::GeomagneticField> {
        let epoch = self.epoch.map(Date::epoch).or(earth.map(|earth| earth.epoch))?;
        Some(
            earth
                .into_iter()
                .fold(geomagnetism::GeomagneticField::new(epoch), |field, earth| field.turning_with(earth)),
        )
    }

    pub(crate) fn check(self, scenario_epoch: Option<Date>) -> Result<(), Flaw> {
        let date = self.epoch.or(scenario_epoch);
        let year = date.ok_or_else(|| Flaw::new("epoch", "is missing, and the scenario has no `epoch` either"))?.year();
        let (first, end) = YEARS.into_inner();
        let is_covered = (first..end).contains(&f64::from(year));
        let span = format!("from {first} to before {end}, which IGRF-14 covers");
        ensure!(is_covered || self.epoch.is_none(), "epoch", "must be {span}");
        ensure!(is_covered, "", "needs an `epoch` of its own {span}, since the run is in {year}");
        Ok(())
    }
}

/// Torque rods along the body axes.
#[derive(Debug, Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Magnetorquers {
    /// Along x, y and z. 0 where there is no rod.
    max_dipole: Vector<Dipole>,
}

impl Magnetorquers {
    pub fn rods(&self) -> Rods {
        Rods { max_dipole: self.max_dipole.get() }
    }
}
