//! Where a phase takes the vehicle: its `goal`, its `waypoints` or its timed `path`.

use std::fmt;
use std::sync::Arc;

use astrobed_document::geometry::{Attitude, Vector};
use astrobed_document::units::{Angle, Length, PositiveSpan, Rate, Span};
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::position::{Course, TimedPose, Waypoint};
use astrobed_gnc::slew::{State, Trajectory};
use astrobed_messages::Task;
use nalgebra::{UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::environment::Environment;
use crate::site::Site;
use crate::slew_file;
use crate::timeline::{Guidance, PhaseEntry};

/// A bag holds the whole scenario, which must stay within what can be read back.
pub(crate) const MOST_POINTS: usize = 10_000;
/// Those of any time in a scenario (s).
const LEAST_STEP: f64 = 1e-6;
const LATEST: f64 = 1e9;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Goal")]
pub(crate) struct GoalEntry {
    /// For `goto`: of the body origin, in the world's axes, or in orbit in the Hill frame. Without it, where it is.
    position: Option<Vector<Length>>,
    /// Turns body vectors into inertial axes. Without it or `yaw`, `goto` keeps the attitude.
    attitude: Option<Attitude>,
    /// A turn about z, in place of `attitude`.
    yaw: Option<Angle>,
    /// For `slew`, in body axes. Without it, at rest.
    rate: Option<Vector<Rate>>,
    /// For `slew`. With it, the slew of least effort in this time. Without, the fastest.
    duration: Option<PositiveSpan>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Waypoint")]
pub(crate) struct WaypointKeys {
    /// As for a goal.
    position: Option<Vector<Length>>,
    /// As for a goal.
    attitude: Option<Attitude>,
    /// As for a goal.
    yaw: Option<Angle>,
    /// How long the vehicle stays, once it is there.
    #[serde(default)]
    hold: Span,
}

/// Read by hand, because an untagged enum would lose the cause of an error.
#[derive(Debug, JsonSchema)]
#[schemars(untagged, inline)]
pub(crate) enum WaypointEntry {
    Keys(WaypointKeys),
    Position(Vector<Length>),
}

impl<'de> Deserialize<'de> for WaypointEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(WaypointVisitor)
    }
}

struct WaypointVisitor;

impl<'de> Visitor<'de> for WaypointVisitor {
    type Value = WaypointEntry;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("[x, y, z], or keys such as `position`")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<WaypointEntry, A::Error> {
        let items = Vec::deserialize(SeqAccessDeserializer::new(items))?;
        let wrong_length = |items: Vec<Length>| serde::de::Error::invalid_length(items.len(), &self);
        items.try_into().map(|position| WaypointEntry::Position(Vector(position))).map_err(wrong_length)
    }

    fn visit_map<A: MapAccess<'de>>(self, keys: A) -> Result<WaypointEntry, A::Error> {
        WaypointKeys::deserialize(MapAccessDeserializer::new(keys)).map(WaypointEntry::Keys)
    }
}

fn either(attitude: Option<Attitude>, yaw: Option<Angle>) -> Result<Option<UnitQuaternion<f64>>, Flaw> {
    ensure!(attitude.is_none() || yaw.is_none(), "yaw", "cannot go with `attitude`");
    Ok(attitude.map(|attitude| attitude.0).or(yaw.map(|yaw| UnitQuaternion::from_scaled_axis(Vector3::z() * yaw.0))))
}

/// Another planner's slew, which the phase is to fly. Paths are from its entry.
pub(crate) fn given_slew(entry: &PhaseEntry) -> Result<Option<Arc<Trajectory>>, Flaw> {
    let Some(rows) = entry.path.as_ref().filter(|_| entry.guidance == Guidance::Slew) else { return Ok(None) };
    ensure!(entry.goal.is_none(), "path", "cannot go with `goal`");
    ensure!(rows.len() <= MOST_POINTS, "path", "has {} rows, and the limit is {MOST_POINTS}", rows.len());
    let given = slew_file::waypoints(rows).map(|rows| rows.trajectory()).map_err(|(row, column, cause)| match row {
        Some(row) => Flaw::new(column, cause).under(&format!("path.{row}")),
        None => Flaw::new("path", cause),
    })?;
    ensure!(given.duration() < LATEST, "path", "lasts {:e} s, and the limit is {LATEST:e}", given.duration());
    Ok(Some(given.into()))
}

/// What a phase asks of the slew planner or of docking guidance. Paths are from its entry.
pub(crate) fn task(entry: &PhaseEntry, given_slew: Option<&Trajectory>) -> Result<Option<Task>, Flaw> {
    if let Some(given) = given_slew {
        return Ok(Some(Task::Slew { goal: given.at(given.duration()).state(), duration: None }));
    }
    match (entry.guidance, &entry.goal) {
        (Guidance::Slew, None) => Err(Flaw::new("goal", "is missing, and a slew needs it or a `path`")),
        (Guidance::Slew, Some(goal)) => {
            ensure!(goal.position.is_none(), "goal.position", "needs `guidance: goto`");
            let attitude = either(goal.attitude, goal.yaw).map_err(|flaw| flaw.under("goal"))?;
            let attitude = attitude.ok_or_else(|| Flaw::new("goal.attitude", "is missing, and a slew needs it"))?;
            let state = State { attitude, rate: goal.rate.unwrap_or_default().get() };
            Ok(Some(Task::Slew { goal: state, duration: goal.duration.map(Into::into) }))
        }
        (Guidance::Goto, _) => Ok(None),
        (_, Some(_)) => Err(Flaw::new("goal", "needs `guidance: slew` or `goto`")),
        (guidance, None) => Ok(matches!(guidance, Guidance::Dock | Guidance::Rendezvous).then_some(Task::Dock)),
    }
}

/// What a phase asks of position guidance. Paths are from its entry.
pub(crate) fn course(entry: &PhaseEntry, environment: &Environment, site: &Site) -> Result<Option<Course>, Flaw> {
    let keys =
        [("goal", entry.goal.is_some()), ("waypoints", entry.waypoints.is_some()), ("path", entry.path.is_some())];
    let given: Vec<_> = keys.into_iter().filter_map(|(key, is_given)| is_given.then_some(key)).collect();
    if entry.guidance != Guidance::Goto {
        let misplaced = given.iter().find(|&&key| key != "goal" && (key, entry.guidance) != ("path", Guidance::Slew));
        return misplaced.map_or(Ok(None), |key| Err(Flaw::new(*key, "needs `guidance: goto`")));
    }
    ensure!(
        environment.max_tilt().is_none(),
        "guidance",
        "cannot be `goto` on a spherical bearing, which does not move"
    );
    if let [first, second, ..] = given[..] {
        return Err(Flaw::new(second, format!("cannot go with `{first}`")));
    }
    let checked = |waypoint: Waypoint| {
        waypoint
            .position
            .iter()
            .try_for_each(|place| site.check_place(place))
            .map_err(|cause| Flaw::new("position", cause))?;
        let is_level = waypoint.attitude.is_none_or(|attitude| attitude.imag().xy().norm() == 0.0);
        ensure!(is_level || !environment.is_flat_floor(), "attitude", "must be a turn about z on a flat floor");
        Ok(waypoint)
    };
    let of_keys = |&WaypointKeys { position, attitude, yaw, hold }: &WaypointKeys| {
        let (position, attitude) = (position.map(|position| position.get()), either(attitude, yaw)?);
        ensure!(position.is_some() || attitude.is_some(), "position", "is missing: give it, or `attitude` or `yaw`");
        checked(Waypoint { position, attitude, hold: hold.into() })
    };
    if let Some(&GoalEntry { position, attitude, yaw, rate, duration }) = entry.goal.as_ref() {
        ensure!(rate.is_none(), "goal.rate", "needs `guidance: slew`: `goto` ends at rest");
        ensure!(duration.is_none(), "goal.duration", "needs `guidance: slew`: to arrive on time, give a `path`");
        let goal =
            of_keys(&WaypointKeys { position, attitude, yaw, hold: Span(0) }).map_err(|flaw| flaw.under("goal"))?;
        return Ok(Some(Course::Waypoints([goal].into())));
    }
    if let Some(entries) = &entry.waypoints {
        let waypoints = each("waypoints", entries, 1, |entry| match entry {
            WaypointEntry::Keys(keys) => of_keys(keys),
            WaypointEntry::Position(position) => {
                of_keys(&WaypointKeys { position: Some(*position), ..Default::default() })
            }
        })?;
        return Ok(Some(Course::Waypoints(waypoints.into())));
    }
    let Some(rows) = &entry.path else { return Ok(None) };
    let mut last = f64::NEG_INFINITY;
    let poses = each("path", rows, 2, |row| {
        let pose = timed_pose(row, rows[0].len())?;
        let before = std::mem::replace(&mut last, pose.time);
        ensure!(pose.time - before >= LEAST_STEP, "t", "must rise, and goes from {before} to {} s", pose.time);
        checked(Waypoint { position: Some(pose.position), attitude: pose.attitude, hold: 0.0 }).map(|_| pose)
    })?;
    Ok(Some(Course::Timed(poses.into())))
}

fn each<T, U>(
    key: &str,
    items: &[T],
    least: usize,
    mut read: impl FnMut(&T) -> Result<U, Flaw>,
) -> Result<Vec<U>, Flaw> {
    let count = items.len();
    ensure!((least..=MOST_POINTS).contains(&count), key, "needs from {least} to {MOST_POINTS} points, and has {count}");
    items
        .iter()
        .enumerate()
        .map(|(index, item)| read(item).map_err(|flaw| flaw.under(&format!("{key}.{index}"))))
        .collect()
}

fn timed_pose(row: &[f64], width: usize) -> Result<TimedPose, Flaw> {
    ensure!(row.len() == width, "", "has {} numbers, and the first row has {width}", row.len());
    let (time, position, attitude) = match *row {
        [time, x, y, z] => (time, Vector3::new(x, y, z), None),
        [time, x, y, z, qx, qy, qz, qw] => {
            let attitude = Attitude::try_from([qx, qy, qz, qw]).map_err(|cause| Flaw::new("attitude", cause))?;
            (time, Vector3::new(x, y, z), Some(attitude.0))
        }
        _ => return Err(Flaw::new("", "must be [t, x, y, z] or [t, x, y, z, qx, qy, qz, qw]")),
    };
    ensure!((0.0..LATEST).contains(&time), "t", "is {time} s, and must count from the phase's start");
    Ok(TimedPose { time, position, attitude })
}
