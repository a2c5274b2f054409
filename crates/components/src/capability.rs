//! What the believed vehicle can do, from which plans take their limits and control laws their gains.

use astrobed_gnc::control::PulseLimits;
use astrobed_gnc::control::authority::{
    attitude_bandwidth, moments, translation_bandwidth, weakest_force, weakest_thruster_torque, weakest_wheel_torque,
};
use astrobed_gnc::position::{Braking, Workspace};
use astrobed_gnc::time::seconds;
use astrobed_runtime::Setup;
use astrobed_scenario::vehicle::Thruster;
use nalgebra::Matrix3;

use crate::controller::{self, Actuators};
use crate::navigation;

/// Beside the period and a valve's rest, braking is taken to begin this late (s), and to have this share of the thrust.
/// Both are worse than a table's safety rules count on, so that a plan never trips them.
const BRAKING_DELAY: f64 = 0.3;
const BRAKING_SHARE: f64 = 0.4;
/// The components whose periods delay the loop.
const IN_THE_LOOP: [&str; 4] = ["navigation", "position_guidance", "sequencer", "controller"];

pub struct Capability {
    pub mass: f64,
    pub inertia: Matrix3<f64>,
    /// The least and the greatest that the vehicle turns about.
    pub moments: [f64; 2],
    /// The share of the time for which a valve can be open.
    pub duty: f64,
    /// In any direction. It is zero if there is one in which the thrusters cannot push.
    pub acceleration: f64,
    /// About any axis, from whatever makes the torque.
    pub torque: f64,
    /// The rate at which wheels that make the torque would have all the momentum that one of them can hold.
    pub fastest_turn: f64,
    /// From a measurement to the middle of what answers it.
    delay: f64,
}

impl Capability {
    pub fn new(setup: &Setup) -> Self {
        let (believed, planar) = (setup.believed, setup.believed.environment.is_flat_floor());
        let (vehicle, configuration) = (&believed.vehicle, believed.vehicle.configuration());
        let thrusters: Vec<_> = vehicle.thruster_models(&believed.center_of_mass, planar).collect();
        let worst = |measure: fn(&Thruster) -> f64| vehicle.thrusters.iter().map(measure).fold(0.0, f64::max);
        let duty = 1.0
            - worst(|thruster| {
                let PulseLimits { max_pulse, min_gap, .. } = thruster.pulse_limits();
                min_gap / (max_pulse + min_gap)
            });
        let settings = setup.neighbours::<controller::Settings>().next();
        let uses_wheels =
            settings.map_or(!vehicle.wheels.is_empty(), |given| given.actuators(vehicle) == Actuators::Wheels);
        let moments = moments(&configuration.inertia(), planar);
        let wheels = vehicle.wheels.iter().filter(|_| uses_wheels);

        let entries = setup.timeline[setup.phase].components.iter();
        let periods = entries.filter(|entry| IN_THE_LOOP.contains(&entry.type_name.as_str()));
        let period = periods.filter_map(|entry| entry.period).fold(setup.period, Ord::max);
        let late = setup.neighbours::<navigation::Settings>().map(|given| given.delay.0).max().unwrap_or_default();
        let valve_lag = worst(|thruster| f64::from(thruster.start_lag) + thruster.pulse_limits().min_gap);
        let drive_lag = wheels.clone().map(|wheel| wheel.lag());
        Self {
            mass: configuration.mass(),
            inertia: configuration.inertia(),
            moments,
            duty,
            acceleration: duty * weakest_force(&thrusters, planar) / configuration.mass(),
            torque: match uses_wheels {
                true => weakest_wheel_torque(&vehicle.wheel_models(), planar),
                false => duty * weakest_thruster_torque(&thrusters, planar),
            },
            fastest_turn: wheels
                .map(|wheel| wheel.inertia.0 * wheel.max_speed.0 / moments[1])
                .fold(f64::INFINITY, f64::min),
            delay: seconds(period + late) + drive_lag.fold(valve_lag, f64::max),
        }
    }

    /// Those of translation and of attitude, in rad/s.
    pub fn bandwidths(&self) -> [f64; 2] {
        [
            translation_bandwidth(self.acceleration, self.delay),
            attitude_bandwidth(self.torque, self.moments, self.delay),
        ]
    }

    pub fn angular_acceleration(&self) -> f64 {
        self.torque / self.moments[1]
    }

    pub fn workspace(&self, setup: &Setup) -> Workspace {
        let deceleration = (BRAKING_SHARE * self.acceleration).max(f64::MIN_POSITIVE);
        setup
            .believed
            .site
            .workspace(&setup.believed.vehicle, Braking { delay: BRAKING_DELAY + self.delay, deceleration })
    }

    /// Says why the vehicle cannot be flown to a pose, if it cannot.
    pub fn lack(&self) -> Option<&'static str> {
        match () {
            _ if self.acceleration == 0.0 => {
                Some("needs thrusters on the hub that can push every way without turning it")
            }
            _ if self.torque == 0.0 => Some("needs a torque about every axis, from whatever `torque_from` names"),
            _ => None,
        }
    }
}
