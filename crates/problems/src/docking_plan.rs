//! A planned approach as a table, and its measures by name.

use astrobed_gnc::docking::{Plan, Problem, Trajectory};
use serde_json::{Value, json};

use crate::docking::Docking;

/// Enough rows that interpolating between them strays by well under a millimetre.
const ROWS: f64 = 4000.0;

/// Gives CSV.
pub fn table(problem: &Problem, trajectory: &Trajectory) -> String {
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

pub fn as_json(docking: &Docking, Plan { trajectory, measures }: &Plan) -> Value {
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
