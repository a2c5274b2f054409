//! Symmetric 3 × 3 matrices, which take two thirds of the arithmetic of full ones.

use std::ops::{Add, Mul, Sub};

use nalgebra::{Matrix3, Vector3};

use super::lanes::{Real, gather};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Symmetric<T: Real = f64> {
    xx: T,
    xy: T,
    xz: T,
    yy: T,
    yz: T,
    zz: T,
}

gather!(Symmetric: xx, xy, xz, yy, yz, zz);

impl<T: Real> Default for Symmetric<T> {
    #[inline(always)]
    fn default() -> Self {
        Self::from_fn(|_, _| T::zero())
    }
}

impl<T: Real> Symmetric<T> {
    /// Takes the upper triangle of the matrix with these entries, by row and column.
    #[inline(always)]
    pub fn from_fn(entry: impl Fn(usize, usize) -> T) -> Self {
        Self { xx: entry(0, 0), xy: entry(0, 1), xz: entry(0, 2), yy: entry(1, 1), yz: entry(1, 2), zz: entry(2, 2) }
    }

    #[inline(always)]
    pub fn from_matrix(matrix: &Matrix3<T>) -> Self {
        Self::from_fn(|row, column| matrix[(row, column)])
    }

    /// `a bᵀ`, for parallel vectors.
    #[inline(always)]
    pub fn outer(a: &Vector3<T>, b: &Vector3<T>) -> Self {
        Self::from_fn(|row, column| a[row] * b[column])
    }

    /// The inertia of a point mass, whose `moment` is its mass times its `position`.
    #[inline(always)]
    pub fn point_mass(moment: &Vector3<T>, position: &Vector3<T>) -> Self {
        let Self { xx, xy, xz, yy, yz, zz } = Self::outer(moment, position);
        Self { xx: yy + zz, xy: -xy, xz: -xz, yy: xx + zz, yz: -yz, zz: xx + yy }
    }

    pub fn to_matrix(self) -> Matrix3<T> {
        let Self { xx, xy, xz, yy, yz, zz } = self;
        Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz)
    }

    #[inline(always)]
    pub fn inverse(self) -> Self {
        let Self { xx, xy, xz, yy, yz, zz } = self;
        let cofactors = Self {
            xx: yy * zz - yz * yz,
            xy: xz * yz - xy * zz,
            xz: xy * yz - xz * yy,
            yy: xx * zz - xz * xz,
            yz: xy * xz - xx * yz,
            zz: xx * yy - xy * xy,
        };
        let scale = T::one() / (xx * cofactors.xx + xy * cofactors.xy + xz * cofactors.xz);
        cofactors.zip(cofactors, |cofactor, _| cofactor * scale)
    }

    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(T, T) -> T) -> Self {
        Self {
            xx: combine(self.xx, other.xx),
            xy: combine(self.xy, other.xy),
            xz: combine(self.xz, other.xz),
            yy: combine(self.yy, other.yy),
            yz: combine(self.yz, other.yz),
            zz: combine(self.zz, other.zz),
        }
    }
}

impl<T: Real> Add for Symmetric<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, T::add)
    }
}

impl<T: Real> Sub for Symmetric<T> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, T::sub)
    }
}

impl<T: Real> Mul<Vector3<T>> for Symmetric<T> {
    type Output = Vector3<T>;

    #[inline(always)]
    fn mul(self, v: Vector3<T>) -> Vector3<T> {
        Vector3::new(
            self.xx * v.x + self.xy * v.y + self.xz * v.z,
            self.xy * v.x + self.yy * v.y + self.yz * v.z,
            self.xz * v.x + self.yz * v.y + self.zz * v.z,
        )
    }
}
