//! A vehicle file as a flat floor sees it.

use astrobed_gnc::identification::{PlanarThruster, PlanarVehicle};

use super::{Thruster, Vehicle};

impl Vehicle {
    pub fn planar(&self) -> PlanarVehicle {
        let configuration = self.configuration();
        let thruster = |thruster: &Thruster| PlanarThruster {
            position: thruster.position.get().xy(),
            acceleration: thruster.direction.0.xy() * (thruster.thrust.0 / configuration.mass()),
        };
        let lags: f64 = self.thrusters.iter().map(|thruster| f64::from(thruster.start_lag)).sum();
        PlanarVehicle {
            inertia_per_mass: (configuration.inertia().m33 + self.upright_spin_inertia()) / configuration.mass(),
            center_of_mass: configuration.center_of_mass().xy(),
            thrusters: self.thrusters.iter().map(thruster).collect(),
            valve_delay: lags / self.thrusters.len().max(1) as f64,
        }
    }

    /// What the wheels' spin inertia adds about z when they turn with the hub.
    pub fn upright_spin_inertia(&self) -> f64 {
        self.wheels.iter().map(|wheel| wheel.inertia.0 * wheel.axis.0.z * wheel.axis.0.z).sum()
    }
}
