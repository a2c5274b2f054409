//! The thrusters and facets on one body, and the loads that they put on it.

use astrobed_gnc::radiation::Facet;
use nalgebra::{SimdBool, Vector3};

use super::lanes::{Real, gather};
use super::spatial::Spatial;
use super::surroundings::Light;
use super::vehicle::Vehicle;

/// All in the body's own axes, and about one point of it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fittings<T: Real = f64> {
    /// Each thruster's index in the vehicle, and its load for one newton.
    nozzles: Vec<(usize, Spatial<T>)>,
    facets: Vec<Facet<T>>,
}

gather!(Fittings: nozzles, facets);
gather!(Facet: link, area, normal, center, specular, diffuse);

impl Fittings {
    /// Those on `link`, or on the hub, with loads about `point`.
    pub fn new(vehicle: &Vehicle, link: Option<usize>, point: &Vector3<f64>) -> Self {
        let thrusters = vehicle.thrusters.iter().enumerate().filter(|(_, thruster)| thruster.link == link);
        let nozzles = thrusters.map(|(index, thruster)| {
            let mut load = Spatial::force(*thruster.direction, &(thruster.position - point));
            load.angular += thruster.direction.scale(thruster.swirl);
            (index, load)
        });
        let facets = vehicle.facets.iter().filter(|facet| facet.link == link);
        Self {
            nozzles: nozzles.collect(),
            facets: facets.map(|facet| Facet { center: facet.center - point, ..*facet }).collect(),
        }
    }
}

impl<T: Real> Fittings<T> {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.nozzles.is_empty() && self.facets.is_empty()
    }

    pub fn has_facets(&self) -> bool {
        !self.facets.is_empty()
    }

    /// `thrusts` are those of the whole vehicle; `None` leaves them, or the light, out.
    #[inline(always)]
    pub fn load(&self, thrusts: Option<&[T]>, light: Option<&Light<T>>) -> Spatial<T> {
        let mut load = Spatial::default();
        if let Some(thrusts) = thrusts {
            for &(index, unit_load) in &self.nozzles {
                load += unit_load * thrusts[index];
            }
        }
        if let Some(Light { direction, pressure }) = light {
            for facet in self.facets.iter().filter(|facet| facet.normal.dot(direction).simd_gt(T::zero()).any()) {
                load += Spatial::force(facet.force(direction, *pressure), &facet.center);
            }
        }
        load
    }
}
