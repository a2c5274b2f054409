//! A rigid body's mass properties.

use astrobed_document::geometry::{Inertia, Vector};
use astrobed_document::units::{Length, PositiveMass};
use astrobed_scenario::vehicle::Cuboid;
use nalgebra::{Isometry3, Matrix3, Point3, Vector3};

/// Of a plate's longest edge, so that it shows from the side.
const LEAST_THICKNESS: f64 = 0.005;

#[derive(Debug, Clone, Copy, Default)]
pub struct Inertial {
    pub mass: f64,
    pub center: Vector3<f64>,
    /// About the centre.
    pub inertia: Matrix3<f64>,
}

/// The inertia of a unit mass at this offset.
fn spread(offset: &Vector3<f64>) -> Matrix3<f64> {
    Matrix3::from_diagonal_element(offset.norm_squared()) - offset * offset.transpose()
}

impl Inertial {
    /// The names that URDF and SDF share for the inertia's entries, with their rows and columns.
    pub const ENTRIES: [(&str, (usize, usize)); 6] =
        [("ixx", (0, 0)), ("ixy", (0, 1)), ("ixz", (0, 2)), ("iyy", (1, 1)), ("iyz", (1, 2)), ("izz", (2, 2))];

    /// A negative mass is taken away.
    pub fn add_point(&mut self, mass: f64, position: &Vector3<f64>) {
        let (offset, total) = (position - self.center, self.mass + mass);
        if total != 0.0 {
            self.inertia += spread(&offset) * (self.mass * mass / total);
            self.center += offset * (mass / total);
        }
        self.mass = total;
    }

    pub fn add(&mut self, other: &Self) {
        self.add_point(other.mass, &other.center);
        self.inertia += other.inertia;
    }

    /// The same body, in the frame in which its own frame has this pose.
    pub fn moved(&self, pose: &Isometry3<f64>) -> Self {
        let turn = pose.rotation.to_rotation_matrix();
        let center = (pose * Point3::from(self.center)).coords;
        Self { mass: self.mass, center, inertia: turn * self.inertia * turn.transpose() }
    }

    pub fn inertia_about(&self, point: &Vector3<f64>) -> Matrix3<f64> {
        self.inertia + spread(&(self.center - point)) * self.mass
    }

    pub fn entries(&self) -> [(&'static str, f64); 6] {
        Self::ENTRIES.map(|(name, place)| (name, self.inertia[place]))
    }

    /// The uniform box that has these moments, but is never too thin to see.
    pub fn plate(&self) -> Cuboid {
        let center = Vector(self.center.map(Length).into());
        let mut plate = Cuboid::uniform(PositiveMass(self.mass), &Inertia(self.inertia), center);
        let thickness = LEAST_THICKNESS * plate.size.get().max();
        plate.size.0.iter_mut().for_each(|edge| edge.0 = edge.0.max(thickness));
        plate
    }
}
