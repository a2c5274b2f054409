//! `astrobed plan slew`.

use std::path::PathBuf;

use astrobed_gnc::slew::{Demands, Measures, Method, Motion, Plan, Problem, Trajectory, plan};
use astrobed_testbed::problems;
use astrobed_testbed::scenario::units::Unit;
use astrobed_testbed::time::thread_cpu_seconds;
use clap::Args;
use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::{Output, comparison};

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
    let began = thread_cpu_seconds();
    let (name, outcome) = match waypoints {
        Some(table) => ("waypoints", Plan::through(&problem, &table)),
        None => (method.name(), plan(&problem, method)),
    };
    let solve_seconds = thread_cpu_seconds() - began;
    match outcome {
        Ok(plan) => output.deliver(
            &table(&problem, &plan.trajectory),
            &as_json(name, &plan.measures, solve_seconds),
            &as_text(&problem, &plan.measures, solve_seconds),
        ),
        Err(refusal) => output.refuse(&refusal.to_string(), solve_seconds),
    }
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

fn as_json(method: &str, measures: &Measures, solve_seconds: f64) -> Value {
    json!({
        "planned": true,
        "method": method,
        "solve_seconds": solve_seconds,
        "duration": measures.duration,
        "effort": measures.effort,
        "clearance": measures.clearance,
        "peak_torque": measures.peak_torque.as_slice(),
        "peak_rate": measures.peak_rate,
        "peak_wheel_momentum": measures.peak_wheel_momentum,
        "peak_wheel_torque": measures.peak_wheel_torque,
    })
}

fn as_text(problem: &Problem, measures: &Measures, solve_seconds: f64) -> String {
    let (torque, momentum, has_wheels) = (Unit::si("N m"), Unit::si("N m s"), !problem.wheels.is_empty());
    let lines = [
        Some(("duration", Unit::si("s").show(measures.duration))),
        Some(("effort", momentum.show(measures.effort))),
        measures.clearance.is_finite().then(|| ("least clearance", Unit::DEGREE.show(measures.clearance))),
        Some(("peak torque", torque.show(measures.peak_torque.max()))),
        Some(("peak rate", Unit::DEGREE_PER_SECOND.show(measures.peak_rate))),
        has_wheels.then(|| ("peak wheel momentum", momentum.show(measures.peak_wheel_momentum))),
        has_wheels.then(|| ("peak wheel torque", torque.show(measures.peak_wheel_torque))),
        Some(("CPU time", Unit::si("s").show(solve_seconds))),
    ];
    let lines: Vec<_> = lines.into_iter().flatten().map(|(label, value)| format!("{label:<20} {value}")).collect();
    lines.join("\n")
}
