//! `astrobed size`.

use std::path::PathBuf;

use astrobed_gnc::detumble::sizing::Design;
use astrobed_problems::sizing;
use clap::Args;
use serde_json::Value;

use crate::cli::terminal::print;

#[derive(Args)]
pub struct Arguments {
    /// The target, the materials and the designs to try, in YAML or JSON
    file: PathBuf,
    /// Print the designs as JSON, in SI units
    #[arg(long)]
    json: bool,
}

/// A JSON key, a heading, the size of the heading's unit, and the value in SI units.
type Column = (&'static str, &'static str, f64, fn(&Design) -> f64);

const COLUMNS: [Column; 12] = [
    ("dipole", "dipole A m²", 1.0, |design| design.rod.dipole),
    ("duration", "time days", 86_400.0, |design| design.duration),
    ("power", "power W", 1.0, |design| design.rod.power),
    ("voltage", "voltage V", 1.0, |design| design.rod.voltage),
    ("current", "current A", 1.0, |design| design.rod.current),
    ("turns", "turns ×1000", 1e3, |design| design.rod.turns),
    ("rod_length", "length m", 1.0, |design| design.rod.length),
    ("core_diameter", "core mm", 1e-3, |design| design.rod.diameter),
    ("rod_mass", "rod kg", 1.0, |design| design.rod.mass()),
    ("battery_mass", "battery kg", 1.0, |design| design.battery_mass),
    ("battery_volume", "battery L", 1e-3, |design| design.battery_volume),
    ("mass", "module kg", 1.0, |design| design.mass),
];

pub fn run(Arguments { file, json }: &Arguments) -> anyhow::Result<u8> {
    let designs = sizing::load(file)?;
    if *json {
        let object = |design| COLUMNS.iter().map(|(key, _, _, value)| (*key, value(design))).collect::<Value>();
        print(format!("{:#}", designs.iter().map(object).collect::<Value>()))?;
        return Ok(0);
    }
    print(COLUMNS.map(|(_, heading, ..)| heading).join("  "))?;
    for design in &designs {
        let cell =
            |(_, heading, unit, value): Column| format!("{:>1$.2}", value(design) / unit, heading.chars().count());
        print(COLUMNS.map(cell).join("  "))?;
    }
    Ok(0)
}
