//! Vectors, directions, attitudes and inertias in files.

use std::fmt;

use nalgebra::{Matrix3, Quaternion, Unit, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::units::{InertiaEntry, Quantity};

/// A quaternion typed to two digits is this near to unit length. One further off is a mistake.
const TYPED_NORM: f64 = 0.02;
/// Relative slack for an inertia that was typed to a few digits, such as a thin plate's.
const TYPED_INERTIA: f64 = 1e-3;
const INERTIA_SHAPE: &str = "expected three rows of three finite numbers, or the three of a diagonal";

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Vector<T = f64>(pub [T; 3]);

impl<T: Copy + Into<f64>> Vector<T> {
    pub fn get(&self) -> Vector3<f64> {
        self.0.map(Into::into).into()
    }
}

/// A vector of any length but zero.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(try_from = "[f64; 3]", into = "[f64; 3]")]
#[schemars(with = "[f64; 3]")]
pub struct Direction(pub Unit<Vector3<f64>>);

impl TryFrom<[f64; 3]> for Direction {
    type Error = &'static str;

    fn try_from(vector: [f64; 3]) -> Result<Self, Self::Error> {
        let vector = Vector3::from(vector);
        match vector.norm() {
            norm if norm.is_normal() => Ok(Self(Unit::new_normalize(vector))),
            _ => Err("has no direction: its length is zero or too large to hold"),
        }
    }
}

impl From<Direction> for [f64; 3] {
    fn from(direction: Direction) -> Self {
        direction.0.into_inner().into()
    }
}

/// A unit quaternion [x, y, z, w] that turns body vectors into the outer frame.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(try_from = "[f64; 4]", into = "[f64; 4]")]
#[schemars(with = "[f64; 4]")]
pub struct Attitude(pub UnitQuaternion<f64>);

impl TryFrom<[f64; 4]> for Attitude {
    type Error = String;

    fn try_from(parts: [f64; 4]) -> Result<Self, String> {
        let quaternion = Quaternion::from(parts);
        match quaternion.norm() {
            norm if (norm - 1.0).abs() <= TYPED_NORM => Ok(Self(UnitQuaternion::new_normalize(quaternion))),
            norm => Err(format!("is not a unit quaternion [x, y, z, w]: its length is {norm:.4}")),
        }
    }
}

impl From<Attitude> for [f64; 4] {
    fn from(attitude: Attitude) -> Self {
        attitude.0.coords.into()
    }
}

/// An inertia tensor that a real body can have, in kg m².
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(try_from = "Vec<InertiaRow>")]
#[schemars(with = "InertiaEntries")]
pub struct Inertia(pub Matrix3<f64>);

#[derive(JsonSchema)]
#[schemars(untagged)]
enum InertiaEntries {
    Rows([[InertiaEntry; 3]; 3]),
    Diagonal([InertiaEntry; 3]),
}

/// Read by hand, because an untagged enum would lose the cause of an entry's error.
enum InertiaRow {
    Whole([InertiaEntry; 3]),
    Moment(InertiaEntry),
}

impl<'de> Deserialize<'de> for InertiaRow {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(RowVisitor)
    }
}

struct RowVisitor;

impl<'de> Visitor<'de> for RowVisitor {
    type Value = InertiaRow;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a number, or a row of three")
    }

    fn visit_f64<E: Error>(self, moment: f64) -> Result<InertiaRow, E> {
        Ok(InertiaRow::Moment(InertiaEntry(moment)))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<InertiaRow, E> {
        Quantity::try_from(text.to_owned()).and_then(InertiaEntry::try_from).map(InertiaRow::Moment).map_err(E::custom)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, entries: A) -> Result<InertiaRow, A::Error> {
        let entries = Vec::deserialize(SeqAccessDeserializer::new(entries))?;
        entries.try_into().map(InertiaRow::Whole).map_err(|_| Error::custom(INERTIA_SHAPE))
    }
}

impl TryFrom<Vec<InertiaRow>> for Inertia {
    type Error = String;

    fn try_from(rows: Vec<InertiaRow>) -> Result<Self, String> {
        use InertiaRow::{Moment, Whole};
        match rows[..] {
            [Whole(x), Whole(y), Whole(z)] => InertiaEntries::Rows([x, y, z]).try_into(),
            [Moment(x), Moment(y), Moment(z)] => InertiaEntries::Diagonal([x, y, z]).try_into(),
            _ => Err(INERTIA_SHAPE.to_owned()),
        }
    }
}

impl TryFrom<InertiaEntries> for Inertia {
    type Error = String;

    fn try_from(entries: InertiaEntries) -> Result<Self, String> {
        let matrix = match entries {
            InertiaEntries::Rows(rows) => Matrix3::from(rows.map(|row| row.map(f64::from))).transpose(),
            InertiaEntries::Diagonal(moments) => Matrix3::from_diagonal(&Vector(moments).get()),
        };
        let size = matrix.amax();
        if !(1e-30..1e30).contains(&size) {
            return Err(format!("is not positive definite, or out of all range (largest entry {size:e} kg m²)"));
        }
        let skew = matrix - matrix.transpose();
        if skew.amax() > 1e-6 * size {
            let (row, column) = skew.iamax_full();
            return Err(format!("is not symmetric ({} against {})", matrix[(row, column)], matrix[(column, row)]));
        }
        let matrix = matrix.symmetric_part();
        let moments = matrix.symmetric_eigenvalues();
        if moments.min() <= 1e-9 * size {
            return Err(format!("is not positive definite (smallest eigenvalue {:.4} kg m²)", moments.min()));
        }
        let (largest, others) = (moments.max(), moments.sum() - moments.max());
        if largest > others * (1.0 + TYPED_INERTIA) {
            return Err(format!(
                "is no real body's: a principal moment ({largest:.4}) exceeds the sum of the others ({others:.4} kg m²)"
            ));
        }
        Ok(Self(matrix))
    }
}
