//! An ephemeris from a CCSDS OEM, and the state that it gives at a date.

use astrobed_document::geometry::Vector;
use astrobed_document::units::{Length, Velocity};
use astrobed_document::{InputError, Node, Value};
use nalgebra::{Matrix3x2, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

use super::Source;
use super::ccsds::{self, Field, STATE};
use crate::date::Date;

/// A polynomial goes through this many states round the date.
const POINTS: usize = 8;
/// The most (m) by which leaving out the farthest of them may move the result.
const MOST_DOUBT: f64 = 10.0;
/// The axes of EME2000 are within 0.03 arcseconds of the GCRF's, which is a metre in low orbit.
const FRAMES: [&str; 4] = ["GCRF", "ICRF", "EME2000", "J2000"];

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct DatedState {
    /// In UTC.
    #[schemars(with = "String")]
    epoch: Date,
    /// From the Earth's centre, inertial.
    position: Vector<Length>,
    /// Inertial.
    velocity: Vector<Velocity>,
}

/// States in the order of time.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
pub(crate) struct Ephemeris(Vec<DatedState>);

impl Ephemeris {
    pub fn first_date(&self) -> Option<Date> {
        self.0.first().map(|state| state.epoch)
    }

    /// The inertial position and velocity at a date.
    pub fn state(&self, date: Date) -> Result<[Vector3<f64>; 2], String> {
        let dates: Vec<_> = self.0.iter().map(|state| state.epoch).collect();
        if !dates.is_sorted_by(|earlier, later| earlier < later) {
            return Err("must have its states in the order of time, each at a date of its own".to_owned());
        }
        let mut near: Vec<_> = self.0[around(&dates, date)?].iter().collect();
        near.sort_by_key(|state| state.epoch.0.duration_since(date.0).abs());
        let found = interpolated(&near, date);
        let doubt = (found - interpolated(&near[..(near.len() - 1).max(1)], date)).column(0).norm();
        if doubt > MOST_DOUBT {
            return Err(format!(
                "has its states too far apart to place the vehicle at {} within {MOST_DOUBT} m: set `epoch` to {}",
                date.0, near[0].epoch.0
            ));
        }
        Ok([0, 1].map(|column| found.column(column).into()))
    }
}

/// Lagrange's polynomial through the positions and through the velocities.
fn interpolated(states: &[&DatedState], date: Date) -> Matrix3x2<f64> {
    let term = |state: &&DatedState| {
        let others = states.iter().filter(|other| other.epoch != state.epoch);
        let factors = others.map(|other| date.seconds_since(other.epoch) / state.epoch.seconds_since(other.epoch));
        Matrix3x2::from_columns(&[state.position.get(), state.velocity.get()]) * factors.product::<f64>()
    };
    states.iter().map(term).sum()
}

/// The places of those of the sorted `dates` that an interpolation needs.
fn around(dates: &[Date], date: Date) -> Result<std::ops::Range<usize>, String> {
    let (first, last) = dates.first().zip(dates.last()).ok_or("holds no state")?;
    if !(*first..=*last).contains(&date) {
        return Err(format!("covers {} to {}, and the run's epoch is {}", first.0, last.0, date.0));
    }
    let end = (dates.partition_point(|other| *other <= date) + POINTS / 2).max(POINTS).min(dates.len());
    Ok(end.saturating_sub(POINTS)..end)
}

/// The states under one header. No polynomial may reach from one segment to another, since a burn may lie between.
#[derive(Default)]
struct Segment<'a> {
    header: Vec<&'a Field>,
    dates: Vec<Date>,
    states: Vec<&'a [Field]>,
}

impl<'a> Segment<'a> {
    fn keyword(&self, source: &Source, keyword: &str) -> Result<&'a Field, InputError> {
        let found = self.header.iter().find(|field| field.keyword == keyword);
        found.copied().ok_or_else(|| source.error(format!("has states with no {keyword} before them")))
    }

    /// `fields` begin with a state's date.
    fn add(&mut self, source: &Source, fields: &'a [Field]) -> Result<(), InputError> {
        let is_whole = |state: &&[Field]| state.iter().map(|field| field.keyword.as_str()).eq(STATE);
        let state = fields.get(..STATE.len()).filter(is_whole);
        self.states.push(state.ok_or_else(|| fields[0].error("is not followed by a position and a velocity"))?);
        let date = fields[0].date(Some(self.keyword(source, "TIME_SYSTEM")?))?;
        if self.dates.last().is_some_and(|last| *last >= date) {
            return Err(fields[0].error("is not after that of the state before"));
        }
        self.dates.push(date);
        Ok(())
    }
}

fn segments<'a>(source: &Source, fields: &'a [Field]) -> Result<Vec<Segment<'a>>, InputError> {
    let (mut segments, mut segment) = (Vec::new(), Segment::default());
    for (index, field) in fields.iter().enumerate() {
        match field.keyword.as_str() {
            "EPOCH" => segment.add(source, &fields[index..])?,
            "CENTER_NAME" | "REF_FRAME" | "TIME_SYSTEM" => {
                if !segment.dates.is_empty() {
                    segments.push(std::mem::take(&mut segment));
                }
                segment.header.push(field);
            }
            _ => {}
        }
    }
    segments.extend((!segment.dates.is_empty()).then_some(segment));
    Ok(segments)
}

/// Gives the states round the `epoch`, or else the first few, as the keys of an [`Ephemeris`].
pub(super) fn read(source: &Source, epoch: Option<Date>) -> Result<Node, InputError> {
    let fields = ccsds::fields(source)?;
    let segments = segments(source, &fields)?;
    let first = segments.first().ok_or_else(|| source.error("is no OEM: it holds no state after a `META_STOP`"))?;
    let date = epoch.unwrap_or(first.dates[0]);
    let segment = segments.iter().rfind(|segment| segment.dates[0] <= date).unwrap_or(first);
    segment.keyword(source, "CENTER_NAME")?.choice(&["EARTH"])?;
    segment.keyword(source, "REF_FRAME")?.choice(&FRAMES)?;
    let keys = |index: usize| {
        let state = segment.states[index];
        let node = |value| Node { value, origin: state[0].value.origin.clone() };
        let vector = |fields: &[Field], unit| {
            let part = |field: &Field| Ok(node(Value::Scalar(format!("{:?} {unit}", field.number()?))));
            fields.iter().map(part).collect::<Result<_, InputError>>().map(Value::List)
        };
        let entries = [
            ("epoch", Value::Scalar(segment.dates[index].0.to_string())),
            ("position", vector(&state[1..4], "km")?),
            ("velocity", vector(&state[4..], "km/s")?),
        ];
        Ok(node(Value::Map(entries.into_iter().map(|(key, value)| (key.to_owned(), node(value))).collect())))
    };
    let kept = around(&segment.dates, date).map_err(|cause| source.error(cause))?;
    Ok(source.whole(Value::List(kept.map(keys).collect::<Result<_, InputError>>()?)))
}
