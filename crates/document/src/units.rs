//! Numbers in files: SI, or with their unit written out, and checked once, as they are read.

mod grammar;
mod quantity;

use std::borrow::Cow;
use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::RangeInclusive;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};

pub use quantity::Measure;
pub use quantity::Quantity;

use astrobed_gnc::time::{Nanos, SECOND, seconds};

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

/// A kind of number, with its bounds for editors and for ROS parameters.
macro_rules! bounded_schema {
    ($name:ident, $measure:expr, $range:expr, $rule:expr) => {
        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(generator: &mut SchemaGenerator) -> Schema {
                bounded(Quantity::json_schema(generator), $measure.unit, $range, $rule)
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
    ($($(#[$doc:meta])* $name:ident as $measure:expr, $range:expr, $rule:literal;)*) => {
        const NUMBERS: &[(&str, Measure)] = &[$((stringify!($name), $measure)),*];
        $(
            $(#[$doc])*
            #[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
            #[serde(try_from = "Quantity")]
            pub struct $name(pub f64);

            bounded_schema!($name, $measure, $range, $rule);

            impl TryFrom<Quantity> for $name {
                type Error = String;

                fn try_from(quantity: Quantity) -> Result<Self, String> {
                    within(&quantity, $measure, $range, $rule).map(Self)
                }
            }

            impl From<$name> for f64 {
                fn from(number: $name) -> f64 {
                    number.0
                }
            }
        )*
    };
}

fn within(quantity: &Quantity, measure: Measure, range: RangeInclusive<f64>, rule: &str) -> Result<f64, String> {
    let value = measure.read(quantity)?;
    if range.contains(&value) { Ok(value) } else { Err(format!("must be {rule}, and is {}", quantity.show(measure))) }
}

numbers! {
    Signed as Measure::of(""), -ENDLESS..=ENDLESS, "finite";
    Positive as Measure::of(""), ABOVE_ZERO..=ENDLESS, "above 0";
    NonNegative as Measure::of(""), 0.0..=ENDLESS, "0 or more";
    Fraction as Measure::of(""), 0.0..=1.0, "from 0 to 1";

    Length as Measure::of("m"), -ENDLESS..=ENDLESS, "finite";
    /// A length that cannot be negative.
    Distance as Measure::of("m"), 0.0..=ENDLESS, "0 or more";
    /// A length above zero.
    PositiveDistance as Measure::of("m"), ABOVE_ZERO..=ENDLESS, "above 0";
    Area as Measure::of("m²"), ABOVE_ZERO..=ENDLESS, "above 0";
    Velocity as Measure::of("m/s"), -ENDLESS..=ENDLESS, "finite";
    LinearSpeed as Measure::of("m/s"), 0.0..=ENDLESS, "0 or more";
    /// A bound on a speed.
    LinearSpeedLimit as Measure::of("m/s"), ABOVE_ZERO..=ENDLESS, "above 0";
    Acceleration as Measure::of("m/s²"), -ENDLESS..=ENDLESS, "finite";
    PositiveAcceleration as Measure::of("m/s²"), ABOVE_ZERO..=ENDLESS, "above 0";

    Angle as Measure::ANGLE, -ENDLESS..=ENDLESS, "finite";
    Inclination as Measure::SEPARATION, -ENDLESS..=ENDLESS, "finite";
    /// The angle between two directions.
    Separation as Measure::SEPARATION, 0.0..=PI, "from 0 to 180 deg";
    /// An angle above a plane, such as a latitude.
    Elevation as Measure::ELEVATION, -FRAC_PI_2..=FRAC_PI_2, "from -90 to 90 deg";
    Rate as Measure::BODY_RATE, -ENDLESS..=ENDLESS, "finite";
    /// The size of an angular rate.
    Speed as Measure::RATE_BOUND, 0.0..=ENDLESS, "0 or more";
    /// A bound on an angular rate.
    SpeedLimit as Measure::RATE_BOUND, ABOVE_ZERO..=ENDLESS, "above 0";
    AngleRandomWalk as Measure::of("rad/√s"), 0.0..=ENDLESS, "0 or more";
    RateRandomWalk as Measure::of("rad/s/√s"), 0.0..=ENDLESS, "0 or more";
    WheelRate as Measure::WHEEL_SPEED, -ENDLESS..=ENDLESS, "finite";
    WheelSpeed as Measure::WHEEL_SPEED, 0.0..=ENDLESS, "0 or more";
    WheelSpeedLimit as Measure::WHEEL_SPEED, ABOVE_ZERO..=ENDLESS, "above 0";

    Mass as Measure::of("kg"), 0.0..=ENDLESS, "0 or more";
    PositiveMass as Measure::of("kg"), ABOVE_ZERO..=ENDLESS, "above 0";
    Density as Measure::of("kg/m³"), ABOVE_ZERO..=ENDLESS, "above 0";
    InertiaEntry as Measure::of("kg m²"), -ENDLESS..=ENDLESS, "finite";
    MomentOfInertia as Measure::of("kg m²"), ABOVE_ZERO..=ENDLESS, "above 0";
    Force as Measure::of("N"), -ENDLESS..=ENDLESS, "finite";
    Thrust as Measure::of("N"), 0.0..=ENDLESS, "0 or more";
    PositiveThrust as Measure::of("N"), ABOVE_ZERO..=ENDLESS, "above 0";
    SpecificImpulse as Measure::of("s"), ABOVE_ZERO..=ENDLESS, "above 0";
    Torque as Measure::of("N m"), -ENDLESS..=ENDLESS, "finite";
    TorqueSize as Measure::of("N m"), 0.0..=ENDLESS, "0 or more";
    PositiveTorque as Measure::of("N m"), ABOVE_ZERO..=ENDLESS, "above 0";
    /// Angular momentum.
    Momentum as Measure::of("N m s"), -ENDLESS..=ENDLESS, "finite";
    MomentumSize as Measure::of("N m s"), 0.0..=ENDLESS, "0 or more";
    PositiveMomentum as Measure::of("N m s"), ABOVE_ZERO..=ENDLESS, "above 0";
    Stiffness as Measure::of("N m/rad"), 0.0..=ENDLESS, "0 or more";
    PositiveStiffness as Measure::of("N m/rad"), ABOVE_ZERO..=ENDLESS, "above 0";
    Damping as Measure::of("N m s/rad"), 0.0..=ENDLESS, "0 or more";

    MagneticField as Measure::of("T"), -ENDLESS..=ENDLESS, "finite";
    FieldStrength as Measure::of("T"), 0.0..=ENDLESS, "0 or more";
    PositiveFieldStrength as Measure::of("T"), ABOVE_ZERO..=ENDLESS, "above 0";
    SignedDipole as Measure::of("A m²"), -ENDLESS..=ENDLESS, "finite";
    Dipole as Measure::of("A m²"), 0.0..=ENDLESS, "0 or more";
    PositiveDipole as Measure::of("A m²"), ABOVE_ZERO..=ENDLESS, "above 0";
    Irradiance as Measure::of("W/m²"), 0.0..=ENDLESS, "0 or more";
    Power as Measure::of("W"), ABOVE_ZERO..=ENDLESS, "above 0";
    WireResistance as Measure::of("ohm/m"), ABOVE_ZERO..=ENDLESS, "above 0";
    SpecificEnergy as Measure::of("Wh/kg"), ABOVE_ZERO..=ENDLESS, "above 0";
    EnergyDensity as Measure::of("Wh/L"), ABOVE_ZERO..=ENDLESS, "above 0";

    PerSecond as Measure::of("1/s"), 0.0..=ENDLESS, "0 or more";
    PositivePerSecond as Measure::of("1/s"), ABOVE_ZERO..=ENDLESS, "above 0";
    PerSecondSquared as Measure::of("1/s²"), 0.0..=ENDLESS, "0 or more";
    PositivePerSecondSquared as Measure::of("1/s²"), ABOVE_ZERO..=ENDLESS, "above 0";
    PerSecondCubed as Measure::of("1/s³"), 0.0..=ENDLESS, "0 or more";
    GravityGradient as Measure::of("1/s²"), -ENDLESS..=ENDLESS, "finite";
    TorqueRate as Measure::of("N m/s"), 0.0..=ENDLESS, "0 or more";
    ServoIntegralGain as Measure::of("N m/(rad s)"), 0.0..=ENDLESS, "0 or more";
    AttitudeIntegralGain as Measure::of("1/(N m s²)"), 0.0..=ENDLESS, "0 or more";
    DipoleGain as Measure::of("A m² s/T"), ABOVE_ZERO..=ENDLESS, "above 0";
}

macro_rules! times {
    ($($(#[$doc:meta])* $name:ident as $measure:expr, from $least:literal, $rule:literal;)*) => {
        const TIMES: &[(&str, Measure)] = &[$((stringify!($name), $measure)),*];
        $(
            $(#[$doc])*
            #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize)]
            #[serde(try_from = "Quantity", into = "f64")]
            pub struct $name(pub Nanos);

            bounded_schema!($name, $measure, $least..=LONGEST_SPAN, concat!($rule, " or more"));

            impl TryFrom<Quantity> for $name {
                type Error = String;

                fn try_from(quantity: Quantity) -> Result<Self, String> {
                    let rule = format!("from {} to {LONGEST_SPAN:e} s", $rule);
                    let value = within(&quantity, $measure, $least..=LONGEST_SPAN, &rule)?;
                    Ok(Self((value * SECOND as f64).round() as Nanos))
                }
            }

            impl From<$name> for f64 {
                fn from(time: $name) -> f64 {
                    seconds(time.0)
                }
            }
        )*
    };
}

times! {
    /// A length of time, which may be none.
    Span as Measure::of("s"), from 0.0, "0";
    /// A length of time above zero.
    PositiveSpan as Measure::of("s"), from 1e-6, "1e-6";
    /// The time between two of something, which may be given as a frequency.
    Period as Measure::PERIOD, from 1e-6, "1e-6";
    /// The same, where 0 stands for as often as can be.
    Interval as Measure::PERIOD, from 0.0, "0";
}

/// Of the kind of number that has this name in the schema.
pub fn measure_named(name: &str) -> Option<Measure> {
    NUMBERS.iter().chain(TIMES).find(|(known, _)| *known == name).map(|(_, measure)| *measure)
}
