//! Planes that stand in for a table's fence and speed limit at the instants where a path breaks them.

use super::obstacles::Plane;
use crate::docking::{Motion, Problem};

/// Planes stand this far inside the fence (m), and at this share of the speed limit, so that few are needed.
const BUFFER: f64 = 0.02;
const SPEED_SHARE: f64 = 0.98;
/// Each span of steady thrust is looked at this often.
const LOOKS: u32 = 4;

/// One plane for the worst breach of the fence, and one for that of the speed limit.
pub fn breaches(problem: &Problem, knots: &[f64], path: impl Fn(f64) -> Motion) -> Vec<Plane> {
    let Some(confines) = &problem.confines else { return Vec::new() };
    let (workspace, least_room, top_speed) =
        (&confines.workspace, confines.least_room(problem), confines.top_speed(problem));
    let arrival = knots[knots.len() - 1];
    let (mut of_fence, mut of_speed) = ((0.0, None), (0.0, None));
    let within = |span: &[f64], look| span[0] + (span[1] - span[0]) * f64::from(look) / f64::from(LOOKS);
    for time in knots.windows(2).flat_map(|span| (0..LOOKS).map(move |look| within(span, look))).skip(1) {
        let [position, velocity, _] = path(time);
        let (speed, plane) = (velocity.norm(), |weight, lead, normal, offset| {
            Some(Plane { obstacle: None, time, weight, lead, normal, offset })
        });
        // The ends are fixed, and may lie on the limit itself.
        let from_end = time.min(arrival - time);
        let buffer = BUFFER.min(0.01 * problem.max_acceleration() * from_end * from_end);
        for (wall, lead) in
            workspace.walls(&confines.target).flat_map(|wall| [(wall, 0.0), (wall, workspace.stopping_lead(speed))])
        {
            let depth = least_room - wall.gap - wall.normal.dot(&(position + velocity * lead));
            if depth > of_fence.0 {
                of_fence = (depth, plane(1.0, lead, wall.normal, least_room + buffer - wall.gap));
            }
        }
        if speed - top_speed > of_speed.0 {
            of_speed = (speed - top_speed, plane(0.0, arrival, -velocity / speed, -SPEED_SHARE * top_speed * arrival));
        }
    }
    of_fence.1.into_iter().chain(of_speed.1).collect()
}
