//! Numbers in files: SI, or with their unit written out, and checked once, as they are read.

use std::borrow::Cow;
use std::f64::consts::PI;
use std::ops::RangeInclusive;

use astrobed_sim::orbit::ASTRONOMICAL_UNIT;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::time::{Nanos, SECOND, seconds};

/// Half of what a ROS time stamp can hold.
const LONGEST_SPAN: f64 = 1e9;
const ABOVE_ZERO: f64 = 0.0_f64.next_up();
const ENDLESS: f64 = f64::INFINITY;

/// A unit, with the SI unit of its kind and its size in that.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    pub symbol: &'static str,
    pub si: &'static str,
    pub size: f64,
}

impl Unit {
    pub const DEGREE: Self = Self::new("deg", "rad", PI / 180.0);
    pub const DEGREE_PER_SECOND: Self = Self::new("deg/s", "rad/s", PI / 180.0);
    pub const RPM: Self = Self::new("rpm", "rad/s", PI / 30.0);
    pub const MILLIMETRE: Self = Self::new("mm", "m", 1e-3);
    pub const MICROMETRE: Self = Self::new("um", "m", 1e-6);

    const fn new(symbol: &'static str, si: &'static str, size: f64) -> Self {
        Self { symbol, si, size }
    }

    pub const fn si(symbol: &'static str) -> Self {
        Self::new(symbol, symbol, 1.0)
    }

    /// An SI value in this unit, to four digits.
    pub fn show(self, value: f64) -> String {
        let rounded: f64 = format!("{:.3e}", value / self.size).parse().unwrap_or(value);
        let plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
        let number = if plain { rounded.to_string() } else { format!("{rounded:e}") };
        format!("{number} {}", self.symbol).trim_end().to_owned()
    }
}

const UNITS: &[Unit] = &[
    Unit::si("rad"),
    Unit::DEGREE,
    Unit::si("rad/s"),
    Unit::DEGREE_PER_SECOND,
    Unit::RPM,
    Unit::si("s"),
    Unit::new("ms", "s", 1e-3),
    Unit::new("min", "s", 60.0),
    Unit::new("h", "s", 3600.0),
    Unit::new("day", "s", 86400.0),
    Unit::new("days", "s", 86400.0),
    Unit::si("m"),
    Unit::MILLIMETRE,
    Unit::new("cm", "m", 1e-2),
    Unit::MICROMETRE,
    Unit::si("m/s"),
    Unit::new("cm/s", "m/s", 1e-2),
    Unit::new("mm/s", "m/s", 1e-3),
    Unit::new("km", "m", 1e3),
    Unit::new("au", "m", ASTRONOMICAL_UNIT),
];

/// A number as written, whose kind is not yet known.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Quantity {
    /// In SI units.
    pub value: f64,
    pub unit: Option<Unit>,
}

impl Quantity {
    /// The value, if it was written bare or in a unit of the kind of `si`.
    pub(crate) fn of_kind(self, si: &str) -> Result<f64, String> {
        let Some(unit) = self.unit.filter(|unit| unit.si != si) else { return Ok(self.value) };
        let fitting: Vec<_> = UNITS.iter().filter(|unit| unit.si == si).map(|unit| unit.symbol).collect();
        let wanted = if fitting.is_empty() { "a bare number, in SI units".to_owned() } else { fitting.join(" or ") };
        Err(format!("cannot be in {}: give {wanted}", unit.symbol))
    }
}

impl TryFrom<String> for Quantity {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let text = text.trim().replace('°', "deg");
        let readings = std::iter::once(None).chain(UNITS.iter().copied().map(Some)).filter_map(|unit| {
            let number: f64 = text.strip_suffix(unit.map_or("", |unit| unit.symbol))?.trim_end().parse().ok()?;
            Some(Self { value: number * unit.map_or(1.0, |unit| unit.size), unit })
        });
        readings.into_iter().find(|quantity| quantity.value.is_finite()).ok_or_else(|| {
            let shown: String = text.chars().take(40).filter(|c| !c.is_control()).collect();
            if text.contains(',') {
                return format!("expected a decimal point and no commas, found `{shown}`");
            }
            let symbols: Vec<_> = UNITS.iter().map(|unit| unit.symbol).collect();
            format!("expected a finite number, bare or with one of {}, found `{shown}`", symbols.join(", "))
        })
    }
}

impl JsonSchema for Quantity {
    fn schema_name() -> Cow<'static, str> {
        "Quantity".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["number", "string"], "pattern": "^\\s*[-+]?[0-9.]+([eE][-+]?[0-9]+)?\\s*[a-z°/]*\\s*$" })
    }
}

/// A kind of number, with its bounds for editors and for ROS parameters.
macro_rules! bounded_schema {
    ($name:ident, $si:expr, $range:expr, $rule:expr) => {
        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(generator: &mut SchemaGenerator) -> Schema {
                bounded(Quantity::json_schema(generator), $si, $range, $rule)
            }
        }
    };
}

fn bounded(mut schema: Schema, si: &str, range: RangeInclusive<f64>, rule: &str) -> Schema {
    let unit = if si.is_empty() { String::new() } else { format!("; in {si} unless a unit is written") };
    schema.insert("description".to_owned(), format!("{rule}{unit}").into());
    for (key, bound) in [("minimum", *range.start()), ("maximum", *range.end())] {
        if bound.is_finite() {
            schema.insert(key.to_owned(), bound.into());
        }
    }
    schema
}

macro_rules! numbers {
    ($($(#[$doc:meta])* $name:ident in $si:literal, $range:expr, $rule:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
        #[serde(try_from = "Quantity")]
        pub struct $name(pub f64);

        bounded_schema!($name, $si, $range, $rule);

        impl TryFrom<Quantity> for $name {
            type Error = String;

            fn try_from(quantity: Quantity) -> Result<Self, String> {
                let value = quantity.of_kind($si)?;
                let shown = || quantity.unit.unwrap_or(Unit::si($si)).show(value);
                if $range.contains(&value) { Ok(Self(value)) } else { Err(format!("must be {}, and is {}", $rule, shown())) }
            }
        }

        impl From<$name> for f64 {
            fn from(number: $name) -> f64 {
                number.0
            }
        }
    )*};
}

numbers! {
    Positive in "", ABOVE_ZERO..=ENDLESS, "above 0";
    NonNegative in "", 0.0..=ENDLESS, "0 or more";
    Fraction in "", 0.0..=1.0, "from 0 to 1";
    Length in "m", -ENDLESS..=ENDLESS, "finite";
    /// A length that cannot be negative.
    Distance in "m", 0.0..=ENDLESS, "0 or more";
    /// A length above zero.
    PositiveDistance in "m", ABOVE_ZERO..=ENDLESS, "above 0";
    /// A bound on a speed.
    LinearSpeedLimit in "m/s", ABOVE_ZERO..=ENDLESS, "above 0";
    Angle in "rad", -ENDLESS..=ENDLESS, "finite";
    /// The angle between two directions.
    Separation in "rad", 0.0..=PI, "from 0 to 180 deg (a bare number is in radians)";
    Rate in "rad/s", -ENDLESS..=ENDLESS, "finite";
    /// The size of an angular rate.
    Speed in "rad/s", 0.0..=ENDLESS, "0 or more";
    /// A bound on an angular rate.
    SpeedLimit in "rad/s", ABOVE_ZERO..=ENDLESS, "above 0";
}

macro_rules! times {
    ($($(#[$doc:meta])* $name:ident from $least:literal, $rule:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize)]
        #[serde(try_from = "Quantity", into = "f64")]
        pub struct $name(pub Nanos);

        bounded_schema!($name, "s", $least..=LONGEST_SPAN, concat!($rule, " or more"));

        impl TryFrom<Quantity> for $name {
            type Error = String;

            fn try_from(quantity: Quantity) -> Result<Self, String> {
                let value = quantity.of_kind("s")?;
                if !($least..=LONGEST_SPAN).contains(&value) {
                    return Err(format!("must be from {} to {LONGEST_SPAN:e} s, and is {}", $rule, Unit::si("s").show(value)));
                }
                Ok(Self((value * SECOND as f64).round() as Nanos))
            }
        }

        impl From<$name> for f64 {
            fn from(time: $name) -> f64 {
                seconds(time.0)
            }
        }
    )*};
}

times! {
    /// A length of time, which may be none.
    Span from 0.0, "0";
    /// A length of time above zero.
    Period from 1e-6, "1e-6";
}
