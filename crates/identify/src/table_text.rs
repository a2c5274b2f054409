//! Findings as a table for people.

use std::fmt::{self, Display};

use astrobed_gnc::identification::POSITION_SIGMA;

use crate::findings::{Figure, Findings};

const UNTOLD: &str = "not told";
const DEGREES: f64 = 180.0 / std::f64::consts::PI;

impl Figure {
    /// The decimals that give its standard deviation two digits, in a unit of which `scale` make one SI unit.
    pub(crate) fn decimals(self, scale: f64) -> usize {
        (1.0 - libm::log10(self.sigma * scale).floor()).clamp(0.0, 12.0) as usize
    }

    fn shown(self, scale: f64) -> String {
        format!("{:.2$} ± {:.2$}", self.value * scale, self.sigma * scale, self.decimals(scale))
    }
}

fn cell(figure: Option<Figure>, scale: f64) -> String {
    figure.map_or(UNTOLD.to_owned(), |figure| figure.shown(scale))
}

fn pair(figures: Option<[Figure; 2]>, scale: f64) -> String {
    figures.map_or(UNTOLD.to_owned(), |figures| figures.map(|figure| figure.shown(scale)).join(", "))
}

impl Display for Findings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            out,
            "From {:.1} s of flight, at {} kg. Each ± is one standard deviation.\n",
            self.duration, self.mass
        )?;
        writeln!(out, "thruster  fired, s  {:>18}  {:>16}  {:>16}", "thrust, N", "direction, deg", "to its left, mm")?;
        for (index, thruster) in self.thrusters.iter().enumerate() {
            let (thrust, direction) = (cell(thruster.thrust, 1.0), cell(thruster.direction, DEGREES));
            let offset = cell(thruster.offset, 1e3);
            writeln!(out, "{index:>8}  {:>8.2}  {thrust:>18}  {direction:>16}  {offset:>16}", thruster.open_time)?;
        }
        let rows = [
            ("inertia about z, kg m²", cell(self.inertia, 1.0)),
            ("centre of mass, mm", pair(self.center_of_mass, 1e3)),
            ("valve delay, ms", cell(self.valve_delay, 1e3)),
            ("floor's tilt, mrad", pair(self.floor_tilt, 1e3)),
            ("drag, N s/m", cell(self.drag, 1.0)),
            ("drag about z, N m s", cell(self.turn_drag, 1.0)),
        ];
        writeln!(out)?;
        rows.iter().try_for_each(|(name, value)| writeln!(out, "{name:24}{value}"))?;
        writeln!(out)?;
        self.notes.iter().try_for_each(|note| writeln!(out, "NOTE: {note}"))?;
        writeln!(out, "No flight on a floor tells a thruster's place along its line, or anything out of the plane.")?;
        write!(
            out,
            "The inertia rests on the thrusters' believed positions, taken as right to {} mm.",
            1e3 * POSITION_SIGMA
        )?;
        if let Some([x, y]) = self.floor_tilt.map(|tilt| tilt.map(|axis| axis.value)) {
            write!(
                out,
                "\nThe tilt belongs in a scenario: environment.bearing.floor_tilt: [{x:.2e}, {y:.2e}]. No file holds drag."
            )?;
        }
        Ok(())
    }
}
