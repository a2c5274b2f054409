//! `astrobed identify`.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use astrobed_document::Node;
use astrobed_document::units::PositiveMass;
use astrobed_identify::{Findings, Recording, vehicle_file};
use astrobed_results::{RecordedRun, write_new};
use astrobed_runtime::Registry;
use clap::Args;

use crate::cli::terminal::{note, print};
use crate::cli::{bag, out_path};

#[derive(Args)]
pub struct Arguments {
    /// The bag of a flight such as table_identify, or the results folder that holds it
    #[arg(value_parser = bag::located)]
    bag: PathBuf,
    /// What the vehicle weighed in that flight, in kg unless a unit is given
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    mass: String,
    /// The vehicle file to write, which must not exist yet; .yaml is added to a bare name
    #[arg(long, value_name = "FILE", value_parser = out_path::yaml_file())]
    out: PathBuf,
    /// Print the findings as JSON, in SI units
    #[arg(long)]
    json: bool,
}

pub fn run(Arguments { bag, mass, out, json }: &Arguments, registry: &Registry) -> anyhow::Result<u8> {
    let PositiveMass(mass) = Node::parse_argument(mass, "--mass")?.read()?;
    ensure!(!out.is_dir(), "--out: {} is a folder: name a new file", out.display());
    let out = if out.extension().is_some() { out.clone() } else { out.with_extension("yaml") };
    ensure!(!out.exists(), "{} exists already: choose another name, or remove it", out.display());
    let run = RecordedRun::require(bag, registry).map_err(bag::as_bad_input)?;
    let recording = Recording::read(bag, &run, mass).map_err(|error| anyhow::anyhow!("{error:#}"))?;
    let findings = Findings::of(&recording);
    if findings.tells_any_thrust() {
        let text = vehicle_file(&findings, &recording.believed, &run.graph.text())?;
        let folder = out.parent().map_or(Ok(()), std::fs::create_dir_all);
        folder.and_then(|()| write_new(&out, &text)).with_context(|| out.display().to_string())?;
    }
    print(if *json { serde_json::to_string_pretty(&findings)? } else { findings.to_string() })?;
    note(match findings.tells_any_thrust() {
        true => format!("{} is the fitted vehicle; a scenario takes it as `vehicle`", out.display()),
        false => format!("{} tells no thruster's force, so no file is written", bag.display()),
    });
    Ok(u8::from(!findings.tells_any_thrust()))
}
