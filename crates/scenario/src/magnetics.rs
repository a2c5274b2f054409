//! The geomagnetic field and the magnetorquers, as files give them.

use astrobed_gnc::detumble::Rods;
use astrobed_sim::earth::{DAY, Epoch};
use astrobed_sim::geomagnetism::YEARS;
use jiff::civil::{DateTime, datetime};
use schemars::JsonSchema;
use serde::Deserialize;

use astrobed_document::geometry::Vector;
use astrobed_document::units::Dipole;

const J2000: DateTime = datetime(2000, 1, 1, 12, 0, 0, 0);

/// The International Geomagnetic Reference Field, which turns with the Earth about the inertial z axis.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GeomagneticField {
    /// When the run starts, in universal time: 2014-01-01, or 2014-01-01T06:30.
    #[schemars(with = "String")]
    pub epoch: Date,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Date(pub Epoch);

impl TryFrom<String> for Date {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let date: DateTime =
            text.trim_end_matches('Z').parse().map_err(|_| "must be a date such as 2014-01-01 or 2014-01-01T06:30")?;
        if !(*YEARS.start()..*YEARS.end()).contains(&f64::from(date.year())) {
            return Err(format!("must be from {} to before {}, which IGRF-14 covers", YEARS.start(), YEARS.end()));
        }
        Ok(Self(Epoch { days: date.duration_since(J2000).as_secs_f64() / DAY }))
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
