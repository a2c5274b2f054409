//! `astrobed check`.

use std::path::Path;

use astrobed_gnc::time::seconds;
use astrobed_problems as problems;
use astrobed_runtime::Registry;
use astrobed_scenario::{Kind, Scenario, load_vehicle};
use clap::Args;

use crate::cli::python;

#[derive(Args)]
pub struct Arguments {
    /// A file, or a shipped name
    file: String,
    /// Print a scenario with all that it extends filled in
    #[arg(long)]
    print: bool,
}

pub fn run(Arguments { file, print }: &Arguments, registry: &Registry) -> anyhow::Result<u8> {
    if let Some(kind) = problems::check(Path::new(file)) {
        crate::cli::terminal::print(format!("{file} is a valid {} problem", kind?))?;
        return Ok(0);
    }
    let text = match Kind::of(file) {
        Kind::Vehicle => {
            let vehicle = load_vehicle(file)?;
            format!("{file} is a valid vehicle: {} kg, {} joints\n", vehicle.hub.mass.0, vehicle.joint_names().len())
        }
        Kind::Scenario if *print => python::graph(Scenario::load(file)?, registry)?.text(),
        Kind::Scenario => {
            let graph = python::graph(Scenario::load(file)?, registry)?;
            let Scenario { duration, missions, checks, .. } = &graph.scenario;
            let parts = match &missions[..] {
                [only] => format!("phases: {}", only.phases.len()),
                several => format!("vehicles: {}", several.len()),
            };
            format!("{file} is a valid scenario: up to {} s, {parts}, checks: {}\n", seconds(*duration), checks.len())
        }
    };
    crate::cli::terminal::print(text)?;
    Ok(0)
}
