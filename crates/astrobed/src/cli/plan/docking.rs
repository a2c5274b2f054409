//! `astrobed plan docking`.

use std::path::PathBuf;

use anyhow::Context;
use astrobed_document::units::Unit;
use astrobed_gnc::docking::{Method, Plan, plan};
use astrobed_problems::docking::{Docking, load};
use astrobed_problems::docking_plan::{as_json, table};
use clap::Args;
use clap::builder::PossibleValuesParser;

use super::{Description, Line, Output};

#[derive(Args)]
pub struct Arguments {
    /// The problem, in YAML or JSON
    problem: PathBuf,
    #[command(flatten)]
    output: Output,
    /// How to plan
    #[arg(long, default_value = Method::default().name(), value_parser = method_names())]
    method: String,
}

fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()))
}

pub fn run(Arguments { problem, output, method }: &Arguments) -> anyhow::Result<u8> {
    let docking = load(problem)?;
    let method = Method::named(method).context("no such method")?;
    output.ensure_free()?;
    output.deliver(
        || plan(&docking.problem, method),
        |plan| {
            Ok(Description {
                table: table(&docking.problem, &plan.trajectory),
                method: method.name(),
                measures: as_json(&docking, plan),
                lines: lines(&docking, plan),
            })
        },
    )
}

fn lines(docking: &Docking, Plan { trajectory, measures }: &Plan) -> Vec<Line> {
    let lines = [
        ("arrival", "s", Some(trajectory.arrival())),
        ("duration", "s", Some(trajectory.duration())),
        ("approach delta-v", "m/s", Some(measures.approach_delta_v)),
        ("hover delta-v", "m/s", Some(measures.hover_delta_v)),
        ("descent delta-v", "m/s", Some(measures.descent_delta_v)),
        ("propellant", "kg", docking.propellant(measures.delta_v())),
        ("peak thrust", "N", Some(measures.peak_thrust)),
        ("peak torque", "N m", measures.peak_torque),
        ("least clearance", "m", Some(measures.clearance)),
    ];
    lines.map(|(label, unit, value)| (label, Unit::si(unit), value)).into()
}
