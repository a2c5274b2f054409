//! The drag of thin air on flat faces that do not shield each other. There is no lift.

use nalgebra::Vector3;

use crate::atmosphere::Atmosphere;
use crate::plant::{Configuration, Facet, Load, Motion};

/// What is commonly assumed of a compact satellite in low orbit.
pub const USUAL_COEFFICIENT: f64 = 2.2;

#[derive(Clone, Debug, PartialEq)]
pub struct Drag {
    pub atmosphere: Atmosphere,
    pub coefficient: f64,
    /// What they reflect does not matter here.
    pub faces: Vec<Facet>,
}

impl Drag {
    /// On a vehicle that moves so. Its turning adds nothing to a face's airspeed.
    pub fn load(&self, configuration: &Configuration, motion: &Motion) -> Load {
        let airspeed = self.atmosphere.airspeed(&motion.position, &motion.velocity);
        let airspeed = motion.attitude.inverse_transform_vector(&airspeed);
        let center_of_mass = configuration.center_of_mass();
        // These are the volume that the faces sweep in a second, and its moment about the centre of mass.
        let (mut swept, mut moment) = (0.0, Vector3::zeros());
        for face in &self.faces {
            let (center, normal) = configuration.in_body(face.link, &face.center, &face.normal);
            let volume = face.area * normal.dot(&airspeed).max(0.0);
            swept += volume;
            moment += (center - center_of_mass) * volume;
        }
        let impulse = airspeed * (-0.5 * self.coefficient * self.atmosphere.density(&motion.position));
        Load { force: impulse * swept, torque: moment.cross(&impulse) }
    }
}
