//! The plant's arithmetic is written once, for one vehicle's numbers or for several vehicles' side by side.

use nalgebra::{Quaternion, SMatrix, SimdRealField, Unit, UnitQuaternion, Vector3};

/// How many plants a [`PlantBatch`](super::PlantBatch) steps at once.
pub const LANES: usize = 4;

pub(super) type Lanes = simba::simd::AutoF64x4;

/// Each lane gets the same operations in the same order, and so the same bits, as one number would.
pub trait Real: SimdRealField<Element = f64> + Copy {
    /// nalgebra's is an SSE instruction in assembly, which stalls the processor amid AVX ones.
    fn root(self) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
}

impl Real for Lanes {
    #[inline(always)]
    fn root(self) -> Self {
        let [a, b, c, d] = self.0;
        [a.sqrt(), b.sqrt(), c.sqrt(), d.sqrt()].into()
    }
}

/// `attitude * vector`. A call to nalgebra's would spill every vector register.
#[inline(always)]
pub(super) fn turned<T: Real>(attitude: &UnitQuaternion<T>, vector: &Vector3<T>) -> Vector3<T> {
    let axis = Vector3::new(attitude.i, attitude.j, attitude.k);
    let twice = axis.cross(vector) * T::splat(2.0);
    twice * attitude.w + axis.cross(&twice) + vector
}

/// A part of several plants, with their numbers side by side.
pub(super) trait Gather: Sized {
    type One;

    /// `None` if they differ in anything but numbers.
    fn gather(parts: [&Self::One; LANES]) -> Option<Self>;
}

/// For a struct that is generic in its numbers, with all its fields.
macro_rules! gather {
    ($name:ident: $($field:ident),*) => {
        impl $crate::plant::lanes::Gather for $name<$crate::plant::lanes::Lanes> {
            type One = $name<f64>;

            #[inline(always)]
            fn gather(parts: [&Self::One; $crate::plant::lanes::LANES]) -> Option<Self> {
                Some(Self { $($field: $crate::plant::lanes::Gather::gather(parts.map(|part| &part.$field))?),* })
            }
        }
    };
}
pub(super) use gather;

gather!(Quaternion: coords);

impl Gather for Lanes {
    type One = f64;

    #[inline(always)]
    fn gather(parts: [&f64; LANES]) -> Option<Self> {
        Some(parts.map(|part| *part).into())
    }
}

impl Gather for usize {
    type One = Self;

    fn gather(parts: [&Self; LANES]) -> Option<Self> {
        parts.iter().all(|part| *part == parts[0]).then_some(*parts[0])
    }
}

impl<const ROWS: usize, const COLUMNS: usize> Gather for SMatrix<Lanes, ROWS, COLUMNS> {
    type One = SMatrix<f64, ROWS, COLUMNS>;

    #[inline(always)]
    fn gather(parts: [&Self::One; LANES]) -> Option<Self> {
        Some(Self::from_fn(|row, column| parts.map(|part| part[(row, column)]).into()))
    }
}

impl<T: Gather> Gather for Unit<T> {
    type One = Unit<T::One>;

    fn gather(parts: [&Self::One; LANES]) -> Option<Self> {
        T::gather(parts.map(Unit::as_ref)).map(Self::new_unchecked)
    }
}

impl<A: Gather, B: Gather> Gather for (A, B) {
    type One = (A::One, B::One);

    fn gather(parts: [&Self::One; LANES]) -> Option<Self> {
        A::gather(parts.map(|part| &part.0)).zip(B::gather(parts.map(|part| &part.1)))
    }
}

impl<T: Gather> Gather for Option<T> {
    type One = Option<T::One>;

    fn gather(parts: [&Self::One; LANES]) -> Option<Self> {
        match parts.map(Option::as_ref) {
            [Some(a), Some(b), Some(c), Some(d)] => T::gather([a, b, c, d]).map(Some),
            [None, None, None, None] => Some(None),
            _ => None,
        }
    }
}

impl<T: Gather> Gather for Vec<T> {
    type One = Vec<T::One>;

    fn gather(parts: [&Self::One; LANES]) -> Option<Self> {
        let length = usize::gather(parts.map(Vec::len).each_ref())?;
        (0..length).map(|index| T::gather(parts.map(|part| &part[index]))).collect()
    }
}
