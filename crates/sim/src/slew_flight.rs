//! A slew's reference flown in closed loop on ideal wheels, for its score. Calaon 2024, 7.5.

use astrobed_gnc::control::{MrpFeedback, MrpGains, WheelModel};
use astrobed_gnc::slew::{Flown, Problem, Score, State, WaypointTable};
use nalgebra::{UnitQuaternion, Vector3};

use crate::plant::{Hub, Inputs, Motion, Plant, Surroundings, Vehicle, Wheel};

/// The feedback law's K and P, on a wheel along each body axis that has no limits and starts at rest.
#[derive(Clone, Copy, Debug)]
pub struct Flight {
    pub attitude_gain: f64,
    pub rate_gain: f64,
    /// Only the energy depends on it.
    pub wheel_inertia: f64,
    pub step: f64,
    pub duration: f64,
}

impl Flight {
    /// Gives the score, and the attitude at the end.
    pub fn fly(&self, problem: &Problem, start: &State, table: &WaypointTable) -> (Score, UnitQuaternion<f64>) {
        let (inertia, max_torque, max_speed) = (self.wheel_inertia, f64::INFINITY, f64::INFINITY);
        let models = [0, 1, 2].map(|axis| WheelModel { axis: Vector3::ith_axis(axis), inertia, max_torque, max_speed });
        let gains = MrpGains { attitude: self.attitude_gain, rate: self.rate_gain, integral: 0.0, integral_limit: 0.0 };
        let law = MrpFeedback::new(problem.inertia, &models, gains);
        let (coulomb_friction, viscous_friction, drive_lag) = Default::default();
        let wheel = |WheelModel { axis, .. }| Wheel {
            axis,
            inertia,
            max_torque,
            max_speed,
            coulomb_friction,
            viscous_friction,
            drive_lag,
        };
        let hub = Hub { mass: 1.0, center_of_mass: Vector3::zeros(), inertia: problem.inertia };
        let vehicle = Vehicle { hub, wheels: models.map(wheel).into(), ..Vehicle::default() };
        let motion = Motion { attitude: start.attitude, rate: start.rate, ..Motion::default() };
        let mut plant = Plant::new(&vehicle, &Surroundings::default(), &motion, &[0.0; 3], &[0.0; 3]);

        let mut score = Score::default();
        for step in 0..(self.duration / self.step) as usize {
            let (Motion { attitude, rate, .. }, wheel_speeds) = (plant.motion(), plant.joint_rates());
            let reference = table.reference(step as f64 * self.step);
            let commanded_torque = law.torque(&attitude, &rate, wheel_speeds, &reference, &Vector3::zeros());
            let motor_torques: &[f64; 3] = &(-commanded_torque).into();
            let flown =
                Flown { attitude, reference: reference.attitude, commanded_torque, motor_torques, wheel_speeds };
            score.add(problem, &flown, self.step);
            plant.step(&Inputs { joint_torques: motor_torques, ..Inputs::default() }, self.step);
        }
        (score, plant.motion().attitude)
    }
}
