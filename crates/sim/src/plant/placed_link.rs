//! One link, where its joint angle and its parent put it.

use nalgebra::{Matrix3, Vector3};

use super::fittings::Fittings;
use super::hinge::Hinge;
use super::lanes::{Real, gather};
use super::spatial::{Inertia, Spatial};
use super::surroundings::Light;
use super::symmetric::Symmetric;
use super::vehicle::Vehicle;

/// A link in body axes, with positions from the hub's centre of mass.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PlacedLink<T: Real = f64> {
    /// Turns the link's vectors into the body's.
    pub rotation: Matrix3<T>,
    pub origin: Vector3<T>,
    /// The link's velocity relative to its parent, at a unit joint rate.
    pub axis: Spatial<T>,
    pub inertia: Inertia<T>,
    /// With every link beyond it.
    pub branch_inertia: Inertia<T>,
    shape: Shape<T>,
    fittings: Fittings<T>,
    pub parent: Option<usize>,
}

/// What no joint angle changes.
#[derive(Clone, Debug, PartialEq)]
struct Shape<T: Real> {
    hinge: Hinge<T>,
    /// From the parent's hinge, or from the hub's centre of mass.
    hinge_position: Vector3<T>,
    mass: T,
    center_of_mass: Vector3<T>,
    inertia: Symmetric<T>,
    /// If its axes are its principal ones, as most links' are.
    principal_moments: Option<Vector3<T>>,
}

gather!(PlacedLink: parent, rotation, origin, axis, inertia, branch_inertia, shape, fittings);
gather!(Shape: hinge, hinge_position, mass, center_of_mass, inertia, principal_moments);

impl PlacedLink {
    /// The link is not yet placed.
    pub fn new(vehicle: &Vehicle, index: usize) -> Self {
        let link = &vehicle.links[index];
        assert!(link.parent < Some(index), "the parent of link {index} must come before it");
        let parent_origin = if link.parent.is_some() { Vector3::zeros() } else { vehicle.hub.center_of_mass };
        let hinge_position = link.hinge_position - parent_origin;
        Self {
            parent: link.parent,
            rotation: Matrix3::identity(),
            origin: hinge_position,
            axis: Spatial::turning(*link.hinge_axis, &hinge_position),
            inertia: Inertia::default(),
            branch_inertia: Inertia::default(),
            shape: Shape {
                hinge: Hinge::new(&link.hinge_axis),
                hinge_position,
                mass: link.mass,
                center_of_mass: link.center_of_mass,
                inertia: Symmetric::from_matrix(&link.inertia),
                principal_moments: Some(link.inertia.diagonal())
                    .filter(|moments| Matrix3::from_diagonal(moments) == link.inertia),
            },
            fittings: Fittings::new(vehicle, Some(index), &Vector3::zeros()),
        }
    }
}

impl<T: Real> PlacedLink<T> {
    /// Leaves `branch_inertia` as the link's own, for its children to be added.
    #[inline(always)]
    pub fn place(&mut self, angle: T, earlier_links: &[Self]) {
        let shape = &mut self.shape;
        let mut rotation = shape.hinge.rotation(angle);
        if let Some(parent) = self.parent {
            let parent = &earlier_links[parent];
            rotation = parent.rotation * rotation;
            self.origin = parent.origin + parent.rotation * shape.hinge_position;
            self.axis = Spatial::turning(parent.rotation * shape.hinge.axis, &self.origin);
        }
        let row = |index: usize| rotation.row(index).transpose();
        let weighted = match &shape.principal_moments {
            Some(moments) => {
                [row(0).component_mul(moments), row(1).component_mul(moments), row(2).component_mul(moments)]
            }
            None => [shape.inertia * row(0), shape.inertia * row(1), shape.inertia * row(2)],
        };
        let about_center = Symmetric::from_fn(|i, j| row(i).dot(&weighted[j]));
        let inertia = Inertia::new(shape.mass, &(self.origin + rotation * shape.center_of_mass), about_center);
        (self.rotation, self.inertia, self.branch_inertia) = (rotation, inertia, inertia);
    }

    /// Of the link's own thrusters and facets.
    #[inline(always)]
    pub fn load(&self, thrusts: Option<&[T]>, light: Option<&Light<T>>) -> Spatial<T> {
        if self.fittings.is_empty() {
            return Spatial::default();
        }
        let light = light.map(|light| Light { direction: self.rotation.transpose() * light.direction, ..*light });
        let local = self.fittings.load(thrusts, light.as_ref());
        let mut load = Spatial::force(self.rotation * local.linear, &self.origin);
        load.angular += self.rotation * local.angular;
        load
    }
}
