//! One move from rest to rest.

use nalgebra::{UnitQuaternion, Vector3};

use super::route::route;
use super::{Track, Workspace};

/// A vehicle that holds its place wanders a little, and must not wander over the fence (m).
pub(super) const LEAST_ROOM: f64 = 0.02;
/// Shares of the margin, tried in turn, so that a narrow gap is taken only if there is no wide one.
const MARGIN_SHARES: [f64; 3] = [1.0, 0.5, 0.25];
/// Multiples of the margin that are tried for a route whose corners would slow it.
const WIDENINGS: [f64; 4] = [3.0, 9.0, 27.0, 81.0];
/// Rounding a corner may use up all but this share of the margin.
const KEPT_MARGIN: f64 = 0.7;
/// The top speed, as a share of that which would leave no time to coast. It saves 30 % of the gas for 6 % more time.
const COASTING: f64 = 0.7;
/// Corners may take this many times the acceleration of a start.
const CORNERING: f64 = 1.5;
const SLOWING: f64 = 0.85;
const MOST_SLOWINGS: usize = 40;

/// What plans may use. It is less than the vehicle has, so that feedback has the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// It may be infinite.
    pub speed: f64,
    pub acceleration: f64,
    pub rate: f64,
    pub angular_acceleration: f64,
    /// Kept from obstacles and from the fence, where there is room for it.
    pub margin: f64,
    /// The time between two steps of guidance.
    pub period: f64,
}

/// Why a place or a path cannot be flown.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("it is outside the fence, or within {LEAST_ROOM} m of it")]
    Fence,
    #[error("it is {0:.3} m too near an obstacle or a target for the vehicle to turn there")]
    Obstacle(f64),
    #[error("no way to it was found between the obstacles")]
    NoRoute,
    #[error("it leaves no room to stop inside the fence")]
    NoRoomToStop,
    #[error("it moves at {speed:.3} m/s, and {limit:.3} m/s is the most that is allowed")]
    Speed { speed: f64, limit: f64 },
    #[error("it turns at {:.1} deg/s, and {:.1} deg/s is the most that is allowed", rate.to_degrees(), limit.to_degrees())]
    Rate { rate: f64, limit: f64 },
    #[error("it changes its motion faster than the thrusters can")]
    Thrust,
}

/// Refuses a place at which the vehicle cannot stay.
pub fn admit(position: &Vector3<f64>, workspace: &Workspace) -> Result<(), Refusal> {
    match workspace.clearance(position) {
        _ if workspace.room(position) < LEAST_ROOM => Err(Refusal::Fence),
        clearance if clearance <= 0.0 => Err(Refusal::Obstacle(-clearance)),
        _ => Ok(()),
    }
}

/// It starts at time 0, and turns evenly on the way.
pub(super) fn plan(
    ends: [Vector3<f64>; 2],
    attitudes: [UnitQuaternion<f64>; 2],
    workspace: &Workspace,
    limits: &Limits,
) -> Result<Track, Refusal> {
    admit(&ends[1], workspace)?;
    let margins = MARGIN_SHARES.into_iter().map(|share| share * limits.margin);
    let mut routes = margins.filter_map(|margin| Some((route(ends, workspace, margin)?, margin)));
    let (shortest, margin) = routes.next().ok_or(Refusal::NoRoute)?;
    let least = |measure: &dyn Fn(&Vector3<f64>) -> f64, wanted: f64| ends.iter().map(measure).fold(wanted, f64::min);
    let clearance = least(&|end| workspace.clearance(end), KEPT_MARGIN * margin);
    let room = least(&|end| workspace.room(end), LEAST_ROOM);
    let is_safe = |track: &Track| {
        const ROUNDING: f64 = 1e-3;
        track.samples().all(|(_, motion)| {
            motion.acceleration.norm() <= CORNERING * limits.acceleration
                && workspace.clearance(&motion.position) >= clearance - ROUNDING
                && workspace.room_to_stop(&motion.position, &motion.velocity) >= room - 0.5 * LEAST_ROOM
        })
    };
    // Less speed cuts corners less. Only a stop beside the fence needs less acceleration too.
    let fastest = |points: &[Vector3<f64>]| {
        let paces = std::iter::successors(Some(1.0), |pace| Some(pace * SLOWING)).take(MOST_SLOWINGS);
        let tries = paces.flat_map(|pace| [[pace, 1.0], [pace, pace]]);
        tries.map(|shares| (track(points, attitudes, limits, shares), shares[0])).find(|(track, _)| is_safe(track))
    };
    let (mut best, mut pace) = fastest(&shortest).ok_or(Refusal::NoRoute)?;
    // A wider way round may be flown so much faster that it ends sooner.
    for widening in WIDENINGS {
        let wider = (pace < 1.0 && shortest.len() > 2).then(|| route(ends, workspace, widening * margin)).flatten();
        let Some(found) = wider.and_then(|points| fastest(&points)).filter(|(track, _)| track.end() < best.end())
        else {
            break;
        };
        (best, pace) = found;
    }
    Ok(best)
}

/// Along a route, at these shares of the speeds and of the accelerations that the limits allow.
fn track(
    points: &[Vector3<f64>],
    [from, to]: [UnitQuaternion<f64>; 2],
    limits: &Limits,
    [pace, force]: [f64; 2],
) -> Track {
    let mut distances = vec![0.0];
    for line in points.windows(2) {
        distances.push(distances[distances.len() - 1] + (line[1] - line[0]).norm());
    }
    let (length, turn) = (distances[points.len() - 1], (to * from.inverse()).scaled_axis());
    let time_for =
        |size: f64, speed: f64, acceleration: f64| (size / speed).max((size / acceleration).sqrt() / COASTING) / pace;
    let time = (time_for(length, limits.speed, limits.acceleration))
        .max(time_for(turn.norm(), limits.rate, limits.angular_acceleration))
        .max(limits.period);
    let ramp = (length / limits.acceleration).max(turn.norm() / limits.angular_acceleration) / (time * force);
    // Whole periods, so that commands which are held for a period add up to the speed that is planned.
    let [time, window] = [time, ramp].map(|span| libm::ceil(span / limits.period).max(1.0) * limits.period);
    let poses = points.iter().zip(&distances).enumerate().map(|(index, (point, distance))| {
        let share = if length > 0.0 { distance / length } else { index as f64 };
        (0.5 * window + share * time, *point, UnitQuaternion::from_scaled_axis(turn * share) * from)
    });
    Track::new(poses, window)
}
