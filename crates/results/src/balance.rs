//! How far to move a table's balance masses, for the centre of mass that a run found.

use std::fmt::{self, Display};

use astrobed_gnc::estimation::Estimate;
use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use astrobed_document::units::Unit;
use astrobed_scenario::Vehicle;
use astrobed_scenario::vehicle::BalanceMass;

/// A direction in which the masses do less than this share of their best is out of their reach.
const OUT_OF_REACH: f64 = 1e-8;

/// How a table's balance is off, in metres and in body axes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Balance {
    /// Of the centre of mass from the centre of rotation, as estimated.
    pub offset: [f64; 3],
    /// The estimator's own standard deviations.
    pub sigma: [f64; 3],
    /// One for each balance mass.
    pub moves: Vec<MassMove>,
    /// The size of the offset's part along which no mass slides.
    pub out_of_reach: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct MassMove {
    /// Along the mass's axis.
    pub by: f64,
    /// Its new `position`.
    pub to: f64,
    /// How far that is past the end of its travel, or zero.
    pub beyond_travel: f64,
}

impl Balance {
    /// The moves of least norm that bring the centre of mass to the body origin.
    pub(crate) fn new(vehicle: &Vehicle, estimate: &Estimate) -> Self {
        let masses = &vehicle.balance_masses;
        let shift = |slider: &BalanceMass| slider.axis.0.scale(slider.mass.0 / vehicle.hub.mass.0);
        let reach: Matrix3<f64> = masses.iter().map(|slider| shift(slider) * shift(slider).transpose()).sum();
        let multiplier = reach.pseudo_inverse(OUT_OF_REACH * reach.trace()).unwrap_or_default() * -estimate.position;
        let mass_move = |slider: &BalanceMass| {
            let by = shift(slider).dot(&multiplier);
            let to = slider.position.0 + by;
            MassMove { by, to, beyond_travel: (to.abs() - slider.travel.0).max(0.0) }
        };
        Self {
            offset: estimate.position.into(),
            sigma: estimate.covariance.diagonal().map(f64::sqrt).into(),
            moves: masses.iter().map(mass_move).collect(),
            out_of_reach: (estimate.position + reach * multiplier).norm(),
        }
    }

    /// The estimate in words.
    pub fn finding(&self) -> String {
        let micrometres = |length: f64| length / Unit::MICROMETRE.size;
        let parts = [0, 1, 2]
            .map(|axis| format!("{:.1} ± {:.1}", micrometres(self.offset[axis]), micrometres(self.sigma[axis])));
        let (size, stuck) = (micrometres(Vector3::from(self.offset).norm()), micrometres(self.out_of_reach));
        let caveat =
            if stuck >= 0.05 { format!("; no balance mass can take out {stuck:.1} um of it") } else { String::new() };
        format!("The centre of mass is {size:.1} um from the centre of rotation ({}){caveat}", parts.join(", "))
    }

    /// Gives for each mass its key, the move, the new position and any warning.
    pub fn rows(&self) -> impl Iterator<Item = [String; 4]> {
        let shown = |length: f64| format!("{:+.2} mm", length / Unit::MILLIMETRE.size);
        self.moves.iter().enumerate().map(move |(index, &MassMove { by, to, beyond_travel })| {
            let warning = (beyond_travel > 0.0).then(|| {
                format!("{} beyond its travel: add ballast on that side", Unit::MILLIMETRE.show(beyond_travel))
            });
            [format!("balance_masses.{index}"), shown(by), shown(to), warning.unwrap_or_default()]
        })
    }
}

impl Display for Balance {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}", self.finding())?;
        self.rows().try_for_each(|[name, by, to, warning]| {
            writeln!(out, "{}", format!("  move {name} by {by:>10}, to {to:>10}  {warning}").trim_end())
        })
    }
}
