//! A planned slew as a table, and its measures by name.

use astrobed_gnc::slew::{Demands, Measures, Motion, Problem, Trajectory};
use serde_json::{Value, json};

/// Enough rows that interpolating between them strays by only microradians.
const ROWS: f64 = 4000.0;
const ROWS_PER_PIECE: usize = 8;
/// The torque may jump between pieces, so each has a last row this share of a step before its end.
const BEFORE_JUMP: f64 = 0.01;

/// Gives CSV.
pub fn table(problem: &Problem, trajectory: &Trajectory) -> String {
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

pub fn as_json(measures: &Measures) -> Value {
    json!({
        "duration": measures.duration,
        "effort": measures.effort,
        "energy": measures.energy,
        "clearance": measures.clearance,
        "peak_torque": measures.peak_torque.as_slice(),
        "peak_rate": measures.peak_rate,
        "peak_wheel_momentum": measures.peak_wheel_momentum,
        "peak_wheel_torque": measures.peak_wheel_torque,
    })
}
