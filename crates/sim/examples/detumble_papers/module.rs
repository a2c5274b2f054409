//! The module of section 5.3.2.

use std::f64::consts::{PI, SQRT_2};

use astrobed_gnc::detumble::sizing::{Battery, Core, Problem, Wire};
use astrobed_sim::earth::DAY;

use crate::claims::{Kind, Table, within};
use crate::flight::{MOMENTS, RPM};

/// Half a unit in the last place of the coarsest figure, 0.9 m, would be 6 %; all the others allow this.
const ROUNDING: f64 = 0.025;

/// The thesis gives no field: 20 µT is what its 19.5 days imply. The wire's diameter is that of 24 AWG.
pub const THESIS: Problem = Problem {
    momentum: MOMENTS[2] * RPM,
    field: 2e-5,
    core: Core { slenderness: 25.0, relative_permeability: 2000.0, saturation: 0.5, density: 5240.0 },
    wire: Wire { diameter: 0.511e-3, resistance: 0.084, density: 8940.0 },
    battery: Battery { specific_energy: 625.0 * 3600.0, energy_density: 1070.0 * 3.6e6 },
    duty: 2.0 * SQRT_2 / PI,
    fixed_mass: 1.0,
    overhead: 0.15,
};

pub fn sized() -> Table {
    let mut table = Table::new("The sized module, with two rods of 400 A m²");
    let figures = |problem: Problem| {
        let design = problem.lightest(400.0);
        let rod = design.rod;
        [
            ("time to stop, days", 19.5, design.duration / DAY),
            ("best power, W", 4.8, rod.power),
            ("voltage, V", 18.7, rod.voltage),
            ("current, A", 0.25, rod.current),
            ("core diameter, mm", 37.0, rod.diameter * 1e3),
            ("turns, thousands", 7.5, rod.turns / 1e3),
            ("one rod, kg", 6.9, rod.mass()),
            ("battery, kg", 3.2, design.battery_mass),
            ("module, kg", 20.7, design.mass),
        ]
    };
    let resistive = figures(Problem { duty: 1.0, ..THESIS });
    for (index, ((claim, paper, ours), (.., other))) in figures(THESIS).into_iter().zip(resistive).enumerate() {
        // The field is fitted to the first, and the others then follow from the thesis' own data.
        let kind = if index == 0 { Kind::Fitted } else { Kind::Number };
        let detail = format!("{other:.2} with resistive coils");
        table.row(claim, &paper.to_string(), format!("{ours:.2}"), &detail, kind.holds(within(ROUNDING, ours, paper)));
    }
    table
}
