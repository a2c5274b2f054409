//! A vehicle's geometry and mass properties at given joint angles.

use nalgebra::{Isometry3, Matrix3, Rotation3, Unit, UnitQuaternion, Vector3};

use super::fittings::Fittings;
use super::lanes::{Real, gather};
use super::placed_link::PlacedLink;
use super::spatial::Inertia;
use super::surroundings::Light;
use super::symmetric::Symmetric;
use super::vehicle::Vehicle;

/// A force and its torque, in body axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Load {
    pub force: Vector3<f64>,
    /// About the whole vehicle's centre of mass.
    pub torque: Vector3<f64>,
}

type Line<T> = (Vector3<T>, Vector3<T>);

/// All that follows from the links' angles and the propellant left. Only `new` allocates.
///
/// Results are in body axes, and points are from the body origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Configuration<T: Real = f64> {
    /// The hub's own centre of mass, from the body origin. The other fields count from it.
    pub(super) hub_center: Vector3<T>,
    /// Of the whole vehicle.
    pub(super) total: Inertia<T>,
    pub(super) inverse_mass: T,
    pub(super) center: Vector3<T>,
    hub: Inertia<T>,
    pub(super) hub_fittings: Fittings<T>,
    pub(super) links: Vec<PlacedLink<T>>,
    pub(super) tank_position: Option<Vector3<T>>,
    /// Each thruster's link, and its position and direction there.
    thrust_lines: Vec<(Option<usize>, Line<T>)>,
}

gather!(Configuration: hub_center, hub_fittings, links, tank_position, total, inverse_mass, center, hub, thrust_lines);

impl Configuration {
    /// With every angle zero and the tank as the vehicle gives it.
    ///
    /// # Panics
    /// If a link comes before its parent, or a thruster or facet is on a link that does not exist.
    pub fn new(vehicle: &Vehicle) -> Self {
        let Vehicle { hub, links, thrusters, tank, facets, .. } = vehicle;
        let mounts = thrusters.iter().map(|thruster| thruster.link).chain(facets.iter().map(|facet| facet.link));
        for link in mounts.flatten() {
            assert!(link < links.len(), "a thruster or facet is on link {link}, which does not exist");
        }
        let mut configuration = Self {
            hub_center: hub.center_of_mass,
            hub_fittings: Fittings::new(vehicle, None, &hub.center_of_mass),
            links: (0..links.len()).map(|index| PlacedLink::new(vehicle, index)).collect(),
            tank_position: tank.map(|tank| tank.position - hub.center_of_mass),
            total: Inertia::default(),
            inverse_mass: 0.0,
            center: Vector3::zeros(),
            hub: Inertia::new(hub.mass, &Vector3::zeros(), Symmetric::from_matrix(&hub.inertia)),
            thrust_lines: thrusters
                .iter()
                .map(|thruster| (thruster.link, (thruster.position, *thruster.direction)))
                .collect(),
        };
        configuration.set(&vec![0.0; links.len()], tank.map_or(0.0, |tank| tank.mass));
        configuration
    }

    /// `propellant` is in kg, and counts only if there is a tank.
    ///
    /// # Panics
    /// If there is not one angle for each link.
    pub fn set(&mut self, link_angles: &[f64], propellant: f64) {
        self.place(link_angles, propellant);
    }

    /// Takes the link's frame into the body's.
    pub fn link_pose(&self, index: usize) -> Isometry3<f64> {
        let link = &self.links[index];
        let rotation = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(link.rotation));
        Isometry3::from_parts((self.hub_center + link.origin).into(), rotation)
    }

    #[inline]
    pub fn mass(&self) -> f64 {
        self.total.mass
    }

    #[inline]
    pub fn center_of_mass(&self) -> Vector3<f64> {
        self.hub_center + self.center
    }

    /// About the centre of mass, with the links locked, and without the wheels' spin inertia.
    pub fn inertia(&self) -> Matrix3<f64> {
        self.central_inertia().to_matrix()
    }

    /// Of the hub and the links, about the centre of mass. The wheels' spin is left out.
    pub fn angular_momentum(&self, rate: &Vector3<f64>, link_rates: &[f64]) -> Vector3<f64> {
        let swing = |(link, &link_rate): (&PlacedLink, &f64)| {
            link.branch_inertia.momentum(&link.axis).torque_about(&self.center) * link_rate
        };
        self.central_inertia() * *rate + self.links.iter().zip(link_rates).map(swing).sum::<Vector3<f64>>()
    }

    /// Where a thruster is, and the direction of its force.
    pub fn thrust_line(&self, thruster_index: usize) -> (Vector3<f64>, Unit<Vector3<f64>>) {
        let (link, (position, direction)) = self.thrust_lines[thruster_index];
        let (position, direction) = self.in_body(link, &position, &direction);
        (position, Unit::new_unchecked(direction))
    }

    /// Takes a point and a direction from a link's frame, or the hub's, into the body's.
    #[inline]
    pub(crate) fn in_body(&self, link: Option<usize>, point: &Vector3<f64>, direction: &Vector3<f64>) -> Line<f64> {
        link.map_or((*point, *direction), |link| {
            let PlacedLink { origin, rotation, .. } = &self.links[link];
            (self.hub_center + origin + rotation * point, rotation * direction)
        })
    }

    /// Of these thrusts (N), swirl included.
    ///
    /// # Panics
    /// If there is not one thrust for each thruster.
    pub fn thrust_load(&self, thrusts: &[f64]) -> Load {
        assert_eq!(thrusts.len(), self.thrust_lines.len(), "each thruster needs one thrust");
        self.load(Some(thrusts), None)
    }

    /// Of sunlight on every facet, for a unit vector towards the Sun. Calaon 2024, eq. 5.10.
    pub fn radiation_load(&self, sun_direction_body: &Vector3<f64>, pressure: f64) -> Load {
        self.load(None, Some(&Light { direction: *sun_direction_body, pressure }))
    }

    #[inline(always)]
    fn load(&self, thrusts: Option<&[f64]>, light: Option<&Light>) -> Load {
        let on_hub = self.hub_fittings.load(thrusts, light);
        let sum = self.links.iter().fold(on_hub, |sum, link| sum + link.load(thrusts, light));
        Load { force: sum.linear, torque: sum.torque_about(&self.center) }
    }
}

impl<T: Real> Configuration<T> {
    pub(super) fn central_inertia(&self) -> Symmetric<T> {
        self.total.rotational - Symmetric::point_mass(&self.total.moment, &self.center)
    }

    /// [`Configuration::set`], compiled into its caller.
    #[inline(always)]
    pub(super) fn place(&mut self, link_angles: &[T], propellant: T) {
        assert_eq!(link_angles.len(), self.links.len(), "each link needs one angle");
        for (index, &angle) in link_angles.iter().enumerate() {
            let (earlier, rest) = self.links.split_at_mut(index);
            rest[0].place(angle, earlier);
        }
        let mut total = self.hub;
        if let Some(position) = &self.tank_position {
            total += Inertia::new(propellant, position, Symmetric::default());
        }
        for index in (0..self.links.len()).rev() {
            let PlacedLink { parent, branch_inertia, .. } = self.links[index];
            match parent {
                Some(parent) => self.links[parent].branch_inertia += branch_inertia,
                None => total += branch_inertia,
            }
        }
        self.total = total;
        self.inverse_mass = T::one() / total.mass;
        self.center = total.moment * self.inverse_mass;
    }
}
