//! The plant's magnetic field, and the torques that it and gravity put on the vehicle.

use astrobed_gnc::detumble::Rods;
use astrobed_sim::geomagnetism::GeomagneticField;
use astrobed_sim::plant::{Configuration, Motion};
use astrobed_sim::torques;
use nalgebra::Vector3;

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{Dipole, MagneticField};
use astrobed_scenario::Mission;

#[derive(Clone)]
pub struct FieldTorques {
    earth: Option<GeomagneticField>,
    rods: Rods,
    /// At the last step's end.
    inertial_field: Vector3<f64>,
    /// Of the central body, if its gradient is modelled.
    gravitational_parameter: Option<f64>,
}

impl FieldTorques {
    /// `None` if the scenario has neither field.
    pub fn new(Mission { environment, vehicle, .. }: &Mission) -> Option<Self> {
        (environment.geomagnetic_field.is_some() || environment.gravity_gradient).then(|| Self {
            earth: environment.magnetic_field_model(),
            rods: vehicle.magnetorquers.rods(),
            inertial_field: Vector3::zeros(),
            gravitational_parameter: environment
                .gravity_gradient
                .then(|| environment.central_body.gravitational_parameter()),
        })
    }

    /// Gives the torque that acts over the plant's next step.
    pub fn torque(
        &self,
        motion: &Motion,
        configuration: &Configuration,
        dipole: Option<&Dipole>,
        dt: f64,
    ) -> Vector3<f64> {
        let magnetic =
            dipole.map(|dipole| torques::magnetic(&self.rods.clip(&dipole.0), &self.inertial_field, motion, dt));
        let gravity = self
            .gravitational_parameter
            .map(|parameter| torques::gravity_gradient(parameter, &configuration.inertia(), motion, dt));
        magnetic.unwrap_or_default() + gravity.unwrap_or_default()
    }

    /// Follows the plant to its new place, and gives the magnetic field there if the scenario has one.
    pub fn move_to(&mut self, motion: &Motion, now: Nanos) -> Option<MagneticField> {
        self.inertial_field = self.earth.as_ref()?.inertial(&motion.position, seconds(now));
        Some(MagneticField(motion.attitude.inverse_transform_vector(&self.inertial_field)))
    }
}
