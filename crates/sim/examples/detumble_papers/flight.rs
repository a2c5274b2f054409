//! Envisat in orbit under a detumbling law, as in section 5.4.

use std::f64::consts::PI;

use astrobed_gnc::detumble::{Law, Rods};
use astrobed_sim::earth::{DAY, EQUATORIAL_RADIUS, Epoch};
use astrobed_sim::geomagnetism::GeomagneticField;
use astrobed_sim::orbit::{EARTH_GRAVITATIONAL_PARAMETER, Elements};
use astrobed_sim::plant::{Hub, Inputs, Motion, Plant, Surroundings, Vehicle};
use astrobed_sim::torques;
use nalgebra::{Matrix3, UnitQuaternion, Vector3};

pub const RPM: f64 = PI / 30.0;
pub const MOMENTS: [f64; 3] = [17_023.0, 124_825.0, 129_112.0];
/// 1 January 2014, the year of the thesis' data on Envisat.
const EPOCH: Epoch = Epoch { days: 5113.5 };
const STOPPED: f64 = 0.01 * RPM;
const LONGEST: f64 = 40.0 * DAY;

#[derive(Clone, Copy)]
pub struct Case {
    pub law: Law,
    pub max_dipole: [f64; 3],
    /// As a multiple of the baseline's rate, which is about 1 rpm.
    pub spin: f64,
    pub altitude: f64,
    pub inclination_degrees: f64,
    pub node_degrees: f64,
    /// Without it, the field stays as it is at the start.
    pub earth_turns: bool,
    pub gravity_gradient: bool,
}

pub const BASELINE: Case = Case {
    law: Law::Modified,
    max_dipole: [400.0; 3],
    spin: 1.0,
    altitude: 1e6,
    inclination_degrees: 98.0,
    node_degrees: 0.0,
    earth_turns: true,
    gravity_gradient: false,
};

pub struct Outcome {
    /// Infinite if the tumble outlasts the run.
    pub days: f64,
    /// The integral of each rod's dipole over its limit, summed over the rods, in seconds.
    pub rod_time: f64,
    pub peak_magnetic_torque: f64,
    pub peak_gravity_torque: f64,
}

impl Case {
    /// The thesis gives no attitude, so the angular momentum starts along each of the orbit's axes in turn: the line
    /// of nodes, the direction square to it in the orbit's plane, and the normal.
    pub fn fly(&self) -> [Outcome; 3] {
        std::thread::scope(|scope| {
            [0, 1, 2].map(|axis| scope.spawn(move || self.fly_from(axis))).map(|run| run.join().expect("a run ends"))
        })
    }

    fn start(&self, inertia: &Matrix3<f64>, axis: usize) -> Motion {
        let orbit = Elements {
            semi_major_axis: EQUATORIAL_RADIUS + self.altitude,
            eccentricity: 0.0,
            inclination: self.inclination_degrees.to_radians(),
            ascending_node: self.node_degrees.to_radians(),
            argument_of_periapsis: 0.0,
            true_anomaly: 0.0,
        };
        let (position, velocity) = orbit.state(EARTH_GRAVITATIONAL_PARAMETER);
        let rate = Vector3::new(0.07, 0.04, 0.07) * self.spin;
        let direction = [position, velocity, position.cross(&velocity)][axis];
        let attitude = UnitQuaternion::rotation_between(&(inertia * rate), &direction).expect("they are not opposed");
        Motion { position, velocity, attitude, rate }
    }

    fn fly_from(&self, axis: usize) -> Outcome {
        let (inertia, gravitational_parameter) =
            (Matrix3::from_diagonal(&MOMENTS.into()), EARTH_GRAVITATIONAL_PARAMETER);
        let hub = Hub { mass: 7800.0, inertia, ..Hub::default() };
        let surroundings = Surroundings { gravitational_parameter, ..Surroundings::default() };
        let vehicle = Vehicle { hub, ..Vehicle::default() };
        let mut plant = Plant::new(&vehicle, &surroundings, &self.start(&inertia, axis), &[], &[]);
        let (earth, rods) = (GeomagneticField::new(EPOCH), Rods { max_dipole: self.max_dipole.into() });
        // A tenth of a radian a step, at which the integrator takes next to no energy out by itself.
        let dt = 1.0 / self.spin;
        let mut outcome =
            Outcome { days: f64::INFINITY, rod_time: 0.0, peak_magnetic_torque: 0.0, peak_gravity_torque: 0.0 };
        for time in (0..(LONGEST / dt) as u32).map(|step| f64::from(step) * dt) {
            let motion = plant.motion();
            if motion.rate.norm() < STOPPED {
                return Outcome { days: time / DAY, ..outcome };
            }
            let field = earth.inertial(&motion.position, if self.earth_turns { time } else { 0.0 });
            let dipole = self.law.dipole(&rods, &motion.rate, &motion.attitude.inverse_transform_vector(&field));
            let mut torque = torques::magnetic(&dipole, &field, &motion.half_way(dt));
            outcome.rod_time += dipole.abs().sum() / rods.max_dipole.max() * dt;
            outcome.peak_magnetic_torque = outcome.peak_magnetic_torque.max(torque.norm());
            if self.gravity_gradient {
                let gravity = torques::gravity_gradient(gravitational_parameter, &inertia, &motion.half_way(dt));
                outcome.peak_gravity_torque = outcome.peak_gravity_torque.max(gravity.norm());
                torque += gravity;
            }
            plant.step(&Inputs { torque, ..Inputs::default() }, dt);
        }
        outcome
    }
}
