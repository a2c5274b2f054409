//! SGP4's mean elements, from two lines or from a CCSDS OMM, and the state that they give at a date.

use std::f64::consts::TAU;

use astrobed_document::units::{Angle, Fraction, Inclination, Positive, Signed};
use astrobed_document::{InputError, Node, Value};
use astrobed_sim::earth::{DAY, Orientation};
use indexmap::IndexMap;
use jiff::Timestamp;
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Source;
use super::ccsds::{self, Field};
use crate::date::Date;

const MINUTE: f64 = 60.0;
const JULIAN_YEAR: f64 = 365.25;
/// A name above the two lines has at most 24 letters, after a `0 `, and may begin with a digit as they do.
const LONGEST_NAME: usize = 26;
/// Its place in the first line.
const EPHEMERIS_TYPE: usize = 62;
/// The `sgp4` crate calls the system's maths library, whose last bits differ between machines. So its position is
/// rounded to a millimetre and its velocity to a micrometre a second, far below what SGP4 knows.
const STEPS_IN_A_UNIT: [f64; 2] = [1e3, 1e6];

/// What an OMM holds for SGP4, in the frame of the true equator and the mean equinox.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MeanElements {
    /// When they hold, in UTC.
    #[schemars(with = "String")]
    pub epoch: Date,
    /// In revolutions a day.
    mean_motion: Positive,
    /// 0 is a circle.
    eccentricity: Fraction,
    /// Of the orbit to the equator.
    inclination: Inclination,
    /// The right ascension of the ascending node.
    ra_of_asc_node: Angle,
    /// The angle from the ascending node to the lowest point.
    arg_of_pericenter: Angle,
    /// The share of a revolution since the lowest point, as an angle.
    mean_anomaly: Angle,
    /// The drag term, for each Earth radius.
    bstar: Signed,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub(crate) struct Tle(pub MeanElements);

impl TryFrom<Vec<String>> for Tle {
    type Error = String;

    fn try_from(lines: Vec<String>) -> Result<Self, String> {
        let ([first, second] | [_, first, second]) = &lines[..] else {
            return Err("must be a file, or a list of the two lines".to_owned());
        };
        if !(first.is_ascii() && second.is_ascii()) {
            return Err("is no two-line element set: it has a character that is not ASCII".to_owned());
        }
        let mut first = first.trim().as_bytes().to_vec();
        // Older sets leave the ephemeris type blank, which the crate refuses.
        if let Some(kind @ b' ') = first.get_mut(EPHEMERIS_TYPE) {
            *kind = b'0';
        }
        let read = sgp4::Elements::from_tle(None, &first, second.trim().as_bytes());
        let read = read.map_err(|cause| format!("is no two-line element set: {cause}"))?;
        if ![0, 2].contains(&read.ephemeris_type) {
            return Err(format!("has ephemeris type {}, and SGP4 takes 0 or 2", read.ephemeris_type));
        }
        let nanos = read.datetime.and_utc().timestamp_nanos_opt().ok_or("has an epoch that is no date")?;
        // A TLE's epoch is a whole number of 864 microseconds, so what is finer came from rounding.
        let epoch = Timestamp::from_microsecond((nanos + 500).div_euclid(1000)).map_err(|cause| cause.to_string())?;
        Ok(Self(MeanElements {
            epoch: Date(epoch),
            mean_motion: Positive(read.mean_motion),
            eccentricity: Fraction(read.eccentricity),
            inclination: Inclination(read.inclination.to_radians()),
            ra_of_asc_node: Angle(read.right_ascension.to_radians()),
            arg_of_pericenter: Angle(read.argument_of_perigee.to_radians()),
            mean_anomaly: Angle(read.mean_anomaly.to_radians()),
            bstar: Signed(read.drag_term),
        }))
    }
}

impl MeanElements {
    /// The inertial position and velocity at a date, with the constants of WGS 72, for which catalogues fit elements.
    pub fn state(&self, date: Date) -> Result<[Vector3<f64>; 2], String> {
        let refuse = |cause: &dyn std::fmt::Display| format!("gives no orbit at {}: {cause}", date.0);
        let orbit = sgp4::Orbit::from_kozai_elements(
            &sgp4::WGS72,
            self.inclination.0,
            self.ra_of_asc_node.0,
            self.eccentricity.0,
            self.arg_of_pericenter.0,
            self.mean_anomaly.0,
            self.mean_motion.0 * (TAU * MINUTE / DAY),
        );
        let (orbit, years) = (orbit.map_err(|cause| refuse(&cause))?, self.epoch.epoch().days / JULIAN_YEAR);
        let model = sgp4::Constants::new(sgp4::WGS72, sgp4::iau_epoch_to_sidereal_time, years, self.bstar.0, orbit);
        let minutes = sgp4::MinutesSinceEpoch(date.seconds_since(self.epoch) / MINUTE);
        let found = model.map_err(|cause| refuse(&cause))?.propagate(minutes).map_err(|cause| refuse(&cause))?;
        let (teme, in_kilometres) = (Orientation::new(date.epoch()).teme_attitude(), [found.position, found.velocity]);
        Ok([0, 1].map(|part| {
            let steps = STEPS_IN_A_UNIT[part];
            teme * Vector3::from(in_kilometres[part]).map(|value| (value * 1e3 * steps).round() / steps)
        }))
    }
}

/// Gives the two lines.
pub(super) fn read_tle(source: &Source) -> Result<Node, InputError> {
    let is_element_line = |line: &str| (line.starts_with("1 ") || line.starts_with("2 ")) && line.len() > LONGEST_NAME;
    let lines: Vec<_> =
        source.text.lines().map(str::trim).enumerate().filter(|(_, line)| is_element_line(line)).collect();
    match lines.len() {
        2 => Ok(source.whole(Value::List(lines.iter().map(|&(index, line)| source.scalar(index, line)).collect()))),
        count @ 4.. => Err(too_many(source, count / 2)),
        _ => {
            Err(source.error("is no two-line element set, which has a line that begins `1 ` and one that begins `2 `"))
        }
    }
}

/// Gives the keys of [`MeanElements`].
pub(super) fn read_omm(source: &Source) -> Result<Node, InputError> {
    let fields = ccsds::fields(source)?;
    let find = |keyword: &str| fields.iter().find(|field| field.keyword == keyword);
    let require =
        |keyword: &str| find(keyword).ok_or_else(|| source.error(format!("has no {keyword}, which SGP4 needs")));
    if let count @ 2.. = fields.iter().filter(|field| field.keyword == "MEAN_MOTION").count() {
        return Err(too_many(source, count));
    }
    // A catalogue's JSON and CSV leave these out.
    for (keyword, allowed) in [
        ("MEAN_ELEMENT_THEORY", &["SGP4", "SGP/SGP4", "TLE"][..]),
        ("REF_FRAME", &["TEME"]),
        ("CENTER_NAME", &["EARTH"]),
        ("EPHEMERIS_TYPE", &["0", "2"]),
    ] {
        find(keyword).map(|field| field.choice(allowed)).transpose()?;
    }
    let entry = |field: &Field, text: String| {
        (field.keyword.to_lowercase(), Node { value: Value::Scalar(text), origin: field.value.origin.clone() })
    };
    let epoch = require("EPOCH")?;
    let mut keys = IndexMap::from([entry(epoch, epoch.date(find("TIME_SYSTEM"))?.0.to_string())]);
    for (keyword, unit) in [
        ("MEAN_MOTION", ""),
        ("ECCENTRICITY", ""),
        ("INCLINATION", " deg"),
        ("RA_OF_ASC_NODE", " deg"),
        ("ARG_OF_PERICENTER", " deg"),
        ("MEAN_ANOMALY", " deg"),
        ("BSTAR", ""),
    ] {
        let field = require(keyword)?;
        keys.extend([entry(field, format!("{:?}{unit}", field.number()?))]);
    }
    Ok(source.whole(Value::Map(keys)))
}

fn too_many(source: &Source, count: usize) -> InputError {
    source.error(format!("holds {count} element sets, and a start takes one: copy the one that you want"))
}
