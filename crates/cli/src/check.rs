//! `astrobed check`.

use std::path::Path;

use astrobed_testbed::problems;
use astrobed_testbed::scenario::{Kind, Scenario, load_vehicle};
use astrobed_testbed::time::seconds;
use clap::Args;

#[derive(Args)]
pub struct Arguments {
    /// A file, or a shipped name
    file: String,
    /// Print a scenario with all that it extends filled in
    #[arg(long)]
    print: bool,
}

pub fn run(Arguments { file, print }: &Arguments) -> anyhow::Result<u8> {
    if let Some(kind) = problems::check(Path::new(file)) {
        crate::terminal::print(format!("{file} is a valid {} problem", kind?))?;
        return Ok(0);
    }
    let text = match Kind::of(file) {
        Kind::Vehicle => {
            let vehicle = load_vehicle(file)?;
            format!("{file} is a valid vehicle: {} kg, {} joints\n", vehicle.hub.mass.0, vehicle.joint_names().len())
        }
        Kind::Scenario if *print => Scenario::load(file)?.text(),
        Kind::Scenario => {
            let Scenario { duration, phases, checks, .. } = Scenario::load(file)?;
            let (duration, phases, checks) = (seconds(duration), phases.len(), checks.len());
            format!("{file} is a valid scenario: up to {duration} s, phases: {phases}, checks: {checks}\n")
        }
    };
    crate::terminal::print(text)?;
    Ok(0)
}
