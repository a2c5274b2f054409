//! A detumbling module to size, as a file.

use std::path::Path;

use astrobed_gnc::detumble::sizing::{self, Design, LEAST_SLENDERNESS, Problem};
use serde::Deserialize;

use crate::{check_version, parse};
use astrobed_document::units::{
    Density, Distance, EnergyDensity, Mass, MomentOfInertia, NonNegative, Positive, PositiveDipole,
    PositiveFieldStrength, PositiveSpan, Power, SpecificEnergy, SpeedLimit, WireResistance,
};
use astrobed_document::{InputError, Node};

/// J.
const WATT_HOUR: f64 = 3600.0;
/// m³.
const LITRE: f64 = 1e-3;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProblemFile {
    version: Option<u64>,
    inertia: MomentOfInertia,
    rate: SpeedLimit,
    field: PositiveFieldStrength,
    #[serde(default)]
    dipoles: Vec<PositiveDipole>,
    #[serde(default)]
    durations: Vec<PositiveSpan>,
    #[serde(default)]
    powers: Vec<Power>,
    core: Core,
    wire: Wire,
    battery: Battery,
    duty: Option<Positive>,
    #[serde(default)]
    fixed_mass: Mass,
    #[serde(default)]
    overhead: NonNegative,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Core {
    slenderness: Positive,
    relative_permeability: Positive,
    saturation: PositiveFieldStrength,
    density: Density,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wire {
    diameter: Distance,
    resistance: WireResistance,
    density: Density,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Battery {
    watt_hours_per_kg: SpecificEnergy,
    watt_hours_per_litre: EnergyDensity,
}

impl ProblemFile {
    fn problem(&self) -> Problem {
        let Self { core, wire, battery, .. } = self;
        Problem {
            momentum: self.inertia.0 * self.rate.0,
            field: self.field.0,
            core: sizing::Core {
                slenderness: core.slenderness.0,
                relative_permeability: core.relative_permeability.0,
                saturation: core.saturation.0,
                density: core.density.0,
            },
            wire: sizing::Wire { diameter: wire.diameter.0, resistance: wire.resistance.0, density: wire.density.0 },
            battery: sizing::Battery {
                specific_energy: battery.watt_hours_per_kg.0 * WATT_HOUR,
                energy_density: battery.watt_hours_per_litre.0 * WATT_HOUR / LITRE,
            },
            duty: self.duty.map_or(1.0, |duty| duty.0),
            fixed_mass: self.fixed_mass.0,
            overhead: self.overhead.0,
        }
    }
}

pub fn load(path: &Path) -> Result<Vec<Design>, InputError> {
    read(&parse(path)?)
}

/// A design for each dipole and duration: at each power given, or else at the best.
pub fn read(tree: &Node) -> Result<Vec<Design>, InputError> {
    let file: ProblemFile = tree.read()?;
    check_version(tree, file.version)?;
    if file.dipoles.is_empty() && file.durations.is_empty() {
        return Err(tree.error("dipoles", "is missing: give dipoles, durations or both"));
    }
    if file.core.slenderness.0 < LEAST_SLENDERNESS {
        return Err(tree.error("core.slenderness", format!("must be at least {LEAST_SLENDERNESS}, as a rod's is")));
    }
    if file.wire.diameter.0 == 0.0 {
        return Err(tree.error("wire.diameter", "must be above 0"));
    }
    let (problem, mut designs) = (file.problem(), Vec::new());
    let given = file.dipoles.iter().map(|dipole| ("dipoles", dipole.0));
    for (key, dipole) in given.chain(file.durations.iter().map(|&time| ("durations", problem.dipole_for(time.into()))))
    {
        let mut found: Vec<_> = file.powers.iter().map(|power| problem.design(dipole, power.0)).collect();
        found.extend(file.powers.is_empty().then(|| problem.lightest(dipole)));
        let is_finite = |Design { duration, rod, battery_volume, mass, .. }: &Design| {
            (duration + rod.length + rod.voltage + rod.current + rod.turns + battery_volume + mass).is_finite()
        };
        if !found.iter().all(is_finite) {
            return Err(tree.error(key, format!("no finite design has {dipole:e} A m²; check the file's units")));
        }
        designs.append(&mut found);
    }
    Ok(designs)
}
