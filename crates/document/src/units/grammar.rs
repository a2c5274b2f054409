//! Units as data sheets spell them: symbols with prefixes, in products, quotients, powers and square roots.

use std::array;
use std::f64::consts::{PI, TAU};

use astrobed_sim::orbit::ASTRONOMICAL_UNIT;
use astrobed_sim::plant::STANDARD_GRAVITY;

/// The SI units of which all others are made. An angle counts as one, so that `deg` never fits a plain number, and so
/// does a cycle, so that nobody need guess whether `Hz` holds a factor of 2π.
const BASES: [&str; 6] = ["kg", "m", "s", "A", "rad", "cycle"];
const ANGLE: usize = 4;
const CYCLE: usize = 5;
/// No real unit is longer, and the bound keeps every exponent small.
const LONGEST: usize = 48;

const POUND: f64 = 0.453_592_37;
const PREFIXES: [(&[&str], f64); 7] = [
    (&["n", "nano"], 1e-9),
    (&["u", "µ", "μ", "micro"], 1e-6),
    (&["m", "milli"], 1e-3),
    (&["c", "centi"], 1e-2),
    (&["k", "K", "kilo"], 1e3),
    (&["M", "mega"], 1e6),
    (&["G", "giga"], 1e9),
];

/// Spellings, and the size of what they name in other units.
type Definition = (&'static [&'static str], f64, &'static str);

const TAKE_PREFIXES: &[Definition] = &[
    (&["m", "meter", "metre"], 1.0, "m"),
    (&["g", "gram"], 1e-3, "kg"),
    (&["s", "sec", "second"], 1.0, "s"),
    (&["A"], 1.0, "A"),
    (&["rad", "radian"], 1.0, "rad"),
    (&["deg", "°", "º", "˚", "degree"], PI / 180.0, "rad"),
    (&["rpm"], PI / 30.0, "rad/s"),
    (&["dps"], PI / 180.0, "rad/s"),
    (&["Hz", "hertz"], 1.0, "cycle/s"),
    (&["N", "newton"], 1.0, "kg m/s2"),
    (&["J", "joule"], 1.0, "N m"),
    (&["W", "watt"], 1.0, "J/s"),
    (&["ohm", "Ω", "\u{2126}"], 1.0, "W/A2"),
    (&["T", "tesla"], 1.0, "N/A/m"),
    (&["G", "gauss"], 1e-4, "T"),
    (&["L", "l", "liter", "litre"], 1e-3, "m3"),
];

const STAND_ALONE: &[Definition] = &[
    (&["%", "percent"], 1e-2, "m/m"),
    (&["min", "minute"], 60.0, "s"),
    (&["h", "hr", "hrs", "hour"], 3600.0, "s"),
    (&["d", "day"], 86_400.0, "s"),
    (&["week"], 604_800.0, "s"),
    (&["yr", "year"], 365.25, "day"),
    (&["arcmin", "arcminute", "amin", "′", "'"], 1.0 / 60.0, "deg"),
    (&["arcsec", "arcsecond", "asec", "″", "\"", "''"], 1.0 / 3600.0, "deg"),
    (&["mas"], 1e-3, "arcsec"),
    (&["rev", "r", "revolution", "turn"], TAU, "rad"),
    (&["rps"], TAU, "rad/s"),
    (&["au"], ASTRONOMICAL_UNIT, "m"),
    (&["micron"], 1e-6, "m"),
    (&["in", "inch", "inches"], 0.0254, "m"),
    (&["ft", "foot", "feet"], 0.3048, "m"),
    (&["kg"], 1.0, "kg"),
    (&["t", "tonne"], 1e3, "kg"),
    (&["lb", "lbs", "lbm"], POUND, "kg"),
    (&["slug"], 1.0, "lbf s2/ft"),
    (&["lbf"], POUND * STANDARD_GRAVITY, "N"),
    (&["ozf"], 1.0 / 16.0, "lbf"),
    (&["kgf"], STANDARD_GRAVITY, "N"),
];

/// What is written with no space after a newton, a gram, an ampere or a watt: `mNms`, `kgm2`, `Am2`, `Wh`. The last
/// part is the one that a power belongs to. No other symbols run together, so `mN` is never a metre times a newton.
const RUN_ON: [(&str, &[&str]); 7] = [
    ("m", &["m"]),
    ("cm", &["cm"]),
    ("mm", &["mm"]),
    ("ms", &["m", "s"]),
    ("mms", &["mm", "s"]),
    ("s", &["s"]),
    ("h", &["h"]),
];

const ROOTS: [&str; 4] = ["√", "sqrt", "root", "rt"];
/// The powers that a gyro's data sheet has, in halves.
const HALF_POWERS: [(&str, i32); 6] =
    [("^0.5", 1), ("^(1/2)", 1), ("^1.5", 3), ("^(3/2)", 3), ("^-0.5", -1), ("^-1.5", -3)];

/// What a unit comes to: its size in SI units, and its exponent of each of [`BASES`], in halves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Scale {
    pub size: f64,
    exponents: [i32; BASES.len()],
}

impl Scale {
    const ONE: Self = Self { size: 1.0, exponents: [0; BASES.len()] };

    pub fn parse(text: &str) -> Option<Self> {
        let text = plainly(Some(text).filter(|text| text.len() <= LONGEST)?);
        let mut parser = Parser { rest: text.trim() };
        let scale = if parser.rest.is_empty() { Self::ONE } else { parser.quotient(false)? };
        parser.rest.is_empty().then_some(scale)
    }

    /// Whether it can stand for `wanted`. A radian below the line may be left out, as in N m s for N m s/rad.
    pub fn fits(self, wanted: Self) -> bool {
        let mut without_angle = wanted.exponents;
        without_angle[ANGLE] = without_angle[ANGLE].max(0);
        self.exponents == wanted.exponents || self.exponents == without_angle
    }

    fn scaled(self, factor: f64) -> Self {
        Self { size: factor * self.size, ..self }
    }

    fn times(self, other: Self) -> Self {
        Self { size: self.size * other.size, exponents: array::from_fn(|i| self.exponents[i] + other.exponents[i]) }
    }

    fn over(self, other: Self) -> Self {
        Self { size: self.size / other.size, exponents: array::from_fn(|i| self.exponents[i] - other.exponents[i]) }
    }

    /// A noise density's √Hz is 1/√s, with no cycle left in it.
    fn root(self) -> Option<Self> {
        let mut exponents = self.exponents.map(|halves| halves / 2);
        exponents[CYCLE] = 0;
        self.exponents.iter().all(|halves| halves % 2 == 0).then(|| Self { size: self.size.sqrt(), exponents })
    }

    fn power(self, exponent: i32) -> Self {
        let whole = (0..exponent.abs()).fold(Self::ONE, |product, _| product.times(self));
        if exponent < 0 { Self::ONE.over(whole) } else { whole }
    }
}

/// Rewrites a unit with one way to write a power, a minus and a quotient.
fn plainly(text: &str) -> String {
    let plain = |character| match "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|raised| raised == character) {
        Some(digit) => char::from(b'0' + digit as u8),
        None if "⁻−–‑".contains(character) => '-',
        None => character,
    };
    let respelt = [("**", "^"), ("per ", "/"), ("arc-", "arc"), ("arc ", "arc")];
    respelt.iter().fold(text.chars().map(plain).collect(), |text: String, (from, to)| text.replace(from, to))
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    fn skip(&mut self, characters: &str) -> bool {
        let after = self.rest.strip_prefix(|next| characters.contains(next));
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    /// All from one `/` to the next is below the line, as in `N m/rad s`.
    fn quotient(&mut self, in_brackets: bool) -> Option<Scale> {
        let has_no_top = self.rest.starts_with('/') || self.skip("1");
        let mut scale = if has_no_top { Scale::ONE } else { self.product(in_brackets)? };
        self.rest = self.rest.trim_start();
        if has_no_top && !self.rest.starts_with('/') {
            return None;
        }
        while self.skip("/") {
            scale = scale.over(self.product(in_brackets)?);
        }
        Some(scale)
    }

    fn product(&mut self, in_brackets: bool) -> Option<Scale> {
        let mut scale = Scale::ONE;
        loop {
            self.rest = self.rest.trim_start();
            scale = scale.times(self.factor(in_brackets)?);
            self.rest = self.rest.trim_start();
            if self.rest.is_empty() || self.rest.starts_with(['/', ')']) {
                return Some(scale);
            }
            self.skip("*·⋅∙•×.-");
        }
    }

    fn factor(&mut self, in_brackets: bool) -> Option<Scale> {
        if let Some(rest) = ROOTS.iter().find_map(|root| self.rest.strip_prefix(root)) {
            self.rest = rest.trim_start_matches([' ', '-']);
            return self.factor(in_brackets)?.root();
        }
        if !in_brackets && self.skip("(") {
            let inner = self.quotient(true)?;
            return self.skip(")").then(|| self.exponent()).flatten().map(|exponent| inner.power(exponent));
        }
        let is_letter = |character: char| character.is_alphabetic() || "°˚%'\"′″".contains(character);
        let (word, rest) = self.rest.split_at(self.rest.find(|next| !is_letter(next)).unwrap_or(self.rest.len()));
        self.rest = rest;
        if let Some((rest, halves)) =
            HALF_POWERS.iter().find_map(|(text, halves)| Some((rest.strip_prefix(text)?, halves)))
        {
            self.rest = rest;
            return Some(symbol(word)?.root()?.power(*halves));
        }
        let exponent = self.exponent()?;
        symbol(word).map(|scale| scale.power(exponent)).or_else(|| run_together(word, exponent))
    }

    /// One digit, as in `m2`, `s-1` or `s^(-1)`. It is 1 if none is written.
    fn exponent(&mut self) -> Option<i32> {
        let before = self.rest;
        let has_caret = self.skip("^");
        let has_bracket = has_caret && self.skip("({");
        let sign = if self.skip("-") { -1 } else { 1 };
        let Some(digit) = self.rest.chars().next().and_then(|next| next.to_digit(10)) else {
            self.rest = before;
            return (!has_caret).then_some(1);
        };
        self.rest = &self.rest[1..];
        // No unit has the power 0, and `s1` is a column's name.
        let is_power = digit > 1 || (digit == 1 && (has_caret || sign < 0));
        (is_power && (!has_bracket || self.skip(")}"))).then_some(sign * digit as i32)
    }
}

fn symbol(word: &str) -> Option<Scale> {
    if let Some(base) = BASES.iter().position(|base| *base == word) {
        return Some(Scale { size: 1.0, exponents: array::from_fn(|index| 2 * i32::from(index == base)) });
    }
    let prefixed = |(spellings, factor): &(&[&str], f64)| {
        let rest = spellings.iter().filter_map(|prefix| word.strip_prefix(prefix));
        rest.filter_map(|rest| defined(rest, TAKE_PREFIXES)).next().map(|scale| scale.scaled(*factor))
    };
    defined(word, STAND_ALONE).or_else(|| defined(word, TAKE_PREFIXES)).or_else(|| PREFIXES.iter().find_map(prefixed))
}

/// Case matters in a symbol of one letter, and a name of three or more may be plural.
fn defined(word: &str, definitions: &[Definition]) -> Option<Scale> {
    let is_spelt = |spelling: &&str| match spelling.len() {
        1 => word == *spelling,
        2 => word.eq_ignore_ascii_case(spelling),
        _ => [Some(word), word.strip_suffix(['s', 'S'])].iter().flatten().any(|it| it.eq_ignore_ascii_case(spelling)),
    };
    let (_, size, meaning) = definitions.iter().find(|(spellings, ..)| spellings.iter().any(is_spelt))?;
    Some(Scale::parse(meaning)?.scaled(*size))
}

fn run_together(word: &str, exponent: i32) -> Option<Scale> {
    RUN_ON.iter().find_map(|(tail, parts)| {
        let head = word.strip_suffix(tail).filter(|head| head.ends_with(['N', 'g', 'A', 'W']))?;
        let (last, others) = parts.split_last()?;
        let before = others.iter().try_fold(symbol(head)?, |scale, part| Some(scale.times(symbol(part)?)))?;
        Some(before.times(symbol(last)?.power(exponent)))
    })
}
