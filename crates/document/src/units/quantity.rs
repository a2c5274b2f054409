//! A number with the unit that was written beside it, and what it comes to under a key of some measure.

use std::borrow::Cow;
use std::f64::consts::PI;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;

use super::Unit;
use super::grammar::Scale;

/// Errors suggest these other units that people use, listed by the SI unit.
const EXAMPLES: [(&str, &str); 12] = [
    ("s", "ms or min or h"),
    ("m", "mm or km"),
    ("m/s", "mm/s or km/s"),
    ("rad", "deg or arcsec"),
    ("rad/s", "deg/s or rpm"),
    ("rad/√s", "deg/sqrt(h) or deg/s/sqrt(Hz)"),
    ("rad/s/√s", "deg/h/sqrt(h)"),
    ("kg", "g"),
    ("N", "mN"),
    ("N m", "mNm"),
    ("N m s", "mNms"),
    ("T", "uT or nT"),
];

/// What a key measures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Measure {
    /// Of a bare number.
    pub unit: &'static str,
    /// Past this size a bare number was surely meant in the other unit, and is refused.
    pub largest_bare: Option<(f64, Unit)>,
    /// Whether a frequency stands for its period.
    pub takes_frequency: bool,
}

impl Measure {
    /// No two directions are more than half a turn apart.
    pub const SEPARATION: Self = Self::of("rad").bare_up_to(PI, Unit::DEGREE);
    pub const ANGLE: Self = Self::of("rad").bare_up_to(2.0 * PI, Unit::DEGREE);
    pub const ELEVATION: Self = Self::of("rad").bare_up_to(PI / 2.0, Unit::DEGREE);
    /// Half a turn a second is past what any vehicle is allowed, or any sensor errs by.
    pub const RATE_BOUND: Self = Self::of("rad/s").bare_up_to(PI, Unit::DEGREE_PER_SECOND);
    /// A spin-stabilised vehicle may turn once a second.
    pub const BODY_RATE: Self = Self::of("rad/s").bare_up_to(2.0 * PI, Unit::DEGREE_PER_SECOND);
    /// Some 15,000 rpm, which few reaction wheels reach.
    pub const WHEEL_SPEED: Self = Self::of("rad/s").bare_up_to(1600.0, Unit::RPM);
    pub const PERIOD: Self = Self { takes_frequency: true, ..Self::of("s") };

    pub const fn of(unit: &'static str) -> Self {
        Self { unit, largest_bare: None, takes_frequency: false }
    }

    pub const fn bare_up_to(self, largest: f64, likely: Unit) -> Self {
        // So that π may be typed rounded up.
        Self { largest_bare: Some((1.001 * largest, likely)), ..self }
    }

    /// Converts a quantity to [`Self::unit`].
    pub fn read(self, quantity: &Quantity) -> Result<f64, String> {
        let Some((symbol, scale)) = &quantity.unit else {
            return self.doubt(quantity.value).map_or(Ok(quantity.value), Err);
        };
        let scale_of = |unit| Scale::parse(unit).expect("our own units are well formed");
        let wanted = scale_of(self.unit);
        if scale.fits(wanted) {
            return Ok(quantity.value / wanted.size);
        }
        if self.takes_frequency && scale.fits(scale_of("Hz")) {
            return Ok(1.0 / quantity.value);
        }
        let others = EXAMPLES.iter().filter(|(unit, _)| *unit == self.unit).map(|(_, others)| *others);
        let units: Vec<_> = [self.unit].into_iter().chain(others).chain(self.takes_frequency.then_some("Hz")).collect();
        Err(match self.unit {
            "" => format!("cannot be in {symbol}: give a bare number"),
            _ => format!("cannot be in {symbol}: give {}, or another unit of that kind", units.join(" or ")),
        })
    }

    /// Why this number cannot stand bare, if it cannot.
    pub fn doubt(self, bare: f64) -> Option<String> {
        let (_, likely) = self.largest_bare.filter(|(largest, _)| bare.abs() > *largest)?;
        let (unit, meant, shown) = (self.unit, likely.symbol, likely.show(bare));
        let name = if unit == "rad" { "radians" } else { unit };
        let bare = if bare.abs() < 1e9 { bare.to_string() } else { format!("{bare:e}") };
        Some(format!(
            "a bare number is in {name}, and {bare} {unit} is {shown}: write the unit, as `{bare} {meant}` or `{bare} {unit}`"
        ))
    }
}

/// A number as written, whose measure is not yet known.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Quantity {
    /// In SI units.
    pub value: f64,
    unit: Option<(String, Scale)>,
}

impl Quantity {
    pub fn bare(value: f64) -> Self {
        Self { value, unit: None }
    }

    /// One of this unit, if it is a unit.
    pub fn one(symbol: &str) -> Option<Self> {
        let scale = Scale::parse(symbol).filter(|_| !symbol.is_empty())?;
        Some(Self { value: scale.size, unit: Some((symbol.to_owned(), scale)) })
    }

    pub fn is_bare(&self) -> bool {
        self.unit.is_none()
    }

    /// Shows it as it was written, to four digits.
    pub(super) fn show(&self, measure: Measure) -> String {
        let (symbol, size) = self.unit.as_ref().map_or((measure.unit, 1.0), |(symbol, scale)| (symbol, scale.size));
        format!("{} {symbol}", Unit::si("").show(self.value / size)).trim_end().to_owned()
    }
}

impl TryFrom<String> for Quantity {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let text = text.trim().replace('−', "-");
        let shown = |text: &str| text.chars().take(40).filter(|c| !c.is_control()).collect::<String>();
        if text.contains(',') {
            return Err(format!("expected a decimal point and no commas, found `{}`", shown(&text)));
        }
        let numeral = text.trim_start_matches(|next: char| next.is_ascii_digit() || "+-.eE".contains(next));
        let (number, symbol) = text.split_at(text.len() - numeral.len());
        let not_finite =
            || format!("expected a number, bare or with a unit, and `{}` is no finite number", shown(&text));
        let number: f64 = number.parse().map_err(|_| not_finite())?;
        let quantity = match symbol.trim_start() {
            "" => Self::bare(number),
            symbol => Self::one(symbol).map(|one| Self { value: number * one.value, ..one }).ok_or_else(|| {
                format!("`{}` is no unit that is known; write one such as kg, mN m, kg m^2 or deg/s", shown(symbol))
            })?,
        };
        if quantity.value.is_finite() { Ok(quantity) } else { Err(not_finite()) }
    }
}

impl JsonSchema for Quantity {
    fn schema_name() -> Cow<'static, str> {
        "Quantity".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["number", "string"], "pattern": "^\\s*[-+−]?[0-9.]+[^,]*$" })
    }
}
