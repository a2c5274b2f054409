//! `astrobed plan slew`.

use std::path::PathBuf;

use anyhow::{bail, ensure};
use astrobed_document::units::Unit;
use astrobed_gnc::slew::grid::Grid;
use astrobed_gnc::slew::{Measures, Method, Plan, Problem, plan};
use astrobed_problems as problems;
use astrobed_problems::slew_plan::{as_json, table};
use clap::Args;
use clap::builder::PossibleValuesParser;

use super::score::{self, Loop};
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
    /// For a grid method: its nodes from the origin to the unit sphere [default: 12]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=40))]
    density: Option<u8>,
    /// Fly the plan in closed loop and score it, with this attitude gain, rate gain and inertia of a wheel
    #[arg(long, value_name = "K,P,J", value_parser = Loop::parse)]
    score: Option<Loop>,
}

fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()).chain(["all"]))
}

pub fn run(Arguments { problem: path, output, method, waypoints, density, score }: &Arguments) -> anyhow::Result<u8> {
    let problem = problems::slew::load(path)?;
    let waypoints = waypoints.as_deref().map(astrobed_scenario::slew_file::load).transpose()?;
    output.ensure_free()?;
    let Some(method) = Method::named(method) else {
        ensure!(density.is_none() && score.is_none(), "--density and --score need one method, not `all`");
        return comparison::run(path, &problem, output);
    };
    let name = if waypoints.is_some() { "waypoints" } else { method.name() };
    let method = match (method, *density) {
        (_, None) => method,
        (Method::Grid(grid), Some(density)) => Method::Grid(Grid { density: density.into(), ..grid }),
        (_, Some(_)) => bail!("--density needs a --method that searches a grid"),
    };
    let describe = |Plan { trajectory, measures }: &Plan| {
        let (mut json, mut lines) = (as_json(measures), lines(&problem, measures));
        if let Some(flown) = score.map(|given| given.score(&problem, trajectory)).transpose()? {
            json["score"] = score::as_json(&flown);
            lines.extend(score::lines(&flown));
        }
        Ok(Description { table: table(&problem, trajectory), method: name, measures: json, lines })
    };
    output.deliver(
        || waypoints.map_or_else(|| plan(&problem, method), |given| Plan::through(&problem, &given.trajectory())),
        describe,
    )
}

fn lines(problem: &Problem, measures: &Measures) -> Vec<Line> {
    let (torque, momentum, has_wheels) = (Unit::si("N m"), Unit::si("N m s"), !problem.wheels.is_empty());
    vec![
        ("duration", Unit::si("s"), Some(measures.duration)),
        ("effort", momentum, Some(measures.effort)),
        ("energy", Unit::si("N² m² s"), problem.squares_torque.then_some(measures.energy)),
        ("least clearance", Unit::DEGREE, Some(measures.clearance).filter(|clearance| clearance.is_finite())),
        ("peak torque", torque, Some(measures.peak_torque.max())),
        ("peak rate", Unit::DEGREE_PER_SECOND, Some(measures.peak_rate)),
        ("peak wheel momentum", momentum, has_wheels.then_some(measures.peak_wheel_momentum)),
        ("peak wheel torque", torque, has_wheels.then_some(measures.peak_wheel_torque)),
    ]
}
