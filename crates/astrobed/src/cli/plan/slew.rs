//! `astrobed plan slew`.

use std::path::PathBuf;

use astrobed_document::units::Unit;
use astrobed_gnc::slew::{Measures, Method, Plan, Problem, plan};
use astrobed_problems as problems;
use astrobed_problems::slew_plan::{as_json, table};
use clap::Args;
use clap::builder::PossibleValuesParser;

use super::{Description, Line, Output, comparison};

#[derive(Args)]
pub struct Arguments {
    /// The problem, in YAML or JSON
    problem: PathBuf,
    #[command(flatten)]
    output: Output,
    /// How to plan. `all` compares the methods, in a table and on a page beside it
    #[arg(long, default_value = Method::default().name(), value_parser = method_names())]
    method: String,
    /// Check another planner's timed waypoints, and make them the plan
    #[arg(long, value_name = "FILE", conflicts_with = "method")]
    waypoints: Option<PathBuf>,
}

fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()).chain(["all"]))
}

pub fn run(Arguments { problem: path, output, method, waypoints }: &Arguments) -> anyhow::Result<u8> {
    let problem = problems::slew::load(path)?;
    let waypoints = waypoints.as_deref().map(problems::waypoints::load).transpose()?;
    output.ensure_free()?;
    let Some(method) = Method::named(method) else {
        return comparison::run(path, &problem, output);
    };
    let name = if waypoints.is_some() { "waypoints" } else { method.name() };
    output.deliver(
        || waypoints.map_or_else(|| plan(&problem, method), |table| Plan::through(&problem, &table)),
        |Plan { trajectory, measures, .. }| Description {
            table: table(&problem, trajectory),
            method: name,
            measures: as_json(measures),
            lines: lines(&problem, measures),
        },
    )
}

fn lines(problem: &Problem, measures: &Measures) -> Vec<Line> {
    let (torque, momentum, has_wheels) = (Unit::si("N m"), Unit::si("N m s"), !problem.wheels.is_empty());
    vec![
        ("duration", Unit::si("s"), Some(measures.duration)),
        ("effort", momentum, Some(measures.effort)),
        ("least clearance", Unit::DEGREE, Some(measures.clearance).filter(|clearance| clearance.is_finite())),
        ("peak torque", torque, Some(measures.peak_torque.max())),
        ("peak rate", Unit::DEGREE_PER_SECOND, Some(measures.peak_rate)),
        ("peak wheel momentum", momentum, has_wheels.then_some(measures.peak_wheel_momentum)),
        ("peak wheel torque", torque, has_wheels.then_some(measures.peak_wheel_torque)),
    ]
}
