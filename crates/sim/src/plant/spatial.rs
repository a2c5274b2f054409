//! Six-dimensional vectors and inertias.
//!
//! Unless said otherwise, the plant keeps them in body axes and about the hub's own centre of mass. Those of different
//! links then add without a transform, and no digits are lost to a distant body origin.

use std::ops::{Add, AddAssign, Mul, Sub};

use nalgebra::{Matrix3, Vector3};

use super::symmetric::Symmetric;

use super::lanes::{Real, gather};

/// A rate with a velocity, a torque with a force, or an angular momentum with a linear one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spatial<T: Real = f64> {
    pub angular: Vector3<T>,
    pub linear: Vector3<T>,
}

gather!(Spatial: angular, linear);

impl<T: Real> Default for Spatial<T> {
    #[inline(always)]
    fn default() -> Self {
        Self { angular: Vector3::zeros(), linear: Vector3::zeros() }
    }
}

impl<T: Real> Spatial<T> {
    /// The load of a force that acts at `point`.
    #[inline(always)]
    pub fn force(force: Vector3<T>, point: &Vector3<T>) -> Self {
        Self { angular: point.cross(&force), linear: force }
    }

    /// The velocity of turning at `rate` about an axis through `point`.
    #[inline(always)]
    pub fn turning(rate: Vector3<T>, point: &Vector3<T>) -> Self {
        Self { angular: rate, linear: point.cross(&rate) }
    }

    /// Of a load.
    #[inline(always)]
    pub fn torque_about(&self, point: &Vector3<T>) -> Vector3<T> {
        self.angular - point.cross(&self.linear)
    }

    /// Of a velocity.
    #[inline(always)]
    pub fn velocity_at(&self, point: &Vector3<T>) -> Vector3<T> {
        self.linear + self.angular.cross(point)
    }

    /// How fast `axis` changes when it is carried at this velocity.
    #[inline(always)]
    pub fn sweep(&self, axis: &Self) -> Self {
        Self {
            angular: self.angular.cross(&axis.angular),
            linear: self.angular.cross(&axis.linear) + self.linear.cross(&axis.angular),
        }
    }

    #[inline(always)]
    pub fn dot(&self, other: &Self) -> T {
        self.angular.dot(&other.angular) + self.linear.dot(&other.linear)
    }
}

impl<T: Real> Add for Spatial<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { angular: self.angular + other.angular, linear: self.linear + other.linear }
    }
}

impl<T: Real> AddAssign for Spatial<T> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<T: Real> Sub for Spatial<T> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { angular: self.angular - other.angular, linear: self.linear - other.linear }
    }
}

impl<T: Real> Mul<T> for Spatial<T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, scale: T) -> Self {
        Self { angular: self.angular * scale, linear: self.linear * scale }
    }
}

/// Of a rigid body, or of several locked together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Inertia<T: Real = f64> {
    pub rotational: Symmetric<T>,
    /// The mass times the position of its centre.
    pub moment: Vector3<T>,
    pub mass: T,
}

gather!(Inertia: rotational, moment, mass);

impl<T: Real> Inertia<T> {
    #[inline(always)]
    pub fn new(mass: T, center: &Vector3<T>, about_center: Symmetric<T>) -> Self {
        let moment = center * mass;
        Self { rotational: about_center + Symmetric::point_mass(&moment, center), moment, mass }
    }

    #[inline(always)]
    pub fn momentum(&self, velocity: &Spatial<T>) -> Spatial<T> {
        Spatial {
            angular: self.rotational * velocity.angular + self.moment.cross(&velocity.linear),
            linear: velocity.linear * self.mass + velocity.angular.cross(&self.moment),
        }
    }

    /// The load that gives every part this acceleration.
    #[inline(always)]
    pub fn load_for(&self, acceleration: &Vector3<T>) -> Spatial<T> {
        Spatial { angular: self.moment.cross(acceleration), linear: acceleration * self.mass }
    }
}

impl<T: Real> AddAssign for Inertia<T> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.rotational = self.rotational + other.rotational;
        self.moment += other.moment;
        self.mass += other.mass;
    }
}

/// The inertia felt at one body of a tree whose joints are free: a symmetric 6 × 6 matrix, in blocks.
pub(super) struct ArticulatedInertia<T: Real = f64> {
    angular: Symmetric<T>,
    /// Each column is the linear momentum for a unit rate about one axis.
    coupling: Matrix3<T>,
    linear: Symmetric<T>,
}

impl<T: Real> ArticulatedInertia<T> {
    #[inline(always)]
    pub fn locked(inertia: &Inertia<T>) -> Self {
        Self {
            angular: inertia.rotational,
            coupling: (-inertia.moment).cross_matrix(),
            linear: Symmetric::from_fn(|row, column| if row == column { inertia.mass } else { T::zero() }),
        }
    }

    /// Frees a joint by taking away `a bᵀ`, for parallel vectors.
    #[inline(always)]
    pub fn release(&mut self, a: &Spatial<T>, b: &Spatial<T>) {
        self.angular = self.angular - Symmetric::outer(&a.angular, &b.angular);
        self.coupling -=
            Matrix3::from_columns(&[a.linear * b.angular.x, a.linear * b.angular.y, a.linear * b.angular.z]);
        self.linear = self.linear - Symmetric::outer(&a.linear, &b.linear);
    }

    /// The velocity that has this momentum, by the Schur complement of the linear block.
    #[inline(always)]
    pub fn velocity(&self, momentum: &Spatial<T>) -> Spatial<T> {
        let mobility = self.linear.inverse();
        let [x, y, z] = self.coupling.data.0.map(Vector3::from);
        let (coupling, recoil) = ([x, y, z], [mobility * x, mobility * y, mobility * z]);
        let floating = self.angular - Symmetric::from_fn(|row, column| coupling[row].dot(&recoil[column]));
        let drift = mobility * momentum.linear;
        let rate = floating.inverse() * (momentum.angular - Vector3::new(x.dot(&drift), y.dot(&drift), z.dot(&drift)));
        Spatial { angular: rate, linear: drift - (recoil[0] * rate.x + recoil[1] * rate.y + recoil[2] * rate.z) }
    }
}
