//! `astrobed export`.

use std::path::Path;

use anyhow::Context;
use astrobed_gazebo::vehicle_sdf;
use astrobed_gazebo::world::World;
use astrobed_runtime::Registry;
use astrobed_scenario::{Kind, load_vehicle};
use astrobed_urdf::vehicle_urdf;
use clap::{Args, ValueEnum};

use crate::cli::run_options::Changes;

#[derive(Args)]
pub struct Arguments {
    format: Format,
    /// A vehicle or scenario file, or a shipped name
    #[arg(value_name = "VEHICLE|SCENARIO")]
    reference: String,
    #[command(flatten)]
    changes: Changes,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A robot description, for RViz and robot_state_publisher
    Urdf,
    /// A world for Gazebo Harmonic. A scenario's is one that `--plant gazebo` joins
    Sdf,
}

pub fn run(Arguments { format, reference, changes }: &Arguments, registry: &Registry) -> anyhow::Result<u8> {
    let name = Path::new(reference).file_stem().unwrap_or_default().to_string_lossy();
    let mission = || changes.graph(reference, registry)?.scenario.only_mission("`export urdf`").cloned();
    let xml = match (format, Kind::of(reference)) {
        (_, Kind::Vehicle) if !changes.is_empty() => {
            Err(anyhow::anyhow!("is a vehicle, and the flags change scenarios"))
        }
        (Format::Urdf, Kind::Vehicle) => vehicle_urdf(&name, &load_vehicle(reference)?),
        (Format::Sdf, Kind::Vehicle) => vehicle_sdf(&name, &load_vehicle(reference)?),
        (Format::Urdf, Kind::Scenario) => vehicle_urdf(&name, &mission()?.vehicle),
        (Format::Sdf, Kind::Scenario) => Ok(World::of(&changes.graph(reference, registry)?.scenario)?.sdf(true)),
    };
    crate::cli::terminal::print(xml.with_context(|| reference.clone())?)?;
    Ok(0)
}
