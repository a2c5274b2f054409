//! A vehicle file as the plant's tree of links: the arrays, the gimbal's ring and platform, then the panels.

use astrobed_gnc::radiation::Facet;
use astrobed_sim::atmosphere::Atmosphere;
use astrobed_sim::drag::{Drag, USUAL_COEFFICIENT};
use astrobed_sim::plant::{self, Configuration, Link};
use nalgebra::{Unit, UnitQuaternion, Vector3};

use super::appendages::{Part, Surface};
use super::{Array, Cuboid, Gimbal, Hub, Panel, Thruster, Vehicle, Wheel};

impl Vehicle {
    pub fn plant(&self) -> plant::Vehicle {
        let Hub { mass, center_of_mass, inertia, .. } = &self.hub;
        let shifts =
            self.balance_masses.iter().map(|slider| slider.axis.0.scale(slider.position.0 * slider.mass.0 / mass.0));
        let center_of_mass = shifts.fold(center_of_mass.get(), |center, shift| center + shift);
        let ring = self.arrays.len();
        let array_facets = self.arrays.iter().enumerate().flat_map(|(link, array)| array.facets(link));
        let fixed = self.thrusters.iter().map(|thruster| thruster.plant(None, &UnitQuaternion::identity()));
        plant::Vehicle {
            hub: plant::Hub { mass: mass.0, center_of_mass, inertia: inertia.0 },
            wheels: self.wheels.iter().map(Wheel::plant).collect(),
            links: self
                .arrays
                .iter()
                .map(Array::link)
                .chain(self.gimbal.iter().flat_map(|gimbal| gimbal.links(ring)))
                .chain(self.panels.iter().map(Panel::link))
                .collect(),
            thrusters: self
                .gimbal
                .iter()
                .map(|gimbal| gimbal.thruster.plant(Some(ring + 1), &gimbal.mount.0))
                .chain(fixed)
                .collect(),
            tank: self.tank.as_ref().map(|tank| plant::Tank { mass: tank.mass.0, position: tank.position.get() }),
            facets: self.hub.all_facets().into_iter().chain(array_facets).collect(),
        }
    }

    /// The hub's box meets the air even without a `surface`, unless `facets` stand in its place.
    pub fn drag(&self, atmosphere: Atmosphere) -> Drag {
        let mut faces = self.plant().facets;
        if self.hub.surface.is_none() && self.hub.facets.is_empty() {
            faces.extend(self.hub.cuboid().faces(Surface::default()));
        }
        Drag { atmosphere, coefficient: self.drag_coefficient.map_or(USUAL_COEFFICIENT, |given| given.0), faces }
    }

    /// Gives the configuration at the start, with every hinge at zero.
    pub fn configuration(&self) -> Configuration {
        Configuration::new(&self.plant())
    }

    /// The longest step at which the hinges' springs and dampers are sure to be stable.
    pub(crate) fn longest_step(&self) -> f64 {
        let step = |link: &Link| {
            // About its own centre, which is what a light hub leaves of the hinge's inertia.
            let inertia = link.hinge_axis.dot(&(link.inertia * *link.hinge_axis));
            2.0 * (inertia / link.stiffness).sqrt().min(inertia / link.damping)
        };
        self.plant().links.iter().map(step).fold(f64::INFINITY, f64::min)
    }

    /// Gives the propellant's mass at the start.
    pub fn propellant(&self) -> f64 {
        self.tank.as_ref().map_or(0.0, |tank| tank.mass.0)
    }
}

fn facet(link: Option<usize>, area: f64, normal: Unit<Vector3<f64>>, center: Vector3<f64>, surface: Surface) -> Facet {
    Facet { link, area, normal, center, specular: surface.specular.0, diffuse: surface.diffuse.0 }
}

impl Cuboid {
    pub(crate) fn faces(self, surface: Surface) -> [Facet; 6] {
        let (size, center) = (self.size.get(), self.center.get());
        std::array::from_fn(|index| {
            let (axis, side) = (index / 2, [1.0, -1.0][index % 2]);
            let normal = Unit::new_unchecked(Vector3::ith(axis, side));
            facet(
                None,
                size[(axis + 1) % 3] * size[(axis + 2) % 3],
                normal,
                center + normal.scale(0.5 * size[axis]),
                surface,
            )
        })
    }
}

impl Hub {
    fn all_facets(&self) -> Vec<Facet> {
        let faces = self.surface.into_iter().flat_map(|surface| self.cuboid().faces(surface));
        let others = self
            .facets
            .iter()
            .map(|given| facet(None, given.area.0, given.normal.0, given.center.get(), given.surface));
        faces.chain(others).collect()
    }
}

impl Wheel {
    /// How late its torque follows a command, s.
    pub fn lag(&self) -> f64 {
        f64::from(self.drive_lag) + self.drive_filter.map_or(0.0, |filter| 1.0 / filter.c.0.sqrt())
    }

    fn plant(&self) -> plant::Wheel {
        plant::Wheel {
            axis: self.axis.0,
            inertia: self.inertia.0,
            max_torque: self.max_torque.0,
            max_speed: self.max_speed.0,
            coulomb_friction: self.coulomb_friction.0,
            viscous_friction: self.viscous_friction.0,
            drive_lag: self.drive_lag.into(),
        }
    }
}

impl Array {
    fn link(&self) -> Link {
        Link {
            parent: None,
            hinge_position: self.hinge.get(),
            hinge_axis: self.axis.0,
            mass: self.mass.0,
            center_of_mass: self.center_of_mass.get(),
            inertia: self.inertia.0,
            stiffness: self.stiffness.0,
            damping: self.damping.0,
        }
    }

    fn facets(&self, link: usize) -> [Facet; 2] {
        let normal = self.drive().normal;
        [(normal, self.front), (-normal, self.back)]
            .map(|(normal, surface)| facet(Some(link), self.area.0, normal, self.center_of_mass.get(), surface))
    }
}

impl Panel {
    fn link(&self) -> Link {
        Link {
            parent: None,
            hinge_position: self.hinge.get(),
            hinge_axis: self.axis.0,
            mass: self.mass.0,
            center_of_mass: self.center_of_mass.get(),
            inertia: self.inertia.0,
            stiffness: self.stiffness.0,
            damping: self.damping.0,
        }
    }
}

/// The plant's link frames are parallel to the body's at zero, so the mount's attitude goes into every vector.
impl Gimbal {
    fn links(&self, ring: usize) -> [Link; 2] {
        let mount = self.mount.0.to_rotation_matrix();
        let link = |parent, hinge_position, axis: Unit<Vector3<f64>>, part: &Part| Link {
            parent,
            hinge_position,
            hinge_axis: mount * axis,
            mass: part.mass.0,
            center_of_mass: mount * part.center_of_mass.get(),
            inertia: mount * part.inertia.0 * mount.inverse(),
            stiffness: 0.0,
            damping: 0.0,
        };
        [
            link(None, self.pivot.get(), Vector3::x_axis(), &self.ring),
            link(Some(ring), Vector3::zeros(), Vector3::y_axis(), &self.platform),
        ]
    }
}

impl Thruster {
    fn plant(&self, link: Option<usize>, mount: &UnitQuaternion<f64>) -> plant::Thruster {
        plant::Thruster {
            link,
            position: mount * self.position.get(),
            direction: mount * self.direction.0,
            max_thrust: self.thrust.0,
            specific_impulse: self.specific_impulse.0,
            start_lag: self.start_lag.into(),
            swirl: self.swirl.0,
        }
    }
}
