//! What flight software believes that its throttles do.

use astrobed_sim::plant::{Configuration, Load, STANDARD_GRAVITY};

use astrobed_messages::NavigationState;
use astrobed_scenario::Vehicle;

#[derive(Clone)]
pub struct BelievedThrust {
    /// As last posed.
    pub configuration: Configuration,
    propellant: f64,
    full_thrusts: Vec<f64>,
    exhaust_speeds: Vec<f64>,
    thrusts: Vec<f64>,
}

impl BelievedThrust {
    pub fn new(vehicle: &Vehicle) -> Self {
        let full_thrusts: Vec<_> = vehicle.all_thrusters().map(|thruster| thruster.thrust.0).collect();
        let exhaust_speeds =
            vehicle.all_thrusters().map(|thruster| thruster.specific_impulse.0 * STANDARD_GRAVITY).collect();
        Self {
            configuration: vehicle.configuration(),
            propellant: vehicle.propellant(),
            thrusts: vec![0.0; full_thrusts.len()],
            full_thrusts,
            exhaust_speeds,
        }
    }

    /// Counts the propellant of the last load, held for `elapsed` seconds.
    pub fn spend(&mut self, elapsed: f64) {
        let flow: f64 = self.thrusts.iter().zip(&self.exhaust_speeds).map(|(thrust, speed)| thrust / speed).sum();
        self.propellant = (self.propellant - flow * elapsed).max(0.0);
    }

    /// Poses the vehicle as navigation sees it, and gives the load of these throttles.
    pub fn load(&mut self, state: &NavigationState, throttles: &[f64]) -> Load {
        self.configuration.set(&state.hinge_angles, self.propellant);
        for ((thrust, full), throttle) in self.thrusts.iter_mut().zip(&self.full_thrusts).zip(throttles) {
            *thrust = full * throttle.clamp(0.0, 1.0);
        }
        self.configuration.thrust_load(&self.thrusts)
    }
}
