//! `astrobed plan docking`.

use std::path::PathBuf;

use anyhow::Context;
use astrobed_document::units::Unit;
use astrobed_gnc::docking::{Method, Plan, Problem, Trajectory, plan};
use astrobed_problems::docking::{Docking, load};
use clap::Args;
use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::{Description, Line, Output};

/// Enough rows that interpolating between them strays by well under a millimetre.
const ROWS: f64 = 4000.0;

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
        |plan| Description {
            table: table(&docking.problem, &plan.trajectory),
            method: method.name(),
            measures: as_json(&docking, plan),
            lines: lines(&docking, plan),
        },
    )
}

fn table(problem: &Problem, trajectory: &Trajectory) -> String {
    let mut table = "t,x,y,z,vx,vy,vz,fx,fy,fz,segment\n".to_owned();
    for (time, motion) in trajectory.sample(problem, row_times(trajectory).into_iter()) {
        let force = problem.push(&motion) * problem.mass;
        let numbers = [&time].into_iter().chain(&motion[0]).chain(&motion[1]).chain(&force);
        table.extend(numbers.map(|number| format!("{number:?},")));
        table += &format!("{}\n", trajectory.segment(time));
    }
    table
}

/// Each piece and each segment begins on a row, since the thrust may jump there.
fn row_times(trajectory: &Trajectory) -> Vec<f64> {
    let later = [trajectory.arrival(), trajectory.descent_start(), trajectory.duration()];
    let joints: Vec<_> = trajectory.pieces.iter().map(|piece| piece.start).chain(later).collect();
    let between = |pair: &[f64]| {
        let (start, length) = (pair[0], pair[1] - pair[0]);
        let count = (ROWS * length / trajectory.duration() - 1e-6).ceil() as usize;
        (0..count).map(move |row| start + length * row as f64 / count as f64)
    };
    joints.windows(2).flat_map(between).chain([trajectory.duration()]).collect()
}

fn as_json(docking: &Docking, Plan { trajectory, measures }: &Plan) -> Value {
    json!({
        "arrival": trajectory.arrival(),
        "descent_start": trajectory.descent_start(),
        "duration": trajectory.duration(),
        "approach_delta_v": measures.approach_delta_v,
        "hover_delta_v": measures.hover_delta_v,
        "descent_delta_v": measures.descent_delta_v,
        "propellant": docking.propellant(measures.delta_v()),
        "peak_thrust": measures.peak_thrust,
        "peak_torque": measures.peak_torque,
        "clearance": measures.clearance,
    })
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
