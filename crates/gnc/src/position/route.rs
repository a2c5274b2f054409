//! The shortest chain of straight lines round the obstacles: A* on a graph of points that ring each of them.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;

use super::{Ball, Workspace};

/// The points round a circle and round a sphere, and how much farther out they stand so that their chords clear it.
const RING: (usize, f64) = (24, 1.009);
const SHELL: (usize, f64) = (48, 1.1);
const ROUNDING: f64 = 1e-9;

/// It keeps `margin` from obstacles and walls, but near an end that has less. It holds both ends.
pub(super) fn route(ends: [Vector3<f64>; 2], workspace: &Workspace, margin: f64) -> Option<Vec<Vector3<f64>>> {
    let is_clear = |from: &Vector3<f64>, to: &Vector3<f64>| {
        workspace.obstacles.iter().all(|ball| {
            let needed = [from, to].into_iter().map(|end| ball.seen_from(end).gap).fold(margin, f64::min);
            least_gap(ball, from, to) >= needed - ROUNDING
        })
    };
    if is_clear(&ends[0], &ends[1]) {
        return Some(ends.to_vec());
    }
    let round = workspace.obstacles.iter().flat_map(|ball| points_round(ball, margin, workspace.planar));
    let usable = round.filter(|point| workspace.clearance(point).min(workspace.room(point)) >= margin);
    let points: Vec<_> = ends.into_iter().chain(usable).collect();
    let to_go: Vec<_> = points.iter().map(|point| (point - ends[1]).norm()).collect();
    let (mut costs, mut parents) = (vec![f64::INFINITY; points.len()], vec![0; points.len()]);
    let mut open: Vec<_> = (1..points.len()).collect();
    let mut reached = 0;
    costs[0] = 0.0;
    while reached != 1 {
        for &next in &open {
            let cost = costs[reached] + (points[next] - points[reached]).norm();
            if cost < costs[next] && is_clear(&points[reached], &points[next]) {
                (costs[next], parents[next]) = (cost, reached);
            }
        }
        let totals = open.iter().map(|&point| costs[point] + to_go[point]).enumerate();
        let (place, _) = totals.filter(|(_, total)| total.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1))?;
        reached = open.swap_remove(place);
    }
    let back = std::iter::successors(Some(1), |&point| (point != 0).then(|| parents[point]));
    let mut route: Vec<_> = back.map(|point| points[point]).collect();
    route.reverse();
    Some(route)
}

fn least_gap(ball: &Ball, from: &Vector3<f64>, to: &Vector3<f64>) -> f64 {
    let line = to - from;
    let share = line.dot(&(ball.center - from)) / line.norm_squared().max(f64::MIN_POSITIVE);
    (from + line * share.clamp(0.0, 1.0) - ball.center).norm() - ball.radius
}

fn points_round(ball: &Ball, margin: f64, planar: bool) -> impl Iterator<Item = Vector3<f64>> {
    let (count, stand_off) = if planar { RING } else { SHELL };
    let golden_angle = PI * (3.0 - 5_f64.sqrt());
    (0..count).map(move |index| {
        let (z, step) = if planar {
            (0.0, TAU / count as f64)
        } else {
            (1.0 - (2 * index + 1) as f64 / count as f64, golden_angle)
        };
        let (sine, cosine) = libm::sincos(step * index as f64);
        let direction = Vector3::new(cosine, sine, 0.0) * (1.0 - z * z).sqrt() + Vector3::z() * z;
        ball.center + direction * ((ball.radius + margin) * stand_off)
    })
}
