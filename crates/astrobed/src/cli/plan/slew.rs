//! `astrobed plan slew`.

use std::path::PathBuf;

use astrobed_document::units::Unit;
use astrobed_gnc::slew::{Demands, Measures, Method, Motion, Plan, Problem, Trajectory, plan};
use astrobed_problems as problems;
use clap::Args;
use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::{Description, Line, Output, comparison};

/// Enough rows that interpolating between them strays by only microradians.
const ROWS: f64 = 4000.0;
const ROWS_PER_PIECE: usize = 8;
/// The torque may jump between pieces, so each has a last row this share of a step before its end.
const BEFORE_JUMP: f64 = 0.01;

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

fn table(problem: &Problem, trajectory: &Trajectory) -> String {
    let demands = Demands::along(problem, trajectory);
    let wheels: String = (0..problem.wheels.len()).map(|index| format!(",h{index}")).collect();
    let mut table = format!("t,qx,qy,qz,qw,wx,wy,wz,tx,ty,tz{wheels}\n");
    for time in row_times(trajectory) {
        let motion @ Motion { attitude, rate, .. } = trajectory.at(time);
        let torque = demands.torque(&motion);
        let numbers = [&time].into_iter().chain(&attitude.coords).chain(&rate).chain(&torque).copied();
        let cells: Vec<_> = numbers.chain(demands.wheel_momenta(&motion.state())).map(|x| format!("{x:?}")).collect();
        table += &(cells.join(",") + "\n");
    }
    table
}

fn row_times(trajectory: &Trajectory) -> Vec<f64> {
    let (mut times, mut begins) = (Vec::new(), 0.0);
    for piece in trajectory.pieces().iter().filter(|piece| piece.duration() > 0.0) {
        let count = ROWS_PER_PIECE.max((ROWS * piece.duration() / trajectory.duration()).ceil() as usize);
        let steps = (0..count).map(|row| row as f64).chain([count as f64 - BEFORE_JUMP]);
        times.extend(steps.map(|steps| begins + piece.duration() * steps / count as f64));
        begins += piece.duration();
    }
    times.push(trajectory.duration());
    times
}

fn as_json(measures: &Measures) -> Value {
    json!({
        "duration": measures.duration,
        "effort": measures.effort,
        "clearance": measures.clearance,
        "peak_torque": measures.peak_torque.as_slice(),
        "peak_rate": measures.peak_rate,
        "peak_wheel_momentum": measures.peak_wheel_momentum,
        "peak_wheel_torque": measures.peak_wheel_torque,
    })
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
